"""What any release offered is still there, and the check of that can fail."""

import copy
import json
from dataclasses import dataclass
from typing import Literal

import pytest
import typer
from pydantic import create_model

import optimizer
import simulators
from optimizer.strategies import STRATEGIES
from sitecore.api.routes import api
from sitecore.studies import routing, urls
from tests.releases import RELEASES
from tests.releases.interface import Interface, breaches, describe
from tests.releases.interface.commands import describe_commands
from tests.releases.interface.files import describe_table
from tests.releases.interface.python import describe_object
from tests.releases.interface.routes import describe_api


def breaches_of(release):
    recorded = json.loads((release / "interface.json").read_text())
    return breaches(recorded, describe(recorded))


def between(describe_one, before, after):
    then, now = Interface(), Interface()
    describe_one(then, before)
    describe_one(now, after)
    return breaches(then.record(), now.record())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_all_that_a_release_offered_is_still_offered(release):
    found = breaches_of(release)

    assert not found, "\n".join(found)


def test_removals_from_the_real_code_are_noticed(monkeypatch):
    monkeypatch.setattr(simulators, "__all__", [n for n in simulators.__all__ if n != "curves"])
    monkeypatch.delattr(optimizer.Study, "starting_from")
    monkeypatch.delattr("optimizer.experiments.run_experiment")
    monkeypatch.delitem(STRATEGIES, "tabu")
    monkeypatch.setattr(routing, "websocket_urlpatterns", [])
    log = next(each for each in urls.urlpatterns if each.name == "log")
    monkeypatch.setattr(log, "pattern", "moved/")

    assert set(breaches_of(RELEASES[0])) >= {
        "python simulators.__all__ no longer offers curves",
        "python optimizer.Study no longer offers .starting_from",
        "python optimizer.experiments.run_experiment is gone",
        "file strategy tabu is gone",
        "websocket /studies/<int>/feed/ is gone",
        "page /studies/<int>/log/ is gone",
    }


@pytest.mark.parametrize(
    ("later", "breach"),
    [
        (lambda path, seed=1, more=None: 0, None),
        (lambda path="", seed=1, *, more=None: 0, None),
        (lambda path: 0, "no longer offers seed="),
        (lambda file, seed=1: 0, "no longer offers path="),
        (lambda path, more=None, seed=1: 0, "no longer offers seed at 1"),
        (lambda path, *, seed=1: 0, "no longer offers seed at 1"),
        (lambda path, seed=2: 0, "no longer offers seed is 1 by default"),
        (lambda path, seed=1, *, more: 0, "now needs more"),
    ],
)
def test_a_signature_may_only_grow(later, breach):
    found = between(lambda i, f: describe_object(i, "f", f), lambda path, seed=1: 0, later)

    assert f"f() {breach}" in found if breach else not found


def test_a_class_keeps_its_fields():
    @dataclass
    class Before:
        value: float

    @dataclass
    class After:
        mean: float

    found = between(lambda i, cls: describe_object(i, "C", cls), Before, After)

    assert {"C no longer offers .value", "C() now needs mean"} <= set(found)


def test_a_command_keeps_its_flags():
    def application(command):
        app = typer.Typer(add_completion=False)
        app.command("run")(command)
        app.command("other")(lambda: None)
        return app

    def before(seed: int = 1): ...
    def grown(seed: int = 1, quiet: bool = False): ...
    def renamed(start: int = 1): ...

    assert not between(describe_commands, application(before), application(grown))
    assert "command run no longer offers --seed is 1 by default" in between(
        describe_commands, application(before), application(renamed)
    )


def test_a_file_keeps_its_keys_and_their_values():
    def changes(**fields):
        before = create_model("T", memory=(Literal["restart", "resume"], "restart"))
        return between(lambda i, t: describe_table(i, "t", t), before, create_model("T", **fields))

    assert not changes(memory=(Literal["restart", "resume", "repeat"], "restart"), more=(int, 0))
    assert changes(memory=(Literal["restart"], "restart"), more=(int, ...)) == [
        "t no longer offers memory = resume",
        "t now needs more",
    ]


def test_the_api_keeps_its_fields():
    before = json.loads(json.dumps(api.get_openapi_schema()))
    after = copy.deepcopy(before)
    schemas = after["components"]["schemas"]
    schemas["StudyDetail"]["properties"]["more"] = {"type": "string"}
    assert not between(describe_api, before, after)

    del schemas["StudyDetail"]["properties"]["notes"]
    schemas["Launch"]["required"].append("version")

    assert set(between(describe_api, before, after)) >= {
        "api GET /api/v1/studies/{id} no longer offers 200.notes: string",
        "api POST /api/v1/studies application/json now needs version",
    }
