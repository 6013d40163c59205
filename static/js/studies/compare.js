// The progress of several studies with one objective, in one chart.

import { draw, palette, plain, titleOf } from "../plot.js";
import { objectiveScale } from "./scale.js";

const DASHES = ["solid", "dash", "dot"];
const chart = document.getElementById("progress-chart");
const picker = document.querySelector("[data-effort]");
const { objective, studies } = JSON.parse(document.getElementById("progress-curves").textContent);

function redraw() {
  const { best, winner } = palette(chart);
  const traces = studies.map(({ name, ...curve }, index) => ({
    name: plain(name),
    x: curve[picker.value],
    y: curve.best,
    mode: curve.best.length > 1 ? "lines" : "markers",
    line: { shape: "hv", width: 2.5, color: [best, winner][index % 2], dash: DASHES[index >> 1] },
    hovertemplate: "%{y:,.6~r} after %{x:,}<extra></extra>",
  }));
  const scale = objectiveScale(studies.flatMap((study) => study.best), {
    maximize: objective.maximize,
    zoomed: document.querySelector("[name=zoom]:checked").value === "best",
    mustShow: studies.map((study) => study.best.at(-1)),
  });
  draw(chart, traces, {
    xaxis: { title: picker.selectedOptions[0].text, rangemode: "tozero", showgrid: false },
    yaxis: { title: `${titleOf(objective)}, best so far`, ...scale.axis },
  });
}

chart.closest(".card").addEventListener("change", redraw);
document.addEventListener("themechange", redraw);
redraw();
