"""What a model is, and what its measures come to.

>>> model = load_model("maintenance.toml")
>>> result = Evaluator(model).evaluate({"interval": 4651}, seed=1)
>>> result.measures["downtime"], result.estimate(model.objectives["cost"].formula)

numba is imported only when something is simulated.
"""

from simulators.analysis import Analysis
from simulators.errors import ModelError, SimulationError
from simulators.estimation.intervals import Estimate
from simulators.estimation.result import Result
from simulators.estimation.sample import Sample, split_replications
from simulators.evaluator import Evaluator
from simulators.formula import Formula, Objective
from simulators.loading import example_paths, load_model, parse_model
from simulators.measures import Measure
from simulators.model import Model
from simulators.over_time import curves
from simulators.parameters import Parameter
from simulators.warming import warm_up

__all__ = [
    "Analysis",
    "Estimate",
    "Evaluator",
    "Formula",
    "Measure",
    "Model",
    "ModelError",
    "Objective",
    "Parameter",
    "Result",
    "Sample",
    "SimulationError",
    "curves",
    "example_paths",
    "load_model",
    "parse_model",
    "split_replications",
    "warm_up",
]
