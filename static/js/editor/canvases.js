// The graphical editor of each kind of model. A kind without one gets the text view and the forms.
//
// A canvas is a module with `mount({ store, pane, setup, signal, notify })`. It fills `pane`,
// changes the model through `store` alone, and ends its listeners with `signal`. It returns
// `{ refresh(), reveal(path) }`: `refresh` is called after each change while the pane is in sight,
// and `reveal` selects the element at a problem's path and says whether it has one.
// diagram/ has panning, zooming and the mouse gestures, and fields.js the parts of an inspector.

import { isColoured } from "../catalogue/net_model.js";

// By `kind`, except that a net with colours counts as "coloured-net".
const CANVASES = {
  "petri-net": () => import("./net/canvas.js"),
};

/** The function that loads the canvas for a document, if there is one. */
export function canvasFor(document) {
  const stated = document.kind ?? "petri-net";
  const kind = stated === "petri-net" && isColoured(document) ? "coloured-net" : stated;
  return Object.hasOwn(CANVASES, kind) ? CANVASES[kind] : undefined;
}
