"""The sign that a worker still holds a study, or a stretch of an experiment."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DatabaseError, connection
from django.db.models import QuerySet
from django.db.models.functions import Now

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 2.0


@contextmanager
def beating(held: Callable[[], QuerySet[Any]], subject: str) -> Iterator[None]:
    """Stamps the rows held at each beat. From a thread, since a single step can take long."""
    done = threading.Event()

    def beat() -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            try:
                held().update(heartbeat_at=Now())
            except DatabaseError as error:
                logger.warning("%s missed a heartbeat: %s", subject, error)
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
