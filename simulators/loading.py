"""Get a model from a file, from text, or from the examples that ship with the package."""

from pathlib import Path

from simulators import files
from simulators.errors import ModelError, located
from simulators.model import Model


def load_model(path: str | Path, net: str | None = None) -> Model:
    """Read a model file. `net` picks one net from a file of several."""
    model = parse_model(files.read_bytes(path), str(path))
    if net is not None and net != model.name:
        raise ModelError(f'the file holds one model, "{model.name}".', "--net", str(path))
    return model


def parse_model(content: str | bytes, source: str | None = None) -> Model:
    """Read a model from the content of a file. `source` names the file in errors."""
    with located(source=source):
        return Model.from_document(files.parse_document(content), source)


def example_paths() -> list[Path]:
    return sorted((Path(__file__).parent / "examples").glob("*.toml"))
