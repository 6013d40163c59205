"""The two job queues. A job's id says which study it is for, so a queue is read at a glance."""

import logging
from dataclasses import dataclass
from enum import StrEnum
from uuid import uuid4

import django_rq
from redis import RedisError
from rq import Queue, Worker

logger = logging.getLogger(__name__)

_FAILED_JOB_SECONDS = 24 * 3600


class Kind(StrEnum):
    NEWCOMER = "newcomer"
    """A driver for a study that someone has just started, resumed or stopped."""
    RETURNING = "returning"
    """A driver for a study that gave up its worker, or lost it."""
    ASSISTANT = "assistant"


@dataclass(frozen=True)
class Waiting:
    kind: Kind
    study_id: int
    job_id: str


class Queues:
    def __init__(self) -> None:
        self._studies = django_rq.get_queue("studies")
        self.redis = self._studies.connection
        self._evaluations = django_rq.get_queue("evaluations", connection=self.redis)

    def worker_count(self) -> int:
        return Worker.count(queue=self._evaluations)

    def waiting_drivers(self) -> list[Waiting]:
        return _waiting_in(self._studies)

    def waiting_assistants(self) -> list[Waiting]:
        return _waiting_in(self._evaluations)

    def add_driver(self, study_id: int, kind: Kind) -> None:
        _enqueue(self._studies, "drive", kind, study_id)

    def invite_assistant(self, study_id: int, lease: int) -> None:
        """One open invitation is enough, since whoever takes it leaves the next."""
        invited = any(job.study_id == study_id for job in self.waiting_assistants())
        # Workers look at this queue first, so it must run dry for a waiting study to start.
        if not invited and not self.waiting_drivers():
            _enqueue(self._evaluations, "assist", Kind.ASSISTANT, study_id, lease)

    def withdraw_invitations(self, study_id: int) -> None:
        for job in self.waiting_assistants():
            if job.study_id == study_id and self._evaluations.remove(job.job_id):
                self.redis.delete(self._evaluations.job_class.key_for(job.job_id))


def request_driver(study_id: int, kind: Kind) -> None:
    """If Redis is away the study stays queued in the database, where the sweep finds it."""
    try:
        Queues().add_driver(study_id, kind)
    except RedisError as error:
        logger.warning("Study %s could not be queued yet: %s", study_id, error)


def _enqueue(queue: Queue, function: str, kind: Kind, study_id: int, *more: int) -> None:
    queue.enqueue_call(
        f"sitecore.studies.jobs.{function}",
        args=(study_id, *more),
        job_id=f"{kind}-{study_id}-{uuid4().hex}",
        at_front=kind is Kind.NEWCOMER,
        timeout=-1,
        result_ttl=0,
        failure_ttl=_FAILED_JOB_SECONDS,
    )


def _waiting_in(queue: Queue) -> list[Waiting]:
    waiting = []
    for job_id in queue.get_job_ids():
        kind, study_id, _ = job_id.split("-")
        waiting.append(Waiting(Kind(kind), int(study_id), job_id))
    return waiting
