"""The commands with their flags and JSON output, and the environment variables."""

import inspect
import json
import re
import typing

import typer
from typer.testing import CliRunner

from sitecore.cli.main import app
from tests.releases import RELEASES
from tests.releases.interface.files import alternatives
from tests.releases.interface.python import documentation
from tests.site_process import CHECKOUT

_VARIABLE = r"NETUNE_[A-Z_]+|DATABASE_URL|REDIS_URL|XDG_DATA_HOME"
_FILES = RELEASES[0] / "files"
_SAMPLES = {
    "evaluate": [_FILES / "models/function.json"],
    "optimize": [_FILES / "studies/swarm.toml"],
    "sweep": [_FILES / "models/function.json", "--set", "x=0:2:1"],
}


def describe(interface):
    describe_commands(interface, app)
    for command, arguments in _SAMPLES.items():
        printed = CliRunner().invoke(app, [command, *map(str, arguments), "--json"])
        keys = _keys(json.loads(printed.stdout)) if printed.exit_code == 0 else ()
        interface.offer(f"command {command} --json", *keys)
    packages = (CHECKOUT / name for name in ("optimizer", "simulators", "sitecore"))
    source = "".join(path.read_text() for folder in packages for path in folder.rglob("*.py"))
    read = set(re.findall(rf'"({_VARIABLE})"', source))
    for prefix in re.findall(r'f"(NETUNE_[A-Z_]+)\{', source):  # A family, such as LDAP's.
        read |= {prefix + ending for ending in re.findall(r'"([A-Z_]+)"', source)}
    interface.offer("environment", *read.intersection(re.findall(_VARIABLE, documentation())))


def describe_commands(interface, application):
    for name, command in typer.main.get_command(application).commands.items():
        part, arguments = f"command {name}", 0
        interface.offer(part)
        hints = typing.get_type_hints(inspect.unwrap(command.callback))
        for each in command.params:
            is_argument = each.param_type_name == "argument"
            arguments += is_argument
            names = [f"argument {arguments}"] if is_argument else each.opts + each.secondary_opts
            for accepted in set(alternatives(hints[each.name])) - {type(None)}:
                takes = getattr(accepted, "__name__", accepted)
                interface.offer(part, *(f"{spelling} takes {takes}" for spelling in names))
            if each.multiple or each.nargs == -1:
                interface.offer(part, f"{names[0]} repeated")
            if each.required:
                interface.need(part, names[0])
            elif each.default is not None:
                interface.offer(part, f"{names[0]} is {each.default} by default")


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(inner, f"{path}.{key}")
    elif isinstance(value, list) and value:
        yield from _keys(value[0], f"{path}[]")
