from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from sitecore.accounts.locking import one_at_a_time


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    MEMBER = "member"
    EXPERT = "expert"
    ADMINISTRATOR = "administrator"


class UserManager(BaseUserManager["User"]):
    def create_user(self, username: str, password: str | None = None, **fields: object) -> "User":
        user = self.model(username=username, **fields)
        user.set_password(password)
        user.save(using=self._db)
        return user

    def create_superuser(self, username: str, password: str | None = None) -> "User":
        """What `netune manage createsuperuser` calls."""
        return self.create_user(username, password, role=Role.ADMINISTRATOR)

    def get_by_natural_key(self, username: str | None) -> "User":
        if user := self.named(username or ""):
            return user
        raise self.model.DoesNotExist

    def named(self, name: str) -> "User | None":
        """In any case, since tablets capitalise the first letter of whatever is typed."""
        if exact := self.filter(username=name).first():
            return exact
        # Compared here, because no two databases agree on the case of letters beyond ASCII.
        alike = [pk for pk, it in self.values_list("pk", "username") if it.lower() == name.lower()]
        return self.filter(pk__in=alike).first()

    def vouched_for(self, name: str) -> "User":
        """The account of someone whom the proxy or the directory knows. A new one is a member's."""
        with one_at_a_time():
            return self.named(name) or self.create_user(name)


class User(AbstractBaseUser):
    """Someone who can sign in. People are switched off, never deleted: their studies remain."""

    username = models.CharField(
        "user name", max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(max_length=150, blank=True)
    role = models.CharField(max_length=20, choices=Role.choices, default=Role.MEMBER)
    is_active = models.BooleanField("may sign in", default=True)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [models.UniqueConstraint(Lower("username"), name="username_ignores_case")]

    def __str__(self) -> str:
        return self.full_name or self.username

    def has_role(self, role: Role) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)

    @property
    def is_expert(self) -> bool:
        return self.has_role(Role.EXPERT)

    @property
    def is_administrator(self) -> bool:
        return self.has_role(Role.ADMINISTRATOR)

    def controls(self, owner: "User") -> bool:
        """Whether this person may pause, stop or delete what `owner` started."""
        return self.is_active and (self.pk == owner.pk or self.is_administrator)


class FailedSignIn(models.Model):
    """A recent wrong password. `sitecore.accounts.attempts` counts them."""

    account = models.CharField(max_length=64, db_index=True, help_text="A hash.")
    source = models.CharField(max_length=64, db_index=True, help_text="An address or a browser.")
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"{self.source} at {self.at}"


def is_user_name(text: str) -> bool:
    try:
        User._meta.get_field("username").clean(text, None)
    except ValidationError:
        return False
    return True
