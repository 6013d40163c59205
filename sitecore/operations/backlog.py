"""The studies and experiments that need a worker, as the database has them."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, Q

from sitecore.experiments.models import UNFINISHED, Experiment, Stretch
from sitecore.studies.models import NEEDS_A_WORKER, Status, Study
from sitecore.studies.queues import Work


@dataclass(frozen=True)
class Item:
    work: Work
    owner_id: int
    created_at: datetime
    status: Status
    has_worker: bool
    has_begun: bool


def backlog(owner_id: int | None = None) -> list[Item]:
    """Everyone's or one person's, oldest first."""
    whose = {} if owner_id is None else {"owner_id": owner_id}
    columns = ("pk", "owner_id", "created_at", "status", "has_worker", "has_begun")
    held = Stretch.objects.filter(experiment=OuterRef("pk"), heartbeat_at__isnull=False)
    studies = Study.objects.filter(status__in=NEEDS_A_WORKER, **whose).annotate(
        has_worker=Q(heartbeat_at__isnull=False), has_begun=Q(lease__gt=0)
    )
    experiments = Experiment.objects.filter(status__in=UNFINISHED, **whose).annotate(
        has_worker=Exists(held), has_begun=Q(seconds__gt=0)
    )
    items = [
        *(Item(Work("study", pk), *rest) for pk, *rest in studies.values_list(*columns)),
        *(Item(Work("experiment", pk), *rest) for pk, *rest in experiments.values_list(*columns)),
    ]
    return sorted(items, key=lambda item: (item.created_at, item.work))
