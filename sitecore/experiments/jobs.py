"""What a worker runs for an experiment. The job may run twice, or long after it was wanted."""

import logging
import math
import time
from contextlib import suppress

from django.db import DatabaseError, connection
from redis import RedisError

from optimizer.experiments.base import Shift
from simulators import ModelError
from sitecore.experiments import lifecycle
from sitecore.experiments.holding import Hold
from sitecore.experiments.models import UNFINISHED, Experiment
from sitecore.experiments.queues import is_for, request_job
from sitecore.studies.lease import LeaseLostError
from sitecore.studies.models import Status
from sitecore.studies.queues import Kind, Queues
from sitecore.studies.turns import Turn

logger = logging.getLogger(__name__)

_LOOK_UP_SECONDS = 0.1
_RESULTS_SECONDS = 0.3
_CHECKPOINT_SECONDS = 2.0
# How long a job that only helps goes on while others would like help too.
_SHIFT_SECONDS = 1.5


class _TurnOverError(Exception):
    """Breaks off a unit for the sake of work that waits."""


def work(experiment_id: int) -> None:
    """Perform units until none is left, or until other work needs this worker."""
    hold = Hold(experiment_id)
    hold.take()
    if hold.unit is None:
        return
    with hold.kept_alive(), suppress(LeaseLostError, Experiment.DoesNotExist):
        try:
            _Job(hold).run()
        except (_TurnOverError, RedisError):
            hold.release()
            if not hold.has_company:
                request_job(experiment_id, Kind.RETURNING)
        except (LeaseLostError, Experiment.DoesNotExist):
            raise
        except Exception as error:
            logger.exception("Experiment %s failed.", experiment_id)
            # If the database stays away, the lease runs out and `recovery` takes over.
            connection.close_if_unusable_or_obsolete()
            with suppress(DatabaseError):
                hold.save()
            with lifecycle.changing(experiment_id, status__in=UNFINISHED) as experiment:
                if experiment:
                    lifecycle.halt(experiment, Status.FAILED, _reason(error))


class _Job:
    """An experiment's only job keeps its worker as a study's driver does. Any others only help."""

    def __init__(self, hold: Hold) -> None:
        self._hold = hold
        self._queues = Queues()
        self._is_helping = hold.has_company
        self._started_at = time.monotonic()
        self._looked_at = -math.inf
        self._steps_seen = 0
        self._turn: Turn | None = None

    def run(self) -> None:
        hold = self._hold
        plan = Experiment.objects.get(pk=hold.experiment_id).plan
        while hold.unit is not None:
            hold.finish_unit(plan.perform(hold.unit, Shift(self._look_up, hold)))
            if hold.unit is not None:
                self._look_up()

    def _look_up(self, fraction: float = 0.0) -> None:
        now, hold = time.monotonic(), self._hold
        if now - self._looked_at < _LOOK_UP_SECONDS:
            return
        self._looked_at = now
        if now - hold.saved_at >= (
            _RESULTS_SECONDS if hold.has_new_records else _CHECKPOINT_SECONDS
        ):
            hold.save()
        else:
            hold.check()
        self._share_workers(now - self._started_at)

    def _share_workers(self, seconds: float) -> None:
        hold = self._hold
        between_tasks, self._steps_seen = hold.steps > self._steps_seen, hold.steps
        drivers, invitations = self._queues.waiting_drivers(), self._queues.waiting_assistants()
        others = [job for job in drivers if not is_for(job, hold.experiment_id)]
        invited = sum(is_for(job, hold.experiment_id) for job in invitations)
        self._turn = self._turn or Turn(replay_seconds=seconds)
        if self._turn.is_over(others, between_tasks=between_tasks):
            raise _TurnOverError
        shift_is_over = len(invitations) > invited and seconds >= _SHIFT_SECONDS
        if self._is_helping and hold.has_company and between_tasks and (others or shift_is_over):
            raise _TurnOverError
        # Workers look at invitations first, so these must run dry for waiting work to start.
        if hold.has_spare_work and not invited and not drivers:
            request_job(hold.experiment_id, Kind.ASSISTANT)


def _reason(error: Exception) -> str:
    if isinstance(error, ModelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    return f"The worker met an unexpected fault ({type(error).__name__}: {error})."
