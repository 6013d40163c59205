// The best value so far and each generation's mean.

import { beyondSymbol, draw, palette, titleOf } from "./plot.js";
import { objectiveScale } from "./scale.js";

const MOST_MARKERS = 80;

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
    name: "Mean of the generation",
    x: numbers,
    y: means.map(scale.clamp),
    customdata: means,
    mode,
    hovertemplate,
    line: { color: colors.mean, width: 1.5, dash: "dot" },
    marker: {
      size: means.map((value) => (scale.isBeyond(value) ? 9 : 5)),
      symbol: means.map((value) => (scale.isBeyond(value) ? beyondSymbol(objective) : "circle")),
      line: { width: 0 },
      opacity: 1,
    },
  };
  const wholeNumbers = generations.length < 8 ? { dtick: 1, range: [0.7, Math.max(5, generations.length) + 0.3] } : {};
  return draw(element, [mean, bestSoFar], {
    xaxis: { title: "Generation", showgrid: false, ...wholeNumbers },
    yaxis: { title: titleOf(objective), ...scale.axis },
  });
}

/** A generation can take minutes, so its best is drawn before it is complete. */
function withGenerationUnderWay({ generations, points, best }) {
  const number = points.at(-1).generation;
  return best && number > generations.length ? [...generations, { number, best: best.value, mean: null }] : generations;
}
