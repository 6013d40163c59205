"""What differs between two documents, in words, and how two people's changes combine."""

import difflib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from simulators.files import Document
from sitecore.catalogue.documents import MISSING, Path, same, table_at

_ELEMENTS = {"analysis": "analysis:", "random": "random value", "models": "inner model"}
_SHORTHAND = {"parameters", "measures"}
_LONGEST_VALUE = 300
# Comparing lines can take quadratic time.
_MOST_LINES = 20_000


@dataclass(frozen=True)
class Change:
    """`verb` is added, removed, changed or moved."""

    verb: str
    subject: str
    before: str = ""
    after: str = ""


def changes(old: Document, new: Document) -> list[Change]:
    found = [
        Change(
            "added" if before is MISSING else "removed" if after is MISSING else "changed",
            subject(path),
            _shown(before),
            _shown(after),
        )
        for path, before, after in _differences((), old, new)
        if path[0] != "layout"
    ]
    before, after = table_at(old, "layout"), table_at(new, "layout")
    if moved := sum(key in before and not same(before[key], point) for key, point in after.items()):
        found.append(Change("moved", f"{moved:,} element{'s' * (moved > 1)} of the drawing"))
    return found


def subject(path: Path) -> str:
    """`transition fail: delay`."""
    if len(path) == 1:
        return path[0]
    element = f"{_ELEMENTS.get(path[0], path[0].removesuffix('s'))} {path[1]}"
    return f"{element}: {' '.join(path[2:])}" if path[2:] else element


def changed_lines(old: str, new: str) -> list[tuple[str, str]]:
    """The lines that differ, with their neighbours. Each is added, removed, kept or a gap."""
    kinds = {"+": "added", "-": "removed", " ": "kept", "@": "gap"}
    texts = [text.splitlines()[:_MOST_LINES] for text in (old, new)]
    lines = list(difflib.unified_diff(texts[0], texts[1], n=2, lineterm=""))[3:]
    return [(kinds[line[0]], "⋯" if line[0] == "@" else line) for line in lines]


def merge(base: Any, theirs: Any, mine: Any, clashes: list[Path], path: Path = ()) -> Any:
    """Both people's changes to `base`. Where both changed one value, mine stands and is noted."""
    if same(base, theirs) or same(theirs, mine):
        return mine
    if same(base, mine):
        return theirs
    versions = [_as_table(path, value, (base, theirs, mine)) for value in (base, theirs, mine)]
    if base is MISSING and len(path) != 2:
        versions[0] = {}
    if not all(isinstance(version, dict) for version in versions):
        if path[:1] != ("layout",):
            clashes.append(path)
        return mine
    merged = {}
    for key in {**versions[2], **versions[1]}:
        was, their, my = (version.get(key, MISSING) for version in versions)
        merged[key] = merge(was, their, my, clashes, (*path, key))
    return {key: value for key, value in merged.items() if value is not MISSING}


def _differences(path: Path, old: Any, new: Any) -> Iterator[tuple[Path, Any, Any]]:
    if same(old, new):
        return
    old, new = (_as_table(path, value, (old, new)) for value in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _differences((*path, key), old.get(key, MISSING), new.get(key, MISSING))
    else:
        yield path, old, new


def _as_table(path: Path, value: Any, among: tuple[Any, ...]) -> Any:
    """Beside a table, an absent section is an empty one, and `x = 1` is `x = { value = 1 }`."""
    if isinstance(value, dict) or not any(isinstance(other, dict) for other in among):
        return value
    if value is MISSING:
        return {} if len(path) == 1 else value
    return {"value": value} if len(path) == 2 and path[0] in _SHORTHAND else value


def _shown(value: Any) -> str:
    if value is MISSING:
        return ""
    if isinstance(value, dict):
        text = ", ".join(f"{key} = {json.dumps(v, ensure_ascii=False)}" for key, v in value.items())
    elif isinstance(value, float):
        text = f"{value:.15g}"
    else:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
