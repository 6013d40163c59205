// The model as text, with line numbers and its faulty lines marked.

import { html } from "../dom.js";

export function textView(store, pane) {
  const area = pane.querySelector("textarea");
  const gutter = pane.querySelector(".line-numbers");
  const marks = pane.querySelector(".line-marks");
  let [lineCount, marked] = [0, null];

  function followScroll() {
    gutter.scrollTop = area.scrollTop;
    marks.style.translate = `0 ${-area.scrollTop}px`;
  }

  function refresh() {
    if (pane.hidden) return;
    // Typing into a text that is about to be replaced would be lost.
    area.readOnly = store.ahead === "document";
    if (area.value !== store.text) {
      const { scrollTop, value } = area;
      let firstChange = 0;
      while (value && value[firstChange] === store.text[firstChange]) firstChange += 1;
      area.value = store.text;
      area.setSelectionRange(firstChange, firstChange);
      area.scrollTop = scrollTop;
    }
    const lines = store.text.split("\n").length;
    if (lines !== lineCount) gutter.textContent = Array.from({ length: (lineCount = lines) }, (_, index) => index + 1).join("\n");
    if (marked !== store.problems) {
      marked = store.problems;
      marks.replaceChildren(...marked.filter(({ line }) => line).map(({ line, severity }) => html("div", { class: severity, style: `--line-number: ${line}` })));
    }
    followScroll();
  }

  function goTo(line) {
    const start = area.value.split("\n", line - 1).reduce((length, content) => length + content.length + 1, 0);
    area.setSelectionRange(start, start);
    area.focus({ preventScroll: true });
    area.scrollTop = line * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2;
  }

  area.addEventListener("scroll", followScroll);
  area.addEventListener("focus", () => store.settled());
  area.addEventListener("input", () => store.write(area.value, { typing: "text" }));
  store.watch(refresh);
  return { refresh, goTo };
}
