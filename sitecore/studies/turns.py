"""When a study gives up its worker for one that waits."""

import time
from collections.abc import Callable, Sequence

from sitecore.studies.queues import Kind, Waiting

SHORTEST_TURN_SECONDS = 1.0
FULL_TURN_SECONDS = 10.0
# Every turn begins with a replay, which should stay a small part of it.
_REPLAYS_A_TURN = 10


class Turn:
    """Begins when the replay is over and new work starts."""

    def __init__(self, replay_seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._started_at = clock()
        self._full_seconds = max(FULL_TURN_SECONDS, _REPLAYS_A_TURN * replay_seconds)
        self._seen: set[str] = set()

    def is_over(self, waiting: Sequence[Waiting], *, between_tasks: bool) -> bool:
        # A job that is seen only once may be on its way to a free worker.
        kinds = {job.kind for job in waiting if job.job_id in self._seen}
        self._seen = {job.job_id for job in waiting}
        seconds = self._clock() - self._started_at
        if Kind.NEWCOMER in kinds:
            return seconds >= SHORTEST_TURN_SECONDS
        # Studies that broke off their tasks for each other might never finish one.
        return bool(kinds) and between_tasks and seconds >= self._full_seconds
