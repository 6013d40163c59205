import threading

import pytest

from optimizer.work import Task, perform
from sitecore.studies import sharing
from sitecore.studies.board import Board
from sitecore.studies.lease import Lease
from sitecore.studies.queues import Kind, Queues, Waiting
from sitecore.studies.sharing import Assistant, SharingExecutor
from sitecore.studies.turns import Turn

LEASE = Lease(study_id=1, number=1)


@pytest.fixture
def plan(launch, redis):
    plan = launch().plan
    redis.flushall()
    return plan


def batch(plan, seconds=1.0):
    return [Task(plan.fingerprint, {"x": x}, 1, range(40), seconds) for x in range(-3, 3)]


def assert_complete(arrivals, plan, tasks):
    assert sorted((task.key, outcome.sample) for task, outcome in arrivals) == sorted(
        (task.key, perform(plan, task).sample) for task in tasks
    )


def test_a_driver_alone_does_all_its_tasks_and_leaves_nothing_behind(plan, redis):
    executor, tasks = SharingExecutor(Queues(), LEASE), batch(plan)
    assert_complete(list(executor.run(plan, tasks, lambda: None)), plan, tasks)
    assert len(Queues().waiting_assistants()) == 1
    executor.close()
    assert redis.keys("netune:*") == redis.keys("rq:job:*") == Queues().waiting_assistants() == []


def test_cheap_tasks_are_not_handed_out(plan, redis):
    tasks = batch(plan, seconds=1e-4)
    arrivals = list(SharingExecutor(Queues(), LEASE).run(plan, tasks, lambda: None))
    assert_complete(arrivals, plan, tasks)
    assert redis.keys() == []


def test_an_assistant_takes_tasks_off_the_driver(plan, monkeypatch):
    performers = []

    def noting_who(*arguments):
        performers.append(threading.current_thread().name)
        return perform(*arguments)

    monkeypatch.setattr(sharing, "perform", noting_who)
    tasks = batch(plan)
    run = SharingExecutor(Queues(), LEASE).run(plan, tasks, lambda: None)
    first = next(run)
    thread = threading.Thread(target=Assistant(Queues(), LEASE).work, args=[plan], name="assistant")
    thread.start()
    thread.join()
    assert_complete([first, *run], plan, tasks)
    assert performers == ["MainThread"] + 5 * ["assistant"]


@pytest.mark.parametrize("loss", ["an assistant dies", "Redis is emptied"])
def test_lost_tasks_are_done_again(plan, redis, monkeypatch, loss):
    monkeypatch.setattr(sharing, "_PATIENCE_SECONDS", 0)
    tasks = batch(plan)
    run = SharingExecutor(Queues(), LEASE).run(plan, tasks, lambda: None)
    first = next(run)
    assert redis.flushall() if loss == "Redis is emptied" else Board(redis, 1, 1).take_task()
    assert_complete([first, *run], plan, tasks)


def test_an_assistant_stands_back_for_a_waiting_study(plan, redis):
    Board(redis, 1, 1).pin_up(batch(plan))
    assistant = Assistant(Queues(), LEASE)
    assert assistant.is_wanted()
    Queues().add_driver(2, Kind.NEWCOMER)
    assert not assistant.is_wanted()


@pytest.mark.parametrize(
    ("kind", "seconds", "between_tasks", "replay_seconds", "over"),
    [
        (Kind.NEWCOMER, 0.5, True, 0, False),
        (Kind.NEWCOMER, 1.5, False, 9, True),
        (Kind.RETURNING, 5, True, 0, False),
        (Kind.RETURNING, 11, True, 0, True),
        (Kind.RETURNING, 11, False, 0, False),
        (Kind.RETURNING, 11, True, 3, False),
    ],
)
def test_when_a_turn_is_over(kind, seconds, between_tasks, replay_seconds, over):
    turn = Turn(replay_seconds, clock=iter([0, seconds, seconds, seconds]).__next__)
    waiting = [Waiting(kind, 2, "job")]
    assert not turn.is_over(waiting, between_tasks=between_tasks)
    assert turn.is_over(waiting, between_tasks=between_tasks) == over
    assert not turn.is_over([], between_tasks=True)
