"""The backup file: lines of JSON, compressed with gzip.

    {"netune_backup": 1, "release": ..., "migrations": ...}     the header
    {"table": "studies.study", "columns": [...], "last_id": 7}  for each table,
    [1, "text", ...]                                            and then its rows
    {"sha256": ...}                                             of all the lines before

Every later release must read this. A change that an earlier one would misread raises FORMAT.
"""

import gzip
import hashlib
import json
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain, groupby
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import BaseModel, ValidationError

from sitecore.backups.errors import BackupError

FORMAT = 1
Row = list[Any]

_OPENING, _HEADING, _SEAL = b'{"netune_backup":', b'{"table":', b'{"sha256":'
_LONGEST_HEADER = 2**20
_as_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Header(BaseModel):
    netune_backup: int = FORMAT
    release: str | None
    """None if the data is still as an earlier release left it, which may then restore it too."""
    created_at: datetime
    migrations: list[tuple[str, str]]
    secret_key: str


class Heading(BaseModel):
    table: str
    columns: list[str]
    last_id: int | None
    """The highest ever given out, so that a link to a deleted study never leads to a new one."""


Table = tuple[Heading, Iterator[Row]]


def write(file: BinaryIO, header: Header, tables: Iterable[Table]) -> None:
    records = chain(
        [header.model_dump(mode="json")],
        chain.from_iterable(chain([heading.model_dump()], rows) for heading, rows in tables),
    )
    digest = hashlib.sha256()
    # With no name given, gzip would note the file's own.
    with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed:
        for record in records:
            line = _as_json(record).encode() + b"\n"
            digest.update(line)
            packed.write(line)
        packed.write(_seal(digest.hexdigest()))


def read_header(path: Path) -> Header:
    return _header(path, next(_lines(path)))


def verify(path: Path) -> Header:
    """Reads the file to its end. Raises BackupError unless it is a whole backup."""
    lines = _lines(path)
    header = _header(path, next(lines))
    deque(lines, maxlen=0)
    return header


def read_tables(path: Path) -> Iterator[Table]:
    """Of a verified file. A table's rows must be taken before the next table is."""
    lines, heading = _lines(path), b""
    next(lines)

    def heading_above(line: bytes) -> bytes:
        nonlocal heading
        heading = line if line.startswith(_HEADING) else heading
        return heading

    for _, section in groupby(lines, heading_above):
        yield Heading.model_validate_json(next(section)), map(json.loads, section)  # noqa: B031


def _seal(digest: str) -> bytes:
    return _as_json({"sha256": digest}).encode() + b"\n"


def _header(path: Path, line: bytes) -> Header:
    try:
        if json.loads(line)["netune_backup"] > FORMAT:
            raise BackupError(f"{path} is from a newer release of Netune. Restore it with that.")
        return Header.model_validate_json(line)
    except (ValidationError, ValueError, TypeError):
        raise _damaged(path) from None


def _lines(path: Path) -> Iterator[bytes]:
    """All but the seal, which is checked when it is reached."""
    try:
        with path.open("rb") as file:
            _expect_gzip(path, file.peek())
            with gzip.open(file) as packed:
                first = packed.readline(_LONGEST_HEADER)
                if not first.startswith(_OPENING):
                    raise BackupError(f"{path} is not a Netune backup, or is damaged.")
                digest = hashlib.sha256()
                for line in chain([first], packed):
                    if line.startswith(_SEAL):
                        if line == _seal(digest.hexdigest()) and not packed.read(1):
                            return
                        break
                    digest.update(line)
                    yield line
        raise _damaged(path)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise _damaged(path) from None
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from None


def _expect_gzip(path: Path, beginning: bytes) -> None:
    if beginning.startswith(b"SQLite format 3"):
        raise BackupError(
            f"{path} is a database, not a backup. To use it, put it into an empty data directory "
            "as netune.sqlite3."
        )
    if not beginning.startswith(b"\x1f\x8b"):
        raise BackupError(f"{path} is not a Netune backup, or is damaged.")


def _damaged(path: Path) -> BackupError:
    return BackupError(f"{path} is damaged or cut short. Use another copy of it.")
