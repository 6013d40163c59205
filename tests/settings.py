"""The site's settings on a throwaway data directory, for tests and type checks.

With NETUNE_TEST_SERVERS set, tests run on throwaway PostgreSQL and Redis servers instead.
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

_scratch = tempfile.mkdtemp(prefix="netune-test-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ["NETUNE_DATA_DIR"] = _scratch
# Tests empty their queues, so they must never reach a real site's.
os.environ.pop("REDIS_URL", None)
os.environ.pop("DATABASE_URL", None)
if os.environ.get("NETUNE_TEST_SERVERS"):
    from tests.servers import Servers

    _servers = Servers()
    atexit.register(_servers.close)
    os.environ |= _servers.new_site()

from sitecore.settings import *  # noqa: E402, F403
from sitecore.settings import DATABASES  # noqa: E402

if "DATABASE_URL" not in os.environ:
    # On disk, so that threads lock it as they do on a real site.
    DATABASES["default"]["TEST"] = {"NAME": str(Path(_scratch, "test.sqlite3"))}
CHANNEL_LAYERS = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
