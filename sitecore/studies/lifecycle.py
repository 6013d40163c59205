"""What can be done to a study once it is launched. Asking twice, or too late, does nothing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from simulators import ModelError
from sitecore import logs
from sitecore.operations.limits import admit_one_more, is_held_back
from sitecore.studies.broadcast import announce
from sitecore.studies.models import ENDED, Status, Study
from sitecore.studies.queues import Kind, Work, request_driver

logger = logging.getLogger(__name__)


def enqueue(work: Work, owner_id: int) -> None:
    """For what someone has just started. The sweep queues it later if it must wait its turn."""
    if not is_held_back(work, owner_id):
        request_driver(work, Kind.NEWCOMER)


def pause(study_id: int) -> None:
    with changing(study_id, status__in=(Status.QUEUED, Status.RUNNING)) as study:
        if study:
            release(study, Status.PAUSED)


def resume(study_id: int) -> None:
    """A failed study may be resumed too, since its cause may have been mended.

    Raises LimitReachedError.
    """
    with changing(study_id, status__in=(Status.PAUSED, Status.FAILED), result_json="null") as study:
        if study:
            admit_one_more(study.owner_id)
            study.failure, study.lost_drivers = "", 0
            release(study, Status.QUEUED)
    if study:
        enqueue(Work("study", study_id), study.owner_id)


def stop(study_id: int) -> None:
    """The study's driver sums it up, so one that has none is given one."""
    with changing(study_id, status__in=(Status.QUEUED, Status.RUNNING, Status.PAUSED)) as study:
        if study:
            study.status = Status.STOPPING
    if study and study.heartbeat_at is None:
        request_driver(Work("study", study_id), Kind.NEWCOMER)


def describe(study_id: int, name: str, notes: str) -> None:
    """An empty name gives back the one that its objective suggests."""
    with changing(study_id) as study:
        if study:
            study.name, study.notes = name.strip() or study.legend.wish, notes.strip()


def choose(study_id: int, number: int) -> None:
    """Make a point of the front the study's answer. Raises ModelError if it is not on the front."""
    with changing(study_id) as study:
        if study:
            if all(point["number"] != number for point in study.answer.front):
                raise ModelError(f"evaluation {number} is not on this study's front.", "number")
            study.chosen = number


def delete(study_id: int) -> None:
    """Its driver, if it has one, finds its lease gone and gives up."""
    with transaction.atomic():
        study = Study.objects.select_for_update().filter(pk=study_id).first()
        if study:
            study.delete()
    if study:
        announce("study", study_id, study.revision + 1)


@contextmanager
def changing(study_id: int, *tests: Q, **conditions: Any) -> Iterator[Study | None]:
    """The locked study, if it meets the conditions. It is then saved and its viewers are told."""
    with transaction.atomic():
        study = Study.objects.select_for_update().filter(*tests, pk=study_id, **conditions).first()
        if study:
            study.revision += 1
        yield study
        if study:
            study.save()
    if study:
        announce("study", study_id, study.revision)


def release(study: Study, status: Status) -> None:
    """Take a locked study from its driver, whose next write is then refused."""
    with logs.about("study", study.pk):
        logger.info("It is now %s.", status.label.lower())
    study.lease += 1
    study.heartbeat_at = None
    study.status = status
    study.ended_at = timezone.now() if status in ENDED else None


def put_back(study: Study) -> None:
    """Release a locked study for another driver, without forgetting a request to stop."""
    release(study, Status.STOPPING if study.status == Status.STOPPING else Status.QUEUED)


def storable(text: str) -> str:
    """An outside program's output may hold characters that the database refuses."""
    return text.replace("\0", "").encode(errors="replace").decode()


def fail(study: Study, reason: str) -> None:
    study.failure = storable(reason)
    release(study, Status.FAILED)
