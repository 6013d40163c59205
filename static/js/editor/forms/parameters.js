// The parameters, with what a study may tune, and the random values.

import { field, group, itemsOf, shownValue, typedValue } from "../fields.js";
import { assign, get, set } from "../paths.js";
import { distributions, elements } from "../vocabulary.js";
import { cards } from "./cards.js";

const UNTUNED = { min: undefined, max: undefined, step: undefined, scale: undefined, choices: undefined };

function tuningOf(document, path) {
  const has = (key) => get(document, [...path, key]) !== undefined;
  return has("choices") ? "choices" : ["min", "max", "step"].some(has) ? "range" : "fixed";
}

/** Starts a range or a list around the present value, so that the model stays sound. */
function tuned(document, path, how) {
  const value = get(document, [...path, "value"]);
  const number = typeof value === "number" && value !== 0 ? value : 1;
  const whole = Number.isInteger(number);
  const [min, max] = [whole ? Math.trunc(number / 2) : number / 2, number * 2].sort((a, b) => a - b);
  const keys = {
    fixed: {},
    range: { min, max, step: whole ? 1 : undefined },
    choices: { choices: typeof value === "boolean" ? [false, true] : [value] },
  };
  return assign(assign(document, path, UNTUNED), path, keys[how]);
}

export function parametersForm({ store, dock, setup }) {
  const names = () => elements(store.document, "parameters");
  const fields = (path) => {
    const when = (how) => ({ when: (document) => tuningOf(document, path()()) === how, style: "fields wide" });
    return [
      field(store, { label: "Value", path: path("value"), required: true, names, dock }),
      field(store, { label: "Label", path: path("label"), prose: true }),
      field(store, { label: "Unit", path: path("unit"), prose: true }),
      field(store, {
        label: "A study may try",
        choices: { fixed: "Only this value", range: "A range", choices: "A list of values" },
        read: (document) => tuningOf(document, path()()),
        write: (document, how) => tuned(document, path()(), how),
      }),
      field(store, { label: "Help for planners", path: path("help"), prose: true, wide: "rest" }),
      group(store, [
        field(store, { label: "From", path: path("min"), required: true }),
        field(store, { label: "To", path: path("max"), required: true }),
        field(store, { label: "In steps of", path: path("step"), placeholder: "any size" }),
        field(store, {
          label: "Scale",
          path: path("scale"),
          choices: { "": "Linear", log: "Logarithmic" },
          read: (document) => shownValue(get(document, path("scale")())).replace("linear", ""),
        }),
      ], when("range")),
      group(store, [field(store, {
        label: "Values",
        path: path("choices"),
        wide: true,
        help: "With commas between them: 1, 2, 5. Vectors serve too: [1, 2], [2, 1].",
        read: (document) => [get(document, path("choices")()) ?? []].flat().map(shownValue).join(", "),
        write: (document, text) => set(document, path("choices")(), itemsOf(text).map(typedValue)),
      })], when("choices")),
    ];
  };
  const drawn = () => [...distributions(setup.distributions), ...elements(store.document, "parameters", "random")];
  return [
    cards(store, {
      section: "parameters", heading: "Parameters", noun: "parameter", blank: 1, fields,
      lead: "The numbers that the model depends on. Give one a range or a list, and a study can search for its best value.",
    }),
    cards(store, {
      section: "random", heading: "Random values", noun: "random value", stem: "random", when: ({ kind, random }) => kind !== "fault-tree" || random, blank: "uniform(min=0, max=1)",
      lead: "Each is drawn once at the start of a run.",
      fields: (path) => [field(store, { label: "Drawn from", path: path(), required: true, wide: true, names: drawn, dock })],
    }),
  ];
}
