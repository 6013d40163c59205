import pytest

from tests.sitecore.cli.test_commands import LAMP, as_json, netune

FUSE = """
places = { whole = 2, blown = 0, spare = 0 }
transitions.blow = { from = "whole", to = "blown", delay = "exponential(rate=1)" }
transitions.swap = { from = "spare", to = "whole" }
measures.life = "time_to(whole == 0)"
"""


def written(tmp_path, text):
    (tmp_path / "model.toml").write_text(text)
    return tmp_path / "model.toml"


def test_the_exact_method_prints_what_the_states_show(tmp_path):
    printed = netune("evaluate", written(tmp_path, FUSE), "--method", "exact").stdout
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    wanted = ["life 2", "dead markings 1 blown = 2", "never fire 1 swap"]
    assert set(lines) >= {*wanted, "tokens at most 2 whole, blown", "states 3"}


def test_the_proxel_method_reports_its_step_and_its_effort(tmp_path):
    flags = "--method", "proxel", "--horizon", "inf", "--time-step", "0.25", "--extrapolate"
    found = as_json("evaluate", written(tmp_path, LAMP), *flags)
    assert found["measures"]["lit"] == {"value": pytest.approx(0.75, abs=1e-4), "half_width": None}
    assert found["time_step"] == 0.25
    assert found["proxels"] > found["states"] > 0
    assert 0 < found["step_errors"]["lit"] < 0.01


def test_a_method_that_cannot_serve_names_one_that_can(tmp_path):
    result = netune("evaluate", written(tmp_path, LAMP), "--method", "exact")
    assert result.exit_code == 2
    assert "transitions.mend.delay" in result.stderr
    assert 'Use "proxel"' in result.stderr


TREE = """
kind = "fault-tree"
top = "down"
events.pump = { failure = "exponential(mean=9)", repair = "exponential(mean=1)", copies = 2 }
events.valve = { probability = 0.001 }
gates.down = { type = "or", inputs = ["pumps", "valve"] }
gates.pumps = { type = "and", inputs = ["pump"] }
analysis.horizon = 100
"""


def test_a_fault_tree_prints_its_cut_sets_and_nothing_of_its_net(tmp_path):
    printed = netune("evaluate", written(tmp_path, TREE)).stdout
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert {"0.01 pump[1], pump[2]", "0.001 valve", "pump 90.9%"} <= set(lines)
    assert not any(word in printed for word in ("tokens", "untried", "markings"))
