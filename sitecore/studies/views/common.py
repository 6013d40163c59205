from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from sitecore.accounts.permissions import require
from sitecore.catalogue.models import CatalogueModel, ModelVersion
from sitecore.studies.listing import listed
from sitecore.studies.models import Study

_MOST_DIGITS = 15


def study_to_see(request: HttpRequest, pk: int) -> Study:
    require(request)
    return get_object_or_404(listed(), pk=pk)


def study_to_change(request: HttpRequest, pk: int) -> Study:
    study = study_to_see(request, pk)
    require(request, owner=study.owner)
    return study


def study_named_in(request: HttpRequest, key: str, entry: CatalogueModel) -> Study | None:
    """The study of this model that a link to a form refers to."""
    if key not in request.GET:
        return None
    return get_object_or_404(Study, pk=number(request.GET[key]), version__entry=entry)


def version_shown(request: HttpRequest, entry: CatalogueModel) -> ModelVersion:
    """A form is read by the version it was drawn from, even if an expert has saved a newer one."""
    if "version" not in request.POST:
        return entry.current
    return get_object_or_404(entry.versions, number=number(request.POST["version"]))


def number(text: str) -> int:
    if not text.isdecimal() or len(text) > _MOST_DIGITS:
        raise Http404
    return int(text)
