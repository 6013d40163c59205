"""What every strategy in the registry must do."""

import statistics
from decimal import Decimal

import numpy as np
import pytest

from optimizer import run_study
from optimizer.strategies import STRATEGIES
from optimizer.work import MemoryLog
from tests.optimizer.helpers import (
    BOWL,
    PowerCutError,
    Remote,
    function_model,
    study_of,
    untimed,
    watch,
)


@pytest.fixture(params=STRATEGIES)
def make(request):
    def make(model=None, evaluations=200, **document):
        document.setdefault("stop", {"evaluations": evaluations})
        return study_of(model, strategy=request.param, **document)

    return make


def test_stays_in_range_and_on_the_grid(make):
    parameters = {
        "a": {"value": 0.1, "min": 0.1, "max": 0.9, "step": 0.05},
        "b": {"value": 1, "min": 1e-3, "max": 1e3, "scale": "log"},
        "c": {"value": [1, 2], "choices": [[1, 2], [3, 4], [5, 0]]},
        "d": {"value": 1, "min": 1, "max": 1000, "step": 1, "scale": "log"},
    }
    _, heard = watch(make(function_model("a + log(b)^2 + c[1] + d", parameters)))
    assert set(heard.tried("a")) <= {float(Decimal("0.05") * k) for k in range(2, 19)}
    assert all(1e-3 <= b <= 1e3 for b in heard.tried("b"))
    assert set(heard.tried("c")) == {(1, 2), (3, 4), (5, 0)}
    assert all(isinstance(d, int) and 1 <= d <= 1000 for d in heard.tried("d"))


def test_reaches_both_ends_of_a_range(make):
    grid = {"value": 0, "min": 0, "max": 1, "step": 0.05}
    result = run_study(make(function_model("x - y", {"x": grid, "y": grid})))
    assert result.best.parameters == {"x": 0, "y": 1}


@pytest.mark.parametrize("evaluations", [1, 7, 45])
def test_spends_exactly_its_evaluations(make, evaluations):
    executor = Remote()
    result = run_study(make(evaluations=evaluations), executor=executor)
    assert len(executor.performed) == result.evaluations == evaluations
    assert result.stopped_by == "evaluations"


@pytest.mark.parametrize("budget", [1, 5, 30, 777])
@pytest.mark.parametrize("analysis", [{"replications": 20}, {"relative_error": 0.05}])
def test_never_overspends_its_replications(make, budget, analysis):
    executor = Remote()
    model = function_model(f"10 + {BOWL}", noise=3, analysis=analysis)
    result = run_study(make(model, stop={"replications": budget}), executor=executor)
    assert budget / 2 <= executor.replications == result.replications <= budget
    assert result.stopped_by == "replications"
    assert result.confirmed == (budget > 1)


def test_repeats_under_its_seed_and_varies_with_it(make):
    model = function_model(noise=1)
    first, again, other = (untimed(run_study(make(model, 40, seed=s))) for s in (5, 5, 6))
    assert first == again
    assert first["best"]["parameters"] != other["best"]["parameters"]


@pytest.mark.parametrize("common", [True, False])
@pytest.mark.parametrize("accuracy", [{"replications": 300}, {"relative_error": 0.02}])
def test_gives_one_result_whatever_the_workers_and_interruptions(make, accuracy, common):
    analysis = {**accuracy, "common_random_numbers": common}
    model = function_model(f"10 + {BOWL}", noise=3, analysis=analysis)
    study = make(model, stop={"evaluations": 40, "replications": 11_000})
    expected, heard = watch(study)

    log, runs = MemoryLog(), 0
    while True:
        runs += 1
        try:
            executor = Remote(width=1 + 13 * (runs % 3), shuffle=runs, dies_after=9)
            result, heard_last = watch(study, executor=executor, log=log)
            break
        except PowerCutError:
            pass
    assert runs > 3
    assert untimed(result) == untimed(expected)
    assert heard_last.story() == heard.story()


