// The side panel, which edits whatever is selected.

import { arcId, arcsOf, bendsOf, textOf } from "../../catalogue/net_model.js";
import { html } from "../../dom.js";
import { button, field, group, nameField, rebuilt, typedValue } from "../fields.js";
import { get, namesIn, set } from "../paths.js";
import { elements } from "../vocabulary.js";
import { copied, paste } from "./clipboard.js";
import { delayFields } from "./delay_fields.js";
import { countOf, placed, withArc } from "./edits.js";

const SIDES = { from: "Takes from", to: "Gives to", inhibit: "Blocked by" };
const MOST_ROWS = 30;
const MOST_OFFERED = 300;

const heading = (text, tag = "h2") => html(tag, { class: "wide" }, text);

/** `context` has `board`, `store`, `dock`, `setup` and `notify`. Gives the part for the selection. */
export function inspectorFor(context) {
  const { board, store } = context;
  const [first, ...others] = board.selected;
  if (others.length) return several(context);
  // A renamed element keeps its fields, so that nobody's typing is cut off.
  const subject = { path: first.path };
  const path = (...rest) => () => [...subject.path, ...rest];
  const marking = () => elements(store.document, "parameters", "random", "places");
  const parts = { place, transition, arc }[first.type]({ ...context, path, marking });
  const remover = html("div", { class: "actions wide" }, button("Delete", () => removeSelection(board)));
  return { ...group(store, [...parts, remover], { path: path() }), subject };
}

function removeSelection(board) {
  board.remove();
  board.viewport.element.focus();
}

const name = ({ store, board, path }) => {
  const part = nameField(store, path(), () => board.viewport.element.focus());
  part.element.classList.add("wide");
  return part;
};

function place(context) {
  const { store, dock, path, board } = context;
  const names = () => elements(store.document, "parameters", "random");
  const arcs = () => [...board.net.arcs.values()].filter((each) => each.place === path()()[1]).slice(0, MOST_ROWS).map(({ id }) => id);
  const link = (id) => button(id.replace("->", "→").replace("-o", "⊸"), () => board.select([id]), { class: "tag" });
  return [
    heading("Place"),
    name(context),
    field(store, { label: "Tokens at the start", path: path(), required: true, wide: true, names, dock }),
    rebuilt(store, arcs, (ids) => ({ element: html("div", { class: "arc-links wide" }, ids.map(link)) })),
  ];
}

function transition(context) {
  const { store, dock, path, marking, setup } = context;
  const clock = () => [...marking(), { name: "time", label: "the clock" }];
  const key = (label, which, options) => field(store, { label, path: path(which), names: marking, dock, ...options });
  const isTimed = (document) => ["delay", "servers", "memory"].some((which) => get(document, path(which)()) !== undefined);
  return [
    heading("Transition"),
    name(context),
    delayFields(store, { path: path("delay"), names: clock, dock, signatures: setup.distributions }),
    group(store, [
      key("Servers", "servers", { placeholder: "1", names: () => [{ name: "infinite", label: "one for each token", group: "Words" }, ...marking()] }),
      key("When disabled", "memory", {
        names: undefined,
        choices: { "": "Restart", resume: "Resume" },
        read: (document) => textOf(get(document, path("memory")())).replace("restart", ""),
      }),
    ], { when: isTimed, style: "fields wide" }),
    key("Guard", "guard", { wide: true, placeholder: "always true" }),
    key("Priority", "priority", { placeholder: "1" }),
    key("Weight", "weight", { placeholder: "1", names: clock }),
    key("Resets the clocks of", "resets", {
      wide: true,
      names: () => elements(store.document, "transitions"),
      read: (document) => [get(document, path("resets")()) ?? []].flat().join(", "),
      write: (document, text) => {
        const names = text.split(/[\s,]+/).filter(Boolean);
        return set(document, path("resets")(), names.length ? names : undefined);
      },
    }),
    ...Object.keys(SIDES).map((side) => arcRows(context, side)),
  ];
}

function multiplicity({ store, dock, marking }, label, path) {
  return field(store, {
    label, path, names: marking, dock, wide: true,
    read: (document) => textOf(countOf(document, path())),
    write: (document, text) => withArc(document, path(), typedValue(text)),
  });
}

/** A transition's arcs of one side. With these, a net can be wired without a mouse. */
function arcRows(context, side) {
  const { store, path, board } = context;
  const joined = (document) => arcsOf(get(document, path(side)())).map(([each]) => textOf(each));
  const change = (each, count) => board.edit((document) => withArc(document, path(side, each)(), count));
  const adder = html("select", { class: "form-select form-select-sm", "aria-label": `${SIDES[side]}: add a place`, onchange: () => change(adder.value, 1) });
  const offered = (document) => {
    const taken = new Set(joined(document));
    return namesIn(document, "places").filter((each) => !taken.has(each)).slice(0, MOST_OFFERED);
  };
  const row = (each) => group(store, [
    multiplicity(context, each, path(side, each)),
    button("×", () => change(each, undefined), { class: "btn btn-sm btn-quiet", "aria-label": `${SIDES[side]}: remove ${each}` }),
  ], { style: "arc-row" });
  let listed;
  const refresh = () => {
    const names = offered(store.document);
    if (listed !== String(names)) adder.replaceChildren(html("option", { value: "" }, "Add a place…"), ...names.map((each) => html("option", { value: each }, each)));
    listed = String(names);
  };
  return group(store, [
    html("header", {}, html("h3", {}, SIDES[side]), adder),
    rebuilt(store, (document) => joined(document).slice(0, MOST_ROWS), (places) => group(store, places.map(row), { style: "contents" })),
    { element: "", refresh },
  ], { style: "arc-rows wide" });
}

function arc(context) {
  const { store, board, path } = context;
  const { id, key, place: from, transition: to } = board.selected[0];
  const [, owner] = path()();
  const straightened = (document) => placed(document, bendsOf(board.layout, id).map((bend) => [bend, undefined]));

  function turnInto(side) {
    const wanted = ["transitions", owner, side, from];
    board.edit((document) => {
      const moved = withArc(withArc(document, path()(), undefined), wanted, countOf(document, wanted) ?? countOf(document, path()()));
      return straightened(moved);
    });
    board.select([arcId(side, from, to)]);
  }

  const words = { from: `${owner} takes from ${from}`, to: `${owner} gives to ${from}`, inhibit: `${from} blocks ${owner}` };
  const straighten = button("Straighten", () => board.edit(straightened));
  return [
    heading(key === "inhibit" ? "Inhibitor arc" : "Arc"),
    html("p", { class: "wide mb-0" }, `${words[key]}.`),
    multiplicity(context, key === "inhibit" ? "From this many tokens" : "Multiplicity", path()),
    html("div", { class: "actions wide" },
      key !== "inhibit" && button("Reverse", () => turnInto(key === "from" ? "to" : "from")),
      key !== "to" && button(key === "from" ? "Make it an inhibitor" : "Make it an input", () => turnInto(key === "from" ? "inhibit" : "from"))),
    group(store, [straighten], { when: () => board.layout.has(id), style: "actions wide" }),
    html("p", { class: "note wide mb-0" }, "Drag an arc to bend it."),
  ];
}

function several({ board, store, notify }) {
  return group(store, [
    heading(`${board.selection.size.toLocaleString("en")} elements`),
    html("div", { class: "actions wide" }, button("Line up in a row", () => board.align(1)), button("In a column", () => board.align(0))),
    html("div", { class: "actions wide" }, button("Duplicate", () => paste(board, copied(board)).then(notify)), button("Delete", () => removeSelection(board))),
  ]);
}
