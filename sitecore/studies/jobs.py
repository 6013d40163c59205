"""What the workers run. Either job may be run twice, or long after it was wanted."""

import logging
import time
from contextlib import suppress
from functools import partial

from simulators import ModelError
from sitecore import faults, logs
from sitecore.operations.limits import is_held_back
from sitecore.studies import lifecycle
from sitecore.studies.driver import Driver
from sitecore.studies.lease import Lease, LeaseLostError
from sitecore.studies.models import Study
from sitecore.studies.queues import Queues, Work
from sitecore.studies.sharing import Assistant

logger = logging.getLogger(__name__)

_REST_SECONDS = 1.0


def drive(study_id: int) -> None:
    """Run a study until it ends, is paused, or makes room for another."""
    with logs.about("study", study_id):
        lease = faults.persistently(partial(_claim, study_id))
        if lease is None:
            return
        logger.info("A worker takes it.")
        with lease.kept_alive(), suppress(LeaseLostError):
            try:
                Driver(lease).run()
            except LeaseLostError:
                logger.info("It is no longer this worker's.")
            except Exception as error:
                failure = faults.judge(error)
                faults.persistently(partial(_let_go, lease, failure))


def assist(study_id: int, lease_number: int) -> None:
    """Evaluate tasks for the driver that holds this lease, which does them itself after a fault."""
    with logs.about("study", study_id):
        try:
            if study := Study.objects.filter(pk=study_id, lease=lease_number).first():
                Assistant(Queues(), study).work()
        except Exception as error:
            is_ours = not (faults.is_outage(error) or isinstance(error, ModelError))
            logger.warning("This worker cannot help: %s", error, exc_info=is_ours)
            time.sleep(_REST_SECONDS)  # It will be invited again.


def _claim(study_id: int) -> Lease | None:
    owner_id = Study.objects.filter(pk=study_id).values_list("owner_id", flat=True).first()
    if owner_id is None or is_held_back(Work("study", study_id), owner_id):
        return None
    return Lease.claim(study_id)


def _let_go(lease: Lease, failure: str | None) -> None:
    with lease.writing() as study:
        if failure:
            lifecycle.fail(study, failure)
        else:
            lifecycle.put_back(study)
