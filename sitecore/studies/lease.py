"""The right to write a study's results, which one driver holds at a time.

Every write names the lease's number. A driver that was paused, or was given up for dead and then
woke, holds an old number and changes nothing.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

from django.db import DatabaseError, connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from sitecore.studies.lifecycle import changing
from sitecore.studies.models import NEEDS_A_WORKER, Status, Study

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 2.0


class LeaseLostError(Exception):
    """The study is no longer this driver's."""


@dataclass(frozen=True)
class Lease:
    study_id: int
    number: int

    @classmethod
    def claim(cls, study_id: int) -> Self | None:
        """None if the study has a driver or needs none."""
        with changing(study_id, status__in=NEEDS_A_WORKER, heartbeat_at=None) as study:
            if study:
                study.lease += 1
                study.heartbeat_at = Now()  # The database's clock, which all hosts share.
                if study.status == Status.QUEUED:
                    study.status = Status.RUNNING
        return cls(study_id, study.lease) if study else None

    def status(self) -> Status:
        status = self._held().values_list("status", flat=True).first()
        if status is None:
            raise LeaseLostError
        return Status(status)

    @contextmanager
    def writing(self) -> Iterator[Study]:
        """One transaction, which makes one revision."""
        with changing(self.study_id, lease=self.number) as study:
            if study is None:
                raise LeaseLostError
            yield study

    @contextmanager
    def kept_alive(self) -> Iterator[None]:
        """Beats from a thread, because compiling a model or a strategy's step can take long."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(HEARTBEAT_SECONDS):
                try:
                    self._held().update(heartbeat_at=Now())
                except DatabaseError as error:
                    logger.warning("Study %s missed a heartbeat: %s", self.study_id, error)
                    connection.close()
            connection.close()

        thread = threading.Thread(target=beat, name="heartbeat", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _held(self) -> QuerySet[Study]:
        return Study.objects.filter(pk=self.study_id, lease=self.number)
