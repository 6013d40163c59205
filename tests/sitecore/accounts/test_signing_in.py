from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.contrib.sessions.models import Session
from django.utils import timezone

from sitecore.accounts import setup_link
from sitecore.accounts.models import Role, User

PASSWORD = "seven green bottles"
ACCOUNT = {"username": "ada", "new_password": PASSWORD, "repeated": PASSWORD}

pytestmark = pytest.mark.django_db


def test_the_set_up_link_creates_the_administrator_and_signs_them_in(client):
    client.post(setup_link.new_path(), ACCOUNT)

    assert get_user(client).is_administrator
    assert User.objects.get().check_password(PASSWORD)


def test_the_set_up_link_works_once(client):
    link = setup_link.new_path()
    client.post(link, ACCOUNT)

    assert client.post(link, {**ACCOUNT, "username": "second"}).status_code == 410
    assert User.objects.count() == 1


def test_a_mistyped_set_up_link_creates_nobody(client):
    assert client.post(setup_link.new_path()[:-3] + "/", ACCOUNT).status_code == 410
    assert not User.objects.exists()


def test_the_set_up_link_expires(client, monkeypatch):
    monkeypatch.setattr(setup_link, "LIFETIME", timedelta(seconds=-1))

    assert "Start Netune again" in client.get(setup_link.new_path()).text


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"new_password": "short", "repeated": "short"}, "too short"), ({"repeated": "x"}, "differ")],
)
def test_a_bad_password_keeps_the_link_and_the_name(client, change, complaint):
    page = client.post(setup_link.new_path(), ACCOUNT | change).text

    assert complaint in page
    assert 'value="ada"' in page
    assert setup_link.is_needed()


def test_signing_in_ignores_the_case_of_the_name_and_leads_on_to_the_page_asked_for(client):
    User.objects.create_user("ada", PASSWORD)

    response = client.post(
        "/sign-in/", {"username": "Ada", "password": PASSWORD, "next": "/password/"}
    )

    assert response.url == "/password/"


def test_signing_in_clears_away_expired_sessions(client, client_for, member):
    client_for(member)
    Session.objects.update(expire_date=timezone.now())
    User.objects.create_user("ada", PASSWORD)

    client.post("/sign-in/", {"username": "ada", "password": PASSWORD})

    assert Session.objects.get().pk == client.session.session_key


def test_someone_switched_off_is_signed_out_and_cannot_sign_in(client_for):
    user = User.objects.create_user("ada", PASSWORD, role=Role.EXPERT)
    client = client_for(user)
    User.objects.update(is_active=False)

    assert client.get("/models/").status_code == 302
    assert (
        "do not match" in client.post("/sign-in/", {"username": "ada", "password": PASSWORD}).text
    )


def test_changing_ones_password_ends_only_the_other_sessions(client_for):
    user = User.objects.create_user("ada", "old password")
    here, elsewhere = client_for(user), client_for(user)

    here.post(
        "/password/",
        {"old_password": "old password", "new_password1": PASSWORD, "new_password2": PASSWORD},
    )

    assert User.objects.get().check_password(PASSWORD)
    assert here.get("/models/").status_code == 200
    assert elsewhere.get("/models/").status_code == 302
