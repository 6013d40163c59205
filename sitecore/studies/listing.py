"""Studies as rows of a list."""

from django.db.models import QuerySet

from sitecore.studies.models import Study


def listed() -> QuerySet[Study]:
    """Newest first, with all that a row shows and without the text of any model."""
    studies = Study.objects.select_related("owner", "version__entry")
    return studies.defer("version__text", "version__document_json")
