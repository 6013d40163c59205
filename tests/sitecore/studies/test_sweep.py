from django.utils import timezone

from sitecore.studies import jobs, lifecycle
from sitecore.studies.lease import Lease
from sitecore.studies.models import Study
from sitecore.studies.queues import Queues
from sitecore.studies.sweep import MOST_LOST_DRIVERS, SILENCE, sweep


def queued():
    return [job.study_id for job in Queues().waiting_drivers()]


def lose_a_driver(study):
    assert Lease.claim(study.pk)
    Study.objects.update(heartbeat_at=timezone.now() - 2 * SILENCE)


def test_a_study_whose_job_is_gone_is_queued_once(launch, redis):
    study = launch()
    redis.flushall()
    sweep()
    sweep()
    assert queued() == [study.pk]


def test_running_and_paused_studies_are_left_alone(launch, redis):
    running, paused = launch(), launch()
    lease = Lease.claim(running.pk)
    lifecycle.pause(paused.pk)
    redis.flushall()
    sweep()
    assert (queued(), lease.status()) == ([], "running")


def test_a_study_whose_driver_fell_silent_goes_on(launch, redis, same_as_undisturbed):
    study = launch()
    lose_a_driver(study)
    redis.flushall()
    sweep()
    assert queued() == [study.pk]
    jobs.drive(study.pk)
    same_as_undisturbed(study)
    assert study.lost_drivers == 0


def test_a_request_to_stop_outlives_its_driver(launch):
    study = launch()
    lose_a_driver(study)
    lifecycle.stop(study.pk)
    sweep()
    jobs.drive(study.pk)
    assert Study.objects.get().status == "stopped"


def test_a_study_that_kills_every_worker_fails(launch):
    study = launch()
    for _ in range(MOST_LOST_DRIVERS):
        lose_a_driver(study)
        sweep()
    study.refresh_from_db()
    assert study.status == "failed"
    assert "worker died" in study.failure
