"""A model's shape in a few strokes, for its card in the catalogue."""

import math
from collections import Counter, defaultdict, deque

from simulators import Model
from simulators.net.drawing import describe

WIDTH, HEIGHT, _MARGIN = 320, 110, 16
_MOST_NODES, _MOST_ARCS = 60, 150
_LARGEST_RADIUS = 8.0

Node = tuple[str, str]
Point = tuple[float, float]


def thumbnail(model: Model) -> str:
    """SVG shapes made of numbers alone, so safe to put into a page. Empty if it is not a net."""
    net = describe(model) if model.kind == "petri-net" else None
    if net is None:
        return ""
    elements = {("place", place["name"]): place for place in net["places"]}
    elements |= {("transition", each["name"]): each for each in net["transitions"]}
    arcs: list[tuple[Node, Node]] = []
    for arc in net["arcs"]:
        place, transition = ("place", arc["place"]), ("transition", arc["transition"])
        arcs.append((transition, place) if arc["kind"] == "output" else (place, transition))
    positions = {node: element["position"] for node, element in elements.items()}
    if len(positions) > _MOST_NODES or not all(positions.values()):
        marked_first = sorted(elements, key=lambda node: elements[node].get("tokens", "0") == "0")
        positions = _in_layers(marked_first, arcs)
    points = _fitted(positions)
    radius = _radius(list(points.values()))
    lines = [(*points[a], *points[b]) for a, b in arcs if a in points and b in points]
    path = "".join("M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*line) for line in lines[:_MOST_ARCS])
    shapes = [f'<path class="arc" d="{path}"/>']
    for node, (x, y) in points.items():
        if timing := elements[node].get("timing"):
            half = radius * (0.15 if timing == "immediate" else 0.4)
            shapes.append(
                f'<rect class="transition {timing}" x="{x - half:.1f}" y="{y - radius:.1f}" '
                f'width="{2 * half:.1f}" height="{2 * radius:.1f}"/>'
            )
            continue
        centre = f'cx="{x:.0f}" cy="{y:.0f}"'
        shapes.append(f'<circle class="place" {centre} r="{radius:.1f}"/>')
        if elements[node]["tokens"] != "0":
            shapes.append(f'<circle class="token" {centre} r="{radius / 2.5:.1f}"/>')
    return "".join(shapes)


def _in_layers(nodes: list[Node], arcs: list[tuple[Node, Node]]) -> dict[Node, Point]:
    """The first nodes that the tokens reach, in columns by their distance."""
    successors = defaultdict(list)
    for source, target in arcs:
        successors[source].append(target)
    depths: dict[Node, int] = {}
    for start in nodes:
        pending = deque([(start, 0)])
        while pending and len(depths) < _MOST_NODES:
            node, depth = pending.popleft()
            if node not in depths:
                depths[node] = depth
                pending.extend((following, depth + 1) for following in successors[node])
    sizes, filled = Counter(depths.values()), Counter[int]()
    positions = {}
    for node, depth in depths.items():
        positions[node] = (1.4 * depth, filled[depth] - sizes[depth] / 2)
        filled[depth] += 1
    return positions


def _fitted(positions: dict[Node, Point]) -> dict[Node, Point]:
    def spread(values: list[float], length: int) -> list[float]:
        low, extent = min(values), max(values) - min(values)
        if not 0 < extent < math.inf:
            return [length / 2] * len(values)
        return [_MARGIN + (value - low) / extent * (length - 2 * _MARGIN) for value in values]

    xs = spread([x for x, _ in positions.values()], WIDTH)
    ys = spread([y for _, y in positions.values()], HEIGHT)
    return dict(zip(positions, zip(xs, ys, strict=True), strict=True))


def _radius(points: list[Point]) -> float:
    gaps = (math.dist(a, b) for index, a in enumerate(points) for b in points[:index])
    return max(2.5, min(_LARGEST_RADIUS, 0.4 * min(gaps, default=math.inf)))
