// Edits that are the same for every kind. Each makes a new document of the one it is given.

import { entriesOf, ownerOf } from "../../catalogue/net_model.js";
import { allNames, freshName, get, set } from "../paths.js";

/** `positions` maps ids to points, or to nothing for an arc that is to be straight again. */
export function placed(document, positions) {
  const layout = new Map([...entriesOf(document.layout), ...positions]);
  return { ...document, layout: Object.fromEntries([...layout].filter(([, point]) => point)) };
}

/** The document with a new element under a fresh name, and its node. */
export function withElement(document, { type, section, stem, blank }, point) {
  const name = freshName(stem, allNames(document));
  return [placed(set(document, [section, name], blank), [[name, point]]), { id: name, name, type }];
}

/** The table at `path` with only the entries for which `keeps(key)` holds, each passed through `change`. */
export function sifted(document, path, keeps, change = (value) => value) {
  const entries = entriesOf(get(document, path));
  return entries.length ? set(document, path, Object.fromEntries(entries.filter(([key]) => keeps(key)).map(([key, value]) => [key, change(value, key)]))) : document;
}

export const withoutPositions = (document, ids) => sifted(document, ["layout"], (id) => !ids.has(ownerOf(id)));

/** A transition that no longer resets those that are `gone`. */
export function withoutResets(transition, gone) {
  const resets = [transition?.resets ?? []].flat();
  const left = resets.filter((other) => !gone.has(other));
  return left.length < resets.length ? set(transition, ["resets"], left.length ? left : undefined) : transition;
}
