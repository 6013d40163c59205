"""Get the kernels ready ahead of the first real run."""

from simulators.estimation.sample import Sample
from simulators.evaluator import Evaluator
from simulators.loading import parse_model

_SMALLEST_NET = """
transitions.tick.delay = "exponential(rate=1)"
analysis = { horizon = 1, replications = 2 }
"""
_SMALLEST_CHAIN = """
places.on = 0
transitions.switch = { from.on = "on", to.on = "1 - on", delay = "exponential(rate=1)" }
measures = { wait = "time_to(on)", share = "average(on)" }
analysis = { horizon = 1, time_step = 1 }
"""


def warm_up(method: str = "simulation") -> None:
    """Compile a method's kernels, or load them from their cache. Call it before forking workers."""
    if method == "simulation":
        sample = Evaluator(parse_model(_SMALLEST_NET)).evaluate().sample
        Sample.combine([sample, sample])
    else:
        model = parse_model(_SMALLEST_CHAIN)
        Evaluator(model, model.analysis.updated({"method": method})).evaluate()
