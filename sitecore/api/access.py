"""Who is asking. The API answers to tokens alone, so a browser's cookies give no site a way in."""

from django.http import HttpRequest
from ninja.security import HttpBearer

from sitecore.api.models import Token


class PersonalToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        found = Token.redeem(token)
        if found:
            request.user = found.owner  # From here on, the pages' own permissions apply.
        return found
