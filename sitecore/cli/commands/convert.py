"""`netune convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sitecore.cli.common import Dialect, Net, explained, print_import_notes, print_notes


def convert(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="A model, of ours or another tool's.")
    ],
    target: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="The file to write: .toml, .json, .pnml or .pnpro."),
    ],
    net: Net = None,
    dialect: Dialect = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter. May be repeated."),
    ] = None,
) -> None:
    """Write a model in another format, which is told from the extension of OUT."""
    with explained(source):
        from simulators import Model, ModelError, load_model
        from simulators.errors import located
        from simulators.formats.exporting import export_model

        values = _values(settings or [])
        model = load_model(source, net, dialect=dialect, values=values)
        print_import_notes(model)
        if values:
            with located("--set"):
                model.values(values)
            model = Model.from_document(_with_values(model.document, values), model.source)
        with located(source=str(target)):
            if target.exists() and target.samefile(source):
                raise ModelError("this is the file to read. Give another name.")
            exported = export_model(model, target.suffix)
            try:
                target.write_text(exported.text, encoding="utf-8")
            except OSError as error:
                raise ModelError(f"cannot write the file: {error.strerror}.") from None
    print_notes(f"Wrote {target}{':' if exported.notes else '.'}", exported.notes)


def _values(settings: list[str]) -> dict[str, Any]:
    from simulators.errors import ModelError, excerpt, located
    from simulators.expressions import constant

    values = {}
    for setting in settings:
        name, _, text = (part.strip() for part in setting.partition("="))
        if not name or not text:
            raise ModelError(f'expected a name, "=" and a value, not {excerpt(setting)}.', "--set")
        with located(f"--set {name}"):
            values[name] = constant(text)
    return values


def _with_values(document: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    parameters = dict(document["parameters"])
    for name, value in values.items():
        given = parameters[name]
        parameters[name] = {**given, "value": value} if isinstance(given, dict) else value
    return {**document, "parameters": parameters}
