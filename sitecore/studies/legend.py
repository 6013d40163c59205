"""The labels, units and ranges that a study's pages need.

They are noted at launch, so that showing a study never compiles its model.
"""

from typing import Any, Self

from pydantic import BaseModel

import optimizer
from optimizer.space import Choice, Continuous, Stepped, Variable
from simulators import Model


class Quantity(BaseModel):
    name: str
    label: str
    unit: str = ""


class Goal(Quantity):
    maximize: bool


class Varied(Quantity):
    today: Any
    """The value that the model itself gives the parameter."""
    choices: list[Any] | None = None
    min: float | None = None
    max: float | None = None
    step: float | None = None
    log: bool = False

    @classmethod
    def of(cls, variable: Variable, model: Model) -> Self:
        parameter = model.parameters[variable.name]
        varied = cls(
            name=variable.name,
            label=parameter.label or variable.name,
            unit=parameter.unit or "",
            today=parameter.value,
        )
        if isinstance(variable, Choice):
            varied.choices = list(variable.choices)
        if isinstance(variable, Stepped | Continuous):
            varied.min, varied.max, varied.log = variable.min, variable.max, variable.log
        if isinstance(variable, Stepped):
            varied.step = variable.step
        return varied


class Legend(BaseModel):
    objective: Goal
    variables: list[Varied]
    measures: list[Quantity]
    confidence: float
    strategy: str
    seed: int
    stop: dict[str, Any]

    @classmethod
    def of(cls, plan: optimizer.Study) -> Self:
        goal = plan.objective
        measures = {
            name: Quantity(name=name, label=measure.label or name, unit=measure.unit or "")
            for name, measure in plan.model.measures.items()
        }
        # An objective that is just one measure has its unit, and need not be shown twice.
        same = measures.pop(goal.formula.text.strip(), None)
        unit = goal.unit or (same.unit if same else "")
        return cls(
            objective=Goal(
                name=goal.name, label=goal.label, unit=unit, maximize=goal.sense == "maximize"
            ),
            variables=[Varied.of(variable, plan.model) for variable in plan.space],
            measures=list(measures.values()),
            confidence=plan.analysis.confidence,
            strategy=plan.strategy.label,
            seed=plan.seed,
            stop=plan.stop.model_dump(exclude_none=True),
        )
