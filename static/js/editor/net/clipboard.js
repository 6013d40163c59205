// Copying and pasting parts of a net, also from one model to another. A part travels as JSON.

import { entriesOf, layoutOf, netOf } from "../../catalogue/net_model.js";
import { ask } from "../../dom.js";
import { allNames, freshName } from "../paths.js";
import { only, placed } from "./edits.js";

const OFFSET = 40;

export function copied(board) {
  const { places = {}, transitions = {}, layout } = only(board.pinned(board.store.document), (item) => item.type === "arc" || board.selection.has(item.id));
  return { places, transitions, layout };
}

export function readPart(text) {
  try {
    const { places = {}, transitions = {}, layout } = JSON.parse(text);
    return netOf({ places, transitions }).nodes.size ? { places, transitions, layout } : null;
  } catch {
    return null;
  }
}

/** Names that are taken get a number, and the part's own expressions follow. Promises any error. */
export async function paste(board, part) {
  const { store, viewport } = board;
  await store.settled();
  const existing = allNames(store.document);
  const taken = new Set([...existing, ...allNames(part)]);
  const clashing = [...netOf(part).nodes.values()].filter(({ name }) => existing.has(name));
  const names = clashing.map(({ path, name }) => [...path, freshName(/\d$/.test(name) ? name.replace(/\d+$/, "") : `${name}_`, taken)]);
  const answer = names.length ? await ask(store.urls.relabel, { document: part, names }) : { document: part };
  if (answer.error) return answer.error;

  const positions = [...layoutOf(answer.document)];
  const [, anchor = [0, 0]] = positions[0] ?? [];
  let shift = viewport.sight(0)(anchor) ? [0, 0] : viewport.centre.map((value, axis) => Math.round((value - anchor[axis]) / 10) * 10);
  const moved = (point) => point.map((value, axis) => value + shift[axis]);
  const occupied = new Set([...board.layout.values()].map(String));
  while (occupied.has(String(moved(anchor)))) shift = shift.map((value) => value + OFFSET);

  const joined = (document, key) => Object.fromEntries([...entriesOf(document[key]), ...entriesOf(answer.document[key])]);
  await board.edit((document) => placed(
    { ...document, places: joined(document, "places"), transitions: joined(document, "transitions") },
    positions.map(([id, point]) => [id, moved(point)]),
  ));
  board.select([...netOf(answer.document).nodes.keys()]);
  return undefined;
}
