// A state space as ovals and arrows. The dot on an arrow is its transition.

import { html, svg } from "../dom.js";
import { captions, linkGroup, nodeGroup, rounded, shortened } from "./drawing.js";
import { TIMINGS } from "./net_drawing.js";
import { meanOf } from "./states_model.js";

const HALF_HEIGHT = 21;

export function paintStates({ nodes, arcs }, layout, brush) {
  const headings = new Map([...nodes.values()].filter(({ type }) => type === "transition").map((node) => [node.id, headingOf(node, layout)]));
  for (const arc of arcs.values()) {
    const [state, dot] = [layout.get(arc.state), layout.get(arc.transition)];
    if (!brush.isInView(state) && !brush.isInView(dot)) continue;
    const { id, key, share } = arc;
    brush.arc(drawArc, { id, key, share, state, dot, radius: nodes.get(arc.state).radius, heading: headings.get(arc.transition), ...brush.marks(arc) });
  }
  for (const node of nodes.values()) {
    const at = layout.get(node.id);
    if (brush.isInView(at)) brush.node(node.type === "state" ? drawState : drawTransition, { ...node, at, ...brush.marks(node) });
  }
}

export function statesLegend({ nodes }) {
  const present = new Set([...nodes.values()].map(({ timing }) => timing));
  return Object.keys(TIMINGS).filter((timing) => present.has(timing))
    .map((timing) => html("span", {}, svg("svg", { viewBox: "-9 -9 18 18", "aria-hidden": "true" }, dotFor(timing)), TIMINGS[timing]));
}

/** The direction in which its arrows pass through a transition. */
function headingOf({ sources, targets }, layout) {
  const [[x, y], [toX, toY]] = [sources, targets].map((states) => meanOf(states.map((id) => layout.get(id))));
  const length = Math.hypot(toX - x, toY - y);
  return length > 1 ? [(toX - x) / length, (toY - y) / length] : [1, 0];
}

const dotFor = (timing) => svg("circle", { class: `transition ${timing}`, r: timing === "immediate" ? 2.5 : 5 });

function drawState(look) {
  const { name, radius, isInitial } = look;
  return nodeGroup(
    look,
    svg("ellipse", { class: "halo", rx: radius + 6, ry: HALF_HEIGHT + 6 }),
    isInitial && svg("path", { class: "start", d: `M${-radius - 2} 0l-10-5v4h-16v2h16v4z` }),
    svg("ellipse", { class: isInitial ? "place initial" : "place", rx: radius, ry: HALF_HEIGHT }),
    svg("text", { class: "name boxed" }, shortened(name, 20)),
    captions(look, HALF_HEIGHT + 12),
  );
}

function drawTransition(look) {
  const caption = svg("text", { class: "name", y: -16 }, shortened(look.label || look.name));
  return nodeGroup(look, svg("circle", { class: "halo", r: 12 }), dotFor(look.timing), caption, captions(look, 16));
}

function drawArc(look) {
  const { key, share, state, dot, radius, heading } = look;
  const reach = (key === "to" ? 0.5 : -0.5) * Math.hypot(state[0] - dot[0], state[1] - dot[1]);
  const corner = dot.map((value, axis) => value + heading[axis] * reach);
  const angle = Math.atan2(corner[1] - state[1], corner[0] - state[0]);
  const outward = [Math.cos(angle), Math.sin(angle)];
  const outside = (gap) => rounded(state.map((value, axis) => value + outward[axis] * (gap + 1 / Math.hypot(outward[0] / radius, outward[1] / HALF_HEIGHT))));
  const d = `M${rounded(dot)}Q${rounded(corner)} ${outside(key === "to" ? 8 : 0)}`;
  const [x, y] = outside(20);
  return linkGroup(
    look, d,
    key === "to" && svg("path", { class: "arrow", d: "M0 0l10-4v8z", transform: `translate(${outside(1)}) rotate(${((angle * 180) / Math.PI).toFixed(1)})` }),
    share !== "1" && svg("text", { class: "detail right", x: x + 8, y: y - 6 }, shortened(share, 16)),
  );
}
