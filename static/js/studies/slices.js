// A small chart for each variable: the settings tried against the objective.

import { html } from "../dom.js";
import { drawPoints } from "./points.js";

// Together they draw no more markers than a browser handles fluently.
const MOST_MARKERS = 3000;
const latest = new WeakMap();

/** One chart at a time, so that the page answers in between. A newer call takes over. */
export async function drawSlices(element, picture, view) {
  if (!element.children.length) {
    element.append(...picture.variables.map(({ label }) => html(
      "div", { class: "chart", role: "img", "aria-label": `The objective against ${label}` },
    )));
  }
  const most = Math.ceil(MOST_MARKERS / picture.variables.length);
  const call = Symbol();
  latest.set(element, call);
  for (const [variableIndex, chart] of [...element.children].entries()) {
    await new Promise((resume) => setTimeout(resume));
    if (latest.get(element) !== call || !element.checkVisibility()) return;
    drawPoints(chart, picture, { ...view, variableIndex, most, small: true });
  }
}
