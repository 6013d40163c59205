"""Lets other apps' pages show studies without importing this app."""

from hashlib import sha256

from django import template
from django.core.cache.backends.locmem import LocMemCache
from django.template.loader import render_to_string

from sitecore.catalogue.models import CatalogueModel
from sitecore.studies.listing import keys_of, with_keys
from sitecore.studies.models import Study
from sitecore.studies.presentation import Presentation

register = template.Library()

_RECENT = 8
_ROWS = LocMemCache("study rows", {"TIMEOUT": 3600, "OPTIONS": {"MAX_ENTRIES": 2000}})


@register.simple_tag
def recent_studies(entry: CatalogueModel) -> list[Study]:
    return with_keys(keys_of(Study.objects.filter(version__entry=entry))[:_RECENT])


@register.simple_tag
def study_row(study: Study, ticks: bool, entry: CatalogueModel | None) -> str:
    """Every open list asks for its rows again and again, and few of them have changed."""
    options = {"ticks": bool(ticks), "with_model": not entry}
    state = (study.pk, study.created_at, study.revision, study.status)
    names = (str(study.owner), study.version.entry.name)
    key = sha256(repr((state, names, options)).encode()).hexdigest()
    context = {"study": study, "shown": Presentation(study), **options}
    return _ROWS.get_or_set(key, lambda: render_to_string("studies/_row.html", context)) or ""
