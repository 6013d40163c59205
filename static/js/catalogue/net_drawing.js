// A net as SVG, in the usual notation. Only what has changed since the last time is drawn anew.

import { html, svg } from "../dom.js";

const RADIUS = 19;
const BOX_HEIGHT = 38;
const BOX_WIDTHS = { immediate: 4, exponential: 15, fixed: 15, general: 15 };
const LINE_HEIGHT = 14;
const LONGEST_LABEL = 32;
const FAN = 16;
const STEEP = 0.35;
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

const shortened = (text) => (text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text);

export class NetDrawing {
  #arcs = svg("g");
  #nodes = svg("g");
  #drawn = new Map();
  element = svg("g", {}, this.#arcs, this.#nodes);

  /**
   * `marks(item)` may give a node or an arc `classes`, a `badge`, a `hint`, `tokens` or a `width`.
   * `isInView(point)` lets a very large net draw only what can be seen.
   */
  update(net, layout, { marks = () => ({}), isInView = () => true } = {}) {
    const previous = this.#drawn;
    this.#drawn = new Map();
    const keep = (id, parent, draw, look) => {
      const signature = JSON.stringify(look);
      let entry = previous.get(id);
      if (entry?.signature === signature) previous.delete(id);
      else entry = { signature, element: parent.appendChild(draw(look)) };
      this.#drawn.set(id, entry);
    };
    const end = (id) => ({ at: layout.get(id), timing: net.nodes.get(id).timing });
    const crowded = { above: new Set(), below: new Set() };
    for (const bundle of Map.groupBy(net.arcs.values(), (arc) => `${arc.place} ${arc.transition}`).values()) {
      bundle.forEach((arc, index) => {
        const [from, to] = [end(arc.from), end(arc.to)];
        if (!isInView(from.at) && !isInView(to.at)) return;
        const bend = layout.get(arc.id) ?? fanned(layout.get(arc.place), layout.get(arc.transition), index, bundle.length);
        noteCrowding(crowded, arc.from, from.at, bend);
        noteCrowding(crowded, arc.to, to.at, bend);
        keep(arc.id, this.#arcs, drawArc, { id: arc.id, key: arc.key, count: arc.count, from, to, bend, ...marks(arc) });
      });
    }
    for (const node of net.nodes.values()) {
      const [at, above, below] = [layout.get(node.id), crowded.above.has(node.id), crowded.below.has(node.id)];
      if (isInView(at)) keep(node.id, this.#nodes, drawNode, { ...node, at, above, below, ...marks(node) });
    }
    for (const { element } of previous.values()) element.remove();
  }

  elementOf(id) {
    return this.#drawn.get(id)?.element;
  }
}

/** One entry for each kind of transition that the net has. */
export function legendFor(net) {
  const present = new Set([...net.nodes.values()].map(({ timing }) => timing));
  return Object.keys(TIMINGS).filter((timing) => present.has(timing))
    .map((timing) => html("span", {}, svg("svg", { viewBox: "-10 -21 20 42", "aria-hidden": "true" }, box(timing)), TIMINGS[timing]));
}

function box(timing) {
  const width = BOX_WIDTHS[timing];
  return svg("rect", { class: `transition ${timing}`, x: -width / 2, y: -BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: 1.5 });
}

function drawNode({ id, name, type, timing, tokens = "", notes = [], at, above, below, classes = "", badge, hint }) {
  // A count that does not fit into the circle is spelled out beside it.
  const fits = tokens.length <= 4;
  const details = fits ? notes : [`n = ${tokens}`];
  const shape = type === "place" ? [svg("circle", { class: "place", r: RADIUS }), ...drawTokens(fits ? tokens : "n")] : [box(timing)];
  const lines = [[name, "name"], ...details.map((text) => [text, "detail"]), ...(badge ? [[badge, "figure"]] : [])];
  // The name stands above and the rest below, unless arcs leave only one of those sides free.
  const linesAbove = above === below ? 1 : above ? 0 : lines.length;
  return svg(
    "g", { class: `node ${classes}`, "data-id": id, transform: `translate(${at})` },
    svg("title", {}, [name, ...details, hint].filter(Boolean).join("\n")),
    svg("circle", { class: "halo", r: RADIUS + 6 }),
    shape,
    lines.map(([text, style], line) => {
      const y = (line - linesAbove) * LINE_HEIGHT + (line < linesAbove ? -RADIUS + 2 : RADIUS + 12);
      return svg("text", { class: style, y }, shortened(text));
    }),
  );
}

function drawTokens(count) {
  if (!Object.hasOwn(DOTS, count)) return [svg("text", { class: "count" }, count)];
  return DOTS[count].map(([cx, cy]) => svg("circle", { class: "token", cx, cy, r: 4 }));
}

/** Arcs between the same two nodes fan out, so that each can be seen. */
function fanned([x, y], [toX, toY], index, count) {
  const offset = ((2 * index - (count - 1)) * FAN) / (Math.hypot(toX - x, toY - y) || 1);
  return [(x + toX) / 2 - offset * (toY - y), (y + toY) / 2 + offset * (toX - x)];
}

function noteCrowding(crowded, id, [x, y], [nextX, nextY]) {
  const slope = (nextY - y) / Math.abs(nextX - x);
  if (slope < -STEEP) crowded.above.add(id);
  if (slope > STEEP) crowded.below.add(id);
}

function drawArc({ id, key, count, from, to, bend, classes = "", width, hint }) {
  // The control point of the parabola that passes through the bend.
  const control = bend.map((value, axis) => 2 * value - (from.at[axis] + to.at[axis]) / 2);
  const [start, tip] = [onOutline(from, control), onOutline(to, control)];
  const angle = Math.atan2(to.at[1] - control[1], to.at[0] - control[0]);
  const end = [tip[0] - 8 * Math.cos(angle), tip[1] - 8 * Math.sin(angle)];
  const rounded = (point) => point.map((value) => +value.toFixed(1));
  const through = bend.map((value, axis) => 2 * value - (start[axis] + end[axis]) / 2);
  const isStraight = Math.hypot(control[0] - bend[0], control[1] - bend[1]) < 1;
  const d = `M${rounded(start)}${isStraight ? "L" : `Q${rounded(through)} `}${rounded(end)}`;
  const transform = `translate(${rounded(tip)}) rotate(${((angle * 180) / Math.PI).toFixed(1)})`;
  return svg(
    "g", { class: `link ${classes}`, "data-id": id },
    hint && svg("title", {}, hint),
    svg("path", { class: "reach", d }),
    svg("path", { class: key === "inhibit" ? "arc inhibitor" : "arc", d, style: width && `stroke-width: ${width}` }),
    key === "inhibit" ? svg("circle", { class: "ring", cx: -4, r: 4, transform }) : svg("path", { class: "arrow", d: "M0 0l-10-4v8z", transform }),
    count !== "1" && svg("text", { class: "detail", x: bend[0], y: bend[1] - 9 }, shortened(count)),
  );
}

/** Where a line from the node's centre to a point leaves its shape. */
function onOutline({ at: [x, y], timing }, [toX, toY]) {
  const angle = Math.atan2(toY - y, toX - x);
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  const reach = 1 + (timing ? Math.min(BOX_WIDTHS[timing] / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy)) : RADIUS);
  return [x + dx * reach, y + dy * reach];
}
