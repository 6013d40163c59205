// The estimated objective over two variables, with the settings that were really tried on top.

import { draw, palette, titleOf } from "../plot.js";
import { describe, thinned, valued, variableAxis } from "./picture.js";

const MOST_POINTS = 800;

export function drawContour(element, picture, { x, y, heights, values, levels, across, up, goal }) {
  const { variables, best } = picture;
  const objective = picture.objectives[goal];
  const colors = palette(element);
  const surface = {
    type: "contour",
    x,
    y,
    z: heights,
    customdata: values,
    hovertemplate: "Estimated: %{customdata:,.4~r}<extra></extra>",
    hoverongaps: false,
    connectgaps: false,
    ncontours: 16,
    colorscale: [[0, colors.best], [0.45, colors.early], [1, colors.grid]],
    line: { width: 0.5, color: colors.surface },
    colorbar: {
      title: { text: titleOf(objective), side: "right" },
      tickvals: levels.map(([height]) => height),
      ticktext: levels.map(([, text]) => text),
      thickness: 12,
      outlinewidth: 0,
    },
  };
  const markers = (name, points, marker) => ({
    name,
    mode: "markers",
    x: points.map((point) => point.position[across]),
    y: points.map((point) => point.position[up]),
    text: points.map((point) => describe(point, picture)),
    hoverinfo: "text",
    cliponaxis: false,
    marker,
  });
  const tried = thinned(valued(picture), picture.objective, MOST_POINTS);
  const rim = { color: colors.surface, width: 1 };
  const traces = [
    surface,
    markers("Tried", tried.filter((point) => point.feasible), { size: 6, color: colors.text, line: rim }),
    markers("Breaks a constraint", tried.filter((point) => !point.feasible), { size: 6, color: colors.text, symbol: "x" }),
    markers("Best", best ? [best] : [], { size: 13, color: colors.winner, symbol: "diamond", line: rim }),
  ];
  const axis = (variable, grid) => ({
    title: titleOf(variable),
    ...variableAxis(variable),
    range: [grid[0], grid.at(-1)].map((end) => (variable.log ? Math.log10(end) : end)),
  });
  return draw(element, traces, { xaxis: axis(variables[across], x), yaxis: axis(variables[up], y) });
}
