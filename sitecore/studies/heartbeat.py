"""The sign that a job still holds a study or a stretch of an experiment, and how a hold is lost."""

import contextvars
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Self

from django import db
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from sitecore.faults import first_line

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 2.0
SILENCE = timedelta(seconds=5 * HEARTBEAT_SECONDS)
MOST_LOST_JOBS = 5


@dataclass(frozen=True)
class Loss:
    """Jobs that hold something and will not give it back."""

    holds: Q
    """Picks their studies and stretches."""
    cause: str | None = None
    """Given if the work itself may be to blame."""

    @classmethod
    def by_silence(cls) -> Self:
        return cls(Q(heartbeat_at__lt=Now() - SILENCE), "it fell silent")

    @classmethod
    def of_job(cls, job_id: str, cause: str | None) -> Self:
        return cls(Q(heartbeat_at__isnull=False, held_by=job_id), cause)

    @classmethod
    def of_all(cls) -> Self:
        return cls(Q(heartbeat_at__isnull=False))

    @property
    def failure(self) -> str:
        """For work that has lost too many."""
        return (
            f"Its worker died {MOST_LOST_JOBS} times in a row without a new result (the last time "
            f"{self.cause}). The model may need more memory than the machine has."
        )


@contextmanager
def beating(held: Callable[[], QuerySet[Any]]) -> Iterator[None]:
    """Stamps the rows held at each beat. From a thread, since a single step can take long."""
    done = threading.Event()

    def beat() -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            try:
                held().update(heartbeat_at=Now())
            except db.Error as error:
                logger.warning("A heartbeat was missed: %s", first_line(error))
                db.connection.close()
        db.connection.close()

    subject_of_logs = contextvars.copy_context()
    thread = threading.Thread(target=subject_of_logs.run, args=[beat], name="beat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
