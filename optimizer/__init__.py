"""Finding good parameters for a model: ``run_study(load_study("study.toml"))``.

Where to read on:

- ``study``: what to search, from a study document and a model. ``space``: its variables.
- ``strategies``: the registry of search methods, and the interface that each implements.
- ``engine``: ``run_study``, which drives a strategy, and how it is paused, resumed and stopped.
- ``work``: tasks and their outcomes, the executor that runs them and the log that keeps them.
- ``records``: what an observer hears while a study runs. ``result``: what it ends with.

Building on the past gives a new study, whose ``document`` holds all that it takes over:

- To go on with a larger budget, run ``study.continued(stop, result.generations)`` with a log that
  finds the earlier outcomes, and with ``seconds_spent=result.seconds``. ``stop`` is the whole
  budget, the earlier part included. The earlier search is replayed at no cost and told again under
  the same numbers, and its choice of a winner is made anew.
- To start from another study's best points, run
  ``study.starting_from(optimizer.result.best_points(other_result.to_json()))``.
- To share work, let ``Log.find`` answer from the outcomes of any study. A task's key depends on
  the model, the analysis without its accuracy, the parameters, the seed and the replications, so
  an outcome found is the one that would have been computed. Share only those that are
  ``Outcome.shareable``; the others are a study's own bookmarks.
"""

from optimizer.engine import run_study
from optimizer.result import StudyResult
from optimizer.study import Study, load_study

__all__ = ["Study", "StudyResult", "load_study", "run_study"]
