"""Taking studies from drivers that are lost, so that others can go on with them."""

import logging
from typing import Any

from sitecore import logs
from sitecore.studies import lifecycle
from sitecore.studies.heartbeat import MOST_LOST_JOBS, Loss
from sitecore.studies.models import NEEDS_A_WORKER, Study

logger = logging.getLogger(__name__)


def reclaim(loss: Loss, **only: Any) -> None:
    lost = Study.objects.filter(loss.holds, status__in=NEEDS_A_WORKER, **only)
    for study_id in list(lost.values_list("pk", flat=True)):
        with logs.about("study", study_id), lifecycle.changing(study_id, loss.holds) as study:
            if study is None:
                continue
            if loss.cause:
                logger.warning("Its worker is lost: %s.", loss.cause)
                study.lost_drivers += 1
            if study.lost_drivers < MOST_LOST_JOBS:
                lifecycle.put_back(study)
            else:
                lifecycle.fail(study, loss.failure)
