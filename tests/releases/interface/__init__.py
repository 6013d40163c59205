"""All that a program or a file may rely on, as plain statements that can be compared.

Each part, such as a function, a command or a table of a file, has what it `offers` and what it
`needs`. A later release may offer more and need less.
"""

import os
from collections import defaultdict

import django

from tests.releases import CURRENT
from tests.releases.answers import as_lines


class Interface(defaultdict):
    def __init__(self):
        super().__init__(lambda: {"offers": [], "needs": []})

    def offer(self, part, *statements):
        self[part]["offers"] += statements

    def need(self, part, *statements):
        self[part]["needs"] += statements

    def record(self):
        return {
            part: {side: sorted(set(said)) for side, said in self[part].items() if said}
            for part in sorted(self)
        }


def describe(recorded=()):
    """Today's. A Python name in `recorded` is looked for even if the docs no longer give it."""
    from tests.releases.interface import commands, files, python, routes

    interface = Interface()
    python.describe(interface, recorded)
    for module in (commands, files, routes):
        module.describe(interface)
    return interface.record()


def breaches(recorded, today):
    found = []
    for part, then in recorded.items():
        if part not in today:
            found.append(f"{part} is gone")
            continue
        lost = set(then.get("offers", ())) - set(today[part].get("offers", ()))
        demanded = set(today[part].get("needs", ())) - set(then.get("needs", ()))
        found += [f"{part} no longer offers {each}" for each in sorted(lost)]
        found += [f"{part} now needs {each}" for each in sorted(demanded)]
    return found


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    (CURRENT / "interface.json").write_text(as_lines(describe()))
