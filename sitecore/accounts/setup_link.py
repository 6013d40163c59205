"""The link that creates the first administrator. It works until there is one, for a day at most."""

from datetime import timedelta

from django.core.signing import BadSignature, TimestampSigner
from django.urls import reverse

from sitecore.accounts.models import Role, User

LIFETIME = timedelta(days=1)


def is_needed() -> bool:
    return not User.objects.filter(role=Role.ADMINISTRATOR).exists()


def new_path() -> str:
    return reverse("accounts:set_up", args=[_signer().sign("first")])


def accepts(token: str) -> bool:
    try:
        _signer().unsign(token, max_age=LIFETIME)
    except BadSignature:
        return False
    return is_needed()


def _signer() -> TimestampSigner:
    # Terminals end a link at a colon more readily than at a full stop.
    return TimestampSigner(salt="first administrator", sep=".")
