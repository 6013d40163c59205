"""Finding good parameters for a model: ``run_study(load_study("study.toml"))``.

Where to read on:

- ``study``: what to search, from a study document and a model. ``space``: its variables.
- ``strategies``: the registry of search methods, and the interface that each implements.
- ``engine``: ``run_study``, which drives a strategy, and how it is paused, resumed and stopped.
- ``work``: tasks and their outcomes, the executor that runs them and the log that keeps them.
- ``records``: what an observer hears while a study runs. ``result``: what it ends with.
"""

from optimizer.engine import run_study
from optimizer.result import StudyResult
from optimizer.study import Study, load_study

__all__ = ["Study", "StudyResult", "load_study", "run_study"]
