from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error as DatabaseFault

from sitecore.launcher.errors import LaunchError


class BackupError(LaunchError):
    """Why a backup or a restore cannot be done, in one message."""


@contextmanager
def explained(attempt: str, consequence: str) -> Iterator[None]:
    """Words a fault of the disk or the database as "<attempt>: <cause>. <consequence>"."""
    try:
        yield
    except (OSError, DatabaseFault) as error:
        cause = " ".join((getattr(error, "strerror", None) or str(error)).split())
        raise BackupError(f"{attempt}: {cause.rstrip('.')}. {consequence}") from None
