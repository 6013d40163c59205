"""A study's records as rows of cells, each table with its heading first."""

from collections.abc import Iterable, Iterator
from typing import Any

from optimizer.exports import wording
from optimizer.exports.answer import Record, objectives_of, remark_on
from optimizer.exports.legend import Legend, Quantity

Cell = str | float | bool | None
Rows = Iterator[list[Cell]]

_LEADING = ("Number", "Generation")


def evaluation_rows(legend: Legend, evaluations: Iterable[Record]) -> Rows:
    quantities = (*legend.objectives, *legend.measures)
    yield [
        *_LEADING,
        *(variable.title for variable in legend.variables),
        *(title for each in quantities for title in (each.title, f"{each.label} ±")),
        *("Simulation runs", "Feasible", "Remark"),
    ]
    for record in evaluations:
        yield [
            record["number"],
            record["generation"],
            *(setting_cell(record["parameters"][each.name]) for each in legend.variables),
            *(cell for _, found in estimates(legend, record) for cell in estimate_cells(found)),
            record["replications"],
            record["feasible"],
            remark_on(record) or None,
        ]


def first_objective_column(legend: Legend) -> int:
    return len(_LEADING) + len(legend.variables)


def generation_rows(legend: Legend, generations: Iterable[Record]) -> Rows:
    title = legend.objective.title
    yield [
        *("Generation", "Evaluations", "Simulation runs"),
        *(f"{title}, best so far", f"{title}, generation's mean"),
        *(variable.title for variable in legend.variables),
    ]
    for record in generations:
        best = record["best"]
        yield [
            *(record[key] for key in ("number", "evaluations", "replications")),
            best and best["objective"]["value"],
            record["mean"],
            *(best and setting_cell(best["parameters"][each.name]) for each in legend.variables),
        ]


def log_rows(notes: Iterable[Record]) -> Rows:
    yield ["Generation", "Event"]
    for note in notes:
        yield [note["generation"], note["text"]]


def estimates(legend: Legend, record: Record) -> list[tuple[Quantity, Record | None]]:
    """The objectives, then the measures."""
    return [
        *zip(legend.objectives, objectives_of(legend, record), strict=True),
        *((measure, record["measures"].get(measure.name)) for measure in legend.measures),
    ]


def estimate_cells(estimate: Record | None) -> list[Cell]:
    return [estimate["value"], estimate["half_width"]] if estimate else [None, None]


def setting_cell(value: Any) -> Cell:
    cell: Cell = wording.value_text(value) if isinstance(value, list | tuple) else value
    return cell
