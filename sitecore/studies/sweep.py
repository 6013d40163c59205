"""Finding the studies that should be running and are not, after a crash or a restart."""

import logging
from datetime import timedelta

from django.db.models.functions import Now

from sitecore.studies import lifecycle
from sitecore.studies.heartbeat import HEARTBEAT_SECONDS
from sitecore.studies.models import NEEDS_A_WORKER, Study
from sitecore.studies.queues import Kind, Queues

logger = logging.getLogger(__name__)

SILENCE = timedelta(seconds=5 * HEARTBEAT_SECONDS)
MOST_LOST_DRIVERS = 5


def sweep() -> None:
    """Safe to run at any time, on any number of workers at once."""
    unfinished = Study.objects.filter(status__in=NEEDS_A_WORKER).order_by("pk")
    silent = {"heartbeat_at__lt": Now() - SILENCE}
    for study_id in list(unfinished.filter(**silent).values_list("pk", flat=True)):
        with lifecycle.changing(study_id, **silent) as study:
            if study:
                _give_up_on_driver(study)

    queues = Queues()
    queued = {job.study_id for job in queues.waiting_drivers()}
    for study_id in list(unfinished.filter(heartbeat_at=None).values_list("pk", flat=True)):
        if study_id not in queued:
            queues.add_driver(study_id, Kind.RETURNING)


def _give_up_on_driver(study: Study) -> None:
    logger.info("Study %s lost its worker.", study.pk)
    study.lost_drivers += 1
    if study.lost_drivers < MOST_LOST_DRIVERS:
        lifecycle.put_back(study)
    else:
        lifecycle.fail(
            study,
            f"Its worker died {study.lost_drivers} times in a row without a new result. "
            "The model may need more memory than the machine has.",
        )
