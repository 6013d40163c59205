"""How many replications a point needs for an accuracy."""

from collections.abc import Sequence

from simulators import Analysis, Evaluator, Formula, Result
from simulators.analysis import DEFAULT_RELATIVE_ERROR
from simulators.errors import SimulationError
from simulators.estimation.stopping import Plan


def plan(
    evaluator: Evaluator, result: Result | None, accuracy: Analysis, formulas: Sequence[Formula]
) -> Plan:
    """The plan of the formula that lacks most. No relative error can be met at 0, so a value
    that lies within its own noise of 0 has the error taken relative to that noise."""
    floored = accuracy.fixed_replications is None and accuracy.absolute_error is None
    if result is None or not floored or not evaluator.statistical:
        return evaluator.plan(result, accuracy, formulas)
    share = accuracy.relative_error or DEFAULT_RELATIVE_ERROR
    plans = []
    for formula in formulas:
        errors = {"relative_error": share, "absolute_error": share * _noise(result, formula)}
        plans.append(evaluator.plan(result, accuracy.model_copy(update=errors), [formula]))
    return max(
        plans, key=lambda p: (len(p.replications or ()), p.shortfall is not None, p.forecast)
    )


def _noise(result: Result, formula: Formula) -> float:
    """The spread of one replication, shrunk by its skewness.

    That keeps the relative error of a rare event, whose spread over its skewness is its chance.
    """
    try:
        error = result.estimate(formula).standard_error
    except SimulationError:
        return 0.0
    statistics = result.definitions.needed_for(formula.measures)[1]
    skew = max((abs(result.sample.skewness(i)) for i in statistics), default=0.0)
    return float(error * result.replications**0.5 / (1 + skew))
