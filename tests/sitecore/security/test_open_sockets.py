"""A websocket ends when access does, whether or not its page says anything."""

import asyncio
import threading

import pytest
from channels.db import database_sync_to_async as from_thread
from django import db
from django.contrib.sessions.models import Session
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from sitecore.accounts import viewers, websockets
from sitecore.accounts.models import User
from sitecore.accounts.viewers import ACCESS_ENDED, TRY_AGAIN, Viewer, Watched
from sitecore.experiments.models import Experiment
from sitecore.studies import lifecycle
from sitecore.studies.models import Study
from tests.sitecore.security.routes import WEBSOCKETS

STUDY = WEBSOCKETS[0]
PATIENCE = 30


@pytest.fixture(autouse=True)
def _watchful(monkeypatch):
    monkeypatch.setattr(viewers, "CHECK_SECONDS", 0.05)


async def joined(world, row=STUDY, person="member"):
    socket = world.socket(world.path(row), person)
    assert (await socket.connect(timeout=PATIENCE))[0]
    assert (await socket.receive_json_from(timeout=PATIENCE))["snapshot"]
    return socket


async def closing_code(socket):
    """The very next thing that it sends must be its end, and the consumer must end with it."""
    message = await socket.receive_output(timeout=PATIENCE)
    assert message["type"] == "websocket.close"
    await asyncio.wait_for(socket.future, PATIENCE)
    return message["code"]


def own_session(world):
    return Session.objects.filter(pk=world.sessions["member"])


def replace_password(_):
    member = User.objects.get(username="member")
    member.set_password("another password")
    member.save()


ENDINGS = {
    "signed out": lambda world: own_session(world).delete(),
    "expired": lambda world: own_session(world).update(expire_date=timezone.now()),
    "switched off": lambda _: User.objects.filter(username="member").update(is_active=False),
    "password replaced": replace_password,
}


@pytest.mark.parametrize("ending", ENDINGS)
async def test_a_silent_page_is_closed_when_access_ends_and_others_stay(world, ending):
    sockets = [await joined(world, row) for row in WEBSOCKETS]
    bystander = await joined(world, person="expert")

    await from_thread(ENDINGS[ending])(world)

    assert [await closing_code(socket) for socket in sockets] == [ACCESS_ENDED, ACCESS_ENDED]
    await bystander.send_to("ping")
    assert await bystander.receive_json_from(timeout=PATIENCE) == {"type": "pong"}
    await bystander.disconnect()


async def test_a_page_is_closed_when_what_it_shows_is_deleted_unannounced(world):
    sockets = [await joined(world, row) for row in WEBSOCKETS]

    await from_thread(Study.objects.all().delete)()
    await from_thread(Experiment.objects.all().delete)()

    assert [await closing_code(socket) for socket in sockets] == [ACCESS_ENDED, ACCESS_ENDED]


async def test_nothing_is_sent_on_an_old_check_while_the_next_one_hangs(world, monkeypatch):
    socket = await joined(world)
    has_begun, may_go_on = threading.Event(), threading.Event()
    monkeypatch.setattr(viewers, "TRUST_SECONDS", 0)
    viewers._THREAD.submit(lambda: (has_begun.set(), may_go_on.wait(PATIENCE)))
    await asyncio.to_thread(has_begun.wait, PATIENCE)

    await from_thread(ENDINGS["signed out"])(world)
    await from_thread(lifecycle.pause)(world.things["queued"])
    is_silent = await socket.receive_nothing(0.5)
    may_go_on.set()

    assert is_silent
    assert await closing_code(socket) == ACCESS_ENDED


async def test_a_lost_announcement_is_made_up_for(world, monkeypatch):
    socket = await joined(world)
    monkeypatch.setattr(lifecycle, "announce", lambda *_: None)

    await from_thread(lifecycle.pause)(world.things["queued"])

    assert (await socket.receive_json_from(timeout=PATIENCE))["status"] == "paused"
    await socket.disconnect()


async def test_a_page_is_told_to_try_again_when_the_database_fails(world, monkeypatch):
    socket = await joined(world)

    def fail(*_, **__):
        raise db.OperationalError("The connection is lost.")

    monkeypatch.setattr("django.db.backends.utils.CursorWrapper.execute", fail)
    code, latecomer = await closing_code(socket), world.socket(world.path(STUDY), "member")
    is_let_in, _ = await latecomer.connect(timeout=PATIENCE)
    monkeypatch.undo()

    assert (code, is_let_in) == (TRY_AGAIN, False)


async def test_a_proxy_that_signs_people_in_is_made_to_judge_again(world, settings, monkeypatch):
    settings.PROXY_USER_HEADER = "X-Remote-User"
    monkeypatch.setattr(websockets, "SECONDS_ON_A_PROXYS_WORD", 0.5)
    socket = world.socket(world.path(STUDY), "member")
    await socket.send_input({"type": "websocket.connect"})

    while (message := await socket.receive_output(PATIENCE))["type"] != "websocket.close":
        pass

    assert message["code"] == TRY_AGAIN
    await socket.wait(PATIENCE)


async def test_a_long_message_or_a_flood_of_them_ends_the_socket(world):
    verbose, chatty = await joined(world), await joined(world)

    await verbose.send_to("x" * 1025)
    for _ in range(31):
        chatty.input_queue.put_nowait({"type": "websocket.receive", "text": "ping"})

    assert (await closing_code(verbose), await closing_code(chatty)) == (1009, 1008)


async def test_a_hundred_pages_cost_three_queries_a_check(world):
    people = await from_thread(list)(User.objects.all())
    watched = Watched(Study, world.things["queued"], "study.changed")
    present = {Viewer(each, world.sessions[each.username]): watched for each in 25 * people}

    def check():
        with CaptureQueriesContext(db.connection) as queries:
            return len(viewers._still_welcome(present)), len(queries)

    assert await from_thread(check)() == (100, 3)
