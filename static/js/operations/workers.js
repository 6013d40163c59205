// The page of workers and queues keeps itself up to date.

import { fetchFragment, showFragment } from "../studies/fragments.js";

const PAUSE_MS = 2000;
const rows = document.querySelector("[data-rows]");

async function refresh() {
  if (!document.hidden) {
    const markup = await fetchFragment(rows.dataset.rows);
    if (markup !== null) showFragment(rows, markup);
    document.querySelector("[data-offline]").hidden = markup !== null;
  }
  setTimeout(refresh, PAUSE_MS);
}

setTimeout(refresh, PAUSE_MS);
