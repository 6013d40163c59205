"""A browser's part, as far as cookies, forms and websockets go. It connects only to loopback."""

import json
import socket
import ssl
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode

from websockets.sync.client import connect

from tests.sitecore.deploying.daemons import HOST, PATIENCE


class Visitor:
    def __init__(self, port, certificate=None, headers=None, address="127.0.0.1"):
        """Speaks TLS if it is given a `certificate` to trust. `address` is its own."""
        self.port, self.address, self.headers = port, address, headers or {}
        self.tls = certificate and ssl.create_default_context(cafile=certificate)
        self.cookies = SimpleCookie()

    def request(self, method, path, body=None, **headers):
        """The response, with its `text`."""
        connection = HTTPConnection(HOST)
        connection.sock = self._socket()
        if self.tls:
            connection.sock = self.tls.wrap_socket(connection.sock, server_hostname=HOST)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        try:
            connection.request(method, path, body, self._headers() | named)
            response = connection.getresponse()
            response.text = response.read().decode()
        finally:
            connection.close()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response

    def get(self, path, **headers):
        return self.request("GET", path, **headers)

    def post(self, path, form=None, **headers):
        if "netune_csrf" not in self.cookies:
            self.get(path)
        body = urlencode({"csrfmiddlewaretoken": self.cookies["netune_csrf"].value, **(form or {})})
        usual = {"Origin": f"https://{HOST}", "Content_Type": "application/x-www-form-urlencoded"}
        return self.request("POST", path, body, **usual | headers)

    def websocket(self, path, origin=f"https://{HOST}"):
        return connect(
            f"wss://{HOST}{path}",
            sock=self._socket(),
            ssl=self.tls,
            origin=origin,
            additional_headers=self._headers(),
            open_timeout=PATIENCE,
        )

    def _socket(self):
        return socket.create_connection(("127.0.0.1", self.port), PATIENCE, (self.address, 0))

    def _headers(self):
        cookies = "; ".join(f"{name}={each.value}" for name, each in self.cookies.items())
        return {"Cookie": cookies, **self.headers}


def next_message(websocket):
    return json.loads(websocket.recv(PATIENCE))
