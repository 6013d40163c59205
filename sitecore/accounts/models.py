from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower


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
        # Tablets capitalise the first letter of whatever is typed.
        exact = self.filter(username=username).first()
        return exact or self.get(username__iexact=username)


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
