"""A model's versions: what each one changed, and its file."""

import re

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from sitecore.catalogue.changes import changed_lines, changes
from sitecore.catalogue.models import CatalogueModel
from sitecore.catalogue.rewriting import rewrite

_VERSIONS_A_PAGE = 20
_CHANGES_SHOWN = 200
_LINES_SHOWN = 1000
_NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x20\x7f<>:"/\\|?*\s]+')


@require_safe
def history(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    """One version beside the one before it, or beside the version `since`."""
    entry = get_object_or_404(CatalogueModel, pk=pk)
    version = entry.current if number is None else get_object_or_404(entry.versions, number=number)
    since = request.GET.get("since", "")[:9]
    earlier = entry.versions.filter(
        number=since if since.isdecimal() else version.number - 1
    ).first()
    versions = entry.versions.select_related("author").defer("text", "document_json")
    own_page = (entry.current.number - version.number) // _VERSIONS_A_PAGE + 1
    found = changes(earlier.written, version.written) if earlier else []
    lines = changed_lines(earlier.text, version.text) if earlier else []
    context = {
        "entry": entry,
        "version": version,
        "earlier": earlier,
        "earlier_numbers": range(version.number - 1, 0, -1),
        "page": Paginator(versions, _VERSIONS_A_PAGE).get_page(request.GET.get("page", own_page)),
        "changes": found[:_CHANGES_SHOWN],
        "more_changes": len(found[_CHANGES_SHOWN:]),
        "lines": lines[:_LINES_SHOWN],
        "more_lines": len(lines[_LINES_SHOWN:]),
    }
    return render(request, "catalogue/history.html", context)


@require_safe
def download(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    entry = get_object_or_404(CatalogueModel, pk=pk)
    version = get_object_or_404(entry.versions, number=number)
    extension = "json" if version.text.lstrip().startswith("{") else "toml"
    stem = _NOT_IN_FILE_NAMES.sub(" ", entry.name)[:80].strip(" .") or "model"
    suffix = "" if version == entry.current else f" (version {number})"
    # With its inner models embedded, so that the file works away from the site.
    text = rewrite(version.text, version.document)
    response = HttpResponse(text, content_type=f"application/{extension}; charset=utf-8")
    disposition = content_disposition_header(True, f"{stem}{suffix}.{extension}")
    response["Content-Disposition"] = disposition or "attachment"
    return response
