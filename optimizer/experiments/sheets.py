"""An experiment's figures as CSV."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from optimizer.experiments.wording import value_text

_STARTS_OF_A_FORMULA = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Save it as "utf-8-sig", or Excel guesses another encoding."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | tuple):
        return value_text(value)
    if isinstance(value, str) and value.lstrip().startswith(_STARTS_OF_A_FORMULA):
        return f"'{value}"
    return value
