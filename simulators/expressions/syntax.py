"""The syntax tree of an expression. Nodes are immutable and compare by value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

# What an expression comes to: a number, a vector or a matrix.
Value = float | tuple["Value", ...]


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Operation:
    """A node with operands."""

    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Arithmetic(Operation):
    """Applied from the left. Flat, so that a sum over thousands of places is one level deep."""

    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Comparison(Operation):
    """`a < b <= c` holds when each neighbouring pair does."""

    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Logic(Operation):
    """`and` or `or`, which stops at the first operand that decides it."""

    operator: str


@dataclass(frozen=True, slots=True)
class Conditional(Operation):
    """The operands are the condition, the value if it holds and the value if not."""


@dataclass(frozen=True, slots=True)
class Index(Operation):
    """The operands are a vector or matrix, and the position in it."""


@dataclass(frozen=True, slots=True)
class Vector(Operation):
    """`[a, b, c]`."""


@dataclass(frozen=True, slots=True)
class Call(Operation):
    """A function. `not x` and `-x` are calls too, of "not" and "-"."""

    function: str


@dataclass(frozen=True, slots=True)
class Draw(Operation):
    """A distribution; `keys` names its operands."""

    distribution: str
    keys: tuple[str, ...]

    @property
    def arguments(self) -> dict[str, Expression]:
        return dict(zip(self.keys, self.operands, strict=True))


@dataclass(frozen=True, slots=True)
class Field(Operation):
    """`job.due`. The one operand names a token of a coloured net."""

    field: str


@dataclass(frozen=True, slots=True)
class Record(Operation):
    """`Job(size=2)`, a token of a coloured net; `keys` names its operands.

    `maker` is a colour, or a token whose other fields are kept.
    """

    maker: str
    keys: tuple[str, ...]


Expression = Number | Name | Operation

ZERO = Number(0.0)
ONE = Number(1.0)


def call(function: str, *operands: Expression) -> Call:
    return Call(operands, function)


def arithmetic(left: Expression, operator: str, right: Expression) -> Arithmetic:
    return Arithmetic((left, right), (operator,))


def compare(left: Expression, operator: str, right: Expression) -> Comparison:
    return Comparison((left, right), (operator,))


def all_of(*conditions: Expression) -> Expression:
    return conditions[0] if len(conditions) == 1 else Logic(conditions, "and")


def walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Operation):
            pending.extend(reversed(node.operands))


def names_in(expression: Expression) -> list[str]:
    """The names that it reads, each once, in order."""
    return list(dict.fromkeys(node.name for node in walk(expression) if isinstance(node, Name)))


def has_draw(expression: Expression) -> bool:
    return any(isinstance(node, Draw) for node in walk(expression))


def rewrite(expression: Expression, rule: Callable[[Expression], Expression | None]) -> Expression:
    """Replace the outermost nodes for which `rule` gives a replacement."""
    replacement = rule(expression)
    if replacement is not None:
        return replacement
    if isinstance(expression, Operation):
        operands = tuple([rewrite(operand, rule) for operand in expression.operands])
        return replace(expression, operands=operands)
    return expression
