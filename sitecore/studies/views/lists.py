"""Everyone's studies, and some of them side by side."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from sitecore.accounts.models import User
from sitecore.accounts.permissions import require
from sitecore.catalogue.models import CatalogueModel
from sitecore.studies import comparison, listing
from sitecore.studies.models import ENDED, Study
from sitecore.studies.views.common import number, study_to_see

_STUDIES_A_PAGE = 25
_MOST_UNDER_WAY = 50


@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    context = _rows(request)
    studied = CatalogueModel.objects.filter(pk__in=Study.objects.values("version__entry"))
    context |= {
        "models": studied.order_by("name").values_list("pk", "name"),
        "owners": User.objects.filter(pk__in=Study.objects.values("owner")),
        "statuses": listing.STATUS_FILTERS,
        "most_compared": comparison.MOST_COMPARED,
    }
    return render(request, "studies/list.html", context)


@require_safe
def rows(request: HttpRequest) -> HttpResponse:
    return render(request, "studies/_rows.html", _rows(request))


def _rows(request: HttpRequest) -> dict[str, Any]:
    require(request)
    query, entry = request.GET, None
    if query.get("model"):
        entry = get_object_or_404(CatalogueModel, pk=number(query["model"]))
    search, owner, status = (query.get(key, "") for key in ("search", "owner", "status"))
    studies = listing.matching(search, entry.pk if entry else None, owner, status)
    # Work under way stands apart, unless someone has asked for it by its status.
    under_way = [] if status else studies.exclude(status__in=ENDED)[:_MOST_UNDER_WAY]
    others = studies if status else studies.filter(status__in=ENDED)
    return {
        "entry": entry,
        "under_way": list(under_way),
        "page": Paginator(others, _STUDIES_A_PAGE).get_page(query.get("page")),
        "is_filtered": bool(search or owner or status or entry),
    }


@require_safe
def compare(request: HttpRequest) -> HttpResponse:
    numbers = sorted(set(map(number, request.GET.getlist("study"))))
    if not 2 <= len(numbers) <= comparison.MOST_COMPARED:
        messages.info(request, f"Tick 2 to {comparison.MOST_COMPARED} studies to compare them.")
        return redirect("studies:list")
    studies = [study_to_see(request, pk) for pk in numbers]
    context = {
        "studies": studies,
        "sections": comparison.sections(studies),
        "curves": comparison.progress_curves(studies),
    }
    return render(request, "studies/compare.html", context)
