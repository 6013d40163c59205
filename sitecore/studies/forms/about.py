"""A study's name and notes."""

from django import forms

from sitecore.studies.forms.part import Part
from sitecore.studies.launching import LONGEST_NAME, LONGEST_NOTES


class AboutForm(Part):
    name = forms.CharField(
        label="Name",
        max_length=LONGEST_NAME,
        required=False,
        help_text="If this is empty, the study is named after its objective.",
    )
    notes = forms.CharField(
        label="Notes", max_length=LONGEST_NOTES, required=False, widget=forms.Textarea({"rows": 3})
    )
