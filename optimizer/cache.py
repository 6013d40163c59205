"""Everything a study knows about its points."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from optimizer.records import Evaluation
from optimizer.space import Point
from optimizer.strategies.base import FAILED, Score
from simulators import Result

CONFIRMATION = "confirmation"
"""The stream on which a winner is estimated again. It never decides who wins."""


@dataclass(eq=False)
class Entry:
    """One point on one stream of random numbers."""

    point: Point
    stream: str
    number: int
    generation: int
    result: Result | None = None
    score: Score = FAILED
    evaluation: Evaluation | None = None
    """None until it has been told to the observer."""
    error: str | None = None


def _standing(entry: Entry) -> tuple[object, ...]:
    # The number breaks ties, so that the order of arrival never does.
    return *entry.score.rank, entry.number


@dataclass
class Cache:
    entries: dict[tuple[Point, str], Entry] = field(default_factory=dict)
    admitted: set[Point] = field(default_factory=set)
    """The points that have been given a share of the budget."""
    evaluated: set[Point] = field(default_factory=set)
    failed: set[Point] = field(default_factory=set)
    ruled_out: dict[Point, Score] = field(default_factory=dict)
    """Points that break a constraint on parameters."""
    broken: Counter[str] = field(default_factory=Counter)
    """How many points each constraint on parameters has ruled out."""
    optima: tuple[Point, ...] = ()
    _best: Entry | None = None

    def admit(self, point: Point, stream: str, generation: int) -> Entry:
        entry = Entry(point, stream, len(self.entries) + 1, generation)
        self.entries[point, stream] = entry
        self.admitted.add(point)
        return entry

    def record(self, entry: Entry, score: Score, evaluation: Evaluation) -> None:
        entry.score, entry.evaluation = score, evaluation
        self.evaluated.add(entry.point)
        if score.failed:
            self.failed.add(entry.point)
        if entry is self._best:
            self._best = next(iter(self.leaders(1)), None)
        elif not score.failed and entry.stream != CONFIRMATION:
            self._best = min(entry, self._best or entry, key=_standing)

    @property
    def best(self) -> Entry | None:
        """The best point that has a value, even if it is infeasible."""
        return self._best

    def leaders(self, count: int) -> list[Entry]:
        """The best points of the search that have a value, infeasible ones last."""
        valued = (e for e in self.told() if not e.score.failed and e.stream != CONFIRMATION)
        return heapq.nsmallest(count, valued, key=_standing)

    def told(self) -> Iterator[Entry]:
        return (entry for entry in self.entries.values() if entry.evaluation)
