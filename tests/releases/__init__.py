"""What each release stored and offered, in a folder of its number. See docs/developing.md."""

from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).parent
CURRENT = HERE / version("netune")
RELEASES = sorted(
    HERE.glob("[0-9]*"), key=lambda folder: [int(part) for part in folder.name.split(".")]
)
