"""What a study has spent, and what it may still spend."""

import time
from dataclasses import dataclass, field

from optimizer.stopping import Stop

# The confirmation's share of a budget of time lies between these.
_LEAST_RESERVE, _MOST_RESERVE = 0.05, 0.25
# A confirmation that is nearly done is worth a moment more than to throw it away.
_GRACE_SECONDS = 1.0


@dataclass
class Budget:
    stop: Stop
    earlier_seconds: float = 0.0
    confirms: bool = False
    """Whether the search must leave something for confirming its winner."""
    reserved_replications: int = 0
    confirming: bool = False
    generations: int = 0
    evaluations: int = 0
    replications: int = 0
    events: int = 0
    cpu_seconds: float = 0.0
    _started: float = field(default_factory=time.monotonic)
    _charged: float = field(default_factory=time.monotonic)

    def charge(self, replications: int, cpu_seconds: float) -> None:
        self.replications += replications
        self.cpu_seconds += cpu_seconds
        self._charged = time.monotonic()

    @property
    def seconds(self) -> float:
        return self.earlier_seconds + time.monotonic() - self._started

    def replications_left(self) -> int | None:
        if self.stop.replications is None:
            return None
        reserved = 0 if self.confirming else self.reserved_replications
        return self.stop.replications - reserved - self.replications

    def out_of_time(self) -> str | None:
        """The key of the time limit that has been reached, if one has."""
        # Work in hand has not been charged yet, and keeps at least one core busy.
        in_hand = time.monotonic() - self._charged
        for key, spent, limit in (
            ("seconds", self.seconds, self.stop.seconds),
            ("cpu_seconds", self.cpu_seconds + in_hand, self.stop.cpu_seconds),
        ):
            if limit is not None and spent >= limit - self._time_to_leave(limit):
                return key
        return None

    def _time_to_leave(self, limit: float) -> float:
        if self.confirming:
            return -_GRACE_SECONDS
        if not (self.confirms and self.evaluations):
            return 0.0
        two_evaluations = 2 * self.cpu_seconds / self.evaluations
        return min(max(two_evaluations, _LEAST_RESERVE * limit), _MOST_RESERVE * limit)

    def fraction(self, space_size: int | None, generation_done: float) -> float:
        """How much is gone of the budget that is nearest to its end."""
        # The confirmation is about one evaluation more, and a small part of a generation.
        extra = int(self.confirms)
        stop = self.stop
        shares = (
            (self.seconds, stop.seconds),
            (self.cpu_seconds, stop.cpu_seconds),
            (self.replications, stop.replications),
            (self.evaluations, stop.evaluations and stop.evaluations + extra),
            (self.evaluations, space_size and space_size + extra),
            (
                self.generations + generation_done,
                stop.generations and stop.generations + extra / 10,
            ),
        )
        return min(max(spent / limit for spent, limit in shares if limit), 1.0)
