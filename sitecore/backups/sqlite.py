"""Restoring into SQLite: a new file is built beside the old one, and then takes its place."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from django.db import DatabaseError, OperationalError, connection

from sitecore.backups import files, schema
from sitecore.backups.errors import BackupError

_JOURNALS = ("-wal", "-shm", "-journal")


def announce_use() -> None:
    """For as long as this process lives, since a worker is connected only now and then.

    A process that starts during a restore waits here for its end.
    """
    with suppress(OSError):
        fcntl.flock(_lock(_file()), fcntl.LOCK_SH)


@contextmanager
def alone() -> Iterator[None]:
    try:
        try:
            fcntl.flock(_lock(_file()), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BackupError(
                f"A site, a worker or another command is using {_file()}. Stop it, then restore."
            ) from None
        yield
    finally:
        fcntl.flock(_lock(_file()), fcntl.LOCK_UN)


def fault() -> str | None:
    if not _file().exists():
        _remove_journals(_file())
    try:
        if schema.applied_steps() - schema.known_steps():
            return "is from a newer release"
        with connection.cursor() as cursor:
            is_sound = cursor.execute("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except OperationalError:  # Out of reach, which says nothing of what it holds.
        raise
    except DatabaseError:
        is_sound = False
    return None if is_sound else "is damaged"


@contextmanager
def replacing(set_aside_as: Path | None) -> Iterator[None]:
    file = _file()
    workshop = file.with_name(f"{file.name}-restoring")
    shutil.rmtree(workshop, ignore_errors=True)  # Left by a restore that was killed.
    workshop.mkdir(mode=0o700)
    try:
        with _connected_to(workshop / file.name):
            # A write-ahead log would hold all of the data a second time.
            connection.cursor().execute("PRAGMA journal_mode=DELETE")
            yield
            connection.cursor().execute("PRAGMA journal_mode=WAL")
        if set_aside_as:
            _copy(file, set_aside_as)
        _remove_journals(file)
        files.put_in_place(workshop / file.name, file)
    finally:
        shutil.rmtree(workshop, ignore_errors=True)


def _file() -> Path:
    return Path(connection.settings_dict["NAME"]).resolve()


@cache
def _lock(file: Path) -> int:
    # Not the database itself: closing any descriptor of that would drop SQLite's own locks.
    return os.open(f"{file}-lock", os.O_RDONLY | os.O_CREAT, 0o644)


@contextmanager
def _connected_to(file: Path) -> Iterator[None]:
    """The default connection, because that is the one that migrations use."""
    usual = connection.settings_dict["NAME"]
    connection.close()
    connection.settings_dict["NAME"] = file
    try:
        yield
    finally:
        connection.close()
        connection.settings_dict["NAME"] = usual


def _copy(file: Path, copy: Path) -> None:
    for ending in ("", "-wal"):
        if (part := Path(f"{file}{ending}")).exists():
            with part.open("rb") as source, files.new_file(Path(f"{copy}{ending}")) as target:
                shutil.copyfileobj(source, target)


def _remove_journals(file: Path) -> None:
    """SQLite would play another database's into the new one."""
    for ending in _JOURNALS:
        Path(f"{file}{ending}").unlink(missing_ok=True)
