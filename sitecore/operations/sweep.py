"""The site's round, once a second: whatever should have a worker gets one, and says why if not.

Every step is safe to repeat, and to run on several hosts at once.
"""

import logging
import threading
import time

from django.db import connection

from sitecore import faults, services
from sitecore.experiments import lifecycle as experiments
from sitecore.experiments import recovery as experiment_recovery
from sitecore.operations.waiting import WaitingRoom
from sitecore.studies import lifecycle as studies
from sitecore.studies import recovery as study_recovery
from sitecore.studies.heartbeat import Loss
from sitecore.studies.queues import Kind, Queues, Work, request_driver

logger = logging.getLogger(__name__)

_PAUSE_SECONDS = 1.0


def reclaim(loss: Loss) -> None:
    """Take studies and experiments from the jobs that are lost."""
    study_recovery.reclaim(loss)
    experiment_recovery.reclaim(loss)


class Sweep:
    def __init__(self) -> None:
        self._reasons: dict[Work, str] = {}

    def run(self) -> None:
        reclaim(Loss.by_silence())
        room = WaitingRoom()
        for item in room.items:
            if item.has_worker and item.work in room.held_back:
                _take_from_workers(item.work)
        if not room.outage:
            _mend_queue(room)
        self._show_reasons(room)

    def _show_reasons(self, room: WaitingRoom) -> None:
        reasons = {item.work: room.reason(item.work) for item in room.items if not item.has_worker}
        for work, reason in reasons.items():
            if reason != self._reasons.get(work):
                # A new revision makes its open pages ask for the reason again.
                with (studies if work.subject == "study" else experiments).changing(work.pk):
                    pass
        self._reasons = reasons


def _take_from_workers(work: Work) -> None:
    if work.subject == "study":
        study_recovery.reclaim(Loss.of_all(), pk=work.pk)
    else:
        experiment_recovery.reclaim(Loss.of_all(), experiment_id=work.pk)


def _mend_queue(room: WaitingRoom) -> None:
    ready = [item for item in room.items if not (item.has_worker or item.work in room.held_back)]
    wanted, queues = {item.work for item in ready}, Queues()
    for job in room.jobs:
        if job.work not in wanted:  # Others would give up their workers for it.
            queues.withdraw(job)
    for item in ready:
        if item.work not in room.places:
            request_driver(item.work, Kind.RETURNING if item.has_begun else Kind.NEWCOMER)


def start_sweeping() -> None:
    threading.Thread(target=_keep_sweeping, name="sweep", daemon=True).start()


def _keep_sweeping() -> None:
    sweep, last_fault = Sweep(), ""
    while True:
        try:
            sweep.run()
            last_fault = ""
        except Exception as error:
            if (fault := faults.first_line(error)) != last_fault:
                is_ours = not (faults.is_outage(error) or faults.is_disk_full(error))
                logger.warning("Unfinished work is not looked after: %s", fault, exc_info=is_ours)
            last_fault = fault
            connection.close()
            services.drop_dead_connections()
        # SQLite's stays open: the last to close writes everything out, and on a full disk the
        # first to open cannot even read.
        if connection.vendor != "sqlite":
            connection.close()
        time.sleep(_PAUSE_SECONDS)
