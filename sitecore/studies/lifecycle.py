"""Starting, pausing, resuming and stopping a study. Asking twice, or too late, does nothing."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils import timezone

import optimizer
from optimizer.exports.legend import Legend
from sitecore.accounts.models import User
from sitecore.catalogue.models import ModelVersion
from sitecore.studies.broadcast import announce
from sitecore.studies.models import ENDED, Status, Study
from sitecore.studies.queues import Kind, request_driver


def launch(version: ModelVersion, document: Mapping[str, Any], owner: User) -> Study:
    """Raises ModelError if the document does not fit the model."""
    plan = optimizer.Study.from_document(document, version.model)
    study = Study.objects.create(
        version=version,
        owner=owner,
        name=document.get("name") or Legend.of(plan).wish,
        document_json=json.dumps(document),
        legend_json=Legend.of(plan).model_dump_json(),
    )
    request_driver(study.pk, Kind.NEWCOMER)
    return study


def pause(study_id: int) -> None:
    with changing(study_id, status__in=(Status.QUEUED, Status.RUNNING)) as study:
        if study:
            release(study, Status.PAUSED)


def resume(study_id: int) -> None:
    """A failed study may be resumed too, since its cause may have been mended."""
    with changing(study_id, status__in=(Status.PAUSED, Status.FAILED), result_json="null") as study:
        if study:
            study.failure, study.lost_drivers = "", 0
            release(study, Status.QUEUED)
    if study:
        request_driver(study_id, Kind.NEWCOMER)


def stop(study_id: int) -> None:
    """The study's driver sums it up, so one that has none is given one."""
    with changing(study_id, status__in=(Status.QUEUED, Status.RUNNING, Status.PAUSED)) as study:
        if study:
            study.status = Status.STOPPING
    if study and study.heartbeat_at is None:
        request_driver(study_id, Kind.NEWCOMER)


@contextmanager
def changing(study_id: int, **conditions: Any) -> Iterator[Study | None]:
    """The locked study, if it meets the conditions. It is then saved and its viewers are told."""
    with transaction.atomic():
        study = Study.objects.select_for_update().filter(pk=study_id, **conditions).first()
        if study:
            study.revision += 1
        yield study
        if study:
            study.save()
    if study:
        announce(study_id, study.revision)


def release(study: Study, status: Status) -> None:
    """Take a locked study from its driver, whose next write is then refused."""
    study.lease += 1
    study.heartbeat_at = None
    study.status = status
    study.ended_at = timezone.now() if status in ENDED else None


def put_back(study: Study) -> None:
    """Release a locked study for another driver, without forgetting a request to stop."""
    release(study, Status.STOPPING if study.status == Status.STOPPING else Status.QUEUED)


def fail(study: Study, reason: str) -> None:
    study.failure = reason
    release(study, Status.FAILED)
