from ipaddress import ip_network

import pytest
from channels.db import aclose_old_connections
from django.contrib.auth import get_user
from django.test import Client

from sitecore.accounts import setup_link
from sitecore.accounts.models import Role, User
from sitecore.api.models import Token

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _behind_a_proxy(settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    settings.PROXY_USER_HEADER = "X-Remote-User"


def named(name, **more):
    return Client(headers={"x-remote-user": name}, **more)


def test_the_first_visit_makes_a_member_and_later_ones_find_them():
    assert (
        named("ada").get("/models/").status_code == named("ADA").get("/studies/").status_code == 200
    )

    account = User.objects.get()
    assert (account.username, account.role) == ("ada", Role.MEMBER)
    assert not account.has_usable_password()


def test_the_header_means_nothing_unless_it_is_switched_on(settings):
    settings.PROXY_USER_HEADER = ""

    assert named("ada").get("/models/").status_code == 302


def test_the_header_means_nothing_from_another_address():
    client = named("ada", REMOTE_ADDR="192.0.2.1")

    assert client.get("/models/", headers={"x-forwarded-for": "127.0.0.1"}).status_code == 302
    assert not User.objects.exists()


@pytest.mark.parametrize(("sent", "status"), [("", 302), ("guess", 302), ("secret", 200)])
def test_with_a_secret_the_address_is_not_enough(settings, sent, status):
    settings.PROXY_SECRET = "secret"

    response = named("ada").get("/models/", headers={"x-netune-proxy-secret": sent})

    assert response.status_code == status


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("header", "status"), [(b"x-remote-user", 200), (b"x_remote_user", 302)])
async def test_a_header_with_underscores_does_not_pass_for_the_real_one(
    async_client, header, status
):
    headers = [(b"host", b"localhost"), (header, b"ada")]

    response = await async_client.request(method="GET", path="/models/", headers=headers)
    await aclose_old_connections()

    assert response.status_code == status


@pytest.mark.parametrize("name", ["eve,administrator", "DOMAIN\\ada", "x" * 151, "<b>"])
def test_what_is_no_user_name_is_explained(name):
    response = named(name).get("/models/")

    assert (response.status_code, "a user name has" in response.text) == (403, True)
    assert "<b>" not in response.text
    assert not User.objects.exists()


def test_someone_switched_off_stays_out():
    client = named("ada")
    client.get("/models/")
    User.objects.update(is_active=False)

    for response in (client.get("/models/"), named("Ada").get("/models/")):
        assert (response.status_code, "switched off" in response.text) == (403, True)


def test_another_name_ends_the_session_of_the_first(client, administrator):
    client.get("/models/", headers={"x-remote-user": "administrator"})

    assert client.get("/people/", headers={"x-remote-user": "ada"}).status_code == 403
    assert get_user(client).username == "ada"


def test_the_set_up_link_makes_its_visitor_the_administrator_once():
    link, ada = setup_link.new_path(), named("ada")
    assert "Make me the administrator" in ada.get(link).text
    assert setup_link.is_needed()

    ada.post(link)

    assert named("eve").post(link).status_code == 410
    assert [each.is_administrator for each in User.objects.all()] == [True, False]


def test_signing_out_leads_on_to_the_proxys_own_sign_out(settings):
    settings.PROXY_SIGN_OUT_URL = "/oauth2/sign_out"
    client = named("ada")
    client.get("/models/")

    response = client.post("/sign-out/")

    assert response["Refresh"] == "0; url=/oauth2/sign_out"
    assert not get_user(client).is_authenticated


def test_the_api_answers_to_the_token_alone(member):
    token = {"authorization": f"Bearer {Token.issue(member, 'A script')}"}

    assert named("ada").get("/api/v1/me").status_code == 401
    assert named("ada").get("/api/v1/me", headers=token).json()["username"] == "member"


def test_someone_can_be_given_a_role_before_their_first_visit(administrator):
    named("administrator").post("/people/new/", {"username": "ada", "role": "expert"})

    assert named("ada").get("/models/new/").status_code == 200
    assert not User.objects.get(username="ada").has_usable_password()
