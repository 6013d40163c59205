// The buttons above and on the drawing, and the help that stands in for an empty inspector.

import { html, svg } from "../../dom.js";
import { button } from "../fields.js";

const TOOLS = [
  ["select", "Select", "V", "M5 3l11 7-5 1.5L9 17z"],
  ["pan", "Pan", "H", "M10 2v16M2 10h16M8 4l2-2 2 2M8 16l2 2 2-2M4 8l-2 2 2 2M16 8l2 2-2 2"],
  ["place", "Place", "P", "M3 10a7 7 0 1 0 14 0a7 7 0 1 0-14 0"],
  ["transition", "Transition", "T", "M7 3h6v14H7z"],
  ["arc", "Arc", "A", "M3 17L17 3M10 4l7-1-1 7"],
  ["inhibitor", "Inhibitor", "I", "M3 17l9-9M11.5 5.5a3 3 0 1 0 6 0a3 3 0 1 0-6 0"],
];
const HELP = [
  ["Add", "Pick Place or Transition, and click."],
  ["Connect", "Drag from the arrow beside a node. Let go on an empty spot for a new node there."],
  ["Select", "Click, Shift-click or drag a frame. N steps through the nodes."],
  ["Move", "Drag, or use the arrow keys."],
  ["Look around", "The wheel zooms. Drag with Space or the right button to pan. F fits."],
  ["Copy", "Ctrl+C and Ctrl+V, also into another model. Ctrl+D duplicates."],
];

export function toolButtons(board, onPick) {
  const buttons = TOOLS.map(([tool, label, key, d]) => html(
    "button", { type: "button", class: "btn btn-sm btn-quiet tool", title: `${label} (${key})`, "aria-label": label, "data-tool": tool, onclick: () => onPick(tool) },
    svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d })), html("span", {}, label),
  ));
  board.addEventListener("tool", () => buttons.forEach((each) => (each.ariaPressed = String(each.dataset.tool === board.tool))));
  return html("div", { class: "tools", role: "group", "aria-label": "Tools" }, buttons);
}

export function viewButtons(board, download) {
  return html(
    "div", { class: "view-buttons" },
    button("−", () => board.viewport.zoom(0.8), { "aria-label": "Zoom out" }),
    button("+", () => board.viewport.zoom(1.25), { "aria-label": "Zoom in" }),
    button("Fit", () => board.fit()),
    button("Arrange", () => board.arrange(), { title: "Lay the net out automatically" }),
    button("SVG", download, { "aria-label": "Download the drawing as SVG", title: "Download the drawing" }),
  );
}

export const help = () => ({
  element: html("div", {}, html("h2", {}, "Select an element to edit it"),
    html("dl", { class: "canvas-help" }, HELP.flatMap(([what, how]) => [html("dt", {}, what), html("dd", {}, how)]))),
});

export const invitation = (useExample) => html(
  "div", { class: "invitation empty-state" },
  html("h2", {}, "Draw your net"),
  html("p", {}, "Pick Place or Transition above, and click here."),
  html("div", { class: "actions justify-content-center" },
    button("Open a file", () => document.getElementById("file").click()), button("Start from an example", useExample)),
);
