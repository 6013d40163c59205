// Searches the catalogue as one types. Without this script, Enter does it.

import { debounced } from "../dom.js";

const form = document.getElementById("search");
const addressNow = () => `?${new URLSearchParams(new FormData(form))}`;

form.addEventListener("input", debounced(async () => {
  const address = addressNow();
  const text = await fetch(address).then((response) => response.text(), () => "");
  const found = new DOMParser().parseFromString(text, "text/html").getElementById("found");
  if (!found || address !== addressNow()) return;
  document.getElementById("found").replaceWith(found);
  history.replaceState(null, "", address);
}, 200));
