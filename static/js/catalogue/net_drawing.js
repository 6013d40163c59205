// A laid-out net as SVG, in the usual notation. Names only ever become text nodes.

import { LINE_HEIGHT } from "./net_layout.js";

const RADIUS = 19;
const BOX_HEIGHT = 38;
const BOX_WIDTHS = { immediate: 4, exponential: 15, fixed: 15, general: 15 };
const TIMINGS = {
  immediate: "at once",
  fixed: "after a fixed time",
  exponential: "after a random time (exponential)",
  general: "after a random time",
};
const DOTS = {
  0: [],
  1: [[0, 0]],
  2: [[-6, 0], [6, 0]],
  3: [[0, -6.5], [-6, 4], [6, 4]],
  4: [[-5.5, -5.5], [5.5, -5.5], [-5.5, 5.5], [5.5, 5.5]],
};

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function drawNet({ nodes, arcs }) {
  return svg("svg", { role: "img" }, arcEnds(), ...arcs.map(drawArc), ...nodes.map(drawNode));
}

/** One entry for each kind of transition that the net has. */
export function legendFor(net) {
  const present = new Set(net.transitions.map((transition) => transition.timing));
  return Object.keys(TIMINGS).filter((timing) => present.has(timing)).map((timing) => {
    const entry = document.createElement("span");
    entry.append(svg("svg", { viewBox: "-10 -21 20 42", "aria-hidden": true }, box(timing)), TIMINGS[timing]);
    return entry;
  });
}

function box(timing) {
  const width = BOX_WIDTHS[timing];
  return svg("rect", { class: `transition ${timing}`, x: -width / 2, y: -BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: 1.5 });
}

function drawNode(node) {
  const isPlace = node.type === "place";
  return svg(
    "g",
    { transform: `translate(${node.x} ${node.y})` },
    svg("title", {}, [node.name, ...node.details].join("\n")),
    ...(isPlace ? [svg("circle", { class: "place", r: RADIUS }), ...tokens(node.tokens)] : [box(node.timing)]),
    ...labels(node),
  );
}

/** The name above and the notes below, unless arcs leave only one of those sides free. */
function labels({ label, notes, crowdedAbove, crowdedBelow }) {
  let linesAbove = 1;
  if (crowdedAbove && !crowdedBelow) linesAbove = 0;
  if (crowdedBelow && !crowdedAbove) linesAbove += notes.length;
  return [label, ...notes].map((text, line) => {
    const y = (line - linesAbove) * LINE_HEIGHT + (line < linesAbove ? -RADIUS + 2 : RADIUS + 12);
    return svg("text", { class: line ? "detail" : "name", y }, text);
  });
}

function tokens(count) {
  if (Object.hasOwn(DOTS, count)) {
    return DOTS[count].map(([cx, cy]) => svg("circle", { class: "token", cx, cy, r: 4 }));
  }
  return [svg("text", { class: "count" }, count)];
}

function arcEnds() {
  const marker = (id, shape) =>
    svg("marker", { id, viewBox: "0 0 10 10", refX: 10, refY: 5, markerWidth: 8, markerHeight: 8, orient: "auto" }, shape);
  return svg(
    "defs",
    {},
    marker("arrow", svg("path", { class: "arrow", d: "M0 1.2L10 5L0 8.8z" })),
    marker("ring", svg("circle", { class: "ring", cx: 5, cy: 5, r: 4 })),
  );
}

function drawArc({ from, to, via, kind, label }) {
  const points = [onOutline(from, via[0] ?? to), ...via, onOutline(to, via.at(-1) ?? from)];
  const end = kind === "inhibitor" ? "ring" : "arrow";
  const path = svg("path", { class: `arc ${kind}`, d: smoothPath(points), "marker-end": `url(#${end})` });
  if (!label) return path;
  const { x, y } = path.getPointAtLength(path.getTotalLength() / 2);
  return svg("g", {}, path, svg("text", { class: "detail", x, y: y - 9 }, label));
}

/** Where a line from the node's centre to `target` leaves its shape. */
function onOutline(node, target) {
  const angle = Math.atan2(target.y - node.y, target.x - node.x);
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  const reach = node.type === "place"
    ? RADIUS
    : Math.min(BOX_WIDTHS[node.timing] / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy));
  return { x: node.x + dx * (reach + 1), y: node.y + dy * (reach + 1) };
}

/** A curve from the first point to the last, with the corners between them rounded off. */
function smoothPath([start, ...rest]) {
  const at = ({ x, y }) => `${x} ${y}`;
  if (rest.length === 1) return `M${at(start)}L${at(rest[0])}`;
  const curves = rest.slice(0, -1).map((corner, index) => {
    const next = rest[index + 1];
    const isLast = index === rest.length - 2;
    return `Q${at(corner)} ${at(isLast ? next : { x: (corner.x + next.x) / 2, y: (corner.y + next.y) / 2 })}`;
  });
  return `M${at(start)}${curves.join("")}`;
}
