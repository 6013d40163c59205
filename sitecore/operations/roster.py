"""The workers that are there now. Each says so every two seconds, also to an emptied Redis."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from redis import Redis

REPORT_SECONDS = 2.0
_FORGOTTEN_AFTER_SECONDS = 10
_KEY = "netune:workers"


@dataclass(frozen=True)
class Presence:
    name: str
    host: str
    process: int
    joined_at: float
    job_id: str = ""
    """Empty while it is idle."""


class Roster:
    def __init__(self, redis: Redis) -> None:
        self._redis: Any = redis  # Its types do not tell the blocking client from the other.

    def report(self, worker: Presence) -> None:
        entry = json.dumps([self.now(), asdict(worker)])
        with self._redis.pipeline() as pipe:
            pipe.hset(_KEY, worker.name, entry).expire(_KEY, _FORGOTTEN_AFTER_SECONDS).execute()

    def leave(self, name: str) -> None:
        self._redis.hdel(_KEY, name)

    def count(self) -> int:
        """Quick, but the silent are counted until `workers` is next called, as the sweep does."""
        return int(self._redis.hlen(_KEY))

    def workers(self) -> list[Presence]:
        """In the order in which they joined. Forgets those that have fallen silent."""
        oldest, present = self.now() - _FORGOTTEN_AFTER_SECONDS, []
        for reported_at, fields in map(json.loads, self._redis.hvals(_KEY)):
            if reported_at >= oldest:
                present.append(Presence(**fields))
            else:
                self.leave(fields["name"])
        return sorted(present, key=lambda worker: (worker.joined_at, worker.name))

    def now(self) -> float:
        """By the message server's clock, which all hosts share."""
        seconds, microseconds = self._redis.time()
        return float(seconds + microseconds / 1e6)
