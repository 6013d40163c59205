"""The websocket behind a study's page. It only tells; pause, resume and stop are views."""

from collections.abc import Mapping
from typing import Any

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.db.models import QuerySet

from sitecore.accounts.models import User
from sitecore.studies.broadcast import group_of
from sitecore.studies.models import Study
from sitecore.studies.updates import Update, shared_update, update_since

ACCESS_ENDED = 4403


def visible_revision(scope: Mapping[str, Any], watched: QuerySet[Any]) -> int | None:
    """None if what is watched is gone, or the viewer has signed out or lost their account."""
    session = scope["session"]
    active = User.objects.filter(pk=scope["user"].pk, is_active=True).exists()
    if not (active and session.exists(session.session_key)):
        return None
    return watched.values_list("revision", flat=True).first()


class StudyConsumer(AsyncWebsocketConsumer):  # type: ignore[misc]
    study_id: int
    revision: int | None = None
    """How far the browser's picture goes."""

    async def connect(self) -> None:
        self.study_id = self.scope["url_route"]["kwargs"]["pk"]
        # Listen before reading, so that no change falls between the two.
        await self.channel_layer.group_add(group_of("study", self.study_id), self.channel_name)
        try:
            snapshot = await database_sync_to_async(update_since)(self.study_id, None)
        except Study.DoesNotExist:
            await self.close()
        else:
            await self.accept()
            await self._show(snapshot)

    async def disconnect(self, code: int) -> None:
        await self.channel_layer.group_discard(group_of("study", self.study_id), self.channel_name)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """Whatever comes is a ping: the time to check access and make up for a lost message."""
        revision = await database_sync_to_async(self._visible_revision)()
        if revision is None:
            await self.close(ACCESS_ENDED)
            return
        await self._catch_up(revision)
        await self.send('{"type":"pong"}')

    async def study_changed(self, event: dict[str, Any]) -> None:
        await self._catch_up(event["revision"])

    async def _catch_up(self, latest: int) -> None:
        if self.revision is not None and latest > self.revision:
            make = database_sync_to_async(shared_update)
            try:
                await self._show(await make(self.study_id, self.revision, latest))
            except Study.DoesNotExist:
                await self.close(ACCESS_ENDED)

    async def _show(self, update: Update) -> None:
        self.revision = update.revision
        await self.send(update.text)

    def _visible_revision(self) -> int | None:
        return visible_revision(self.scope, Study.objects.filter(pk=self.study_id))
