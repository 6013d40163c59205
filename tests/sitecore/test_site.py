"""What holds for every page."""

import pytest
from django.core.management import call_command
from django.test import Client

pytestmark = pytest.mark.django_db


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
