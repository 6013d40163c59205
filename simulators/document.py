"""The keys that every kind of model document has, and what a kind makes of the rest."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Protocol

from pydantic import AfterValidator, Field

from simulators.analysis import Analysis
from simulators.expressions import Value
from simulators.measures import Measures, MeasureTable
from simulators.parameters import Parameters, ParameterTable
from simulators.schema import Number, Source, Table, shorthand

if TYPE_CHECKING:
    from simulators.estimation.sample import Sample

FORMAT = 1


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this release reads format {FORMAT}, and the file has format {number}.")
    return number


class ObjectiveTable(Table):
    minimize: Source | None = None
    maximize: Source | None = None
    label: str = ""
    unit: str = ""
    optimum: Number | None = None
    optimum_at: dict[str, Any] | None = None


class ModelTable(Table):
    format: Annotated[int, AfterValidator(_known_format)] = FORMAT
    kind: str = "petri-net"
    name: Annotated[str, Field(max_length=200)] = ""
    description: str = ""
    tags: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    parameters: dict[str, Annotated[ParameterTable, shorthand("value")]] = Field(
        default_factory=dict
    )
    measures: dict[str, Annotated[MeasureTable, shorthand("value")]] = Field(default_factory=dict)
    objectives: dict[str, ObjectiveTable] = Field(default_factory=dict)
    constraints: list[str] = Field(default_factory=list)
    analysis: Analysis = Field(default_factory=Analysis)
    layout: dict[str, tuple[float, float]] = Field(default_factory=dict)


# Told the fraction done, at least four times a second. An exception raised in it ends the run.
Monitor = Callable[[float], None]


def part_of(monitor: Monitor, start: float, size: float, total: float) -> Monitor:
    """The monitor of one part of a larger task."""
    return lambda fraction: monitor((start + fraction * size) / total)


@dataclass(frozen=True)
class Setting:
    """Where a model is solved: every parameter's value, and the horizon that follows from them."""

    values: Mapping[str, Value]
    horizon: float | None


class Solver(Protocol):
    """Finds the statistics of one model by one method. It may be called from several threads."""

    @property
    def method(self) -> str: ...

    @property
    def statistical(self) -> bool:
        """False when there is no noise: any one replication is then the whole answer."""

    def sample(self, setting: Setting, seed: int, replications: range, monitor: Monitor) -> Sample:
        """The statistics over these replications, each a function of the seed and its number."""


class System(Protocol):
    """What a model describes: a net, a function, and so on."""

    def solver(self, measures: Measures, analysis: Analysis) -> Solver:
        """A solver for this analysis, or a `ModelError` that says which analysis would serve."""


@dataclass(frozen=True)
class Kind:
    """A kind of model: its document's keys, and how they become a system with measures."""

    table: type[ModelTable]
    build: Callable[[Any, Parameters], tuple[System, Measures]]
