// A trade-off: every setting tried by two of its objectives, and the front to look along and pick from.

import { html } from "../dom.js";
import { draw, palette, titleOf } from "../plot.js";
import { MARGINS, describe, thinned, valued } from "./picture.js";

const MOST_POINTS = 1000;
const CROWDED = 60;
const PADDING = 0.12;

/** Returns the function that shows a picture. */
export function frontView(card) {
  const chart = card.querySelector(".chart");
  const slider = card.querySelector("[data-along]");
  const choose = card.querySelector("[data-choose]");
  let picture, front, selected, listening;

  function show(next = picture) {
    picture = next;
    const [across, up] = (card.querySelector("[data-pair]")?.value ?? "0,1").split(",").map(Number);
    front = picture.front.toSorted((a, b) => a.values[across] - b.values[across]);
    const numbered = (number) => front.find((point) => point.number === number);
    selected = numbered(selected?.number) ?? numbered(picture.best?.number) ?? front[front.length >> 1];
    card.querySelector("[data-selection]").hidden = !selected;
    if (selected) showSelected();
    drawFront(chart, picture, { front, selected, across, up });
    listening ??= chart.on("plotly_click", ({ points }) => select(front[points[0].customdata]));
  }

  function select(point) {
    selected = point ?? selected;
    show();
  }

  function showSelected() {
    Object.assign(slider, { max: front.length - 1, value: front.indexOf(selected) });
    slider.ariaValueText = `Setting ${front.indexOf(selected) + 1} of ${front.length}`;
    card.querySelector("[data-facts]").replaceChildren(
      ...selected.facts.map(([label, text, kind]) => html("div", { class: `is-${kind}` }, html("dt", {}, label), html("dd", {}, text))),
    );
    if (!choose) return;
    const isChosen = selected.number === picture.best?.number;
    choose.elements.number.value = selected.number;
    Object.assign(choose.querySelector("button"), { disabled: isChosen, textContent: isChosen ? "This is the study's answer" : "Choose this setting" });
  }

  slider.addEventListener("input", () => select(front[slider.value]));
  card.querySelector("[data-pair]")?.addEventListener("change", () => show());
  return show;
}

function drawFront(element, picture, { front, selected, across, up }) {
  const colors = palette(element);
  const { objectives } = picture;
  const third = objectives.findIndex((_, index) => index !== across && index !== up);
  const markers = (name, points, marker) => ({
    name,
    mode: "markers",
    x: points.map((point) => point.values[across]),
    y: points.map((point) => point.values[up]),
    text: points.map((point) => describe(point, picture)),
    hoverinfo: "text",
    marker,
  });
  const shading = third < 0 ? { color: colors.best } : {
    color: front.map((point) => point.values[third]),
    colorscale: [[0, colors.late], [1, colors.early]],
    reversescale: objectives[third].maximize,
    colorbar: { title: { text: titleOf(objectives[third]), side: "right" }, thickness: 12, outlinewidth: 0 },
  };
  const tried = thinned(valued(picture).filter((point) => point.feasible), picture.objective, MOST_POINTS);
  const traces = [
    { ...markers("Tried", tried, { size: 5, color: colors.mean, opacity: 0.5 }), hoverinfo: front.length ? "skip" : "text" },
    { ...markers("On the front", front, { size: front.length > CROWDED ? 6 : 10, ...shading }), customdata: front.map((_, index) => index) },
    { ...markers("Selected", selected ? [selected] : [], { size: 18, symbol: "circle-open", color: colors.winner, line: { width: 3 } }), hoverinfo: "skip" },
  ];
  const axis = (index) => ({
    title: `${titleOf(objectives[index])}, ${objectives[index].maximize ? "higher" : "lower"} is better`,
    range: around(front.map((point) => point.values[index])),
  });
  return draw(element, traces, { xaxis: axis(across), yaxis: axis(up), margin: MARGINS });
}

/** The axes frame the front, however poor the other settings were. */
function around(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return high > low ? [low - PADDING * (high - low), high + PADDING * (high - low)] : undefined;
}
