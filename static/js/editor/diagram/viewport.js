// A surface to draw on, which pans and zooms. Points are [x, y] in the drawing's own units.

import { html, svg } from "../../dom.js";

const [LEAST_SCALE, MOST_SCALE] = [0.05, 3];
const LARGEST_FIT = 1.25;
// Further away than these, names are enlarged in place of the details, and at last left out too.
const RANGES = [[0.22, "distant"], [0.36, "far"], [0.55, "middle"], [Infinity, "near"]];
const MARGIN = [120, 85];

export class Viewport {
  #shift = [0, 0];
  #scale = 1;
  #onMove;
  #fitted = null;
  /** A very large drawing raises it, to bound how much is in sight. */
  leastScale = LEAST_SCALE;
  content = svg("g");

  constructor(label, onMove) {
    this.#onMove = onMove;
    this.element = html(
      "div", { class: "stage net", tabindex: 0, role: "application", "aria-label": label },
      svg("svg", { "aria-hidden": "true" }, this.content),
    );
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      const [dx, dy] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 16 : 1));
      if (event.shiftKey || (dx && !event.ctrlKey)) this.pan([-dx, -dy]);
      else this.zoom(Math.exp(-Math.max(-60, Math.min(60, dy * (event.ctrlKey ? 3 : 1))) / 300), this.pointOf(event));
    }, { passive: false });
    // A drawing that was fitted stays so when the stage gets wider or narrower.
    let width = 0;
    new ResizeObserver(() => {
      const [now] = this.#size;
      if (now && width && now !== width && this.#fitted) this.fit(this.#fitted);
      width = now || width;
    }).observe(this.element);
  }

  get scale() { return this.#scale; }
  get centre() { return this.#size.map((length, axis) => (length / 2 - this.#shift[axis]) / this.#scale); }
  get #size() { return [this.element.clientWidth, this.element.clientHeight]; }

  pointOf({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top].map((value, axis) => (value - this.#shift[axis]) / this.#scale);
  }

  /** The test of whether a point is in sight, or at most `margin` pixels outside. */
  sight(margin) {
    const [size, shift, scale] = [this.#size, this.#shift, this.#scale];
    return (point) => point.every((value, axis) => Math.abs(value * scale + shift[axis] - size[axis] / 2) <= size[axis] / 2 + margin);
  }

  pan(pixels) {
    this.#set(this.#scale, this.#shift.map((value, axis) => value + pixels[axis]));
  }

  zoom(factor, about = this.centre) {
    const scale = this.#allowed(this.#scale * factor);
    this.#set(scale, this.#shift.map((value, axis) => value + about[axis] * (this.#scale - scale)));
  }

  centreOn(point, scale = this.#scale) {
    this.#set(scale, this.#size.map((length, axis) => length / 2 - point[axis] * scale));
  }

  fit(points) {
    if (!points.length) return;
    const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])));
    const scales = this.#size.map((length, axis) => length / (high[axis] - low[axis] + 2 * MARGIN[axis]));
    this.centreOn(low.map((value, axis) => (value + high[axis]) / 2), this.#allowed(Math.min(LARGEST_FIT, ...scales)));
    this.#fitted = points;
  }

  #allowed(scale) {
    return Math.max(this.leastScale, Math.min(MOST_SCALE, scale));
  }

  #set(scale, shift) {
    [this.#scale, this.#shift, this.#fitted] = [scale, shift, null];
    this.content.setAttribute("transform", `translate(${shift}) scale(${scale})`);
    const [, range] = RANGES.find(([below]) => scale < below);
    // A very large drawing would have too many names in sight to pan smoothly.
    this.element.dataset.range = range === "far" && this.leastScale > LEAST_SCALE ? "distant" : range;
    this.element.style.backgroundSize = `${20 * scale}px ${20 * scale}px`;
    this.element.style.backgroundPosition = shift.map((value) => `${value - 10 * scale}px`).join(" ");
    this.#onMove();
  }
}
