"""Files that appear whole or not at all, and that only their owner can read."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from django.utils import timezone


def dated_name(folder: Path, purpose: str, ending: str = ".backup") -> Path:
    """One that is not taken."""
    stem = f"{purpose}-{timezone.localtime():%Y-%m-%d-%H%M%S}"
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{ending}" for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def new_file(path: Path) -> Iterator[BinaryIO]:
    """It gets its name when the block ends, unless that name is taken by then."""
    descriptor, draft = _open_draft(path)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
            if draft:
                _link_or_rename(draft, path)
            else:
                # Only with a folder's descriptor does Python ask the kernel to follow the link.
                os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
    finally:
        if draft:
            draft.unlink(missing_ok=True)
    with suppress(OSError):  # Not every file system can do this for a folder.
        _sync(path.parent)


def put_in_place(draft: Path, path: Path) -> None:
    """Replaces `path` in one step."""
    draft.chmod(0o600)
    give_to_owner_of(path.parent, draft)
    _sync(draft)
    draft.replace(path)
    with suppress(OSError):
        _sync(path.parent)


def give_to_owner_of(folder: Path, path: Path) -> None:
    """What root restores must be open to the account that runs the site."""
    if os.geteuid() == 0:
        owner = folder.stat()
        with suppress(PermissionError):
            os.chown(path, owner.st_uid, owner.st_gid)


def _open_draft(path: Path) -> tuple[int, Path | None]:
    """Without a name where the system allows it: then not even a power cut leaves it behind."""
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o600), None
    descriptor, name = tempfile.mkstemp(".partial", ".netune-", path.parent)
    return descriptor, Path(name)


def _link_or_rename(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # Shared drives and memory sticks often have no links.
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        draft.rename(path)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
