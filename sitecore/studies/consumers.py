"""The websocket behind a study's page. It only tells; pause, resume and stop are views."""

from typing import Any, ClassVar

from channels.consumer import get_handler_name
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model

from sitecore.accounts.viewers import ACCESS_ENDED, Watched
from sitecore.studies.broadcast import Subject, group_of
from sitecore.studies.models import Study
from sitecore.studies.updates import Update, shared_update, update_since


class Feed(AsyncWebsocketConsumer):  # type: ignore[misc]
    """Follows one row. The guard ends it when access ends, and repeats a lost announcement."""

    subject: ClassVar[Subject]
    model: ClassVar[type[Model]]
    pk: int

    async def open(self) -> None:
        """Send the whole picture."""
        raise NotImplementedError

    async def dispatch(self, message: dict[str, Any]) -> None:
        # Channels would first visit the database's thread, and queue there behind all updates.
        try:
            await getattr(self, get_handler_name(message))(message)
        except ObjectDoesNotExist:
            await self.close(ACCESS_ENDED)

    async def connect(self) -> None:
        self.pk = self.scope["url_route"]["kwargs"]["pk"]
        if not await database_sync_to_async(
            self.model._default_manager.filter(pk=self.pk).exists
        )():
            await self.close()
            return
        self.scope["viewer"].watched = Watched(self.model, self.pk, f"{self.subject}.changed")
        # Listen before reading, so that no change falls between the two.
        self.groups.append(group_of(self.subject, self.pk))  # Channels leaves these at the end.
        await self.channel_layer.group_add(self.groups[-1], self.channel_name)
        await self.accept()
        await self.open()

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """Whatever comes is a ping."""
        await self.send('{"type":"pong"}')


class StudyConsumer(Feed):
    subject, model = "study", Study
    revision: int | None = None
    """How far the browser's picture goes."""

    async def open(self) -> None:
        await self._show(await database_sync_to_async(update_since)(self.pk, None))

    async def study_changed(self, event: dict[str, Any]) -> None:
        if self.revision is not None and event["revision"] > self.revision:
            make = database_sync_to_async(shared_update)
            await self._show(await make(self.pk, self.revision, event["revision"]))

    async def _show(self, update: Update) -> None:
        self.revision = update.revision
        await self.send(update.text)
