import math

import pytest

from simulators import ModelError
from tests.simulators.formats.samples import (
    BROKEN,
    XPN,
    imported,
    oris_path,
    oris_place,
    oris_transition,
    simulated,
    solved,
    xpn,
)
from tests.simulators.support import assert_estimates


def step(law, *more, **keys):
    places = oris_place("a", 1) + oris_place("b")
    return xpn(places, oris_transition("t", law, **keys), oris_path("a", "t", "b"), *more)


def test_lambda_is_a_rate_and_arcs_run_through_joints():
    assert solved(XPN)["average_broken"] == pytest.approx(BROKEN)


@pytest.mark.parametrize(
    ("law", "keys", "mean"),
    [
        ("uniform", {"eft": 1, "lft": 4}, 2.5),
        ("erlang", {"k": 3, "lambda": 2}, 1.5),
        ("expolynomial", {"expressions": "3 x^2", "efts": 0, "lfts": 1}, 0.75),
        ("expolynomial", {"expressions": "1;1", "efts": "0;3", "lfts": "1;4"}, 2),
        (
            "expolynomial",
            {"expressions": "5 * Exp[-1 x]", "efts": 0, "lfts": 1},
            1 - 1 / (math.e - 1),
        ),
    ],
)
def test_each_distribution_has_its_mean(law, keys, mean):
    assert_estimates(simulated(step(law, **keys), "time_to(b)"), mean)


def test_a_marking_update_reads_the_marking_after_the_arcs():
    text = step("exponential", marking_update="a = 0; b = 5 * b + 2", **{"lambda": 1})
    assert solved(text, {"x": "average(b)"})["x"] == pytest.approx(7)


def test_the_higher_priority_fires():
    rival = oris_transition("u", "immediate", priority=0, weight=1000) + oris_path("a", "u")
    assert solved(step("immediate", rival, priority=1), {"x": "average(b)"})["x"] == 1


@pytest.mark.parametrize(
    ("keys", "path", "end"),
    [({}, (), 3), ({"reset_transitions": "t"}, (), 4), ({}, ("a", "u", "a"), 4)],
)
def test_a_reset_or_a_token_taken_and_put_back_restarts_a_clock(keys, path, end):
    other = oris_place("c", 1) + oris_transition("u", "deterministic", value=1, **keys)
    text = step("deterministic", other, oris_path("c", "u"), oris_path(*path), value=3)
    assert simulated(text, "time_to(b)", replications=2).value == end


def test_an_interval_without_a_distribution_is_refused():
    with pytest.raises(ModelError, match=r'"transition\.timed", which is not stochastic'):
        imported(XPN.replace("transition.stochastic", "transition.timed"))
