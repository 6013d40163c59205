// Makes a plain text area fit for a model: line numbers, the faulty line, and a guard on leaving.

const editor = document.querySelector(".text-editor");
const text = editor.querySelector("textarea");
const gutter = editor.querySelector(".line-numbers");
let unsaved = "unsaved" in editor.dataset;

function numberLines() {
  gutter.textContent = text.value.split("\n").map((_, index) => index + 1).join("\n");
  gutter.scrollTop = text.scrollTop;
}

function showFault(line) {
  const before = text.value.split("\n", line - 1);
  const start = before.reduce((length, content) => length + content.length + 1, 0);
  editor.style.setProperty("--fault-line", line);
  editor.classList.add("has-fault");
  text.setSelectionRange(start, start);
  text.focus({ preventScroll: true });
  text.scrollTop = line * parseFloat(getComputedStyle(text).lineHeight) - text.clientHeight / 2;
}

text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));
text.addEventListener("input", () => {
  unsaved = true;
  editor.classList.remove("has-fault");
  numberLines();
});
text.form.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

numberLines();
if (editor.dataset.faultLine) showFault(Number(editor.dataset.faultLine));
