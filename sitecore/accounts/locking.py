"""Makes changes to accounts take turns, so that what one has checked still holds when it writes."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

_LOCK = int.from_bytes(b"people")


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """A transaction. There may be no row to lock: the first administrator has none yet."""
    with transaction.atomic():  # SQLite lets in one writer anyway.
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        yield
