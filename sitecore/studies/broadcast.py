"""Telling open pages that a study has changed. They read what changed from the database."""

import logging

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from redis import RedisError

logger = logging.getLogger(__name__)


def group_of(study_id: int) -> str:
    return f"study-{study_id}"


def announce(study_id: int, revision: int) -> None:
    """Call this after the commit. A lost message only delays a page until its next ping."""
    message = {"type": "study.changed", "revision": revision}
    try:
        async_to_sync(get_channel_layer().group_send)(group_of(study_id), message)
    except (RedisError, OSError) as error:
        logger.warning("Study %s: its viewers could not be told: %s", study_id, error)
