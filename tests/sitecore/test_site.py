"""What holds for every page."""

import re

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import URLResolver, get_resolver

pytestmark = pytest.mark.django_db


def routes(resolver, prefix="/"):
    for entry in resolver.url_patterns:
        route = prefix + str(entry.pattern)
        yield from routes(entry, route) if isinstance(entry, URLResolver) else [route]


def test_every_page_but_the_ways_in_needs_a_sign_in(client):
    def is_open(route):
        response = client.get(re.sub(r"<[^>]+>", "1", route))
        asks_for_a_token = route.startswith("/api/v1/") and response.status_code in (401, 405)
        return not (asks_for_a_token or response.get("Location", "").startswith("/sign-in/?next="))

    assert set(filter(is_open, routes(get_resolver()))) == {
        "/sign-in/",
        "/sign-out/",
        "/set-up/<str:token>/",
    }


def test_pages_allow_no_inline_or_foreign_script(client):
    policy = client.get("/sign-in/")["Content-Security-Policy"]
    sources = dict(directive.split(" ", 1) for directive in policy.split("; "))

    assert sources.get("script-src", sources["default-src"]) == "'self'"


def test_a_missing_page_is_explained(client_for, member):
    response = client_for(member).get("/models/999/")

    assert (response.status_code, "no such page" in response.text) == (404, True)


def test_an_unknown_host_name_is_explained(client):
    response = client.get("/sign-in/", headers={"host": "other.test"})

    assert (response.status_code, "NETUNE_ALLOWED_HOSTS" in response.text) == (400, True)


def test_an_expired_form_is_explained():
    response = Client(enforce_csrf_checks=True).post("/sign-in/")

    assert (response.status_code, "has expired" in response.text) == (403, True)


def test_a_fault_of_ours_gets_a_page_without_its_details(client, monkeypatch):
    monkeypatch.setattr("sitecore.accounts.setup_link.is_needed", lambda: 1 / 0)
    client.raise_request_exception = False

    response = client.get("/sign-in/")

    assert (response.status_code, "Something went wrong" in response.text) == (500, True)
    assert "ZeroDivision" not in response.text


def test_an_oversized_request_is_refused(client, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1024

    response = client.post("/sign-in/", {"username": "x" * 2000})

    assert (response.status_code, "at most 1.0\xa0KB" in response.text) == (413, True)


def test_the_migrations_match_the_models():
    call_command("makemigrations", check=True, dry_run=True)  # Exits with 1 if they do not.
