"""Reading a study's rows without reading all of them: ranked, sorted, or thinned for a chart."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from django.db.models import F, FloatField, Max, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.db.models.lookups import Exact

from optimizer.exports import tables, wording
from optimizer.exports.answer import Record, settings_of
from optimizer.exports.legend import Legend, Quantity
from sitecore.studies.models import Entry, Evaluation, Generation, Study

MOST_POINTS, BEST_POINTS, MOST_GENERATIONS = 3000, 200, 1000
_MEASURES_IN_THE_TABLE = 12

Row = TypeVar("Row", bound=Entry)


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
    cell = Cast(KT(f"cells__{key}"), FloatField())
    order = cell.desc if descending else cell.asc
    return study.evaluations.order_by(order(nulls_last=True), "number")


@dataclass(frozen=True)
class Thinning:
    """Every so many are kept. Strides are powers of two, so a longer one only drops rows."""

    points: int
    generations: int
    last_generation: int

    @classmethod
    def of(cls, study: Study) -> "Thinning":
        points, generations = (
            last_number(study.evaluations.all()),
            last_number(study.generations.all()),
        )
        return cls(
            _stride(points, MOST_POINTS), _stride(generations, MOST_GENERATIONS), generations
        )

    def evaluations_of(self, study: Study, since: int = -1) -> list[Record]:
        best = ranked(study).values_list("number", flat=True)[:BEST_POINTS]
        return _kept(
            study.evaluations.all(), self.points, list(best) if self.points > 1 else [], since
        )

    def generations_of(self, study: Study, since: int = -1) -> list[Record]:
        rows: QuerySet[Generation] = study.generations.all()
        return _kept(rows, self.generations, [1, self.last_generation], since)


def last_number(rows: QuerySet[Row]) -> int:
    return rows.aggregate(last=Max("number"))["last"] or 0


def _stride(count: int, most: int) -> int:
    return 1 << (max(count - 1, 0) // most).bit_length()


def _kept(rows: QuerySet[Row], stride: int, others: list[int], since: int) -> list[Record]:
    if since >= 0:
        rows = rows.filter(revision__gt=since)
    if stride > 1:
        rows = rows.filter(Q(Exact(F("number") % stride, 0)) | Q(number__in=others))
    # Sorted here, or the database would walk the numbers and not the few changes.
    texts = sorted(rows.order_by().values_list("number", "record_json"))
    return [json.loads(text) for _, text in texts]


def _estimates(legend: Legend, record: Record) -> list[Record | None]:
    shown = len(legend.objectives) + _MEASURES_IN_THE_TABLE
    return [estimate for _, estimate in tables.estimates(legend, record)[:shown]]
