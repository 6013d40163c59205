"""What a page needs to draw a net."""

from typing import Any

from simulators.coloured import drawing
from simulators.coloured.net import ColouredNet
from simulators.expressions import Expression
from simulators.expressions.printing import to_text
from simulators.model import Model
from simulators.net import Net


def describe(model: Model) -> dict[str, Any] | None:
    """The model's places, transitions and arcs as JSON, or None if it is not a net."""
    net = model.system
    if isinstance(net, ColouredNet):
        return drawing.describe(net, model.layout)
    if not isinstance(net, Net):
        return None
    return {
        "places": [
            {"name": name, "tokens": to_text(tokens), "position": model.layout.get(name)}
            for name, tokens in net.places.items()
        ],
        "transitions": [
            {
                "name": name,
                "timing": transition.timing,
                "delay": _text(transition.delay),
                "guard": _text(transition.guard),
                "position": None if name in net.places else model.layout.get(name),
            }
            for name, transition in net.transitions.items()
        ],
        "arcs": [
            {"place": place, "transition": name, "kind": kind, "multiplicity": to_text(count)}
            for name, transition in net.transitions.items()
            for kind, arcs in (
                ("input", transition.inputs),
                ("output", transition.outputs),
                ("inhibitor", transition.inhibitors),
            )
            for place, count in arcs.items()
        ],
    }


def _text(expression: Expression | None) -> str:
    return "" if expression is None else to_text(expression)
