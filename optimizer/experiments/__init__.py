"""Sweeps, sensitivity analyses and comparisons of strategies.

>>> sweep = build_experiment({"kind": "sweep", "values": {"interval": "4000:5000:100"}}, model)
>>> sweep.summary(run_experiment(sweep))["points"]

An experiment is a numbered list of units, each a function of the document alone. They can be
performed in any order, anywhere and twice, and any of them sum up to a partial answer.
"""

from optimizer.experiments.base import Experiment
from optimizer.experiments.kinds import build_experiment
from optimizer.experiments.running import run_experiment

__all__ = ["Experiment", "build_experiment", "run_experiment"]
