import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from sitecore.api.models import Token
from sitecore.api.routes import api
from sitecore.studies import jobs
from sitecore.studies.models import Study

pytestmark = pytest.mark.django_db(transaction=True)

MODEL = """
kind = "function"
name = "Prüfstand"
[parameters]
x = { value = 4, min = 0, max = 10 }
[measures]
y = "(x - 3)^2"
[objectives]
low = { minimize = "y" }
"""
STUDY = {"strategy": "pso", "stop": {"evaluations": 60}}


class Script:
    def __init__(self, user):
        headers = {"Authorization": f"Bearer {Token.issue(user, 'Test')}"}
        self._client = Client(enforce_csrf_checks=True, headers=headers)

    def __call__(self, method, path, body=None):
        send = getattr(self._client, method)
        if method == "get":
            return send(f"/api/v1{path}", body)
        return send(f"/api/v1{path}", body or {}, content_type="application/json")

    def upload(self, path, text, encoding="utf-8", **fields):
        file = SimpleUploadedFile("model.toml", text.encode(encoding))
        return self._client.post(f"/api/v1{path}", {"file": file, **fields})


@pytest.fixture
def model(expert):
    return Script(expert).upload("/models", MODEL, "utf-16").json()


@pytest.fixture
def study(model, member, redis):
    response = Script(member)("post", "/studies", {"model": model["id"], "study": STUDY})
    assert response.status_code == 201
    return f"/studies/{response.json()['id']}"


def test_a_script_uploads_launches_follows_and_fetches(model, study, outsider):
    script = Script(outsider)
    assert (model["name"], model["version"]) == ("Prüfstand", 1)
    assert script("get", "/models").json()["items"][0]["id"] == model["id"]
    assert not script("get", study).json()["has_ended"]
    jobs.drive(Study.objects.get().pk)

    found = script("get", study).json()
    assert (found["status"], found["owner"], found["study"]) == ("finished", "member", STUDY)
    assert found["best"]["parameters"]["x"] == pytest.approx(3, abs=0.1)
    assert found["answer"].startswith("Set x to ")
    best = script("get", f"{study}/evaluations", {"order": "best", "limit": 1}).json()["items"]
    assert [each["parameters"] for each in best] == [found["best"]["parameters"]]
    generations = script("get", f"{study}/generations", {"offset": 1}).json()
    assert generations["count"] == found["result"]["generations"] == len(generations["items"]) + 1
    assert script("get", f"{study}/download/json").json()["result"] == found["result"]
    assert script("get", "/studies", {"status": "finished"}).json()["count"] == 1

    further = script("post", f"{study}/continue", {"evaluations": 5}).json()
    assert (further["continues"], further["owner"]) == (found["id"], "outsider")
    anew = script("post", "/studies", {"model": model["id"], "start_from": found["id"]}).json()
    assert anew["study"]["start"][0] == found["best"]["parameters"]


def test_every_route_needs_a_token_and_a_session_is_none(client_for, administrator):
    paths = api.get_openapi_schema(path_prefix="/api/v1/")["paths"]
    assert len(paths) > 10
    for client in (client_for(administrator), Client(headers={"Authorization": "Bearer nö"})):
        for path, methods in paths.items():
            for method in methods:
                response = getattr(client, method)(re.sub(r"{\w+}", "1", path))
                assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_only_experts_change_the_catalogue_and_never_over_each_other(model, member, expert):
    path, changed = f"/models/{model['id']}", MODEL.replace("x - 3", "x - 2")
    script = Script(member)
    assert script.upload("/models", MODEL).status_code == 403
    assert script.upload(f"{path}/versions", changed, based_on=1).status_code == 403
    assert script("patch", path, {"archived": True}).status_code == 403
    script = Script(expert)
    assert script.upload(f"{path}/versions", changed, based_on=1).json()["number"] == 2
    assert script.upload(f"{path}/versions", MODEL, based_on=1).status_code == 409
    assert "x - 3" in script("get", f"{path}/versions/1").json()["text"]
    script("patch", path, {"archived": True})
    assert script("get", "/models").json()["count"] == 0


def test_an_archived_model_takes_no_study_from_a_script(model, expert):
    script = Script(expert)
    script("patch", f"/models/{model['id']}", {"archived": True})
    refusal = script("post", "/studies", {"model": model["id"]})
    assert (refusal.status_code, refusal.json()["where"]) == (422, "model")
    assert not Study.objects.exists()


@pytest.mark.parametrize(
    ("person", "allowed"), [("member", True), ("administrator", True), ("expert", False)]
)
def test_the_owner_and_administrators_control_a_study(study, request, person, allowed):
    script = Script(request.getfixturevalue(person))
    for action, status in (("pause", "paused"), ("resume", "queued"), ("stop", "stopping")):
        assert script("post", f"{study}/{action}").status_code == (200 if allowed else 403)
        assert Study.objects.get().status == (status if allowed else "queued")
    script("patch", study, {"notes": "Mine"})
    assert (Study.objects.get().notes == "Mine") == allowed
    assert script("delete", study).status_code == (204 if allowed else 403)
    assert Study.objects.exists() != allowed


def test_what_if_gives_both_values_and_their_difference(model, member):
    found = Script(member)("post", f"/models/{model['id']}/what-if", {"parameters": {"x": 6}})
    values = {key: each["value"] for key, each in found.json()["objectives"]["low"].items()}
    assert values == {"today": 1, "changed": 9, "difference": 8}


@pytest.mark.parametrize(
    ("body", "where"),
    [
        ({"study": {"variables": {"x": {"max": 11}}}}, "variables.x"),
        ({"study": {"stop": {"evaluations": 10**7}}}, "stop.evaluations"),
        ({"study": {"name": "a\0b"}}, "name"),
        ({"study": {"sed": 1}}, ""),
        ({"studie": {}}, "studie"),
        ({"version": "latest"}, "version"),
    ],
)
def test_a_faulty_launch_names_its_place(model, member, body, where):
    response = Script(member)("post", "/studies", {"model": model["id"], **body})
    assert response.status_code == 422
    assert response.json()["where"].startswith(where)
    assert not Study.objects.exists()


def test_a_faulty_model_and_a_missing_one_are_explained(expert):
    script = Script(expert)
    response = script.upload("/models", MODEL.replace("x - 3", "z - 3"))
    assert response.status_code == 422
    assert response.json()["detail"].startswith("model.toml: measures.y")
    assert script("get", f"/models/{10**30}").status_code == 404


def test_another_tools_file_is_published_as_toml(expert):
    pnml = """<?xml version="1.0" encoding="ISO-8859-1"?>
    <pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
    <place id="p"><name><text>größe</text></name></place>
    <transition id="t"/><arc id="a" source="p" target="t"/></page></net></pnml>"""
    model = Script(expert).upload("/models", pnml, "latin-1").json()
    assert list(model["document"]["places"]) == ["größe"]
    assert "[places]" in model["text"]
