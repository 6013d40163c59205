import json

import pytest
from channels.db import database_sync_to_async as from_thread
from channels.testing import WebsocketCommunicator
from django.conf import settings

from sitecore.asgi import application
from sitecore.studies import jobs, updates


@pytest.fixture
def study(launch):
    return launch()


@pytest.fixture
def viewer(client_for, outsider):
    return client_for(outsider)


def socket(client, study_id):
    session = client.cookies.get(settings.SESSION_COOKIE_NAME)
    headers = [(b"host", b"localhost"), (b"origin", b"http://localhost")]
    if session:
        headers.append((b"cookie", f"{session.key}={session.value}".encode()))
    return WebsocketCommunicator(application, f"/studies/{study_id}/feed/", headers)


async def joined(client, study):
    feed = socket(client, study.pk)
    assert (await feed.connect(timeout=10))[0]
    return feed, await feed.receive_json_from(timeout=10)


def picture(messages):
    """What a browser makes of them."""
    last = messages[-1]
    merged = {
        kind: {record["number"]: record for message in messages for record in message[kind]}
        for kind in ("points", "generations")
    }
    return merged | {key: last[key] for key in ("status", "panels", "best", "controls")}


def test_increments_add_up_to_the_snapshot_and_repeat_nothing(study, tasks):
    made = [updates.update_since(study.pk, None)]

    def look():
        made.append(updates.update_since(study.pk, made[-1].revision))

    tasks.after.update(dict.fromkeys(range(1, 40, 7), look))
    jobs.drive(study.pk)
    look()
    messages = [json.loads(update.text) for update in made]
    assert [message["snapshot"] for message in messages] == [True] + 7 * [False]
    assert sum(len(message["points"]) for message in messages) == 40
    assert picture(messages) == picture([json.loads(updates.update_since(study.pk, None).text)])


async def test_an_early_viewer_and_a_late_one_see_the_same(study, viewer):
    early, first = await joined(viewer, study)
    assert (first["status"], first["points"]) == ("queued", [])
    await from_thread(jobs.drive)(study.pk)
    messages = [first]
    while messages[-1]["status"] != "finished":
        messages.append(await early.receive_json_from(timeout=10))
    late, snapshot = await joined(viewer, study)
    assert len(snapshot["points"]) == 40
    assert picture(messages) == picture([snapshot])
    await early.disconnect()
    await late.disconnect()
