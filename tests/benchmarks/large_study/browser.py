"""Opening a study in Chromium and using it, by the page's own clock."""

import statistics

_DRAWN = """() => until(() => {
  const charts = [...document.querySelectorAll("[data-charts] .chart")];
  return charts.length && charts.every((chart) => chart.querySelector(".scatterlayer .trace"));
})"""
# An action has ended when what it shows is there, nothing in view is busy, and that is painted.
_ACT = """async ([control, outcome]) => {
  const element = document.querySelector(control);
  if (!element) return null;
  element.scrollIntoView({ block: "center", behavior: "instant" });
  await painted();
  const started = performance.now() / 1000;
  if (element.type === "range") {
    element.stepUp();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  } else element.click();
  const isBusy = () => document.querySelector(".tab-pane.active[aria-busy=true]");
  return (await until(() => document.querySelector(outcome) && !isBusy())) - started;
}"""
ACTIONS = {
    "Zooming out, or moving along the front": ("#zoom-all, #along", "body"),
    "The tab of slices": ("#slices-tab", ".slices .chart:last-child .point"),
    "The tab of all evaluations": ("#evaluations-tab", "#sort-variable2"),
    "Sorting the table": ("#sort-variable2", "[aria-sort] > #sort-variable2"),
    "Its last page": ("#evaluations-last", "#evaluations-first"),
}
_OPENINGS = 3
_SECONDS_WATCHED = 2


def opening(page, study):
    """From asking for the page until its charts are painted."""
    page.goto("about:blank")
    page.goto(f"/studies/{study}/", wait_until="commit")
    return page.evaluate(_DRAWN)


def measure(page, study):
    seconds = {"Opening": statistics.median(opening(page, study) for _ in range(_OPENINGS))}
    page.evaluate("longestTask = 0")
    if page.locator("[data-status=running]").count():
        page.wait_for_timeout(1000 * _SECONDS_WATCHED)
    seconds |= {name: page.evaluate(_ACT, action) for name, action in ACTIONS.items()}
    # Chromium reports no task below 50 ms.
    return seconds | {"The longest task once open": max(page.evaluate("longestTask"), 50) / 1000}
