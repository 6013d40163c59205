"""The administrator's picture of the workers and of what waits for them."""

from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import connection

from sitecore import disk
from sitecore.experiments.models import Experiment
from sitecore.operations.roster import Presence
from sitecore.operations.waiting import WaitingRoom
from sitecore.release import release
from sitecore.studies.models import Study
from sitecore.studies.queues import Job, Kind, Work

MOST_WAITING_SHOWN = 100

Subject = Study | Experiment


@dataclass(frozen=True)
class WorkerRow:
    presence: Presence
    joined_at: datetime
    job: Job | None
    subject: Subject | None
    only_helps: bool


@dataclass(frozen=True)
class WaitingRow:
    work: Work
    subject: Subject
    reason: str


class Overview:
    def __init__(self) -> None:
        room = WaitingRoom()
        self.outage, self.release = room.outage, release()
        self.database, self.free_bytes = connection.display_name, disk.free_bytes()
        self.disk_is_full = disk.is_full()

        jobs = [Job.named(worker.job_id) for worker in room.workers]
        waiting = [item.work for item in room.items if not item.has_worker]
        waiting.sort(key=lambda work: room.places.get(work, len(room.places)))
        self.running_count = len(room.items) - len(waiting)
        self.waiting_count = len(waiting)
        self.busy_count = sum(bool(worker.job_id) for worker in room.workers)
        del waiting[MOST_WAITING_SHOWN:]

        subjects = _subjects([*waiting, *(job.work for job in jobs if job)])
        self.waiting = [
            WaitingRow(w, subjects[w], room.reason(w)) for w in waiting if w in subjects
        ]
        self.workers = [
            WorkerRow(
                worker,
                datetime.fromtimestamp(worker.joined_at, UTC),
                job,
                subjects.get(job.work) if job else None,
                only_helps=job is not None and job.kind is Kind.ASSISTANT,
            )
            for worker, job in zip(room.workers, jobs, strict=True)
        ]


def _subjects(works: list[Work]) -> dict[Work, Subject]:
    studies = Study.objects.filter(pk__in=[pk for kind, pk in works if kind == "study"])
    others = Experiment.objects.filter(pk__in=[pk for kind, pk in works if kind == "experiment"])
    shown = ("name", "owner", "created_at")
    return {
        **{Work("study", s.pk): s for s in studies.select_related("owner").only(*shown)},
        **{Work("experiment", e.pk): e for e in others.select_related("owner").only(*shown)},
    }
