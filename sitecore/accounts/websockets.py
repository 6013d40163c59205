"""Lets a websocket through only from one of our own pages, and only for someone signed in."""

from collections.abc import Awaitable, Callable
from typing import Any

from channels.auth import AuthMiddlewareStack
from channels.security.websocket import WebsocketDenier
from django.conf import settings
from django.http.request import split_domain_port, validate_host

Scope = dict[str, Any]
Application = Callable[[Scope, Any, Any], Awaitable[None]]


def guarded(application: Application) -> Application:
    signed_in = _only_if(lambda scope: scope["user"].is_authenticated, application)
    return _only_if(_comes_from_this_site, AuthMiddlewareStack(signed_in))


def _only_if(allowed: Callable[[Scope], bool], application: Application) -> Application:
    async def guard(scope: Scope, receive: Any, send: Any) -> None:
        await (application if allowed(scope) else WebsocketDenier.as_asgi())(scope, receive, send)

    return guard


def _comes_from_this_site(scope: Scope) -> bool:
    """Compares ports too: another site on the same host is sent our cookies."""
    headers = {name: value.decode("latin-1").lower() for name, value in scope["headers"]}
    host = headers.get(b"host", "")
    domain, _ = split_domain_port(host)
    if not domain or not validate_host(domain, settings.ALLOWED_HOSTS):
        return False
    return headers.get(b"origin") in (f"http://{host}", f"https://{host}")
