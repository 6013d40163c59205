// Draws a model on its page.

import { svg } from "../dom.js";
import { Drawing } from "./drawing.js";
import { downloadDrawing } from "./net_download.js";
import { layoutOf } from "./net_model.js";
import { completed, NOTATIONS } from "./notations.js";

// A drawing shrinks to fit its card only while its labels stay readable; then it scrolls.
const MIN_SCALE = 0.62;
const MAX_SCALE = 1.15;
const MARGIN = 8;
const MOST_NODES = 1200;

function fit(picture) {
  const box = picture.getBBox();
  const [width, height] = [box.width + 2 * MARGIN, box.height + 2 * MARGIN];
  picture.setAttribute("viewBox", `${box.x - MARGIN} ${box.y - MARGIN} ${width} ${height}`);
  picture.style.minWidth = `${width * MIN_SCALE}px`;
  picture.style.maxWidth = `${width * MAX_SCALE}px`;
}

const model = JSON.parse(document.getElementById("net-data").textContent);
const frame = document.getElementById("net");
const notation = NOTATIONS[model.kind];
const graph = notation.graphOf(model);
const given = layoutOf(model);
const layout = completed(notation, graph, new Map([...given, ...notation.missing(graph, given)]));
const size = [...Map.groupBy(graph.nodes.values(), ({ type }) => type)]
  .map(([type, { length }]) => `${length.toLocaleString("en")} ${type}${length > 1 ? "s" : ""}`).join(" and ");

if (graph.nodes.size <= MOST_NODES) {
  const drawing = new Drawing(notation);
  drawing.update(graph, layout);
  const picture = svg("svg", { role: "img", "aria-label": `A ${notation.title} of ${size}` }, drawing.element);
  frame.replaceChildren(picture);
  fit(picture);
  document.getElementById("net-legend").prepend(...notation.legend(graph));
} else {
  frame.firstElementChild.textContent = `With ${size}, this ${notation.noun} is too large to draw here. The model text below has all of it.`;
}
document.getElementById("net-download").addEventListener("click", () => downloadDrawing(notation, graph, layout, model.name));
