// The list of studies keeps itself up to date, and collects the studies to compare.

import { hasEnded, showConnection, whyNoAnswer } from "./connection.js";
import { fetchFragment, showFragment } from "./fragments.js";

const BUSY_MS = 1500;
const QUIET_MS = 4000;
const PATIENCE_MS = 15000;

const rows = document.querySelector("[data-rows]");
const compare = document.querySelector("[data-compare]");
const ticked = new Set();

function showTicks() {
  for (const box of rows.querySelectorAll("[name=study]")) box.checked = ticked.has(box.value);
  const most = Number(compare.dataset.compare);
  compare.disabled = ticked.size < 2 || ticked.size > most;
  compare.textContent = ticked.size > most ? `Tick at most ${most}` : compare.disabled ? "Tick two to compare" : `Compare ${ticked.size} studies`;
}

async function refresh() {
  if (!document.hidden) {
    const markup = await fetchFragment(`${rows.dataset.rows}${location.search}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    const state = markup === null ? await whyNoAnswer() : "connected";
    showConnection(state);
    if (hasEnded(state)) return;
    if (markup !== null) showFragment(rows, markup);
    showTicks();
  }
  setTimeout(refresh, rows.querySelector("[data-busy]") ? BUSY_MS : QUIET_MS);
}

rows.addEventListener("change", ({ target }) => {
  ticked[target.checked ? "add" : "delete"](target.value);
  showTicks();
});
document.querySelector("[data-filters]").addEventListener("change", ({ target }) => target.matches("select") && target.form.requestSubmit());
addEventListener("pageshow", showTicks);
setTimeout(refresh, BUSY_MS);
