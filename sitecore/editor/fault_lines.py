"""Finds the line that a fault in a model is about, so that the editor can show it."""

import re


def line_of(where: str, text: str) -> int | None:
    """Counted from 1. A best guess: parsers keep no positions for what they read well."""
    if stated := re.match(r"line (\d+)", where):
        return int(stated.group(1))
    position = None
    for key in filter(None, where.split(".")):
        # A key, or a table's name in its header, as TOML or JSON writes it.
        as_key = rf"""(?:^|[\[{{,.])[ \t]*(["']?{re.escape(key)}["']?)[ \t]*[=:.\]]"""
        if found := re.compile(as_key, re.MULTILINE).search(text, position or 0):
            position = found.end(1)
    return None if position is None else text.count("\n", 0, position) + 1
