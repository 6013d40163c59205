// The drop-down lists above a chart. A chart asks for those it needs each time it is drawn.

export class Pickers {
  #known = new Map();
  #asked = new Set();

  constructor(container) {
    this.container = container;
  }

  /** Calls `draw`, then hides the lists that it did not ask for. */
  around(draw) {
    this.#asked.clear();
    const result = draw();
    for (const [key, label] of this.#known) label.hidden = !this.#asked.has(key);
    return result;
  }

  /** The chosen value among `options`, which are pairs of a value and its text. */
  choose(key, title, options, initial = options[0][0]) {
    const select = (this.#known.get(key) ?? this.#add(key, title)).querySelector("select");
    if (options.length > 1) this.#asked.add(key);
    // Rebuilding an unchanged list would close it under the pointer.
    const signature = JSON.stringify(options);
    if (select.dataset.options !== signature) {
      const kept = options.find(([value]) => String(value) === select.dataset.chosen)?.[0] ?? initial;
      select.dataset.options = signature;
      select.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === kept)));
    }
    return options[select.selectedIndex][0];
  }

  #add(key, title) {
    const label = Object.assign(document.createElement("label"), { className: "picker" });
    const select = Object.assign(document.createElement("select"), { className: "form-select form-select-sm" });
    select.ariaLabel = title;
    // Only a person's choice outlasts a change of the options.
    select.addEventListener("change", () => (select.dataset.chosen = select.value));
    label.append(title, select);
    this.container.append(label);
    this.#known.set(key, label);
    return label;
  }
}
