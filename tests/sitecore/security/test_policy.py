"""The content security policy, and what is kept of a token. test_routes.py reads every page."""

import re

import pytest
from django.conf import settings
from django.core import serializers

from sitecore.api.models import Token
from tests.sitecore.security.markup import scripts_in

PAGES = settings.TEMPLATES[0]["DIRS"][0].parent


def test_the_policy_allows_no_inline_evaluated_or_foreign_script(client, db):
    policy = client.get("/sign-in/")["Content-Security-Policy"]
    sources = dict(directive.split(" ", 1) for directive in policy.split("; "))

    assert sources["default-src"] == "'self'"
    assert not [name for name in sources if name.startswith(("script-src", "worker-src"))]
    assert sources["object-src"] == sources["base-uri"] == sources["frame-ancestors"] == "'none'"


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/static/logo.svg", {}, 200),
        ("/static/nothing.js", {}, 404),
        ("/nothing/", {}, 404),
        ("/sign-in", {}, 301),
        ("/sign-in/", {"host": "other.test"}, 400),
        ("/sign-in/", {"content-length": str(2**30)}, 413),
        ("/sign-in/", {}, 500),
    ],
)
def test_files_and_errors_carry_the_policy_too(client, db, monkeypatch, path, headers, status):
    monkeypatch.setattr("sitecore.accounts.setup_link.is_needed", lambda: 1 / 0)
    client.raise_request_exception = False

    response = client.get(path, headers=headers)

    assert response.status_code == status
    assert "default-src 'self';" in response["Content-Security-Policy"]
    assert response["X-Content-Type-Options"] == "nosniff"


def test_no_template_has_inline_script():
    bad = '<script>a()</script><a href="JavaScript:a()" {% if b %} onclick="a()"{% endif %}>'
    templates = {path: path.read_text() for path in (PAGES / "templates").rglob("*.html")}
    templates["bad"] = bad

    found = {name: scripts_in(re.sub(r"\{%.*?%\}", " ", text)) for name, text in templates.items()}

    assert len(found) > 20
    assert {name: scripts for name, scripts in found.items() if scripts} == {
        "bad": ["<script>", "<a href>", "<a onclick>"]
    }


def test_no_script_of_ours_evaluates_text():
    scripts = list((PAGES / "static" / "js").rglob("*.js"))
    evaluating = re.compile(r"\beval\(|\bFunction\(|set(Timeout|Interval)\([\"'`]")

    assert scripts
    assert [path for path in scripts if evaluating.search(path.read_text())] == []


def test_nothing_that_is_stored_of_a_token_opens_the_api(client, member):
    secret = Token.issue(member, "A script")
    (stored,) = serializers.serialize("python", Token.objects.all())

    def status(token):
        return client.get("/api/v1/me", headers={"authorization": f"Bearer {token}"}).status_code

    assert status(secret) == 200
    assert secret[-30:] not in str(stored)
    assert {status(value) for value in stored["fields"].values()} == {401}
