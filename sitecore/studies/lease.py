"""The right to write a study's results, which one driver holds at a time.

Every write names the lease's number. A driver that was paused, or was given up for dead and then
woke, holds an old number and changes nothing.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Self

from django.db.models import QuerySet
from django.db.models.functions import Now

from sitecore.studies.heartbeat import beating
from sitecore.studies.lifecycle import changing
from sitecore.studies.models import NEEDS_A_WORKER, Status, Study
from sitecore.studies.queues import current_job_id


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
                study.held_by = current_job_id()
                study.heartbeat_at = Now()  # The database's clock, which all hosts share.
                if study.status == Status.QUEUED:
                    study.status = Status.RUNNING
        return cls(study_id, study.lease) if study else None

    def study(self) -> Study:
        study = self._held().first()
        if study is None:
            raise LeaseLostError
        return study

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

    def kept_alive(self) -> AbstractContextManager[None]:
        return beating(self._held)

    def _held(self) -> QuerySet[Study]:
        return Study.objects.filter(pk=self.study_id, lease=self.number)
