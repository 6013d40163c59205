// Draws the net on a model's page.

import { drawNet, legendFor } from "./net_drawing.js";
import { layOut } from "./net_layout.js";

// A drawing shrinks to fit its card only while its labels stay readable; then it scrolls.
const MIN_SCALE = 0.62;
const MAX_SCALE = 1.15;
const MARGIN = 8;

function fit(drawing) {
  const box = drawing.getBBox();
  const [width, height] = [box.width + 2 * MARGIN, box.height + 2 * MARGIN];
  drawing.setAttribute("viewBox", `${box.x - MARGIN} ${box.y - MARGIN} ${width} ${height}`);
  drawing.style.minWidth = `${width * MIN_SCALE}px`;
  drawing.style.maxWidth = `${width * MAX_SCALE}px`;
}

const net = JSON.parse(document.getElementById("net-data").textContent);
const frame = document.getElementById("net");
const size = `${net.places.length} places and ${net.transitions.length} transitions`;
const picture = await layOut(net);

if (picture) {
  const drawing = drawNet(picture);
  drawing.ariaLabel = `A Petri net of ${size}`;
  frame.replaceChildren(drawing);
  fit(drawing);
  const legend = document.getElementById("net-legend");
  legend.append(...legendFor(net));
  legend.hidden = false;
} else {
  frame.firstElementChild.textContent =
    `With ${size}, this net is too large to draw. The model text below has all of it.`;
}
