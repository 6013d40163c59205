// The study page. The server words and formats the panels; the charts are drawn here.

import { setUpControls, showControls } from "./controls.js";
import { drawConvergence } from "./convergence.js";
import { follow } from "./feed.js";
import { drawPoints } from "./points.js";

// After drawing, rest this many times as long, so that a large study leaves the page responsive.
const REST_FACTOR = 5;
const LONGEST_REST_MS = 1000;

const page = document.querySelector("[data-study]");
const charts = page.querySelector("[data-charts]");
const variablePicker = page.querySelector("[data-variable]");
const axes = JSON.parse(document.getElementById("study-axes").textContent);
const generations = new Map();
const points = new Map();
const panelMarkup = new Map();
let best = null;
let restUntil = 0;

function apply(update) {
  page.dataset.status = update.status;
  showControls(page, update.controls);
  for (const [name, markup] of Object.entries(update.panels)) showPanel(name, markup);

  const unchanged = !update.snapshot && update.generations.length + update.points.length === 0;
  if (unchanged && JSON.stringify(best) === JSON.stringify(update.best)) return;
  merge(generations, update.generations, update.snapshot);
  merge(points, update.points, update.snapshot);
  best = update.best;
  redrawSoon();
}

function merge(known, arrivals, isSnapshot) {
  if (isSnapshot) known.clear();
  for (const record of arrivals) known.set(record.number, record);
}

/** Results arrive in any order, and every viewer should get the same drawing. */
function inOrder(known) {
  return [...known.values()].sort((a, b) => a.number - b.number);
}

function showPanel(name, markup) {
  // Replacing a panel by itself would drop the reader's selection.
  if (panelMarkup.get(name) === markup) return;
  panelMarkup.set(name, markup);
  page.querySelector(`[data-panel="${name}"]`).innerHTML = markup;
}

function redrawSoon() {
  if (charts.ariaBusy === "true") return;
  charts.ariaBusy = "true";
  setTimeout(() => requestAnimationFrame(redrawAndRest), restUntil - performance.now());
}

function redrawAndRest() {
  charts.ariaBusy = "false";
  const started = performance.now();
  redraw();
  restUntil = performance.now() + Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS);
}

function redraw() {
  const picture = { ...axes, best, generations: inOrder(generations), points: inOrder(points) };
  const empty = !picture.points.some((point) => point.value !== null);
  charts.classList.add("is-loaded");
  charts.classList.toggle("is-empty", empty);
  if (empty) return;
  const view = {
    zoomed: page.querySelector("[name=zoom]:checked").value === "best",
    variableIndex: Number(variablePicker?.value ?? 0),
  };
  drawConvergence(document.getElementById("convergence-chart"), picture, view);
  drawPoints(document.getElementById("points-chart"), picture, view);
}

setUpControls(page);
charts.addEventListener("change", redraw);
new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
follow(page.dataset.feed, {
  onUpdate: apply,
  onConnection: (connected) => (page.querySelector("[data-offline]").hidden = connected),
});
