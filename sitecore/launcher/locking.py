"""One site at a time uses a data directory."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from sitecore.datadir import DataDirectory
from sitecore.launcher.errors import LaunchError


@contextmanager
def sole_use_of(data: DataDirectory) -> Iterator[None]:
    with data.lock.open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise LaunchError(
                f"Another Netune is already serving {data.path}. "
                "End it, or choose another folder with --data-dir."
            ) from None
        yield
