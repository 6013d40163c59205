from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from ipaddress import ip_network

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.models import F
from django.test import Client

from sitecore.accounts.models import FailedSignIn, User

PASSWORD, NEW_PASSWORD = "seven green bottles", "eight brown bottles"
SIGNED_IN, WRONG, LIMITED = 302, 200, 429


@pytest.fixture(autouse=True)
def ada(db):
    return User.objects.create_user("ada", PASSWORD)


def sign_in(password=PASSWORD, name="ada", address="192.0.2.1", client=None, **headers):
    sent = {"username": name, "password": password}
    return (client or Client()).post("/sign-in/", sent, REMOTE_ADDR=address, **headers)


def guess(times, **how):
    return [sign_in("wrong", **how).status_code for _ in range(times)]


def let_pass(**time):
    FailedSignIn.objects.update(at=F("at") - timedelta(**time))


def test_after_five_wrong_passwords_even_the_right_one_waits():
    assert guess(6) == 5 * [WRONG] + [LIMITED]
    let_pass(seconds=130)

    response = sign_in(name="ADA")

    assert response.status_code == LIMITED
    assert "Try again in 3 minutes" in response.text
    assert 120 < int(response["Retry-After"]) <= 170


def test_the_wait_ends_however_often_one_has_knocked_meanwhile():
    guess(5)
    let_pass(minutes=4)
    assert guess(10) == 10 * [LIMITED]
    let_pass(minutes=1)

    assert sign_in().status_code == SIGNED_IN
    assert not FailedSignIn.objects.exists()


def test_a_name_that_nobody_has_is_treated_alike_and_is_not_stored():
    assert guess(6, name="my-secret") == 5 * [WRONG] + [LIMITED]
    assert "my-secret" not in str(list(FailedSignIn.objects.values()))


def test_an_address_cannot_try_a_password_on_everyone():
    answers = [sign_in(name=f"person{number}").status_code for number in range(31)]

    assert answers == 30 * [WRONG] + [LIMITED]
    assert sign_in(address="192.0.2.2").status_code == SIGNED_IN


def test_signing_in_to_ones_own_account_does_not_buy_guesses_at_another():
    User.objects.create_user("eve", PASSWORD)
    guess(5)
    assert sign_in(name="eve").status_code == SIGNED_IN

    assert guess(1) == [LIMITED]


def test_guessing_from_many_addresses_leaves_each_one_try_and_the_owner_hers():
    for number in range(4):
        guess(5, address=f"198.51.100.{number}")

    assert guess(2, address="198.51.100.9") == [WRONG, LIMITED]
    assert sign_in().status_code == SIGNED_IN


def test_a_browser_that_has_signed_in_before_is_not_held_up_by_its_neighbours(client):
    sign_in(client=client)
    client.post("/sign-out/")
    assert guess(6)[-1] == LIMITED

    assert sign_in(client=client).status_code == SIGNED_IN


def test_such_a_browser_has_a_limit_too_and_no_privilege_on_other_accounts(client):
    sign_in(client=client)
    client.post("/sign-out/")
    guess(5, name="bob")

    assert guess(1, name="bob", client=client) == [LIMITED]
    assert guess(6, client=client) == 5 * [WRONG] + [LIMITED]


def test_an_ipv6_network_counts_as_one_address():
    answers = [guess(1, address=f"2001:db8::{number}")[0] for number in range(1, 7)]

    assert answers == 5 * [WRONG] + [LIMITED]


def test_an_administrators_reset_lifts_the_limit(ada, client_for, administrator):
    guess(5)
    form = {"username": "ada", "role": "member", "is_active": "on"}
    form |= {"new_password": NEW_PASSWORD, "repeated": NEW_PASSWORD}
    client_for(administrator).post(f"/people/{ada.pk}/", form)

    assert sign_in(NEW_PASSWORD).status_code == SIGNED_IN


def test_changepassword_lifts_the_limit(monkeypatch):
    guess(5)
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW_PASSWORD)
    call_command("changepassword", "ada")

    assert sign_in(NEW_PASSWORD).status_code == SIGNED_IN


def test_the_form_that_changes_a_password_is_limited_too(ada, client_for):
    client = client_for(ada)
    new = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    for _ in range(5):
        assert "incorrectly" in client.post("/password/", {"old_password": "x", **new}).text

    assert "Try again in" in client.post("/password/", {"old_password": PASSWORD, **new}).text
    assert User.objects.get().check_password(PASSWORD)


def test_a_forwarded_address_is_ignored_unless_a_trusted_proxy_sends_it():
    answers = [guess(1, HTTP_X_FORWARDED_FOR=f"198.51.100.{n}")[0] for n in range(6)]

    assert answers == 5 * [WRONG] + [LIMITED]


def test_behind_a_proxy_the_address_is_the_one_that_the_proxy_saw(settings):
    settings.TRUSTED_PROXIES = [ip_network("192.0.2.0/24")]
    chains = [f"203.0.113.{made_up}, 198.51.100.1, 192.0.2.7" for made_up in range(6)]

    answers = [guess(1, HTTP_X_FORWARDED_FOR=chain)[0] for chain in chains]

    assert answers == 5 * [WRONG] + [LIMITED]
    assert sign_in(HTTP_X_FORWARDED_FOR="198.51.100.2").status_code == SIGNED_IN


@pytest.mark.django_db(transaction=True)
def test_guesses_sent_together_get_no_more_tries():
    def one_guess(_):
        try:
            return guess(1)[0]
        finally:
            connection.close()

    with ThreadPoolExecutor(12) as threads:
        answers = sorted(threads.map(one_guess, range(12)))

    assert answers == 5 * [WRONG] + 7 * [LIMITED]
