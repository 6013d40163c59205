"""What the workers run. Either job may be run twice, or long after it was wanted."""

import logging
from contextlib import suppress

from django.db import connection
from redis import RedisError

from simulators import ModelError
from sitecore.studies import lifecycle
from sitecore.studies.driver import Driver
from sitecore.studies.lease import Lease, LeaseLostError
from sitecore.studies.models import Study
from sitecore.studies.queues import Queues
from sitecore.studies.sharing import Assistant

logger = logging.getLogger(__name__)


def drive(study_id: int) -> None:
    """Run a study until it ends, is paused, or makes room for another."""
    lease = Lease.claim(study_id)
    if lease is None:
        return
    with lease.kept_alive(), suppress(LeaseLostError):
        try:
            Driver(lease).run()
        except LeaseLostError:
            raise
        except RedisError as error:
            logger.warning("Study %s waits for the message server: %s", study_id, error)
            with lease.writing() as study:
                lifecycle.put_back(study)
        except Exception as error:
            logger.exception("Study %s failed.", study_id)
            # The fault may have been the connection's. If the database stays away, the lease
            # runs out and the sweep takes over.
            connection.close_if_unusable_or_obsolete()
            with lease.writing() as study:
                lifecycle.fail(study, _reason(error))


def assist(study_id: int, lease_number: int) -> None:
    """Evaluate tasks for the driver that holds this lease."""
    assistant = Assistant(Queues(), Lease(study_id, lease_number))
    if assistant.is_wanted() and (study := Study.objects.filter(pk=study_id).first()):
        assistant.work(study.plan)


def _reason(error: Exception) -> str:
    if isinstance(error, ModelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    return f"The worker met an unexpected fault ({type(error).__name__}: {error})."
