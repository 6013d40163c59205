"""Lets other apps' pages show studies without importing this app."""

from django import template

from sitecore.catalogue.models import CatalogueModel
from sitecore.studies.listing import listed
from sitecore.studies.models import Study
from sitecore.studies.presentation import Presentation

register = template.Library()

_RECENT = 8


@register.simple_tag
def recent_studies(entry: CatalogueModel) -> list[Study]:
    return list(listed().filter(version__entry=entry)[:_RECENT])


@register.filter
def presented(study: Study) -> Presentation:
    return Presentation(study)
