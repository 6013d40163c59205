"""A full disk and a server that is away are named, on pages and to scripts."""

import errno
import tempfile
from contextlib import contextmanager

import pytest
from channels.testing import HttpCommunicator
from django import db
from redis import ConnectionError as RedisConnectionError

from sitecore.api.models import Token
from sitecore.asgi import application

pytestmark = pytest.mark.django_db

FULL = OSError(errno.ENOSPC, "No space left on device")


@contextmanager
def failing(error, *statements):
    def run(execute, statement, *rest):
        if statement.startswith(statements or ""):
            raise error
        return execute(statement, *rest)

    with db.connection.execute_wrapper(run):
        yield


def full_database():
    error = db.OperationalError("could not extend file")
    error.__cause__ = FULL
    return error


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (db.OperationalError("connection refused"), 503, "cannot reach its database"),
        (RedisConnectionError("refused"), 503, "cannot reach its message server"),
        (full_database(), 507, "disk is full"),
        (db.ProgrammingError("secret detail"), 500, "Something went wrong"),
    ],
)
def test_the_cause_is_named_to_a_person_a_page_and_a_script(
    client_for, member, error, status, words
):
    client = client_for(member)
    client.raise_request_exception = False

    with failing(error):
        page = client.get("/models/")
        editor = client.post("/models/editor/sync/", headers={"x-csrftoken": "a"})
        script = client.get("/api/v1/me", headers={"authorization": "Bearer a"})

    assert page.status_code == editor.status_code == script.status_code == status
    for text in (page.text, editor.json()["error"], script.json()["detail"]):
        assert words in text
        assert str(error) not in text
    assert ("Retry-After" in page) == (status == 503)


@pytest.mark.django_db(transaction=True)
def test_a_session_that_cannot_be_saved_is_not_called_a_bad_request(client, member):
    member.set_password("a password")
    member.save()

    with failing(full_database(), 'UPDATE "django_session"'):
        response = client.post("/sign-in/", {"username": "member", "password": "a password"})

    assert response.status_code == 507


@pytest.mark.django_db(transaction=True)
def test_a_script_can_still_read_from_a_full_disk(client, member):
    headers = {"authorization": f"Bearer {Token.issue(member, 'A script')}"}

    with failing(full_database(), "UPDATE", "INSERT"):
        assert client.get("/api/v1/models", headers=headers).status_code == 200


@pytest.mark.django_db(transaction=True)
async def test_an_upload_that_finds_no_room_is_told_so(monkeypatch):
    def rollover(_):
        raise FULL

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", rollover)
    upload = HttpCommunicator(
        application, "POST", "/sign-in/", bytes(2**22), [(b"host", b"localhost")]
    )

    response = await upload.get_response(timeout=30)

    assert (response["status"], b"disk is full" in response["body"]) == (507, True)


def test_an_unknown_route_of_the_api_is_answered_in_json(client):
    response = client.get("/api/v1/nothing")

    assert (response.status_code, "no such route" in response.json()["detail"]) == (404, True)
