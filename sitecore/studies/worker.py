"""What a worker does for studies besides running their jobs."""

import logging
import os
import threading
import time

from channels.layers import get_channel_layer
from django.db import DatabaseError, connections
from redis import RedisError

import optimizer
from simulators import Model
from sitecore.studies import jobs  # noqa: F401  Loaded once here, not after every fork.
from sitecore.studies.sweep import sweep

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 2.0
_REHEARSAL = {
    "format": 1,
    "kind": "function",
    "name": "Rehearsal",
    "parameters": {"x": {"value": 0, "min": 0, "max": 1}},
    "random": {"noise": "uniform(min=0, max=1)"},
    "measures": {"y": "x + noise"},
    "analysis": {"replications": 2},
}


def on_start() -> None:
    _rehearse()
    _start_sweeping()


def _rehearse() -> None:
    """Load what is imported on first use, or every forked job would spend half a second on it."""
    get_channel_layer()
    model = Model.from_document(_REHEARSAL)
    document = {"minimize": "y", "stop": {"evaluations": 1}}
    optimizer.run_study(optimizer.Study.from_document(document, model))


def _start_sweeping() -> None:
    """In a thread, so that it goes on while the worker is busy."""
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
