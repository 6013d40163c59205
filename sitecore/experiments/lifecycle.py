"""Starting, stopping, resuming and deleting an experiment. Asking twice does nothing."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import F

from optimizer.experiments import build_experiment
from optimizer.experiments.running import stretches
from sitecore.accounts.models import User
from sitecore.catalogue.models import ModelVersion
from sitecore.experiments.models import RESUMABLE, UNFINISHED, Experiment, Stretch
from sitecore.operations.limits import admit_one_more
from sitecore.studies.broadcast import announce
from sitecore.studies.lifecycle import enqueue, storable
from sitecore.studies.models import Status
from sitecore.studies.queues import Work


def launch(version: ModelVersion, document: Mapping[str, Any], owner: User) -> Experiment:
    """Raises ModelError if the document does not fit the model, and at the owner's limit."""
    plan = build_experiment(document, version.model)
    with transaction.atomic():
        admit_one_more(owner.pk)
        experiment = Experiment.objects.create(
            version=version,
            owner=owner,
            kind=plan.kind,
            name=plan.title,
            document_json=json.dumps(document),
            extent=plan.extent,
            size=plan.size,
        )
        Stretch.objects.bulk_create(
            Stretch(experiment=experiment, start=units.start, stop=units.stop)
            for units in stretches(plan.size)
        )
    enqueue(Work("experiment", experiment.pk), owner.pk)
    return experiment


def stop(experiment_id: int) -> None:
    with changing(experiment_id, status__in=UNFINISHED) as experiment:
        if experiment:
            halt(experiment, Status.STOPPED)


def resume(experiment_id: int) -> None:
    """Raises LimitReachedError."""
    with changing(experiment_id, status__in=RESUMABLE) as experiment:
        if experiment:
            admit_one_more(experiment.owner_id)
            experiment.status, experiment.failure = Status.QUEUED, ""
            experiment.stretches.update(lost_jobs=0)
    if experiment:
        enqueue(Work("experiment", experiment_id), experiment.owner_id)


def delete(experiment_id: int) -> None:
    stop(experiment_id)  # So that no job adds rows while they are removed.
    Experiment.objects.filter(pk=experiment_id).delete()


def halt(experiment: Experiment, status: Status, failure: str = "") -> None:
    """Take a locked experiment from its jobs, whose next writes are then refused."""
    experiment.status, experiment.failure = status, storable(failure)
    experiment.stretches.update(lease=F("lease") + 1, heartbeat_at=None)


@contextmanager
def changing(experiment_id: int, **conditions: Any) -> Iterator[Experiment | None]:
    """The locked experiment, if it meets the conditions. It is saved, and its viewers are told."""
    with transaction.atomic():
        matching = Experiment.objects.select_for_update().filter(pk=experiment_id, **conditions)
        experiment = matching.first()
        yield experiment
        if experiment:
            experiment.revision += 1
            experiment.save(update_fields=["status", "done", "seconds", "failure", "revision"])
    if experiment:
        announce("experiment", experiment_id, experiment.revision)
