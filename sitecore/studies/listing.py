"""Studies as rows of a list."""

from django.db.models import Q, QuerySet

from sitecore.studies.models import ENDED, Status, Study

UNFINISHED = "unfinished"
STATUS_FILTERS = [(UNFINISHED, "Not ended"), *((status.value, status.label) for status in Status)]
_MOST_WORDS = 10


def listed() -> QuerySet[Study]:
    """Newest first, with all that a row shows and without the text of any model."""
    studies = Study.objects.select_related("owner", "version__entry")
    return studies.defer("version__text", "version__document_json", "version__entry__thumbnail")


def matching(
    search: str = "", model: int | None = None, owner: str = "", status: str = ""
) -> QuerySet[Study]:
    """Every word of `search` must be in a study's name, its notes or its model's name."""
    studies = listed()
    for word in search.replace("\0", "").split()[:_MOST_WORDS]:
        in_model = Q(version__entry__name__icontains=word)
        studies = studies.filter(Q(name__icontains=word) | Q(notes__icontains=word) | in_model)
    if model is not None:
        studies = studies.filter(version__entry__pk=model)
    if owner:
        studies = studies.filter(owner__username=owner.replace("\0", ""))
    if status == UNFINISHED:
        return studies.exclude(status__in=ENDED)
    return studies.filter(status=status) if status else studies
