// A net as SVG, in the usual notation.

import { html, svg } from "../dom.js";
import { rounded, shortened } from "./drawing.js";
import { bendsOf } from "./net_model.js";

const RADIUS = 19;
const BOX_HEIGHT = 38;
const BOX_WIDTHS = { immediate: 4, exponential: 15, fixed: 15, general: 15 };
const LINE_HEIGHT = 14;
const FAN = 16;
const STEEP = 0.35;
export const TIMINGS = {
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

export function paintNet(net, layout, brush) {
  const { marks, isInView } = brush;
  const end = (id) => ({ at: layout.get(id), timing: net.nodes.get(id).timing });
  const crowded = { above: new Set(), below: new Set(), top: new Set(), left: new Set(), right: new Set() };
  for (const bundle of Map.groupBy(net.arcs.values(), (arc) => `${arc.place} ${arc.transition}`).values()) {
    bundle.forEach((arc, index) => {
      const [from, to] = [end(arc.from), end(arc.to)];
      if (!isInView(from.at) && !isInView(to.at)) return;
      const via = bendsOf(layout, arc.id).map((id) => layout.get(id));
      if (!via.length) via.push(fanned(layout.get(arc.place), layout.get(arc.transition), index, bundle.length));
      noteCrowding(crowded, arc.from, from.at, via[0]);
      noteCrowding(crowded, arc.to, to.at, via.at(-1));
      brush.arc(drawArc, { id: arc.id, key: arc.key, count: arc.count, from, to, via, ...marks(arc) });
    });
  }
  for (const node of net.nodes.values()) {
    const at = layout.get(node.id);
    if (!isInView(at)) continue;
    const side = brush.standing(node.id)?.side ?? freeSide(crowded, node.id);
    brush.node(drawNode, { ...node, at, side, ...marks(node) });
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

function drawNode({ id, name, type, timing, tokens = "", notes = [], at, side, classes = "", badge, hint }) {
  // A count that does not fit into the circle is spelled out beside it.
  const fits = tokens.length <= 4;
  const details = fits ? notes : [...notes, `n = ${tokens}`];
  const shape = type === "place" ? [svg("circle", { class: "place", r: RADIUS }), ...drawTokens(fits ? tokens : "n")] : [box(timing)];
  const lines = [[name, "name"], ...details.map((text) => [text, "detail"]), ...(badge ? [[badge, "figure"]] : [])];
  return svg(
    "g", { class: `node ${classes}`, "data-id": id, transform: `translate(${at})` },
    svg("title", {}, [name, ...details, hint].filter(Boolean).join("\n")),
    svg("circle", { class: "halo", r: RADIUS + 6 }),
    shape,
    lines.map((label, line) => drawLabel(label, line, lines.length, side)),
  );
}

function drawLabel([text, style], line, count, side) {
  const linesAbove = { above: count, below: 0 }[side] ?? 1;
  const y = (line - linesAbove) * LINE_HEIGHT + (line < linesAbove ? -RADIUS + 2 : RADIUS + 12);
  const x = line === 0 && { left: -8, right: 8 }[side];
  return svg("text", { class: x ? `${style} ${side}` : style, x, y }, shortened(text));
}

/** The name stands above and the rest below, unless arcs are in the way. Then it steps aside. */
function freeSide(crowded, id) {
  const sides = crowded.top.has(id) ? ["above", "below", "right", "left"] : ["above", "below"];
  const free = sides.filter((side) => !crowded[side].has(id));
  return free.length === 0 || free[1] === "below" ? "around" : free[0];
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
  if (slope < -1) crowded.top.add(id);
  if (slope > STEEP) crowded.below.add(id);
  if (-4 < slope && slope < -STEEP) crowded[nextX > x ? "right" : "left"].add(id);
}

const halfway = (a, b) => a.map((value, axis) => (value + b[axis]) / 2);

/** A curve passes through a single bend. Several bends are corners that it rounds off. */
function cornersOf(start, via, end) {
  return via.length > 1 ? via : [via[0].map((value, axis) => 2 * value - halfway(start, end)[axis])];
}

function drawArc({ id, key, count, from, to, via, classes = "", width, hint }) {
  const corners = cornersOf(from.at, via, to.at);
  const [start, tip] = [onOutline(from, corners[0]), onOutline(to, corners.at(-1))];
  const angle = Math.atan2(to.at[1] - corners.at(-1)[1], to.at[0] - corners.at(-1)[0]);
  const head = key === "read" ? 0 : 8;
  const end = [tip[0] - head * Math.cos(angle), tip[1] - head * Math.sin(angle)];
  const isStraight = via.length === 1 && Math.hypot(corners[0][0] - via[0][0], corners[0][1] - via[0][1]) < 1;
  const curves = corners.map((corner, step) => `Q${rounded(corner)} ${rounded(corners[step + 1] ? halfway(corner, corners[step + 1]) : end)}`);
  const d = `M${rounded(start)}${isStraight ? `L${rounded(end)}` : curves.join("")}`;
  const bend = halfway(via[Math.floor((via.length - 1) / 2)], via[Math.floor(via.length / 2)]);
  const transform = `translate(${rounded(tip)}) rotate(${((angle * 180) / Math.PI).toFixed(1)})`;
  return svg(
    "g", { class: `link ${classes}`, "data-id": id },
    hint && svg("title", {}, hint),
    svg("path", { class: "reach", d }),
    svg("path", { class: key === "inhibit" ? "arc inhibitor" : "arc", d, style: width && `stroke-width: ${width}` }),
    key === "inhibit" && svg("circle", { class: "ring", cx: -4, r: 4, transform }),
    (key === "from" || key === "to") && svg("path", { class: "arrow", d: "M0 0l-10-4v8z", transform }),
    count !== "1" && count && svg("text", { class: "detail", x: bend[0], y: bend[1] - 9 }, shortened(count)),
  );
}

/** Where a line from the node's centre to a point leaves its shape. */
function onOutline({ at: [x, y], timing }, [toX, toY]) {
  const angle = Math.atan2(toY - y, toX - x);
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  const reach = 1 + (timing ? Math.min(BOX_WIDTHS[timing] / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy)) : RADIUS);
  return [x + dx * reach, y + dy * reach];
}
