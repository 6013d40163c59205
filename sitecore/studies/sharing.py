"""Spreading a study's tasks over the workers: the driver's side and the assistants'.

Everyone takes one task at a time from the same board. So a slow host gets fewer of them, and a
driver with nobody to help it simply does them all.
"""

import math
import time
from collections.abc import Generator, Sequence
from contextlib import suppress

import optimizer
from optimizer.work import Outcome, Poll, Task, perform
from sitecore.studies.board import Board
from sitecore.studies.lease import Lease
from sitecore.studies.queues import Queues

# A task or a batch shorter than this is done sooner than it is handed out.
_CHEAP_TASK_SECONDS = 0.001
_CHEAP_BATCH_SECONDS = 0.02
_LOOK_UP_SECONDS = 0.1
# An assistant is given up for lost after this long, and twice the longest task so far.
_PATIENCE_SECONDS = 1.0
# An assistant waits this long for the next generation, which saves starting another job.
_LINGER_SECONDS = 0.3
_SHIFT_SECONDS = 1.5

Arrivals = Generator[tuple[Task, Outcome], None, None]


class _UnwantedError(Exception):
    """Breaks off a task that nobody waits for any more."""


class SharingExecutor:
    """The optimizer's executor in a study's driver."""

    def __init__(self, queues: Queues, lease: Lease) -> None:
        self._queues = queues
        self._lease = lease
        self._board = Board(queues.redis, lease.study_id, lease.number)
        self._tended_at = -math.inf
        self._longest_seconds = 0.0
        self._width = max(queues.worker_count(), 1)

    @property
    def width(self) -> int:
        return self._width

    def run(self, study: optimizer.Study, tasks: Sequence[Task], poll: Poll) -> Arrivals:
        if _are_cheap(tasks):
            for task in tasks:
                poll()
                yield task, perform(study, task, poll)
            return

        def look_up() -> None:
            poll()
            self._tend_board()

        missing = {task.key: task for task in tasks}
        while missing:
            for key, outcome in self._share(study, missing, look_up):
                self._longest_seconds = max(self._longest_seconds, outcome.cpu_seconds)
                if key in missing:
                    yield missing.pop(key), outcome

    def close(self) -> None:
        """Sends the assistants home."""
        self._board.close()
        self._queues.withdraw_invitations(self._lease.study_id)

    def _share(
        self, study: optimizer.Study, missing: dict[str, Task], look_up: Poll
    ) -> Generator[tuple[str, Outcome], None, None]:
        """Pin up what is missing and work on it, until nothing is or the rest seems lost."""
        # Keeping one back ensures progress, whatever becomes of the others.
        first, *others = missing.values()
        self._board.pin_up(others)
        task: Task | None = first
        while task:
            look_up()
            yield task.key, perform(study, task, look_up)
            while arrival := self._board.take_outcome():
                yield arrival
            task = self._board.take_task()
        idle_since = time.monotonic()
        while missing and time.monotonic() - idle_since < self._patience():
            look_up()
            if arrival := self._board.take_outcome(_LOOK_UP_SECONDS):
                yield arrival

    def _patience(self) -> float:
        return _PATIENCE_SECONDS + 2 * self._longest_seconds

    def _tend_board(self) -> None:
        if time.monotonic() - self._tended_at < _LOOK_UP_SECONDS:
            return
        self._tended_at = time.monotonic()
        self._board.keep_open()
        self._width = max(self._queues.worker_count(), 1)
        if self._board.has_tasks():
            self._queues.invite_assistant(self._lease.study_id, self._lease.number)


def _are_cheap(tasks: Sequence[Task]) -> bool:
    seconds = sum(math.inf if t.expected_seconds is None else t.expected_seconds for t in tasks)
    return seconds < max(_CHEAP_BATCH_SECONDS, _CHEAP_TASK_SECONDS * len(tasks))


class Assistant:
    """Works on another worker's study for a shift, and longer while nobody needs its worker."""

    def __init__(self, queues: Queues, lease: Lease) -> None:
        self._queues = queues
        self._lease = lease
        self._board = Board(queues.redis, lease.study_id, lease.number)
        self._started_at = self._checked_at = time.monotonic()

    def is_wanted(self) -> bool:
        return self._board.is_open() and not self._queues.waiting_drivers()

    def work(self, study: optimizer.Study) -> None:
        if self._board.has_tasks():
            self._queues.invite_assistant(self._lease.study_id, self._lease.number)
        with suppress(_UnwantedError):
            while task := self._board.take_task(_LINGER_SECONDS):
                self._board.hand_in(task, perform(study, task, self._look_up))
                if not self.is_wanted() or self._shift_is_over():
                    return

    def _look_up(self) -> None:
        if time.monotonic() - self._checked_at >= _LOOK_UP_SECONDS:
            self._checked_at = time.monotonic()
            if not self._board.is_open():
                raise _UnwantedError

    def _shift_is_over(self) -> bool:
        return time.monotonic() - self._started_at >= _SHIFT_SECONDS and any(
            job.study_id != self._lease.study_id for job in self._queues.waiting_assistants()
        )
