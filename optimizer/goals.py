"""What a study wants: its objectives and its constraints."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from simulators import Formula, Model, ModelError
from simulators.errors import located, suggest

# How far off a constraint is that fails with no measurable distance, such as "a < b" at a == b.
_LEAST_VIOLATION = 1e-12


@dataclass(frozen=True)
class Objective:
    name: str
    sense: str
    """Either "minimize" or "maximize"."""
    formula: Formula
    label: str
    unit: str = ""

    def score(self, value: float) -> float:
        """The value as something to minimise. Applied to a score, it gives the value back."""
        return -value if self.sense == "maximize" else value


@dataclass(frozen=True)
class Constraint:
    formula: Formula
    margins: tuple[Formula, ...]

    def violation(self, values: Mapping[str, Any]) -> float:
        """0 where the constraint holds, and otherwise larger the further off it is."""
        holds = self.formula.evaluate(values)
        if holds and not math.isnan(holds):
            return 0.0
        margins = [margin.evaluate(values) for margin in self.margins]
        shortfall = sum(math.inf if math.isnan(m) else max(-m, 0.0) for m in margins)
        return max(shortfall, _LEAST_VIOLATION)


def build_objectives(
    model: Model, named: list[str], minimize: list[str], maximize: list[str]
) -> tuple[Objective, ...]:
    """With none given, the model's first objective serves."""
    if not (named or minimize or maximize):
        if not model.objectives:
            raise ModelError(
                "There is nothing to optimise. Add [objectives] to the model, or give "
                'minimize = "..." or maximize = "..." in a study file.'
            )
        named = [next(iter(model.objectives))]
    objectives = [_from_model(model, name) for name in named]
    for sense, texts in (("minimize", minimize), ("maximize", maximize)):
        with located(sense):
            objectives += [_from_text(model, sense, text) for text in texts]
    if len(objectives) > 1:
        raise ModelError(
            f"A study has one objective, and this one gives {len(objectives)}. Combine them in "
            "one expression, or turn all but one into constraints.",
            "objective",
        )
    return tuple(objectives)


def build_constraints(model: Model, texts: Iterable[str]) -> tuple[Constraint, ...]:
    """The model's own constraints, then the study's."""
    constraints = []
    for text in dict.fromkeys((*model.constraints, *texts)):
        with located("constraints"):
            formula = model.formula(text)
            constraints.append(Constraint(formula, tuple(formula.margins())))
    return tuple(constraints)


def _from_model(model: Model, name: str) -> Objective:
    if name not in model.objectives:
        hint = suggest(name, model.objectives) or " For an expression, use minimize or maximize."
        raise ModelError(f'The model has no objective "{name}".{hint}', "objective")
    own = model.objectives[name]
    return Objective(name, own.sense, own.formula, own.label or name, own.unit or "")


def _from_text(model: Model, sense: str, text: str) -> Objective:
    formula = model.formula(text)
    name = text.strip() if "\n" not in text.strip() else "objective"
    if measure := model.measures.get(name):
        return Objective(name, sense, formula, measure.label or name, measure.unit or "")
    return Objective(name, sense, formula, name)
