// Colours and traces that the experiments' charts share.

export function colorList(element, name) {
  return getComputedStyle(element).getPropertyValue(`--${name}`).split(",").map((color) => color.trim());
}

/** The colours come round again with another dash. */
export function lineStyle(element, index) {
  const colors = colorList(element, "series");
  const dash = ["solid", "dash", "dot"][Math.floor(index / colors.length) % 3];
  return { color: colors[index % colors.length], dash, width: 2 };
}

/** A filled band, with a gap wherever an edge is null. */
export function band(x, lower, upper, color, opacity = 0.18) {
  const outline = { x: [], y: [] };
  let start = 0;
  for (let end = 0; end <= x.length; end += 1) {
    if (end < x.length && lower[end] !== null && upper[end] !== null) continue;
    const along = x.slice(start, end);
    if (along.length > 1) {
      outline.x.push(...along, ...along.toReversed(), null);
      outline.y.push(...upper.slice(start, end), ...lower.slice(start, end).reverse(), null);
    }
    start = end + 1;
  }
  return { ...outline, mode: "none", fill: "toself", fillcolor: color, opacity, hoverinfo: "skip", showlegend: false };
}

/** Gives a chart of horizontal bars room for its rows. */
export function fitRows(element, rows, remsEach) {
  const height = `${Math.max(rows * remsEach + 6, 12)}rem`;
  if (element.style.height === height) return;
  element.style.height = height;
  window.Plotly.purge(element);
}
