// The tornado chart of gradients or elasticities, and the bars of Sobol indices.

import { draw, palette, plain } from "../plot.js";
import { colorList, fitRows } from "./marks.js";

const MOST_BARS = 30;
const LONGEST_LABEL = 40;

export function drawTornado(element, { summary, output, pickers }) {
  const quantity = summary.outputs[output];
  const known = summary.parameters.filter((row) => !row.error);
  const figures = [["elasticity", "Elasticity"], ["gradient", "Gradient"]];
  const hasElasticities = known.some((row) => row.outputs[quantity.name].elasticity.value);
  const figure = pickers.choose("figure", "Show", hasElasticities ? figures : figures.slice(1));
  const rows = known
    .map((row) => ({ label: row.label, ...row.outputs[quantity.name][figure] }))
    .filter((row) => row.value !== null)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value))
    .slice(0, MOST_BARS);
  if (!rows.length) return false;

  const [rising, falling] = colorList(element, "series");
  const color = rows.map((row) => (row.value < 0 ? falling : rising));
  const reach = 1.05 * Math.max(...rows.map((row) => Math.abs(row.value) + (row.half_width ?? 0))) || 1;
  const title = figure === "elasticity"
    ? `Change in ${quantity.label} (%) for 1% more of the parameter`
    : `Change in ${quantity.label} for one unit more of the parameter`;
  fitRows(element, rows.length, 2.4);
  draw(element, [{ ...bars(element, rows), marker: { color }, showlegend: false }], {
    xaxis: { ...zeroLine(element), title: plain(title), range: [-reach, reach] },
    yaxis: labelAxis(rows),
  });
  return true;
}

export function drawSobol(element, { summary, output }) {
  const quantity = summary.outputs[output];
  const found = summary.indices[quantity.name];
  if (!found) return false;
  const ranked = summary.parameters
    .toSorted((a, b) => found.total[b.name].value - found.total[a.name].value)
    .slice(0, MOST_BARS);
  const colors = colorList(element, "series");
  const orders = [["first_order", "Alone (first order)"], ["total", "With others (total)"]];
  const traces = orders.map(([order, name], index) => ({
    ...bars(element, ranked.map((parameter) => ({ label: parameter.label, ...found[order][parameter.name] }))),
    name,
    marker: { color: colors[index] },
  }));
  fitRows(element, ranked.length, 3.4);
  draw(element, traces, {
    xaxis: { ...zeroLine(element), title: plain(`Share of the variance of ${quantity.label}`), tickformat: ".0%" },
    yaxis: labelAxis(ranked),
  });
  return true;
}

// Rows are placed by number, since two parameters may have the same label.
function bars(element, rows) {
  const short = (number, digits) => Number(number.toPrecision(digits));
  const interval = (row) => (row.half_width ? ` ± ${short(row.half_width, 2)}` : "");
  return {
    type: "bar",
    orientation: "h",
    y: [...rows.keys()],
    x: rows.map((row) => row.value),
    error_x: {
      array: rows.map((row) => row.half_width ?? 0),
      visible: rows.some((row) => row.half_width),
      color: getComputedStyle(element).color,
      thickness: 1.2,
    },
    hovertext: rows.map((row) => `${plain(row.label)}: ${short(row.value, 3)}${interval(row)}`),
    hoverinfo: "text",
  };
}

function labelAxis(rows) {
  const cut = (label) => (label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label);
  return {
    tickvals: [...rows.keys()],
    ticktext: rows.map((row) => plain(cut(row.label))),
    range: [rows.length - 0.5, -0.5],
    showgrid: false,
  };
}

function zeroLine(element) {
  return { zeroline: true, zerolinecolor: palette(element).mean };
}
