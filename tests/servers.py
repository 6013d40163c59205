"""PostgreSQL and Redis as Debian ships them, each a throwaway server on a free loopback port."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg
import redis

NOT_INSTALLED = "This needs PostgreSQL and Redis: `apt-get install postgresql redis-server`."
_SECONDS_TO_START = 60


def _postgres_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    return found[-1] and Path(found[-1]).resolve().parent


def are_installed():
    return bool(_postgres_programs() and shutil.which("redis-server"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class _Server:
    """After `stop`, `start` brings it back on the same port."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="netune-server-"))
        self.port = free_port()
        self.process = None
        self._account = {}

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self):
        log = self.folder / "server.log"
        with log.open("a") as output:
            self.process = subprocess.Popen(
                self._command(), cwd=self.folder, stdout=output, stderr=output, **self._account
            )
        deadline = time.monotonic() + _SECONDS_TO_START
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(psycopg.OperationalError, redis.ConnectionError):
                self._greet()
                return self
            time.sleep(0.05)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{log.read_text()}")

    def stop(self):
        """As a power cut would: nothing is saved, and no client is warned."""
        if self.process:
            self.process.send_signal(self._abrupt_end)
            self.process.wait(_SECONDS_TO_START)


class Postgres(_Server):
    _abrupt_end = signal.SIGQUIT

    def __init__(self, durable=False):
        """Unless `durable` it does not wait for the disk, which only the machine's crash shows."""
        super().__init__()
        self._durable, self._databases = durable, 0
        if os.getuid() == 0:  # PostgreSQL refuses to run as root.
            account = pwd.getpwnam("postgres")
            self._account = {"user": account.pw_uid, "group": account.pw_gid}
            os.chown(self.folder, account.pw_uid, account.pw_gid)
        options = ["--username=netune", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8"]
        subprocess.run(
            [_postgres_programs() / "initdb", "data", "--no-sync", *options],
            cwd=self.folder,
            check=True,
            capture_output=True,
            **self._account,
        )

    def url(self, database="postgres"):
        return f"postgres://netune@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        """The address of an empty one."""
        self._databases += 1
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE site{self._databases}")
        return self.url(f"site{self._databases}")

    def _command(self):
        where = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        fsync = f"--fsync={'on' if self._durable else 'off'}"
        return [_postgres_programs() / "postgres", "-D", "data", *where, fsync]

    def _greet(self):
        psycopg.connect(self.url()).close()


class Redis(_Server):
    _abrupt_end = signal.SIGKILL

    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def _command(self):
        return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def _greet(self):
        with redis.Redis.from_url(self.url()) as connection:
            connection.ping()


class Servers(ExitStack):
    """Both, running until the `with` block ends."""

    def __init__(self, durable=False):
        super().__init__()
        self.postgres = self.enter_context(Postgres(durable))
        self.redis = self.enter_context(Redis())

    def new_site(self):
        """The settings of a site with an empty database. One such site may run at a time."""
        with redis.Redis.from_url(self.redis.url()) as connection:
            connection.flushall()
        return {"DATABASE_URL": self.postgres.new_database(), "REDIS_URL": self.redis.url()}
