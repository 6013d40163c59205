"""An experiment's jobs. They wait in the studies' queues, and so take turns by the same rules."""

import logging
from uuid import uuid4

import django_rq
from redis import RedisError

from sitecore.studies.queues import Kind, Queues, Waiting

logger = logging.getLogger(__name__)

# A job's id names its study. No study has this number, so each sees the job as another's.
_NO_STUDY = 0
_FAILED_JOB_SECONDS = 24 * 3600


def is_for(job: Waiting, experiment_id: int) -> bool:
    return job.job_id.startswith(_prefix(job.kind, experiment_id))


def request_job(experiment_id: int, kind: Kind) -> None:
    """If Redis is away the experiment waits in the database, where `recovery` finds it."""
    try:
        django_rq.get_queue("evaluations" if kind is Kind.ASSISTANT else "studies").enqueue_call(
            "sitecore.experiments.jobs.work",
            args=(experiment_id,),
            job_id=_prefix(kind, experiment_id) + uuid4().hex,
            at_front=kind is Kind.NEWCOMER,
            timeout=-1,
            result_ttl=0,
            failure_ttl=_FAILED_JOB_SECONDS,
        )
    except RedisError as error:
        logger.warning("Experiment %s could not be queued yet: %s", experiment_id, error)


def is_queued(queues: Queues, experiment_id: int) -> bool:
    waiting = (*queues.waiting_drivers(), *queues.waiting_assistants())
    return any(is_for(job, experiment_id) for job in waiting)


def _prefix(kind: Kind, experiment_id: int) -> str:
    return f"{kind}-{_NO_STUDY}-experiment{experiment_id}_"
