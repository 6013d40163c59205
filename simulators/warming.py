"""Get the kernels ready ahead of the first real run."""

from simulators.estimation.sample import Sample
from simulators.evaluator import Evaluator
from simulators.loading import parse_model

_SMALLEST_NET = """
transitions.tick.delay = "exponential(rate=1)"
analysis = { horizon = 1, replications = 2 }
"""


def warm_up() -> None:
    """Compile the kernels, or load them from their cache. Call it before forking workers."""
    sample = Evaluator(parse_model(_SMALLEST_NET)).evaluate().sample
    Sample.combine([sample, sample])
