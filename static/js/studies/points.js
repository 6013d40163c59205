// Every setting that was tried: one variable against the objective.

import { beyondSymbol, draw, palette, plain, titleOf } from "../plot.js";
import { objectiveScale } from "./scale.js";

const MOST_POINTS = 3000;

export function drawPoints(element, { objective, variables, points, best }, { zoomed, variableIndex }) {
  const colors = palette(element);
  const variable = variables[variableIndex];
  const shown = thinned(points.filter((point) => Number.isFinite(point.value)), objective);
  const values = shown.map((point) => point.value).concat(best ? [best.value] : []);
  const scale = objectiveScale(values, { maximize: objective.maximize, zoomed });

  const trace = (name, members, marker) => ({
    name,
    mode: "markers",
    x: members.map((point) => point.position[variableIndex]),
    y: members.map((point) => scale.clamp(point.value)),
    text: members.map((point) => describe(point, variables, objective)),
    hoverinfo: "text",
    marker,
  });
  const within = shown.filter((point) => !scale.isBeyond(point.value));
  const feasible = within.filter((point) => point.feasible);
  const traces = [
    trace("Breaks a constraint", within.filter((point) => !point.feasible), { size: 7, color: colors.mean, symbol: "x" }),
    trace("Tried (early ones paler)", feasible, {
      size: 7,
      opacity: 0.85,
      color: feasible.map((point) => point.generation),
      colorscale: [[0, colors.early], [1, colors.late]],
    }),
    trace("Off the scale", shown.filter((point) => scale.isBeyond(point.value)), {
      size: 8,
      color: colors.mean,
      symbol: beyondSymbol(objective),
    }),
    trace("Best", best ? [best] : [], {
      size: 13,
      color: colors.winner,
      symbol: "diamond",
      line: { color: colors.surface, width: 1.5 },
    }),
  ];
  return draw(element, traces, {
    xaxis: { title: titleOf(variable), ...variableAxis(variable) },
    yaxis: { title: titleOf(objective), ...scale.axis },
  });
}

function variableAxis({ choices, log }) {
  if (!choices) return { type: log ? "log" : "linear", minexponent: 5 };
  return { tickvals: choices.map((_, index) => index), ticktext: choices.map(plain), range: [-0.5, choices.length - 0.5] };
}

function describe(point, variables, objective) {
  const lines = variables.map((variable, index) => {
    const position = point.position[index];
    const text = variable.choices?.[position] ?? position.toLocaleString("en", { maximumSignificantDigits: 8 });
    return `${titleOf(variable)}: ${plain(text)}`;
  });
  return [...lines, `${titleOf(objective)}: ${plain(point.text)}`].join("<br>");
}

/** A browser draws a few thousand markers fluently: keep the best, and an even sample of the rest. */
function thinned(points, { maximize }) {
  if (points.length <= MOST_POINTS) return points;
  const sign = maximize ? -1 : 1;
  const best = new Set(points.toSorted((a, b) => sign * (a.value - b.value)).slice(0, MOST_POINTS / 10));
  const stride = Math.ceil(points.length / MOST_POINTS);
  return points.filter((point, index) => index % stride === 0 || best.has(point));
}
