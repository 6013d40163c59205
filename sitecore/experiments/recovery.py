"""Finding the experiments that should be running and are not, after a crash or a restart."""

import logging
import math
import time

from django.db import DatabaseError, connections
from django.db.models import F
from django.db.models.functions import Now
from redis import RedisError

from sitecore.experiments import lifecycle
from sitecore.experiments.models import UNFINISHED, Experiment, Stretch
from sitecore.experiments.queues import is_queued, request_job
from sitecore.studies.models import Status
from sitecore.studies.queues import Kind, Queues
from sitecore.studies.sweep import MOST_LOST_DRIVERS, SILENCE

logger = logging.getLogger(__name__)

_PAUSE_SECONDS = 2.0
_recovered_at = -math.inf


def recover() -> None:
    """Safe to run at any time, on any number of workers at once."""
    silent = Stretch.objects.filter(heartbeat_at__lt=Now() - SILENCE)
    for experiment_id in set(silent.values_list("experiment_id", flat=True)):
        with lifecycle.changing(experiment_id, status__in=UNFINISHED) as experiment:
            if experiment:
                logger.info("Experiment %s lost a worker.", experiment_id)
                silent.filter(experiment=experiment).update(
                    lease=F("lease") + 1, heartbeat_at=None, lost_jobs=F("lost_jobs") + 1
                )
                _take_stock(experiment)

    held = Stretch.objects.exclude(heartbeat_at=None).values("experiment_id")
    idle = Experiment.objects.filter(status__in=UNFINISHED).exclude(pk__in=held).order_by("pk")
    for experiment_id in list(idle.values_list("pk", flat=True)):
        if not is_queued(Queues(), experiment_id):
            request_job(experiment_id, Kind.RETURNING)


def recover_now_and_then() -> None:
    """For a worker's loop, which must outlive any fault here."""
    global _recovered_at
    if time.monotonic() - _recovered_at < _PAUSE_SECONDS:
        return
    _recovered_at = time.monotonic()
    try:
        recover()
    except (DatabaseError, RedisError) as error:
        logger.warning("Unfinished experiments could not be looked for: %s", error)
    except Exception:
        logger.exception("The search for unfinished experiments failed.")
    finally:
        connections.close_all()


def _take_stock(experiment: Experiment) -> None:
    if experiment.stretches.filter(lost_jobs__gte=MOST_LOST_DRIVERS).exists():
        failure = (
            f"Its worker died {MOST_LOST_DRIVERS} times in a row without a new result. "
            "The model may need more memory than the machine has."
        )
        lifecycle.halt(experiment, Status.FAILED, failure)
    elif not experiment.stretches.exclude(heartbeat_at=None).exists():
        experiment.status = Status.QUEUED
