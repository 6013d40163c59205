"""Short calculations that a page waits for. They run in the web process, so are rationed."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import simulators
from simulators import ModelError
from simulators.document import Monitor

MAX_SECONDS = 15
_AT_ONCE = threading.BoundedSemaphore(2)


@contextmanager
def rationed(advice: str) -> Iterator[Monitor]:
    """Wait for a turn, and give the monitor that ends a calculation when its time is up."""
    if not _AT_ONCE.acquire(timeout=MAX_SECONDS):
        raise ModelError("The site is busy with other previews. Try again in a moment.")
    try:
        simulators.warm_up()
        deadline = time.monotonic() + MAX_SECONDS

        def monitor(fraction: float) -> None:
            if time.monotonic() > deadline:
                raise ModelError(f"This takes more than {MAX_SECONDS} seconds. {advice}")

        yield monitor
    finally:
        _AT_ONCE.release()
