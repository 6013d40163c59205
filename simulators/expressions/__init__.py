"""The one expression language of models and studies. Nothing a user types becomes Python."""

from typing import Any

from simulators.expressions.evaluation import evaluate, evaluate_number
from simulators.expressions.parser import parse
from simulators.expressions.scope import Scope
from simulators.expressions.syntax import Expression, Value

__all__ = ["Expression", "Scope", "Value", "constant", "evaluate", "evaluate_number", "parse"]


def constant(text: str) -> Any:
    """The number, vector or matrix that an expression without names comes to."""
    expression = parse(text)
    if Scope().rank(expression):
        return evaluate(expression, {})
    return evaluate_number(expression, {})
