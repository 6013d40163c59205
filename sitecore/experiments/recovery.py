"""Taking stretches from jobs that are lost, so that others can go on with them."""

import logging
from typing import Any

from django.db.models import F

from sitecore import logs
from sitecore.experiments import lifecycle
from sitecore.experiments.models import UNFINISHED, Stretch
from sitecore.studies.heartbeat import MOST_LOST_JOBS, Loss
from sitecore.studies.models import Status

logger = logging.getLogger(__name__)


def reclaim(loss: Loss, **only: Any) -> None:
    lost = Stretch.objects.filter(loss.holds, experiment__status__in=UNFINISHED, **only)
    for pk in set(lost.values_list("experiment_id", flat=True)):
        with logs.about("experiment", pk), lifecycle.changing(pk, status__in=UNFINISHED) as found:
            if found is None:
                continue
            blamed = F("lost_jobs") + int(loss.cause is not None)
            stretches = found.stretches.all()
            taken = stretches.filter(loss.holds).update(
                lease=F("lease") + 1, heartbeat_at=None, lost_jobs=blamed
            )
            if taken and loss.cause:
                logger.warning("A worker is lost: %s.", loss.cause)
            if stretches.filter(lost_jobs__gte=MOST_LOST_JOBS).exists():
                lifecycle.halt(found, Status.FAILED, loss.failure)
            elif not stretches.exclude(heartbeat_at=None).exists():
                found.status = Status.QUEUED
