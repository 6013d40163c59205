"""The form in which an expert types or uploads a model."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.template.defaultfilters import filesizeformat

from simulators import ModelError
from simulators.files import decode
from simulators.limits import MAX_FILE_BYTES
from sitecore.catalogue.fault_lines import line_of
from sitecore.catalogue.models import ModelVersion
from sitecore.catalogue.publishing import EditConflictError

STARTER = """\
format = 1
kind = "petri-net"
name = "My model"
description = "Jobs wait for one of several machines."

[parameters]
machines = { value = 2, min = 1, max = 10, step = 1, label = "Machines" }

[places]
jobs = 0

[transitions]
arrive = { to = "jobs", delay = "exponential(mean=2)" }
finish = { from = "jobs", delay = "uniform(min=2, max=4)", servers = "machines" }

[measures]
backlog = { value = "average(jobs)", label = "Jobs in the shop" }

[objectives]
cost = { minimize = "10 * machines + 25 * backlog", label = "Lowest cost" }

[analysis]
horizon = 1000
replications = 100
"""


class ModelTextForm(forms.Form):
    """Once valid, `cleaned_data["text"]` is the model, whichever way it came."""

    file = forms.FileField(
        label="Upload a file",
        required=False,
        help_text=f"TOML or JSON, up to {filesizeformat(MAX_FILE_BYTES)}. It replaces the text.",
    )
    text = forms.CharField(
        label="Model text",
        required=False,
        strip=False,
        initial=STARTER,
        widget=forms.Textarea({"spellcheck": "false", "autocapitalize": "off", "wrap": "off"}),
    )

    source: str | None = None
    fault_line: int | None = None

    def clean_file(self) -> str | None:
        upload = self.cleaned_data["file"]
        if upload is None:
            return None
        self.source = upload.name
        if upload.size > MAX_FILE_BYTES:
            raise ValidationError(f"{upload.name} is larger than {filesizeformat(MAX_FILE_BYTES)}.")
        try:
            return decode(upload.read())
        except ModelError as error:
            raise ValidationError(f"{upload.name}: {error.problem}") from None

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            # Browsers send CRLF, which alone must not make a new version.
            text = re.sub(r"\r\n?", "\n", self.cleaned_data["file"] or self.cleaned_data["text"])
            if not text.strip():
                raise ValidationError("Type a model, or choose a file.")
            self.cleaned_data["text"] = text
            # A browser forgets the chosen file, so a faulty one is shown as text to mend.
            self._show("text", text)
        return self.cleaned_data

    def reject(self, error: ModelError) -> None:
        self.fault_line = line_of(error, self.cleaned_data["text"])
        self.add_error(None, str(error))

    def _show(self, field: str, value: object) -> None:
        self.data = {**{name: self.data[name] for name in self.data}, field: value}


class RevisionForm(ModelTextForm):
    based_on = forms.IntegerField(widget=forms.HiddenInput)

    rival: ModelVersion | None = None

    def warn_of(self, conflict: EditConflictError) -> None:
        self.rival = conflict.latest
        self._show("based_on", conflict.latest.number)
        self.add_error(None, f"{conflict} Look at it below. Saving again puts yours in its place.")
