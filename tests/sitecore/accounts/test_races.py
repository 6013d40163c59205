"""Two requests at once. SQLite lets in one writer at a time, so these matter on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection
from django.test import Client

from sitecore.accounts import setup_link
from sitecore.accounts.models import Role, User
from sitecore.catalogue.models import ModelVersion

pytestmark = pytest.mark.django_db(transaction=True)

PASSWORD = "seven green bottles"
PASSWORDS = {"new_password": PASSWORD, "repeated": PASSWORD}


def together(*requests):
    """Their responses. Before its first write each waits for the other, unless it is locked out."""
    meeting = threading.Barrier(len(requests))

    def meet(execute, statement, *rest):
        if statement.startswith(("INSERT", "UPDATE")):
            with suppress(threading.BrokenBarrierError):
                meeting.wait(1)
            meeting.abort()
        return execute(statement, *rest)

    def send(request):
        client, path, form = request
        try:
            with connection.execute_wrapper(meet):
                return client.post(path, form)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(requests)) as threads:
        return list(threads.map(send, requests))


def statuses(responses):
    return sorted(response.status_code for response in responses)


def test_the_set_up_link_makes_one_administrator():
    link = setup_link.new_path()

    responses = together(*((Client(), link, {"username": n, **PASSWORDS}) for n in ("ada", "eve")))

    assert (statuses(responses), User.objects.count()) == ([302, 410], 1)


def test_two_administrators_cannot_demote_each_other(client_for):
    pair = [User.objects.create_superuser(name) for name in ("ada", "eve")]

    responses = together(
        *(
            (
                client_for(one),
                f"/people/{other.pk}/",
                {"username": other.username, "role": "member"},
            )
            for one, other in (pair, pair[::-1])
        )
    )

    assert statuses(responses) == [302, 403]
    assert User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).count() == 1


def test_a_name_is_given_once_in_any_case(client_for, administrator):
    forms = [{"username": name, "role": "member", **PASSWORDS} for name in ("Ärne", "ärne")]

    responses = together(*((client_for(administrator), "/people/new/", form) for form in forms))

    assert (statuses(responses), User.objects.count()) == ([200, 302], 2)


def test_of_two_saves_of_a_model_the_second_is_a_conflict(client_for, expert, maintenance):
    path, text = f"/models/{maintenance.pk}/edit/", maintenance.current.text

    responses = together(
        *((client_for(expert), path, {"text": f"{text}\n# {n}", "based_on": 1}) for n in "ab")
    )

    assert sorted(key for each in responses for key in each.json()) == ["conflict", "url"]
    assert ModelVersion.objects.count() == 2


def test_changing_ones_password_does_not_undo_being_switched_off(client_for, monkeypatch):
    client, check = client_for(User.objects.create_user("ada", "old password")), User.check_password

    def check_slowly(user, password):
        User.objects.update(is_active=False)
        return check(user, password)

    monkeypatch.setattr(User, "check_password", check_slowly)
    new = {"new_password1": PASSWORD, "new_password2": PASSWORD}
    client.post("/password/", {"old_password": "old password", **new})

    assert not User.objects.get().is_active
