"""Telling open pages that a study or an experiment has changed. They then read the database."""

import logging
from typing import Literal

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from redis import RedisError

logger = logging.getLogger(__name__)

Subject = Literal["study", "experiment"]


def group_of(subject: Subject, pk: int) -> str:
    return f"{subject}-{pk}"


def announce(subject: Subject, pk: int, revision: int) -> None:
    """Call this after the commit. A lost message only delays a page until its next ping."""
    message = {"type": f"{subject}.changed", "revision": revision}
    try:
        async_to_sync(get_channel_layer().group_send)(group_of(subject, pk), message)
    except (RedisError, OSError) as error:
        logger.warning("The viewers of %s %s could not be told: %s", subject, pk, error)
