"""The one place where a view asks whether a request is allowed."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from sitecore.accounts.models import Role, User


def require(request: HttpRequest, role: Role = Role.MEMBER, *, owner: User | None = None) -> User:
    """The signed-in person, who must have `role` and control what belongs to `owner`.

    Raises PermissionDenied otherwise, with a reason that the error page shows.
    """
    user = request.user
    if not isinstance(user, User):
        raise PermissionDenied("Sign in first.")
    if not user.has_role(role):
        raise PermissionDenied(f"This needs the {role} role, which an administrator can give you.")
    if owner is not None and not user.controls(owner):
        raise PermissionDenied(f"Only {owner} or an administrator can do this.")
    return user
