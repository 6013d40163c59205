"""The websocket behind an experiment's page. It only tells; stop and resume are views."""

import asyncio
import time
from typing import Any

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer

from sitecore.experiments.models import Experiment
from sitecore.experiments.updates import Seen, update_since
from sitecore.studies.broadcast import group_of
from sitecore.studies.consumers import ACCESS_ENDED, visible_revision

# Summing up takes longer as results grow, so a viewer then rests, and gets fewer, larger updates.
_REST_FACTOR = 3
_LONGEST_REST_SECONDS = 3.0


class ExperimentConsumer(AsyncWebsocketConsumer):  # type: ignore[misc]
    experiment_id: int
    seen: Seen | None = None
    rest_until = 0.0

    async def connect(self) -> None:
        self.experiment_id = self.scope["url_route"]["kwargs"]["pk"]
        # Listen before reading, so that no change falls between the two.
        await self.channel_layer.group_add(
            group_of("experiment", self.experiment_id), self.channel_name
        )
        if await database_sync_to_async(self._visible_revision)() is None:
            await self.close()
        else:
            await self.accept()
            await self._show()

    async def disconnect(self, code: int) -> None:
        await self.channel_layer.group_discard(
            group_of("experiment", self.experiment_id), self.channel_name
        )

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """Whatever comes is a ping: the time to check access and make up for a lost message."""
        revision = await database_sync_to_async(self._visible_revision)()
        if revision is None:
            await self.close(ACCESS_ENDED)
            return
        await self.experiment_changed({"revision": revision})
        await self.send('{"type":"pong"}')

    async def experiment_changed(self, event: dict[str, Any]) -> None:
        if self.seen and event["revision"] > self.seen.revision:
            await asyncio.sleep(self.rest_until - time.monotonic())
            await self._show()

    async def _show(self) -> None:
        started = time.monotonic()
        # On a thread of its own, so that other pages do not wait for a long summing up.
        make = database_sync_to_async(update_since, thread_sensitive=False)
        try:
            text, self.seen = await make(self.experiment_id, self.seen)
        except Experiment.DoesNotExist:
            await self.close(ACCESS_ENDED)
            return
        await self.send(text)
        now = time.monotonic()
        self.rest_until = now + min(_REST_FACTOR * (now - started), _LONGEST_REST_SECONDS)

    def _visible_revision(self) -> int | None:
        return visible_revision(self.scope, Experiment.objects.filter(pk=self.experiment_id))
