// What can be done to a net. Each function makes a new document of the one it is given.

import { ARC_KEYS, arcsOf, entriesOf, isTable, netOf, ownerOf } from "../../catalogue/net_model.js";
import { allNames, freshName, get, set } from "../paths.js";

const NEW = { place: ["places", "p", 0], transition: ["transitions", "t", { delay: "exponential(mean=1)" }] };

/** Arcs in the shortest way that a file can spell them. */
function spelled(arcs) {
  if (arcs.some(([, count]) => count !== 1)) return Object.fromEntries(arcs);
  return arcs.length > 1 ? arcs.map(([place]) => place) : arcs[0]?.[0];
}

export const countOf = (document, [, transition, key, place]) =>
  new Map(arcsOf(get(document, ["transitions", transition, key]))).get(place);

/** Sets the multiplicity of the arc at `path`. `undefined` takes the arc away. */
export function withArc(document, [, transition, key, place], count) {
  const path = ["transitions", transition];
  const arcs = new Map(arcsOf(get(document, [...path, key])));
  if (count === undefined) arcs.delete(place);
  else arcs.set(place, count);
  const changed = get(set(document, [...path, key], spelled([...arcs])), path);
  // Arcs lead the line, as people write it.
  const order = ([name]) => (ARC_KEYS.includes(name) ? ARC_KEYS.indexOf(name) : ARC_KEYS.length);
  const isNewKey = get(document, [...path, key]) === undefined;
  return set(document, path, isNewKey ? Object.fromEntries(entriesOf(changed).sort((a, b) => order(a) - order(b))) : changed);
}

/** Drawing an arc that is there already makes it carry one token more. */
export function connected(document, from, to, inhibits) {
  const [place, transition] = from.type === "place" ? [from, to] : [to, from];
  const path = ["transitions", transition.name, inhibits ? "inhibit" : from === place ? "from" : "to", place.name];
  const count = countOf(document, path) ?? 0;
  return typeof count === "number" ? withArc(document, path, count + 1) : document;
}

/** `positions` maps ids to points, or to nothing for an arc that is to be straight again. */
export function placed(document, positions) {
  const layout = new Map([...entriesOf(document.layout), ...positions]);
  return { ...document, layout: Object.fromEntries([...layout].filter(([, point]) => point)) };
}

export function withNode(document, type, point) {
  const [section, stem, blank] = NEW[type];
  const name = freshName(stem, allNames(document));
  return [placed(set(document, [section, name], blank), [[name, point]]), { id: name, name, type }];
}

/** Only the nodes for which `keeps(node)` holds, with the arcs among them for which it does too. */
export function only(document, keeps) {
  const net = netOf(document);
  const gone = { place: new Set(), transition: new Set() };
  for (const node of net.nodes.values()) if (!keeps(node)) gone[node.type].add(node.name);
  const lost = [...net.arcs.values()].filter((arc) => ![arc, net.nodes.get(arc.from), net.nodes.get(arc.to)].every(keeps));
  const lostOf = Map.groupBy(lost, ({ path }) => path[1]);

  const pruned = ([name, transition]) => {
    let alone = { transitions: { [name]: transition } };
    for (const { path } of lostOf.get(name) ?? []) alone = withArc(alone, path, undefined);
    const resets = isTable(transition) ? [transition.resets ?? []].flat() : [];
    const left = resets.filter((other) => !gone.transition.has(other));
    if (left.length < resets.length) alone = set(alone, ["transitions", name, "resets"], left.length ? left : undefined);
    return [name, alone.transitions[name]];
  };
  const ids = new Set([...lost, ...[...net.nodes.values()].filter((node) => !keeps(node))].map(({ id }) => id));
  const sections = {
    places: entriesOf(document.places).filter(([name]) => !gone.place.has(name)),
    transitions: entriesOf(document.transitions).filter(([name]) => !gone.transition.has(name)).map(pruned),
    layout: entriesOf(document.layout).filter(([id]) => !ids.has(ownerOf(id))),
  };
  return Object.entries(sections).reduce((changed, [key, entries]) => (key in document ? set(changed, [key], Object.fromEntries(entries)) : changed), document);
}
