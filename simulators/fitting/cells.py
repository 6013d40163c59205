"""What a cell means: a number as some country writes it, a clock duration, or yes and no."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from simulators.formats.base import AmbiguousFileError

_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_YES = {"1", "1.0", "1,0", "true", "yes", "y", "x", "wahr", "ja", "j", "oui", "vrai", "sí"}
_NO = {"0", "0.0", "0,0", "false", "no", "n", "falsch", "nein", "non", "faux"}


def number(cell: Any, decimal: str) -> float | None:
    """None if the cell is no number with this decimal mark. A clock duration comes to hours."""
    if isinstance(cell, datetime.time):
        cell = cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    if not isinstance(cell, str):
        return float(cell) if type(cell) in (int, float) else None
    cell = unicodedata.normalize("NFKC", cell)
    if clock := _CLOCK.fullmatch(cell):
        return (
            float(clock[1]) + int(clock[2]) / 60 + float((clock[3] or "0").replace(",", ".")) / 3600
        )
    text, group = _GROUPING.sub("", cell).replace("−", "-"), "," if decimal == "." else "."
    if group in text and not re.fullmatch(
        rf"[-+]?[1-9]\d?\d?([{group}]\d{{3}})+([{decimal}]\d*)?", text
    ):
        return None
    text = text.replace(group, "").replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def is_number(cell: Any) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_clock(cell: Any) -> bool:
    is_text = isinstance(cell, str) and _CLOCK.fullmatch(cell)
    return bool(is_text) or isinstance(cell, datetime.time | datetime.timedelta)


def flag(cell: Any) -> bool | None:
    text = str(cell).casefold()
    return True if text in _YES else False if text in _NO else None


def decimal_mark(cells: Iterable[Any], separator: str) -> str:
    """The mark with which more of a column's cells can be read."""
    readings = [(cell, number(cell, "."), number(cell, ",")) for cell in cells]
    only_point = sum(by_comma is None for _, by_point, by_comma in readings if by_point is not None)
    only_comma = sum(by_point is None for _, by_point, by_comma in readings if by_comma is not None)
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    doubtful = [cell for cell, by_point, by_comma in readings if by_point != by_comma]
    if not doubtful:
        return "."
    # All marks are followed by three digits. Beside plain numbers, that may be for thousands.
    mark = "," if "," in doubtful[0] else "."
    if len(doubtful) < len(readings) and (mark == ",") != (separator == ";"):
        question = f'Is the mark in "{doubtful[0]}" a decimal one, or for thousands?'
        raise AmbiguousFileError(question, "decimal", ".,")
    return mark
