from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict

from sitecore.accounts import attempts
from sitecore.accounts.directory import DirectoryError
from sitecore.accounts.models import Role, User

PASSWORD_RULE = "At least 8 characters, not all digits, and not a common password."
ROLE_CHOICES = [
    (Role.MEMBER, "Member: runs studies and sees everything"),
    (Role.EXPERT, "Expert: also adds and changes models"),
    (Role.ADMINISTRATOR, "Administrator: also manages people and controls every study"),
]


def _new_password_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": "That user name and password do not match an account that may sign in.",
    }
    obstacle: attempts.TooManyTriesError | DirectoryError | None = None
    """Why the password was not judged."""

    def clean(self) -> dict[str, Any]:
        name, password = self.cleaned_data.get("username"), self.cleaned_data.get("password")
        if name and password:
            assert self.request is not None
            try:
                self.user_cache = attempts.limited(
                    self.request, name, lambda: _owner_of(name, password)
                )
            except (attempts.TooManyTriesError, DirectoryError) as error:
                self.obstacle = error
                raise ValidationError(str(error)) from None
            if self.user_cache is None:
                raise self.get_invalid_login_error()
        return self.cleaned_data


def _owner_of(name: str, password: str) -> User | None:
    """An account with its own password is never the directory's, whoever has its name there."""
    account = User.objects.named(name)
    if settings.LDAP and not (account and account.has_usable_password()):
        from sitecore.accounts import ldap

        return ldap.authenticate(settings.LDAP, name, password)
    return authenticate(username=name, password=password)


class OwnPasswordForm(auth_forms.PasswordChangeForm):
    new_password1 = _new_password_field("New password", PASSWORD_RULE)
    new_password2 = _new_password_field("New password again")

    def __init__(self, request: HttpRequest, user: User, data: QueryDict | None) -> None:
        super().__init__(user, data)
        self._request, self._user = request, user

    def clean_old_password(self) -> str:
        """Limited like a sign-in, or an unattended browser would let anyone guess at leisure."""
        password: str = self.cleaned_data["old_password"]
        user = self._user
        try:
            is_right = attempts.limited(
                self._request,
                user.username,
                lambda: user if user.check_password(password) else None,
            )
        except attempts.TooManyTriesError as error:
            raise ValidationError(str(error)) from None
        if not is_right:
            raise ValidationError(self.error_messages["password_incorrect"])
        return password

    def save(self, commit: bool = True) -> User:
        self._user.set_password(self.cleaned_data["new_password1"])
        # Only this, since an administrator may have switched the account off meanwhile.
        self._user.save(update_fields=["password"])
        return self._user


class AccountForm(forms.ModelForm[User]):
    """A name and a password: what every account needs."""

    new_password = _new_password_field("Password", PASSWORD_RULE)
    repeated = _new_password_field("Password again")

    class Meta:
        model = User
        fields = ["username", "full_name"]
        field_classes = {"username": auth_forms.UsernameField}
        help_texts = {"full_name": "Optional. Shown beside studies and models."}

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.named(username) not in (None, self.instance):
            raise ValidationError("Someone already has this user name.")
        return username

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password

    def clean_repeated(self) -> str:
        repeated: str = self.cleaned_data["repeated"]
        if repeated != self.cleaned_data.get("new_password", repeated):
            raise ValidationError("The two passwords differ.")
        return repeated

    def save(self, commit: bool = True) -> User:
        if password := self.cleaned_data["new_password"]:
            self.instance.set_password(password)
        elif self.instance.pk is None or self.cleaned_data.get("drop_password"):
            self.instance.set_unusable_password()
        return super().save(commit)


class NewPersonForm(AccountForm):
    role = forms.ChoiceField(choices=ROLE_CHOICES, widget=forms.RadioSelect)

    class Meta(AccountForm.Meta):
        fields = ["username", "full_name", "role"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if elsewhere := _other_way_in():
            self.fields["new_password"].required = self.fields["repeated"].required = False
            advice = f"Leave empty for someone who signs in through {elsewhere}."
            self.fields["new_password"].help_text = f"{advice} {PASSWORD_RULE}"


class PersonForm(NewPersonForm):
    class Meta(AccountForm.Meta):
        fields = ["username", "full_name", "role", "is_active"]

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password"].label = "New password"
        self.fields["new_password"].help_text = f"Leave empty to keep it. {PASSWORD_RULE}"
        self.fields["repeated"].label = "New password again"
        self.fields["new_password"].required = self.fields["repeated"].required = False
        if elsewhere := _other_way_in():
            if not self.instance.has_usable_password():
                advice = f"None is needed: they sign in through {elsewhere}."
                self.fields["new_password"].help_text = f"{advice} {PASSWORD_RULE}"
            elif editor != self.instance:
                label = f"Remove the password, so that they sign in through {elsewhere}"
                self.fields["drop_password"] = forms.BooleanField(label=label, required=False)
        if settings.LDAP and settings.LDAP.groups and not self.instance.has_usable_password():
            self.fields["role"].help_text = "The directory's groups may change it at each sign-in."
        if editor == self.instance:
            # So that a site always keeps an administrator.
            self.fields["role"].disabled = self.fields["is_active"].disabled = True
            self.fields["role"].help_text = "Only another administrator can change your role."


def _other_way_in() -> str:
    if settings.LDAP:
        return "the directory"
    return "the proxy" if settings.PROXY_USER_HEADER else ""
