from collections.abc import Callable

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from sitecore.accounts.permissions import require
from sitecore.catalogue.models import CatalogueModel, ModelVersion
from sitecore.forms import posted
from sitecore.studies import lifecycle, updates
from sitecore.studies.forms.launch import LaunchForm
from sitecore.studies.listing import listed
from sitecore.studies.models import Study
from sitecore.studies.presentation import Presentation

_STUDIES_A_PAGE = 25


@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    require(request)
    studies, entry = listed(), None
    if "model" in request.GET:
        entry = get_object_or_404(CatalogueModel, pk=_number(request.GET["model"]))
        studies = studies.filter(version__entry=entry)
    page = Paginator(studies, _STUDIES_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "studies/list.html", {"page": page, "entry": entry})


@require_http_methods(["GET", "HEAD", "POST"])
def launch(request: HttpRequest, pk: int) -> HttpResponse:
    user = require(request)
    entry = get_object_or_404(CatalogueModel, pk=pk)
    version = _version_shown(request, entry)
    form = LaunchForm(version.model, posted(request))
    if form.is_valid():
        return redirect(lifecycle.launch(version, form.document, user))
    context = {"entry": entry, "version": version, "form": form}
    return render(request, "studies/launch.html", context)


@require_safe
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    user = require(request)
    study = get_object_or_404(listed(), pk=pk)
    context = {
        "study": study,
        "shown": Presentation(study),
        "axes": updates.axes(study.legend),
        "may_control": user.controls(study.owner),
        "controls": updates.offered_controls(study),
    }
    return render(request, "studies/detail.html", context)


@require_POST
def control(request: HttpRequest, pk: int, act: Callable[[int], None]) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    require(request, owner=study.owner)
    act(study.pk)
    return redirect(study)


def _version_shown(request: HttpRequest, entry: CatalogueModel) -> ModelVersion:
    """A form is read by the version it was drawn from, even if an expert has saved a newer one."""
    if "version" not in request.POST:
        return entry.current
    return get_object_or_404(entry.versions, number=_number(request.POST["version"]))


def _number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise Http404 from None
