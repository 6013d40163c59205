"""A worker's process: it loads everything once, then forks for each job."""

import os
import signal
from contextlib import suppress
from pathlib import Path
from types import FrameType

from django.conf import settings
from django.db import connections
from redis.client import Pipeline
from rq import Queue, Worker
from rq.job import Job
from rq.serializers import JSONSerializer

import simulators
from sitecore.launcher.environment import choose_site, redis_fault, set_up_django
from sitecore.launcher.errors import LaunchError
from sitecore.launcher.processes import end_with_parent, report_ready


class SiteWorker(Worker):
    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """End at once. A study can run for hours, and goes on from what it has stored."""
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.SIG_IGN)
        if self.horse_pid:
            # By its id: just after the fork it still shares our process group.
            with suppress(ProcessLookupError):
                os.kill(self.horse_pid, signal.SIGKILL)
                self.wait_for_horse()
        raise SystemExit

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """Comes every five to ten seconds, whether the worker is idle or waits for its job."""
        from sitecore.experiments.recovery import recover_now_and_then

        super().heartbeat(timeout, pipeline)
        if not self.is_horse:
            recover_now_and_then()

    def fork_work_horse(self, job: Job, queue: Queue) -> None:
        connections.close_all()  # A database connection must not cross a fork.
        super().fork_work_horse(job, queue)

    def main_work_horse(self, job: Job, queue: Queue) -> None:
        end_with_parent(signal.SIGKILL)
        super().main_work_horse(job, queue)


def work(data_dir: Path | None = None, *, announce: bool = False) -> None:
    """Take jobs until told to end."""
    data = choose_site(data_dir)
    set_up_django()
    if fault := redis_fault():
        raise LaunchError(
            f"Cannot reach the server in REDIS_URL: {fault}"
            if os.environ.get("REDIS_URL")
            else f"No site is running on {data.path}. Start `netune serve` first, "
            "or name the site with --data-dir, or with DATABASE_URL and REDIS_URL."
        )

    # These need Django to be set up.
    from django_rq.workers import get_worker

    import sitecore.experiments.jobs  # noqa: F401  Loaded once here, not after every fork.
    from sitecore.studies.worker import on_start

    simulators.warm_up()
    on_start()
    worker = get_worker(
        *settings.RQ_QUEUES,
        worker_class=SiteWorker,
        serializer=JSONSerializer,
        # By default a lost worker goes unnoticed for 13 minutes.
        job_monitoring_interval=5,
        maintenance_interval=10,
        worker_ttl=25,
    )
    report_ready()
    if announce:
        print("The worker is ready. Press Ctrl-C to stop.", flush=True)
    worker.work(logging_level=settings.LOG_LEVEL)


if __name__ == "__main__":
    work()
