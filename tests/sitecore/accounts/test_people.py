import pytest

from sitecore.accounts.models import User

PASSWORD = "seven green bottles"
PASSWORDS = {"new_password": PASSWORD, "repeated": PASSWORD}


@pytest.fixture
def as_administrator(client_for, administrator):
    return client_for(administrator)


def test_an_administrator_adds_an_expert(as_administrator):
    as_administrator.post("/people/new/", {"username": "ada", "role": "expert", **PASSWORDS})

    ada = User.objects.get(username="ada")
    assert (ada.is_expert, ada.is_administrator) == (True, False)
    assert ada.check_password(PASSWORD)


def test_names_that_differ_only_in_case_are_one_name(as_administrator, member):
    page = as_administrator.post(
        "/people/new/", {"username": "MEMBER", "role": "member", **PASSWORDS}
    )

    assert "already has this user name" in page.text


def test_changing_a_role_keeps_the_password(as_administrator):
    ada = User.objects.create_user("ada", PASSWORD)

    as_administrator.post(
        f"/people/{ada.pk}/", {"username": "ada", "role": "expert", "is_active": "on"}
    )

    ada.refresh_from_db()
    assert ada.is_expert
    assert ada.check_password(PASSWORD)


def test_an_administrator_replaces_a_forgotten_password(as_administrator, member):
    form = {"username": "member", "role": "member", "is_active": "on", **PASSWORDS}

    as_administrator.post(f"/people/{member.pk}/", form)

    member.refresh_from_db()
    assert member.check_password(PASSWORD)


def test_an_administrator_cannot_lock_themselves_out(as_administrator, administrator):
    as_administrator.post(f"/people/{administrator.pk}/", {"username": "boss", "role": "member"})

    administrator.refresh_from_db()
    assert administrator.username == "boss"
    assert administrator.is_administrator


def test_an_expert_cannot_manage_people(client_for, expert):
    client = client_for(expert)
    form = {"username": "expert", "role": "administrator", "is_active": "on", **PASSWORDS}

    for path in ("/people/new/", f"/people/{expert.pk}/"):
        response = client.post(path, form)
        assert response.status_code == 403
        assert "needs the administrator role" in response.text


def test_work_is_controlled_by_its_owner_and_administrators(
    member, outsider, expert, administrator
):
    everyone = [member, outsider, expert, administrator]

    assert [user for user in everyone if user.controls(member)] == [member, administrator]
