// A drawing as an SVG file that looks the same in any program: dark on white, with no style sheet.

import { html, svg } from "../dom.js";
import { Drawing } from "./drawing.js";

const MARGIN = 12;
const STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "font-size", "font-weight", "text-anchor"];

export function downloadDrawing(notation, graph, layout, name) {
  const drawing = new Drawing(notation);
  drawing.update(graph, layout);
  for (const aid of drawing.element.querySelectorAll(".halo, .reach")) aid.remove();
  const picture = svg("svg", { "font-family": "sans-serif" }, svg("title", {}, name), drawing.element);
  const studio = html("div", { class: "net", "data-bs-theme": "light", style: "position: fixed; visibility: hidden" }, picture);
  document.body.append(studio);
  const bounds = drawing.element.getBBox();
  const shapes = [...picture.querySelectorAll("circle, ellipse, rect, path, text")];
  const looks = shapes.map((shape) => STYLES.map((style) => getComputedStyle(shape).getPropertyValue(style)));
  studio.remove();

  shapes.forEach((shape, index) => {
    STYLES.forEach((style, position) => {
      const isForText = position > 3;
      if (shape.tagName === "text" ? !style.startsWith("stroke") : !isForText) shape.setAttribute(style, looks[index][position]);
    });
    if (shape.tagName === "text") shape.setAttribute("dy", "0.35em");
  });
  const [x, y, width, height] = [bounds.x - MARGIN, bounds.y - MARGIN, bounds.width + 2 * MARGIN, bounds.height + 2 * MARGIN].map(Math.round);
  drawing.element.before(svg("rect", { x, y, width, height, fill: "white" }));
  for (const [key, value] of Object.entries({ viewBox: `${x} ${y} ${width} ${height}`, width, height })) picture.setAttribute(key, value);
  saveFile(new XMLSerializer().serializeToString(picture), name, "svg", "image/svg+xml");
}

export function saveFile(content, name, extension, type) {
  const stem = name.replace(/[\p{Cc}<>:"/\\|?*]/gu, " ").replace(/\s+/g, " ").replace(/^[\s.]+|[\s.]+$/g, "").slice(0, 80);
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: `${stem || "model"}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
