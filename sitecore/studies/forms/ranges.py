"""One row of the launch form: whether and how far a parameter is varied."""

from typing import Any

from django import forms
from django.http import QueryDict

from optimizer.exports import wording
from optimizer.exports.legend import Varied
from optimizer.variables import whole_range
from simulators import Model
from sitecore.studies.forms.numbers import NumberField


class RangeForm(forms.Form):
    def __init__(
        self, model: Model, name: str, data: QueryDict | None, *, prefix: str, optional: bool
    ) -> None:
        super().__init__(data, prefix=prefix)
        self.whole = whole = Varied.of(whole_range(model, name), model)
        self.today = wording.with_unit(wording.value_text(whole.today), whole.unit)
        self.help = model.parameters[name].help or ""
        self.allowed = wording.range_text(whole)
        if optional:
            self.fields["vary"] = forms.BooleanField(required=False, initial=True)
        if whole.choices is None:
            for key, word, limit in (("min", "from", whole.min), ("max", "to", whole.max)):
                # Every digit, since a rounded limit could lie outside the range.
                self.fields[key] = NumberField(
                    initial=str(limit).removesuffix(".0"), required=False
                )
                self.fields[key].widget.attrs["aria-label"] = f"{whole.label} {word}"
        else:
            options = [(str(i), wording.value_text(c)) for i, c in enumerate(whole.choices)]
            self.fields["choices"] = forms.TypedMultipleChoiceField(
                choices=options,
                coerce=int,
                initial=[index for index, _ in options],
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )

    @property
    def is_varied(self) -> bool:
        return "vary" not in self.fields or bool(self["vary"].value())

    @property
    def entry(self) -> dict[str, Any]:
        """Its table under `[variables]`. An end left empty is the model's own."""
        if self.whole.choices is not None:
            return {"choices": [self.whole.choices[i] for i in self.cleaned_data["choices"]]}
        ends = {key: self.cleaned_data[key] for key in ("min", "max")}
        return {key: end for key, end in ends.items() if end is not None}

    def clean(self) -> None:
        if not self.is_varied:
            self.errors.clear()
        elif self.whole.choices is None:
            self._check_ends()
        elif not self.cleaned_data.get("choices"):
            self.add_error(None, "Tick at least one value.")

    def _check_ends(self) -> None:
        low, high = self.cleaned_data.get("min"), self.cleaned_data.get("max")
        for key, end in (("min", low), ("max", high)):
            if end is not None and not self.whole.min <= end <= self.whole.max:
                shown = wording.value_text(end)
                self.add_error(key, f"{shown} is outside what the model allows, {self.allowed}.")
        if not self.errors and low is not None and high is not None and low > high:
            self.add_error("max", "The range ends before it starts.")
