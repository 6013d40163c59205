// Where a net's nodes and arcs go: where the model says, or else where dagre puts them.

// Nodes and arcs together. Past these, a page would freeze for seconds.
const MAX_TO_ARRANGE = 700;
const MAX_TO_DRAW = 8000;

const MAX_LABEL_LENGTH = 32;
const CHARACTER_WIDTH = 6;
export const LINE_HEIGHT = 14;
const BEND = 22;
const STEEP = 0.35;

const shortened = (text) =>
  text.length > MAX_LABEL_LENGTH ? `${text.slice(0, MAX_LABEL_LENGTH - 1)}…` : text;

/** Nodes with `x`, `y` and their labels, and arcs with `from`, `to` and `via`; null if too large. */
export async function layOut(net) {
  const places = byName(net.places, "place");
  const transitions = byName(net.transitions, "transition");
  const nodes = [...places.values(), ...transitions.values()];
  const arcs = net.arcs.map((arc) => {
    const ends = [places.get(arc.place), transitions.get(arc.transition)];
    const [from, to] = arc.kind === "output" ? ends.reverse() : ends;
    return { ...arc, from, to, via: [], label: arc.multiplicity === "1" ? "" : shortened(arc.multiplicity) };
  });

  const isPlaced = nodes.every((node) => node.position);
  if (nodes.length + arcs.length > (isPlaced ? MAX_TO_DRAW : MAX_TO_ARRANGE)) return null;
  if (isPlaced) followPositions(nodes, arcs);
  else await arrange(nodes, arcs);
  noteCrowdedSides(arcs);
  return { nodes, arcs };
}

/** Marks the sides on which a node's labels would lie across an arc. */
function noteCrowdedSides(arcs) {
  for (const { from, to, via } of arcs) {
    for (const [node, next] of [[from, via[0] ?? to], [to, via.at(-1) ?? from]]) {
      const slope = (next.y - node.y) / Math.abs(next.x - node.x);
      if (slope < -STEEP) node.crowdedAbove = true;
      if (slope > STEEP) node.crowdedBelow = true;
    }
  }
}

function byName(elements, type) {
  return new Map(
    elements.map((element, index) => {
      const node = { ...element, type, id: type + index, label: shortened(element.name) };
      if (type === "place") {
        // A count that does not fit into the circle is spelled out beside it.
        const fits = element.tokens.length <= 4;
        node.tokens = fits ? element.tokens : "n";
        node.details = fits ? [] : [`n = ${element.tokens}`];
      } else {
        node.details = [element.delay, element.guard && `if ${element.guard}`].filter(Boolean);
      }
      return [node.name, { ...node, notes: node.details.map(shortened) }];
    }),
  );
}

function followPositions(nodes, arcs) {
  for (const node of nodes) [node.x, node.y] = node.position;

  // Arcs between the same two nodes fan out, so that each can be seen.
  const bundles = new Map();
  for (const arc of arcs) {
    const key = JSON.stringify([arc.place, arc.transition]);
    bundles.set(key, [...(bundles.get(key) ?? []), arc]);
  }
  for (const bundle of bundles.values()) {
    if (bundle.length === 1) continue;
    const { from, to } = bundle[0];
    const across = Math.atan2(to.y - from.y, to.x - from.x) + Math.PI / 2;
    bundle.forEach((arc, index) => {
      const offset = (index - (bundle.length - 1) / 2) * 2 * BEND;
      arc.via = [{
        x: (from.x + to.x) / 2 + offset * Math.cos(across),
        y: (from.y + to.y) / 2 + offset * Math.sin(across),
      }];
    });
  }
}

async function arrange(nodes, arcs) {
  const dagre = await import("../../vendor/dagre/dagre.esm.js");
  const graph = new dagre.Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", ranksep: 34, nodesep: 4, edgesep: 14 });

  // dagre breaks cycles from the nodes it meets first, so the flow starts where the tokens do.
  const isMarked = (node) => node.type === "place" && node.tokens !== "0";
  for (const node of [...nodes.filter(isMarked), ...nodes.filter((node) => !isMarked(node))]) {
    const longest = Math.max(node.label.length * 1.15, ...node.notes.map((note) => note.length));
    graph.setNode(node.id, {
      width: Math.max(44, longest * CHARACTER_WIDTH),
      height: 44 + 2 * LINE_HEIGHT * (1 + node.notes.length),
    });
  }
  arcs.forEach((arc, index) => graph.setEdge(arc.from.id, arc.to.id, {}, `arc${index}`));
  dagre.layout(graph);

  for (const node of nodes) ({ x: node.x, y: node.y } = graph.node(node.id));
  arcs.forEach((arc, index) => {
    // The two ends lie on the boxes that hold the labels, not on the shapes.
    arc.via = graph.edge(arc.from.id, arc.to.id, `arc${index}`).points.slice(1, -1);
  });
}
