"""What comes before any migration, however it is run."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

from django.core.management import CommandError
from django.db import connection

from sitecore.backups import archive, saving, schema
from sitecore.backups.errors import BackupError

KEPT = 5
_PURPOSE = "before-update"


def before_migrating(plan: Sequence[object] = (), stdout: TextIO | None = None, **_: Any) -> None:
    try:
        schema.refuse_newer_database()
    except BackupError as error:
        raise CommandError(str(error), returncode=2) from None
    if not (plan and connection.vendor == "sqlite" and schema.applied_steps()):
        return
    try:
        path = saving.save(saving.safety_copy_name(_PURPOSE)).path
    except BackupError as error:
        message = f"The database was not updated, because a backup must come first. {error}"
        raise CommandError(message, returncode=2) from None
    stdout = stdout or sys.stdout
    stdout.write(f"The database needs an update. It was first backed up to {path}\n")
    stdout.flush()
    _thin_out(path.parent)


def _thin_out(folder: Path) -> None:
    """Keeps one for each of the last states.

    Otherwise an update that fails halfway, and is retried, would push out the one from before it.
    """
    states: list[object] = []
    made = folder.glob(f"{_PURPOSE}-*.backup")
    for path in sorted(made, key=lambda path: path.stat().st_mtime_ns, reverse=True):
        try:
            state = archive.read_header(path).migrations
        except BackupError:
            continue
        if state in states or len(states) == KEPT:
            path.unlink()
        else:
            states.append(state)
