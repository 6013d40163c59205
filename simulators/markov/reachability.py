"""All the states of a net, and what they tell its modeller."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from simulators.chains.graph import Graph, TooLargeError
from simulators.chains.layout import Layout, check_state_says_all, counters
from simulators.chains.long_run import Classes, check_time_passes
from simulators.document import Monitor
from simulators.errors import ModelError, located
from simulators.expressions import Expression, Value
from simulators.expressions.syntax import ONE, Draw
from simulators.kernels.jit import Array
from simulators.markov.growth import growing_place
from simulators.markov.phases import Phases
from simulators.model import Model
from simulators.net import Net

DEAD_MARKINGS_SHOWN = 5
# To find so many takes about as long as to look for a proof that there is no end to them.
_STATES_BEFORE_DOUBT = 200_000
_ANY_TIME = Draw((ONE,), "exponential", ("rate",))


@dataclass(frozen=True)
class Reachability:
    """`states` are those in which time passes. A bound is None for a place that counts for ever.

    With `timing_ignored`, some delays were taken to last any time: the net may then do less than
    this says, but never more.
    """

    states: int
    vanishing_states: int
    dead_markings: int
    dead_marking_examples: list[dict[str, int]]
    bounds: dict[str, int | None]
    never_fire: list[str]
    timing_ignored: bool = False

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def reachability(
    model: Model,
    parameters: Mapping[str, Any] | None = None,
    monitor: Monitor | None = None,
    max_states: int = 1_000_000,
) -> Reachability:
    """Explore a model's net, whatever its delays. A `ModelError` says why that cannot be done."""
    with located(source=model.source):
        net = model.system if isinstance(model.system, Net) else getattr(model.system, "net", None)
        if not isinstance(net, Net):
            raise ModelError("only a net without colours, or a state space, can be explored.")
        untimed = {
            name: replace(transition, delay=_ANY_TIME, weight=ONE)
            for name, transition in net.transitions.items()
            if transition.timing in {"fixed", "general"} and not _is_erlang(transition.delay)
        }
        net = replace(net, transitions={**net.transitions, **untimed})
        check_state_says_all(net, [], "exact")
        values, report = model.values(parameters), monitor or (lambda _: None)
        graph = explored(Layout(net, []), values, counters(net), max_states, report)
        return replace(describe(graph), timing_ignored=bool(untimed))


def _is_erlang(delay: Expression | None) -> bool:
    return isinstance(delay, Draw) and delay.distribution == "erlang"


def explored(
    layout: Layout,
    values: Mapping[str, Value],
    omittable: Collection[str],
    max_states: int,
    monitor: Monitor,
) -> Graph:
    """The whole graph, without those of the `omittable` counters that grow for ever."""
    graph = Graph(layout, values, Phases(), omittable, max_states)
    graph.explore(lambda _: monitor(0.0), _STATES_BEFORE_DOUBT)
    if graph.frontier.any():
        _refuse_growth(graph)
        graph.explore(monitor)
    if not omittable and graph.nodes["dwell"][1:].all():
        return graph
    classes = Classes(graph.matrix())
    check_time_passes(graph, classes)
    edges = graph.edges
    on_cycle = classes.labels[edges["source"]] == classes.labels[edges["target"]]
    endless = refilled(graph, on_cycle, omittable)
    if len(endless) == len(omittable):
        return graph
    graph = Graph(layout, values, Phases(), endless, max_states)
    graph.explore(monitor)
    return graph


def _refuse_growth(graph: Graph) -> None:
    net = graph.layout.net
    start = dict(zip(net.places, graph.initial.tolist(), strict=True))
    if place := growing_place(net, graph.values, start, graph.omitted):
        raise TooLargeError(
            "this place can grow without bound, so the states never end. Bound it with an "
            f"inhibitor arc. {graph.clockwork.advice}",
            net.origin("places", place),
        )


def refilled(graph: Graph, edges: Array, among: Collection[str]) -> set[str]:
    """The counters that one of these edges adds to."""
    firing = np.unique(graph.edges["transition"][edges])
    filled = {p for index in firing[firing >= 0] for p in graph.layout.transitions[index].outputs}
    return filled.intersection(among)


def describe(graph: Graph) -> Reachability:
    nodes, layout = graph.nodes, graph.layout
    states = int(np.count_nonzero(nodes["dwell"]))
    dead = np.flatnonzero(nodes["edges_start"] == nodes["edges_stop"])
    fires = np.bincount(graph.edges["transition"] + 1, minlength=len(layout.names) + 1)[1:]
    return Reachability(
        states=states,
        vanishing_states=len(graph) - 1 - states,
        dead_markings=len(dead),
        dead_marking_examples=[graph.marking(node) for node in dead[:DEAD_MARKINGS_SHOWN]],
        bounds={
            name: None if name in graph.omitted else int(bound)
            for name, bound in zip(layout.net.places, graph.arrays.bounds, strict=True)
        },
        never_fire=[name for name, count in zip(layout.names, fires, strict=True) if not count],
    )
