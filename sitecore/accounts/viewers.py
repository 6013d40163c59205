"""Keeps an eye on everyone who has a websocket open, with a few queries for all of them.

It reads the database instead of waiting for word, so it also sees what another process has done,
what merely expires, and what was announced while the message server was down.
"""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context
from dataclasses import dataclass, field
from typing import Any

from channels.db import database_sync_to_async
from django.contrib.sessions.models import Session
from django.db.models import Model
from django.utils import timezone

from sitecore.accounts.models import User

logger = logging.getLogger(__name__)

CHECK_SECONDS = 2.0
TRUST_SECONDS = 5.0
"""Nothing is sent to someone whose access was last seen longer ago than this."""

ACCESS_ENDED, TRY_AGAIN = 4403, 1013

# Its own, so that a check never queues behind the making of updates.
_THREAD = ThreadPoolExecutor(1, thread_name_prefix="viewers")


@dataclass(frozen=True)
class Watched:
    """A row with a `revision`, and the type of the event that tells a consumer of a new one."""

    model: type[Model]
    pk: int
    event: str


@dataclass(eq=False)
class Viewer:
    user: User
    session_key: str
    watched: Watched | None = None
    inbox: asyncio.Queue[dict[str, Any]] = field(default_factory=asyncio.Queue)
    """What the consumer receives."""
    verdict: asyncio.Future[int] = field(default_factory=asyncio.Future)
    """The code with which the socket is to close."""
    _told: int | None = None
    _confirmed_at: float = field(default_factory=time.monotonic)
    _judged: asyncio.Event = field(default_factory=asyncio.Event)

    def dismiss(self, code: int) -> None:
        if not self.verdict.done():
            self.verdict.set_result(code)
        self._judged.set()

    def confirm(self, as_of: float, revision: int | None) -> None:
        self._confirmed_at = as_of
        self._judged.set()
        if self.watched and revision not in (None, self._told):
            self._told = revision
            self.inbox.put_nowait({"type": self.watched.event, "revision": revision})

    async def may_be_told(self) -> bool:
        """Waits for the next check if the last one is too old."""
        while not self.verdict.done() and time.monotonic() - self._confirmed_at > TRUST_SECONDS:
            self._judged.clear()
            await self._judged.wait()
        return not self.verdict.done()


_watches: dict[asyncio.AbstractEventLoop, tuple[set[Viewer], asyncio.Task[None]]] = {}


@contextmanager
def under_watch(viewer: Viewer) -> Iterator[None]:
    loop = asyncio.get_running_loop()
    if loop not in _watches:
        viewers: set[Viewer] = set()
        _watches[loop] = viewers, loop.create_task(_keep_watch(viewers), context=Context())
    viewers, task = _watches[loop]
    viewers.add(viewer)
    try:
        yield
    finally:
        viewers.remove(viewer)
        if not viewers:
            task.cancel()
            del _watches[loop]


async def _keep_watch(viewers: set[Viewer]) -> None:
    look_up = database_sync_to_async(_still_welcome, thread_sensitive=False, executor=_THREAD)
    while True:
        await asyncio.sleep(CHECK_SECONDS)
        present, began = {viewer: viewer.watched for viewer in viewers}, time.monotonic()
        try:
            welcome, code = await look_up(present), ACCESS_ENDED
        except Exception as error:  # Whatever it is, nobody may stay unchecked.
            logger.warning("Open pages must reconnect, as access cannot be checked: %s", error)
            welcome, code = {}, TRY_AGAIN
        for viewer in present:
            if viewer in welcome:
                viewer.confirm(began, welcome[viewer])
            else:
                viewer.dismiss(code)


def _still_welcome(present: dict[Viewer, Watched | None]) -> dict[Viewer, int | None]:
    """Each with the revision of what they watch."""
    sessions = Session.objects.filter(
        pk__in={viewer.session_key for viewer in present}, expire_date__gt=timezone.now()
    )
    open_sessions = set(sessions.values_list("pk", flat=True))
    people = User.objects.filter(pk__in={viewer.user.pk for viewer in present}, is_active=True)
    passwords = dict(people.values_list("pk", "password"))
    keys = defaultdict(set)
    for watched in filter(None, present.values()):
        keys[watched.model].add(watched.pk)
    revisions = {
        model: dict(model._default_manager.filter(pk__in=pks).values_list("pk", "revision"))
        for model, pks in keys.items()
    }
    return {
        viewer: revisions[watched.model][watched.pk] if watched else None
        for viewer, watched in present.items()
        if viewer.session_key in open_sessions
        and passwords.get(viewer.user.pk) == viewer.user.password
        and (watched is None or watched.pk in revisions[watched.model])
    }
