// Each strategy's best value so far: the median of its runs, in a band of their middle half.

import { draw, palette, plain, titleOf } from "../plot.js";
import { band, lineStyle } from "./marks.js";

// More bands than this hide each other, unless one strategy is picked out.
const MOST_BANDS = 6;
// The logarithmic axis ends this far below the tolerance, where more digits are of no interest.
const FLOOR = 1e-4;

export function drawComparison(element, { summary, pickers }) {
  const { objective, optimum, tolerance, labels } = summary;
  const figure = pickers.choose("figure", "Show", [["gap", "Gap to the optimum"], ["value", "Value"]]);
  const picked = pickers.choose("picked", "Pick out", [[-1, "None"], ...labels.entries()]);
  if (!optimum) return false;

  const sign = objective.sense === "maximize" ? -1 : 1;
  const floor = FLOOR * (tolerance || 1e-6 * Math.abs(optimum.value) || 1e-6);
  const shown = (values) => (figure === "gap" ? values.map((value) => Math.max(sign * (value - optimum.value), floor)) : values);
  const bands = [];
  const lines = [];
  for (const [index, label] of labels.entries()) {
    const curve = summary.strategies.find((standing) => standing.strategy === label)?.curve;
    if (!curve?.evaluations.length) continue;
    const line = lineStyle(element, index);
    if (picked === index || (picked < 0 && labels.length <= MOST_BANDS)) {
      bands.push(band(curve.evaluations, shown(curve.lower_quartile), shown(curve.upper_quartile), line.color, 0.15));
    }
    lines.push({
      x: curve.evaluations,
      y: shown(curve.median),
      mode: curve.evaluations.length > 1 ? "lines" : "markers",
      line,
      opacity: picked < 0 || picked === index ? 1 : 0.25,
      name: plain(label),
      hovertemplate: "%{fullData.name}: %{y:.4~g} after %{x:,} evaluations<extra></extra>",
    });
  }

  const level = figure === "gap" ? tolerance : optimum.value;
  const target = optimum.known ? "the optimum" : "the best found";
  const mark = {
    x: [0, Math.max(...lines.map((line) => line.x.at(-1)))],
    y: [level, level],
    mode: "lines",
    line: { color: palette(element).mean, dash: "dot", width: 1.5 },
    name: figure === "gap" ? "success" : target,
    hoverinfo: "skip",
  };
  const yaxis = figure === "gap"
    ? { title: titleOf({ label: `Gap to ${target}`, unit: objective.unit }), type: "log", tickformat: ",~g" }
    : { title: titleOf(objective), type: "linear" };
  const xaxis = { title: `Evaluations (lines are medians${bands.length ? ", and bands hold half of the runs" : ""})` };
  draw(element, [...bands, ...lines, mark], { xaxis, yaxis });
  return true;
}
