// Draws the net on a model's page.

import { svg } from "../dom.js";
import { downloadDrawing } from "./net_download.js";
import { legendFor, NetDrawing } from "./net_drawing.js";
import { missingPositions } from "./net_layout.js";
import { layoutOf, netOf } from "./net_model.js";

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
const net = netOf(model);
const given = layoutOf(model);
const layout = new Map([...given, ...missingPositions(net, given)]);
const [places, transitions] = [model.places, model.transitions].map((nodes) => Object.keys(nodes).length.toLocaleString("en"));
const size = `${places} places and ${transitions} transitions`;

if (net.nodes.size <= MOST_NODES) {
  const drawing = new NetDrawing();
  drawing.update(net, layout);
  const picture = svg("svg", { role: "img", "aria-label": `A Petri net of ${size}` }, drawing.element);
  frame.replaceChildren(picture);
  fit(picture);
  document.getElementById("net-legend").prepend(...legendFor(net));
} else {
  frame.firstElementChild.textContent = `With ${size}, this net is too large to draw here. The model text below has all of it.`;
}
document.getElementById("net-download").addEventListener("click", () => downloadDrawing(net, layout, model.name));