def test_minimises_and_maximises_alike(make):
    lowest = run_study(make(minimize="f")).best
    highest = run_study(make(maximize="-f")).best
    assert lowest.parameters == highest.parameters == pytest.approx({"x": 1, "y": -2}, abs=0.3)
    assert highest.objective.value == -lowest.objective.value


def test_survives_failures_and_steers_away_from_them(make):
    result, heard = watch(make(function_model(f"{BOWL} + 0 * sqrt(x)")))
    failed = [e for e in heard.evaluations if e.error]
    assert failed == [e for e in heard.evaluations if e.parameters["x"] < 0]
    assert 0 < result.failures == len(failed) < 0.3 * result.evaluations
    assert result.best.objective.value < 0.1


def test_handles_one_variable(make):
    result = run_study(make(variables={"x": {}}))
    assert result.best.parameters == pytest.approx({"x": 1}, abs=0.02)


def test_handles_a_variable_with_one_value(make):
    result = run_study(make(variables={"x": {}, "y": {"min": 3, "max": 3}}))
    assert result.best.parameters == pytest.approx({"x": 1, "y": 3}, abs=0.05)


def test_ends_on_a_single_point(make):
    result = run_study(make(variables={"x": 2}))
    assert (result.evaluations, result.stopped_by) == (1, "exhausted")


def test_ends_on_a_space_smaller_than_its_budget(make):
    result = run_study(make(variables={"x": [0, 1, 2], "y": {"step": 2.5}}, evaluations=1000))
    assert (result.evaluations, result.stopped_by) == (15, "exhausted")
    assert result.best.parameters == {"x": 1, "y": -2.5}


def test_keeps_exploring_a_flat_objective(make):
    result, heard = watch(make(function_model("7")))
    assert (result.evaluations, result.best.objective.value) == (200, 7)
    assert np.ptp(heard.tried("x")[-50:]) > 2


def test_tries_its_start_points_first(make):
    result = run_study(make(start=[{"x": 4.2}, {"x": 1, "y": -2}], evaluations=2))
    assert [e.parameters for e in result.leaders] == [{"x": 1, "y": -2}, {"x": 4.2, "y": 0}]


def test_never_simulates_a_point_that_breaks_a_constraint_on_parameters(make):
    result, heard = watch(make(constraints=["x + y >= 3"]))
    assert all(e.parameters["x"] + e.parameters["y"] >= 3 for e in heard.evaluations)
    assert 8 <= result.best.objective.value < 9  # The nearest allowed point is (3, 0).


def test_finds_a_tiny_allowed_region(make):
    result = run_study(make(constraints=["abs(x - 4) <= 0.02 and abs(y - 3) <= 0.02"]))
    assert result.best.parameters == pytest.approx({"x": 4, "y": 3}, abs=0.02)


def test_meets_a_constraint_on_measures(make):
    model = function_model(measures={"load": "x"})
    results = [run_study(make(model, constraints=["load >= 3"], seed=seed)) for seed in range(5)]
    assert 4 <= statistics.median(result.best.objective.value for result in results) < 4.3
    assert all(leader.parameters["x"] >= 3 for result in results for leader in result.leaders)


def test_clearly_beats_random_sampling_on_a_bowl_of_mixed_scales(make):
    widths = {"a": 0.01, "b": 1, "c": 100, "d": 10_000}
    parameters = {name: {"value": 0, "min": 0, "max": width} for name, width in widths.items()}
    model = function_model(
        " + ".join(f"({n} / {w} - 0.7)^2" for n, w in widths.items()), parameters
    )
    found = [run_study(make(model, 300, seed=seed)).best.objective.value for seed in range(5)]
    sampled = ((np.random.default_rng(1).random((99, 300, 4)) - 0.7) ** 2).sum(axis=2).min(axis=1)
    assert statistics.median(found) < np.median(sampled) / 5
