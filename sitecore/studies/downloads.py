"""A study as a file to download."""

import io
import json
import re
from collections.abc import Iterator

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from optimizer.exports import FORMATS
from optimizer.exports.answer import Figure, Record
from optimizer.exports.dossier import Dossier
from sitecore.catalogue.rewriting import rewrite
from sitecore.studies.evaluations import Row
from sitecore.studies.models import Study

_LONGEST_STEM = 80
_NOT_IN_A_FILE_NAME = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e\u2066-\u2069]+')


def download(study: Study, ending: str) -> HttpResponse:
    if ending not in FORMATS:
        raise Http404(f"There is no such format. Choose one of: {', '.join(FORMATS)}.")
    file = io.BytesIO()
    FORMATS[ending].write(_dossier(study), file)
    words = " ".join(_NOT_IN_A_FILE_NAME.sub(" ", study.name).split())[:_LONGEST_STEM]
    name = f"Study {study.pk} {words}".rstrip(". ") + f".{ending}"
    return HttpResponse(
        file.getvalue(),
        content_type=FORMATS[ending].media_type,
        headers={"Content-Disposition": content_disposition_header(True, name) or ""},
    )


def _dossier(study: Study) -> Dossier:
    started = timezone.localtime(study.created_at).strftime("%Y-%m-%d %H:%M %Z")
    return Dossier(
        name=study.name,
        notes=study.notes,
        legend=study.legend,
        document=study.document,
        model_name=study.version.entry.name,
        # With its inner models embedded, so that the file works away from the site.
        model_text=lambda: rewrite(study.version.text, study.version.document),
        answer=study.answer,
        generations=lambda: _records(study.generations.all()),
        evaluations=lambda: _records(study.evaluations.all()),
        log=lambda: _records(study.events.all()),
        origin=[
            Figure("Model version", str(study.version.number)),
            Figure("Started", f"{started} by {study.owner}"),
            Figure("Status", study.get_status_display()),
        ],
    )


def _records(rows: QuerySet[Row]) -> Iterator[Record]:
    return map(json.loads, rows.values_list("record_json", flat=True).iterator())
