"""Sends the requests of the table of routes, and takes back whatever they change."""

import json
import re
from dataclasses import dataclass
from urllib.parse import urlencode

from channels.testing import WebsocketCommunicator
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from sitecore.asgi import application
from tests.sitecore.security.routes import API, ARGUMENTS, File

_CSRF = "a" * 32


@dataclass
class World:
    things: dict[str, int]
    """The key of each."""
    sessions: dict[str, str]
    tokens: dict[str, str]

    def __post_init__(self):
        # One for all, since each new one lists the static files.
        self._client = Client(enforce_csrf_checks=True, raise_request_exception=False)

    def path(self, row, **arguments):
        key = self.things.get(row.on)
        given = {"pk": key, "id": key, "original": key, **ARGUMENTS, **arguments}
        return re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(given[found[1]]), row.route)

    def visit(self, row, person, *, by_token=None, with_csrf=True, **arguments):
        """The response, with `writes`: the statements that changed the database."""
        client, headers = self._client, {}
        client.cookies.clear()
        client.cookies[settings.CSRF_COOKIE_NAME] = _CSRF
        by_token = row in API if by_token is None else by_token
        if person != "stranger" and by_token:
            headers["authorization"] = f"Bearer {self.tokens[person]}"
        elif person != "stranger":
            client.cookies[settings.SESSION_COOKIE_NAME] = self.sessions[person]
        if with_csrf and row.method != "GET":
            headers["x-csrftoken"] = _CSRF
        query = urlencode(self._filled(row.query), doseq=True, errors="surrogatepass")
        address = f"{self.path(row, **arguments)}?{query}"
        writes = []

        def note(execute, statement, *rest):
            if not re.match(r"\s*\(*(SELECT|SAVEPOINT|RELEASE|ROLLBACK)", statement, re.I):
                writes.append(statement)
            return execute(statement, *rest)

        with transaction.atomic():
            with connection.execute_wrapper(note):
                response = client.generic(row.method, address, *self._body(row), headers=headers)
                response.body = response.getvalue()
            # Jobs are queued when a transaction commits.
            response.writes = writes + connection.run_on_commit
            transaction.set_rollback(True)
        return response

    def socket(self, path, person):
        headers = [(b"host", b"localhost"), (b"origin", b"http://localhost")]
        if person != "stranger":
            cookie = f"{settings.SESSION_COOKIE_NAME}={self.sessions[person]}"
            headers.append((b"cookie", cookie.encode()))
        return WebsocketCommunicator(application, path, headers)

    def _body(self, row):
        if row.json is not None:
            return json.dumps(self._filled(row.json)), "application/json"
        if row.form is not None:
            return encode_multipart(BOUNDARY, self._filled(row.form)), MULTIPART_CONTENT
        return "", "text/plain"

    def _filled(self, value):
        if isinstance(value, dict):
            return {key: self._filled(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self._filled, value))
        if isinstance(value, File):
            return SimpleUploadedFile(value.name, value.text.encode(errors="surrogatepass"))
        if isinstance(value, str) and re.fullmatch(r"\{\w+\}", value):
            return self.things[value[1:-1]]
        return value
