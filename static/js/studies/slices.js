// A small chart for each variable: the settings tried against the objective.

import { html } from "../dom.js";
import { drawPoints } from "./points.js";

// Together they draw no more markers than a browser handles fluently.
const MOST_MARKERS = 6000;

export function drawSlices(element, picture, view) {
  if (!element.children.length) {
    element.append(...picture.variables.map(({ label }) => html(
      "div", { class: "chart", role: "img", "aria-label": `The objective against ${label}` },
    )));
  }
  const most = Math.ceil(MOST_MARKERS / picture.variables.length);
  [...element.children].forEach((chart, variableIndex) => drawPoints(chart, picture, { ...view, variableIndex, most, small: true }));
}
