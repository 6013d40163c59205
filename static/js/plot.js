// What all charts share: the page's colours, the Plotly options, and safe labels.

const CONFIG = { responsive: true, displayModeBar: false, showSendToCloud: false, showTips: false };

/** Plotly reads a subset of HTML in every label, and a model's names must stay text. */
export function plain(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

export function titleOf({ label, unit }) {
  return plain(unit ? `${label} (${unit})` : label);
}

export function palette(element) {
  const style = getComputedStyle(element);
  const names = ["best", "mean", "early", "late", "winner", "grid", "text", "surface"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--chart-${name}`).trim()]));
}

export function draw(element, traces, { xaxis, yaxis, ...more }) {
  const colors = palette(element);
  const axis = ({ title, ...own }) => ({
    gridcolor: colors.grid,
    zeroline: false,
    automargin: true,
    fixedrange: true,
    separatethousands: true,
    exponentformat: "SI",
    minorloglabels: "complete",
    ticklabelstandoff: 4,
    title: { text: title, standoff: 12 },
    ...own,
  });
  const layout = {
    font: { family: getComputedStyle(element).fontFamily, size: 12, color: colors.text },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    margin: { l: 8, r: 12, t: 32, b: 8 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    hovermode: "closest",
    hoverlabel: { bgcolor: colors.surface, bordercolor: colors.mean, font: { color: colors.text } },
    xaxis: axis(xaxis),
    yaxis: axis(yaxis),
    ...more,
  };
  return window.Plotly.react(element, traces, layout, CONFIG);
}

/** The marker for a value that lies beyond the worse end of the axis. */
export function beyondSymbol(objective) {
  return objective.maximize ? "triangle-down" : "triangle-up";
}
