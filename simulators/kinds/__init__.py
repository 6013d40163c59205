"""The kinds of model. Each is a module that defines `KIND`, and has one line here."""

from importlib import import_module

from simulators.document import Kind
from simulators.errors import ModelError, excerpt, suggest

_MODULES = {
    "petri-net": "simulators.kinds.composed_net",
    "state-space": "simulators.kinds.state_space",
    "fault-tree": "simulators.kinds.fault_tree",
    "function": "simulators.kinds.function",
    "external": "simulators.kinds.external",
}


def find(name: object) -> Kind:
    if not isinstance(name, str) or name not in _MODULES:
        hint = suggest(str(name), _MODULES) or f" There are: {', '.join(_MODULES)}."
        raise ModelError(f"unknown kind {excerpt(str(name))}.{hint}", "kind")
    kind: Kind = import_module(_MODULES[name]).KIND
    return kind
