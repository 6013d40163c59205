// The tabs under a study's main charts. Only the one in view is drawn or fetched.

import { ask } from "../dom.js";
import { drawContour } from "./contour.js";
import { loadFragment } from "./fragments.js";
import { drawParallel } from "./parallel.js";
import { drawSlices } from "./slices.js";

/** Returns the function that shows a picture. A pane's `data-every` is its rest, in seconds. */
export function closerLook(card) {
  let picture, view, timer;
  let shownAt = -Infinity;

  const panes = {
    slices: (pane) => drawSlices(pane.querySelector(".slices"), picture, view),
    parallel: (pane) => drawParallel(pane.querySelector(".chart"), picture, { zoomed: pane.querySelector("input").checked }),
    contour: (pane) => showContour(pane, picture),
    fetched: (pane) => loadFragment(pane, pane.dataset.url),
  };

  function showNow() {
    clearTimeout(timer);
    shownAt = performance.now();
    const pane = card.querySelector(".tab-pane.active");
    if (picture) panes[pane.dataset.pane]?.(pane);
  }

  card.addEventListener("shown.bs.tab", showNow);
  card.addEventListener("change", showNow);
  // Sorting and paging are links, which are followed inside their pane.
  card.addEventListener("click", (event) => {
    const link = event.target.closest("[data-pane=fetched] a[data-stay]");
    if (!link) return;
    event.preventDefault();
    link.closest("[data-pane]").dataset.url = link.href;
    showNow();
  });

  return (nextPicture, nextView) => {
    [picture, view] = [nextPicture, nextView];
    const rest = picture.isLive ? 1000 * Number(card.querySelector(".tab-pane.active").dataset.every ?? 0) : 0;
    clearTimeout(timer);
    timer = setTimeout(showNow, shownAt + rest - performance.now());
  };
}

async function showContour(pane, picture) {
  const [first, second, goal] = pane.querySelectorAll("select");
  if (first.value === second.value) {
    const other = document.activeElement === second ? first : second;
    other.selectedIndex = other.selectedIndex ? 0 : 1;
  }
  const wanted = () => `${pane.dataset.url}?across=${first.value}&up=${second.value}&goal=${goal?.value ?? 0}`;
  const url = wanted();
  pane.ariaBusy = "true";
  const contour = await ask(url);
  if (url !== wanted()) return;
  const chart = pane.querySelector(".chart");
  pane.querySelector("[data-caption]").textContent = contour.error ?? contour.caption;
  chart.hidden = Boolean(contour.error);
  if (!contour.error && pane.checkVisibility()) await drawContour(chart, picture, contour);
  pane.ariaBusy = "false";
}
