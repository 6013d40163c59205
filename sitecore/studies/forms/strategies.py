"""A strategy's settings as a form, made from its settings class."""

from typing import Any

from django import forms
from django.http import QueryDict

from optimizer.strategies import Strategy
from optimizer.strategies.settings import Setting, describe_settings
from sitecore.studies.forms.numbers import NumberField


class StrategyForm(forms.Form):
    """An empty field means the default. Limits are left to the settings class to judge."""

    def __init__(self, strategy: type[Strategy], data: QueryDict | None) -> None:
        super().__init__(data, prefix=strategy.name)
        self._name = strategy.name
        self.title, self.summary = strategy.label, strategy.summary
        self._settings = describe_settings(strategy)
        for setting in self._settings:
            self.fields[setting.key] = _field_for(setting)

    @property
    def table(self) -> dict[str, Any]:
        """The study's `[strategy]`."""
        table = {"name": self._name}
        for setting in self._settings:
            value = self.cleaned_data[setting.key]
            if value not in (None, ""):
                table[setting.key] = value
        return table


def _field_for(setting: Setting) -> forms.Field:
    common: dict[str, Any] = {"label": setting.label, "help_text": setting.help, "required": False}
    default = _default_text(setting.default)
    if setting.kind in ("integer", "number"):
        return NumberField(widget=forms.TextInput({"placeholder": default}), **common)
    unset = ("", f"Default: {default}")
    if setting.kind == "boolean":
        return forms.TypedChoiceField(
            choices=[unset, ("yes", "yes"), ("no", "no")],
            coerce=lambda word: word == "yes",
            **common,
        )
    return forms.ChoiceField(choices=[unset, *((c, c) for c in setting.choices)], **common)


def _default_text(default: Any) -> str:
    if isinstance(default, dict):
        return " and ".join(default)
    if isinstance(default, bool):
        return "yes" if default else "no"
    return "automatic" if default is None else str(default)
