import pytest
from asgiref.sync import async_to_sync
from channels.generic.websocket import AsyncWebsocketConsumer
from channels.testing import WebsocketCommunicator

from sitecore.accounts.websockets import guarded

pytestmark = pytest.mark.django_db(transaction=True)


@async_to_sync
async def connects(client, host="localhost:8000", origin="http://localhost:8000"):
    cookie = "; ".join(f"{name}={item.value}" for name, item in client.cookies.items())
    headers = {"host": host, "origin": origin, "cookie": cookie}
    socket = WebsocketCommunicator(
        guarded(AsyncWebsocketConsumer.as_asgi()),
        "/",
        [(name.encode(), value.encode()) for name, value in headers.items() if value],
    )
    connected, _ = await socket.connect(timeout=10)
    await socket.disconnect()
    return connected


def test_a_member_connects_from_our_own_page(client_for, member):
    assert connects(client_for(member))


def test_a_stranger_is_refused(client):
    assert not connects(client)


@pytest.mark.parametrize("origin", [None, "null", "http://other.test", "http://localhost:9000"])
def test_another_sites_page_is_refused(client_for, member, origin):
    assert not connects(client_for(member), origin=origin)


def test_an_unknown_host_name_is_refused(client_for, member):
    assert not connects(client_for(member), host="other.test", origin="http://other.test")
