// An experiment's page. The server words the findings and the tables; the chart is drawn here.

import { showConnection } from "../studies/connection.js";
import { setUpControls, showControls } from "../studies/controls.js";
import { follow } from "../studies/feed.js";
import { drawComparison } from "./comparison.js";
import { Pickers } from "./pickers.js";
import { drawSobol, drawTornado } from "./sensitivity.js";
import { drawSweep } from "./sweep.js";

const CHARTS = { sweep: drawSweep, gradients: drawTornado, sobol: drawSobol, comparison: drawComparison };
// After drawing, rest this many times as long, so that a large sweep leaves the page responsive.
const REST_FACTOR = 4;
const LONGEST_REST_MS = 1000;

const page = document.querySelector("[data-experiment]");
const figure = page.querySelector("[data-figure]");
const outputPicker = page.querySelector("[data-output]");
const pickers = new Pickers(page.querySelector("[data-pickers]"));
const points = new Map();
const panelMarkup = new Map();
let summary = null;
let restUntil = 0;

function apply(update) {
  page.dataset.status = update.status;
  showControls(page, update.controls);
  if (update.snapshot) points.clear();
  for (const point of update.points ?? []) points.set(String(point.place), point.outputs);
  summary = update.summary ?? summary;
  if (summary.outputs && !outputPicker.length) {
    outputPicker.append(...summary.outputs.map((output) => new Option(output.label)));
    outputPicker.parentElement.hidden = summary.outputs.length < 2;
  }
  for (const [name, markup] of Object.entries(update.panels)) showPanel(name, markup);
  showChosenOutput();
  if (update.summary || update.points) redrawSoon();
}

function showPanel(name, markup) {
  if (panelMarkup.get(name) === markup) return;
  panelMarkup.set(name, markup);
  const panel = page.querySelector(`[data-panel="${name}"]`);
  const scrolled = [...panel.querySelectorAll(".figures")].map((table) => [table.scrollLeft, table.scrollTop]);
  panel.innerHTML = markup;
  panel.querySelectorAll(".figures").forEach((table, index) => table.scrollTo(...(scrolled[index] ?? [0, 0])));
}

function showChosenOutput() {
  for (const part of page.querySelectorAll("[data-about]")) {
    part.hidden = Number(part.dataset.about) !== outputPicker.selectedIndex;
  }
}

function redrawSoon() {
  if (figure.ariaBusy === "true") return;
  figure.ariaBusy = "true";
  setTimeout(() => requestAnimationFrame(redraw), restUntil - performance.now());
}

function redraw() {
  figure.ariaBusy = "false";
  if (!summary) return;
  const started = performance.now();
  const picture = { summary, points, output: outputPicker.selectedIndex, pickers };
  const drawn = pickers.around(() => CHARTS[page.dataset.experiment](document.getElementById("experiment-chart"), picture));
  figure.classList.toggle("is-empty", !drawn);
  restUntil = performance.now() + Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS);
}

setUpControls(page);
page.addEventListener("change", () => {
  showChosenOutput();
  redraw();
});
new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
follow(page.dataset.feed, { onUpdate: apply, onConnection: showConnection });
