import pytest

from sitecore.studies.queues import Kind, Queues, Work
from sitecore.studies.turns import Turn

OWN, OTHER = Work("study", 1), Work("experiment", 1)


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock(redis):
    return Clock()


def turn_after(clock, replay_seconds, work=OWN):
    clock.now = 0.0
    turn = Turn(Queues(), work, clock)
    clock.now = replay_seconds
    turn.replay_is_over()
    return turn


@pytest.mark.parametrize(
    ("kind", "seconds", "between_tasks", "replay_seconds", "over"),
    [
        (Kind.NEWCOMER, 0.9, True, 0, False),
        (Kind.NEWCOMER, 1.1, False, 0, True),
        (Kind.NEWCOMER, 102, False, 100, True),
        (Kind.RETURNING, 5, True, 0, False),
        (Kind.RETURNING, 11, True, 0, True),
        (Kind.RETURNING, 11, False, 0, False),
        (Kind.RETURNING, 11, True, 3, False),
    ],
)
def test_when_a_turn_is_over(clock, kind, seconds, between_tasks, replay_seconds, over):
    turn = turn_after(clock, replay_seconds)
    Queues().add_driver(OTHER, kind)
    assert not turn.is_over(between_tasks=between_tasks)
    clock.now = seconds
    assert turn.is_over(between_tasks=between_tasks) == over


def test_no_room_is_made_for_a_job_of_the_same_study(clock):
    turn = turn_after(clock, 0)
    Queues().add_driver(OWN, Kind.NEWCOMER)
    for clock.now in (10, 20):
        assert not turn.is_over(between_tasks=True)


def test_only_the_job_with_the_least_to_lose_makes_room(clock):
    dear, cheap = turn_after(clock, 30), turn_after(clock, 0, Work("study", 2))
    Queues().add_driver(OTHER, Kind.NEWCOMER)
    left = set()
    for clock.now in (100, 100.5, 101, 103):
        left |= {turn for turn in (dear, cheap) if turn.is_over(between_tasks=True)}
    assert left == {cheap}


@pytest.mark.parametrize(("kind", "over"), [(Kind.NEWCOMER, True), (Kind.RETURNING, False)])
def test_a_helper_breaks_off_its_task_only_for_a_newcomer(clock, kind, over):
    turn = turn_after(clock, 0)
    Queues().add_driver(OTHER, kind)
    turn.is_over(between_tasks=False, helping=True)
    clock.now = 60
    assert turn.is_over(between_tasks=False, helping=True) == over


def test_a_helper_moves_on_to_other_work_after_its_shift(clock):
    turn = turn_after(clock, 0)
    Queues().invite_assistant(OTHER)
    assert not turn.is_over(between_tasks=True, helping=True)
    clock.now = 4
    assert turn.is_over(between_tasks=True, helping=True)
