from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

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


class OwnPasswordForm(auth_forms.PasswordChangeForm):
    new_password1 = _new_password_field("New password", PASSWORD_RULE)
    new_password2 = _new_password_field("New password again")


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
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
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
        return super().save(commit)


class NewPersonForm(AccountForm):
    role = forms.ChoiceField(choices=ROLE_CHOICES, widget=forms.RadioSelect)

    class Meta(AccountForm.Meta):
        fields = ["username", "full_name", "role"]


class PersonForm(NewPersonForm):
    class Meta(AccountForm.Meta):
        fields = ["username", "full_name", "role", "is_active"]

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password"].label = "New password"
        self.fields["new_password"].help_text = f"Leave empty to keep it. {PASSWORD_RULE}"
        self.fields["repeated"].label = "New password again"
        self.fields["new_password"].required = self.fields["repeated"].required = False
        if editor == self.instance:
            # So that a site always keeps an administrator.
            self.fields["role"].disabled = self.fields["is_active"].disabled = True
            self.fields["role"].help_text = "Only another administrator can change your role."
