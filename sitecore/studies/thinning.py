"""A sample of a study's rows for its charts, at a cost that does not grow with the study."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from django.db.models import QuerySet

from optimizer.exports.answer import Record
from sitecore.studies.evaluations import Row, ranked
from sitecore.studies.models import Study

MOST_POINTS, BEST_POINTS, MOST_GENERATIONS = 2000, 200, 1000
MOST_CHANGES = 5000
"""A page that watches is sent every generation, unless more than this many are new to it."""

# Every nth row would always be the same particle of a swarm, or the same line of a grid. Steps of
# the golden ratio round a circle fall in with no such period. static/js/studies/picture.js agrees.
_CIRCLE, _STEP = 65536, 40503


@dataclass(frozen=True)
class Thinning:
    """One row in so many is kept. A longer stride only drops rows, so a page can follow suit."""

    last_point: int
    last_generation: int

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(last_number(study.evaluations.all()), last_number(study.generations.all()))

    @property
    def points(self) -> int:
        return _stride(self.last_point, MOST_POINTS)

    @property
    def generations(self) -> int:
        return _stride(self.last_generation, MOST_GENERATIONS)

    def evaluations_of(self, study: Study, since: int = -1) -> list[Record]:
        rows = study.evaluations.all()
        if self.points == 1:
            return _records(_texts(_changed(rows, since)))
        changes = _few_changes(rows, since)
        if changes is not None and len(changes) <= BEST_POINTS:
            return _records(changes)  # Sooner sent than ranked. The page thins them itself.
        best = set(ranked(study).values_list("number", flat=True)[:BEST_POINTS])
        if changes is not None:
            return _records(changes, lambda number: number in best or _is_in(number, self.points))
        return _sample(_changed(rows, since), self.last_point, self.points, best)

    def generations_of(self, study: Study, since: int = -1) -> list[Record]:
        rows, last = study.generations.all(), self.last_generation
        if self.generations == 1:
            return _records(_texts(_changed(rows, since)))
        if (changes := _few_changes(rows, since)) is not None:
            return _records(changes)
        return _sample(_changed(rows, since), last, self.generations, {1, last})


def last_number(rows: QuerySet[Row]) -> int:
    return rows.order_by("-number").values_list("number", flat=True).first() or 0


def _stride(count: int, most: int) -> int:
    return 1 << (max(count - 1, 0) // most).bit_length()


def _is_in(numbers: Any, stride: int) -> Any:
    """Whether a number is in the sample, or which of an array of them are."""
    return numbers * _STEP % _CIRCLE * stride < _CIRCLE


def _changed(rows: QuerySet[Row], since: int) -> QuerySet[Row]:
    return rows.filter(revision__gt=since) if since >= 0 else rows


def _few_changes(rows: QuerySet[Row], since: int) -> list[tuple[int, str]] | None:
    if since < 0:
        return None
    # In the order of their index, which keeps the database from scanning for them.
    changes = list(_texts(_changed(rows, since)).order_by("revision")[: MOST_CHANGES + 1])
    return changes if len(changes) <= MOST_CHANGES else None


def _sample(rows: QuerySet[Row], last: int, stride: int, others: set[int]) -> list[Record]:
    sampled = np.flatnonzero(_is_in(np.arange(last + 1), stride)).tolist()
    wanted = rows.filter(number__in=sorted({*sampled, *others}))
    return _records(_texts(wanted).order_by("number"))  # Here it is the numbers' index that helps.


def _texts(rows: QuerySet[Row]) -> QuerySet[Row, tuple[int, str]]:
    # Not by number, or the database would walk the numbers and not the few changes.
    return rows.order_by().values_list("number", "record_json")


def _records(
    texts: Iterable[tuple[int, str]], keep: Callable[[int], bool] = lambda _: True
) -> list[Record]:
    return [json.loads(text) for number, text in sorted(texts) if keep(number)]
