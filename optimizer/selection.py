"""Choosing the winner and giving it an honest value.

The best of many noisy estimates owes part of its lead to luck. Estimating it again on random
numbers that had no say in the choice takes that luck out.
"""

from dataclasses import dataclass

from optimizer.cache import CONFIRMATION, Cache
from optimizer.records import Evaluation
from optimizer.strategies.base import Request, Steps
from optimizer.study import Study

# An interval needs this many replications.
_FEWEST = 2


@dataclass(frozen=True)
class Answer:
    best: Evaluation | None
    confirmed: bool = False
    warning: str | None = None


def replications_to_reserve(study: Study) -> int:
    """The part of a budget of replications that the search leaves for the confirmation."""
    budget, fixed = study.stop.replications, study.analysis.fixed_replications
    if budget is None or not study.evaluator.statistical or budget < 2 * _FEWEST:
        return 0
    return max(min(fixed, budget // 4) if fixed else budget // 10, _FEWEST)


def confirm(study: Study, cache: Cache) -> Steps[None]:
    """Ask for what ``answer`` needs. Like any search, this may be cut short."""
    winner = cache.best
    if winner and winner.score.usable and study.evaluator.statistical:
        yield "Estimating the best point again, on fresh random numbers."
        yield [Request(winner.point, stream=CONFIRMATION)]


def answer(study: Study, cache: Cache) -> Answer:
    winner = cache.best
    if winner is None or not winner.score.usable:
        return Answer(None)
    if not study.evaluator.statistical:
        return Answer(winner.evaluation, confirmed=True)
    entry = cache.entries.get((winner.point, CONFIRMATION))
    fresh = entry.evaluation if entry else None
    if fresh is None:
        warning = (
            "The best point was not confirmed on fresh random numbers, so it may look better "
            "than it is."
        )
        return Answer(winner.evaluation, warning=warning)
    if fresh.error is not None:
        warning = f"The best point failed when it was run on fresh random numbers: {fresh.error}"
        return Answer(winner.evaluation, warning=warning)
    if fresh.broken:
        warning = (
            f"The best point met {' and '.join(fresh.broken)} in the search, but not on fresh "
            "random numbers. It is too close to that limit to tell; use more replications."
        )
        return Answer(fresh, confirmed=True, warning=warning)
    return Answer(fresh, confirmed=True)
