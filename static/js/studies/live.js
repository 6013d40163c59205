// The study page. The server words and formats the panels; the charts are drawn here.

import { closerLook } from "./closer.js";
import { showConnection } from "./connection.js";
import { setUpControls, showControls } from "./controls.js";
import { drawConvergence, relapses } from "./convergence.js";
import { follow } from "./feed.js";
import { showFragment } from "./fragments.js";
import { frontView } from "./front.js";
import { isSampled, ranked, valued } from "./picture.js";
import { drawPoints } from "./points.js";

// After drawing, rest this many times as long, so that a large study leaves the page responsive.
const REST_FACTOR = 5;
const LONGEST_REST_MS = 1000;

const page = document.querySelector("[data-study]");
const charts = page.querySelector("[data-charts]");
const variablePicker = page.querySelector("[data-variable]");
const axes = JSON.parse(document.getElementById("study-axes").textContent);
axes.objective = axes.objectives[0];
const showFront = axes.objectives.length > 1 && frontView(charts);
const showCloser = closerLook(page.querySelector("[data-closer]"));
const generations = new Map();
const points = new Map();
let standing = null;
let restUntil = 0;

function apply(update) {
  page.dataset.status = update.status;
  showControls(page, update.controls);
  for (const [name, markup] of Object.entries(update.panels)) showFragment(page.querySelector(`[data-panel="${name}"]`), markup);

  const { best, front, thinning } = update;
  const next = { best, front, thinning, isLive: update.controls.includes("pause") };
  const unchanged = !update.snapshot && update.generations.length + update.points.length === 0;
  if (unchanged && JSON.stringify(standing) === JSON.stringify(next)) return;
  standing = next;
  merge(generations, update.generations, update.snapshot);
  merge(points, update.points, update.snapshot);
  thin(thinning);
  redrawSoon();
}

function merge(known, arrivals, isSnapshot) {
  if (isSnapshot) known.clear();
  for (const record of arrivals) known.set(record.number, record);
}

/** Drops what a new snapshot would not hold, so that a page stays light however long it is open. */
function thin(thinning) {
  const keepOnly = (known, stride, others) => {
    for (const [number, record] of known) if (!isSampled(number, stride) && !others.has(record)) known.delete(number);
  };
  if (thinning.points > 1) keepOnly(points, thinning.points, new Set(ranked([...points.values()], axes.objective).slice(0, thinning.best)));
  if (thinning.generations > 1) {
    const all = inOrder(generations);
    keepOnly(generations, thinning.generations, new Set([all[0], all.at(-1)]));
  }
}

/** Results arrive in any order, and every viewer should get the same drawing. */
function inOrder(known) {
  return [...known.values()].sort((a, b) => a.number - b.number);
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
  if (!standing || !window.Plotly) return;
  const picture = { ...axes, ...standing, generations: inOrder(generations), points: inOrder(points) };
  const empty = valued(picture).length === 0;
  const view = {
    zoomed: page.querySelector("[name=zoom]:checked")?.value !== "all",
    variableIndex: Number(variablePicker?.value ?? 0),
  };
  charts.classList.add("is-loaded");
  charts.classList.toggle("is-empty", empty);
  page.querySelector("[data-thinned]").hidden = standing.thinning.points === 1;
  showCloser(picture, view);
  if (empty) return;
  if (showFront) return showFront(picture);
  page.querySelector("[data-relapse]").hidden = !relapses(picture);
  drawConvergence(document.getElementById("convergence-chart"), picture, view);
  drawPoints(document.getElementById("points-chart"), picture, view);
}

setUpControls(page);
if (!showFront) charts.addEventListener("change", redraw);
document.addEventListener("themechange", redraw);
// This runs before Plotly, so that the server makes the snapshot while the browser reads the library.
document.addEventListener("DOMContentLoaded", () => standing && redrawSoon());
follow(page.dataset.feed, { onUpdate: apply, onConnection: showConnection });
