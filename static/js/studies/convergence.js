// The best value so far and each generation's mean.

import { beyondSymbol, draw, palette, titleOf } from "../plot.js";
import { MARGINS } from "./picture.js";
import { objectiveScale } from "./scale.js";

const MOST_MARKERS = 80;
const FEWEST_GENERATIONS = 5;

export function drawConvergence(element, picture, { zoomed }) {
  const { objective } = picture;
  const generations = withGenerationUnderWay(picture);
  const colors = palette(element);
  const numbers = generations.map((generation) => generation.number);
  const best = generations.map((generation) => generation.best);
  const means = generations.map((generation) => generation.mean);
  const scale = objectiveScale([...best, ...means], { maximize: objective.maximize, zoomed, mustShow: best });
  const mode = generations.length > MOST_MARKERS ? "lines" : "lines+markers";
  const hovertemplate = "Generation %{x}<br>%{fullData.name}: %{customdata:,.6~r}<extra></extra>";

  const bestSoFar = {
    name: "Best so far",
    x: numbers,
    y: best,
    customdata: best,
    mode,
    hovertemplate,
    legendrank: 1,
    line: { color: colors.best, width: 2.5, shape: "hv" },
    marker: { size: 6 },
  };
  const mean = {
    name: "Generation's mean",
    x: numbers,
    y: means.map((value) => (scale.isBeyond(value) ? null : value)),
    customdata: means,
    mode,
    hovertemplate,
    line: { color: colors.mean, width: 1.25 },
    marker: { size: 5 },
  };
  const beyond = generations.filter((generation) => scale.isBeyond(generation.mean));
  const meanBeyond = {
    name: "Mean off the scale",
    x: beyond.map((generation) => generation.number),
    y: beyond.map((generation) => scale.clamp(generation.mean)),
    customdata: beyond.map((generation) => generation.mean),
    mode: "markers",
    hovertemplate,
    marker: { size: 8, color: colors.mean, symbol: beyondSymbol(objective) },
  };
  const last = Math.max(FEWEST_GENERATIONS, numbers.at(-1) ?? 0);
  return draw(element, [mean, meanBeyond, bestSoFar], {
    xaxis: { title: "Generation", showgrid: false, range: [0.5, last * 1.02], dtick: last < 10 ? 1 : undefined },
    yaxis: { title: titleOf(objective), ...scale.axis },
    margin: MARGINS,
  });
}

export function relapses({ generations, objective }) {
  const losses = generations.filter(({ best }) => best !== null).map(({ best }) => (objective.maximize ? -best : best));
  return losses.some((loss, index) => loss > losses[index - 1]);
}

/** A generation can take minutes, so its best is drawn before it is complete. */
function withGenerationUnderWay({ generations, points, best }) {
  const number = points.at(-1).generation;
  return best && number > (generations.at(-1)?.number ?? 0) ? [...generations, { number, best: best.value, mean: null }] : generations;
}
