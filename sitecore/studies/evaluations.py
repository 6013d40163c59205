"""A study's evaluations as a table: its columns and cells, ranked or sorted."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db.models import FloatField, Func, QuerySet

from optimizer.exports import tables, wording
from optimizer.exports.answer import Record, settings_of
from optimizer.exports.legend import Legend, Quantity
from sitecore.studies.models import Entry, Evaluation, Study

_MEASURES_IN_THE_TABLE = 12

Row = TypeVar("Row", bound=Entry)


class _Cell(Func):
    """On SQLite, Django's own lookup would parse each row's cells three times."""

    template = "CAST(%(expressions)s ->> '%(key)s' AS double precision)"
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "json_extract(%(expressions)s, '$.%(key)s')"
        return self.as_sql(compiler, connection, template=template, **context)


def ranked(study: Study) -> QuerySet[Evaluation]:
    """The feasible points of the search, best first."""
    return study.evaluations.filter(score__isnull=False).order_by("score", "number")


def columns(legend: Legend) -> dict[str, str]:
    """The table's titles by the keys that it sorts by."""
    groups: dict[str, Sequence[Quantity]] = {
        "variable": legend.variables,
        "objective": legend.objectives,
        "measure": legend.measures[:_MEASURES_IN_THE_TABLE],
    }
    own = {f"{kind}{i}": q.title for kind, group in groups.items() for i, q in enumerate(group, 1)}
    return {"number": "No.", "generation": "Generation", **own, "replications": "Runs"}


def cells_of(legend: Legend, record: Record) -> dict[str, float]:
    """A cell without a value is left out."""
    values = [
        record["number"],
        record["generation"],
        *(each.position(record["parameters"][each.name]) for each in legend.variables),
        *(estimate["value"] if estimate else None for estimate in _estimates(legend, record)),
        record["replications"],
    ]
    return {key: v for key, v in zip(columns(legend), values, strict=True) if v is not None}


def texts_of(legend: Legend, record: Record) -> list[str]:
    return [
        f"{record['number']:,}",
        f"{record['generation']:,}",
        *(setting.text for setting in settings_of(legend, record)),
        *map(wording.estimate_text, _estimates(legend, record)),
        f"{record['replications']:,}",
    ]


def sorted_by(study: Study, sort: str) -> QuerySet[Evaluation]:
    """`sort` is a key of `columns`, after a minus for descending. Empty cells always come last."""
    key, descending = sort.removeprefix("-"), sort.startswith("-")
    if key == "number" or key not in columns(study.legend):
        return study.evaluations.order_by("-number" if descending else "number")
    cell = _Cell("cells", key=key)  # One of our own keys, so it may stand in the query.
    order = cell.desc if descending else cell.asc
    return study.evaluations.order_by(order(nulls_last=True), "number")


def _estimates(legend: Legend, record: Record) -> list[Record | None]:
    shown = len(legend.objectives) + _MEASURES_IN_THE_TABLE
    return [estimate for _, estimate in tables.estimates(legend, record)[:shown]]
