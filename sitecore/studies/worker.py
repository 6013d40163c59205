"""What a worker does for studies besides running their jobs."""

import logging
import os
import threading
import time

from django.db import DatabaseError, connections
from redis import RedisError

from sitecore.studies import jobs  # noqa: F401  Loaded once here, not after every fork.
from sitecore.studies.sweep import sweep

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 2.0


def on_start() -> None:
    """Sweep from now on, in a thread, so that it goes on while the worker is busy."""
    sweeping = threading.Lock()
    # A job forked in mid-sweep would inherit an open connection and the locks held for it.
    os.register_at_fork(
        before=sweeping.acquire, after_in_parent=sweeping.release, after_in_child=sweeping.release
    )
    threading.Thread(target=_keep_sweeping, args=[sweeping], name="sweep", daemon=True).start()


def _keep_sweeping(sweeping: "threading.Lock") -> None:
    while True:
        with sweeping:
            try:
                sweep()
            except (DatabaseError, RedisError) as error:
                logger.warning("Unfinished studies could not be looked for: %s", error)
            except Exception:
                logger.exception("The sweep for unfinished studies failed.")
            finally:
                connections.close_all()
        time.sleep(_SWEEP_SECONDS)
