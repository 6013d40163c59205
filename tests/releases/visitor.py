"""A person at a running site, with its pages, its API and its websockets."""

import json
import re
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from websockets.sync.client import connect

from tests.processes import eventually

SECONDS = 600  # The first use of a solver compiles it.


def wait_until(condition, what):
    return eventually(condition, SECONDS, what)


class Visitor:
    def __init__(self, site, token=None):
        self.site, self._token, self._cookies = site, token, CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))

    def sign_in(self, name, password):
        """Whether it worked."""
        self.page("/sign-in/", signed_in=False)
        return "/sign-in/" not in self.post("/sign-in/", username=name, password=password)

    def post(self, path, **fields):
        """Returns the address that it leads to."""
        csrf = next(cookie.value for cookie in self._cookies if "csrf" in cookie.name)
        body = urlencode({"csrfmiddlewaretoken": csrf, **fields}).encode()
        return self._open(path, body)[0]

    def page(self, path, signed_in=True):
        address, content = self._open(path)
        assert not (signed_in and "/sign-in/" in address), f"{path} asks for a sign-in."
        return content

    def api(self, path, post=False):
        headers = {"Authorization": f"Bearer {self._token}"}
        return json.loads(self._open(f"/api/v1{path}", b"" if post else None, headers)[1])

    def snapshot(self, path):
        """The first message of a page's websocket."""
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in self._cookies)
        address = re.sub("^http", "ws", self.site.url) + path
        options = {"origin": self.site.url, "proxy": None, "open_timeout": SECONDS}
        with connect(address, additional_headers={"Cookie": cookies}, **options) as feed:
            return json.loads(feed.recv(SECONDS))

    def _open(self, path, body=None, headers=None):
        request = Request(self.site.url + path, body, headers or {})
        try:
            with self._opener.open(request, timeout=SECONDS) as response:
                return response.url, response.read()
        except HTTPError as error:
            raise AssertionError(f"{path} gives {error.code}.\n{self.site.output}") from None
