from django.forms import model_to_dict
from django.urls import reverse

from sitecore.api.models import Token


def test_a_secret_is_shown_once_and_stored_only_as_a_hash(client_for, member):
    client = client_for(member)
    made = client.post(reverse("api:tokens"), {"name": "<b>Nightly</b>"})
    secret = made.context["secret"]
    assert secret in made.text
    assert "no-store" in made["Cache-Control"]
    later = client.get(reverse("api:tokens")).text
    assert secret not in later
    assert "&lt;b&gt;Nightly" in later
    assert secret[12:] not in str(model_to_dict(Token.objects.get()))
    assert Token.redeem(secret).owner == member


def test_only_its_owner_sees_and_revokes_a_token(client_for, member, outsider):
    secret = Token.issue(member, "Nightly")
    url = reverse("api:revoke", args=[Token.objects.get().pk])
    assert "Nightly" not in client_for(outsider).get(reverse("api:tokens")).text
    assert client_for(outsider).post(url).status_code == 404
    assert Token.redeem(secret)
    client_for(member).post(url)
    assert Token.redeem(secret) is None


def test_a_token_ends_with_its_owners_access(member):
    secret = Token.issue(member, "Nightly")
    member.is_active = False
    member.save()
    assert Token.redeem(secret) is None
