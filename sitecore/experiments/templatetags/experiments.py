from django import template

from sitecore.catalogue.models import CatalogueModel
from sitecore.experiments.models import Experiment
from sitecore.experiments.views import listed

register = template.Library()

_RECENT = 5


@register.simple_tag
def recent_experiments(entry: CatalogueModel) -> list[Experiment]:
    return list(listed().filter(version__entry=entry)[:_RECENT])
