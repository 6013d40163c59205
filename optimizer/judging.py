"""Turning parameters and results into scores: objectives, constraints and failures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from optimizer.goals import Constraint
from optimizer.space import Point
from optimizer.strategies.base import Score
from optimizer.study import Study
from simulators import Estimate, Formula, ModelError, Result


@dataclass(frozen=True)
class Verdict:
    score: Score
    objectives: tuple[Estimate, ...] = ()
    broken: tuple[str, ...] = ()


class Judge:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._on_parameters = [c for c in study.constraints if not c.formula.measures]
        self._on_measures = [c for c in study.constraints if c.formula.measures]
        constrained = sorted({name for c in self._on_measures for name in c.formula.measures})
        # A constraint's margin is near 0 just where it matters, so its relative error is no use.
        self.watched: list[Formula] = [
            *(objective.formula for objective in study.objectives),
            *(Result.measure(name) for name in constrained),
        ]
        """What an accuracy applies to."""

    def allowed(self, point: Point) -> bool:
        return self.screen(point) is None

    def screen(self, point: Point) -> Verdict | None:
        """The verdict on a point that the constraints on parameters rule out, or else None."""
        if not self._on_parameters:
            return None
        try:
            setting = self._study.evaluator.setting(self._study.space.parameters(point))
        except ModelError:
            return None  # Evaluating it records the fault with its message.
        violation, broken = _violations(self._on_parameters, setting.values, setting.horizon)
        return Verdict(Score(math.inf, violation=violation), broken=broken) if broken else None

    def judge(self, result: Result) -> Verdict:
        """Raises ``ModelError`` if the objective has no finite value."""
        estimates = tuple(result.estimate(goal.formula) for goal in self._study.objectives)
        for objective, estimate in zip(self._study.objectives, estimates, strict=True):
            if not math.isfinite(estimate.value):
                what = "not a number" if math.isnan(estimate.value) else "infinite"
                raise ModelError(f'the objective "{objective.name}" is {what}.')
        means = {name: estimate.value for name, estimate in result.measures.items()}
        violation, broken = _violations(
            self._on_measures, {**result.parameters, **means}, result.setting.horizon
        )
        value = self._study.objective.score(float(estimates[0].value))
        return Verdict(Score(value, estimates[0].standard_error, violation), estimates, broken)


def _violations(
    constraints: list[Constraint], values: Mapping[str, Any], horizon: float | None
) -> tuple[float, tuple[str, ...]]:
    """The sum of the violations, and the constraints that are broken."""
    values = {"horizon": math.inf if horizon is None else horizon, **values}
    violations = {c.formula.text: c.violation(values) for c in constraints}
    return sum(violations.values()), tuple(text for text, v in violations.items() if v)
