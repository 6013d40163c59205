// The launch form shows only what applies: the chosen strategy's settings, the ticked parameters' ranges.

const page = document.querySelector("[data-launch]");

function showWhatApplies() {
  for (const settings of page.querySelectorAll("[data-strategy]")) {
    settings.hidden = settings.dataset.strategy !== page.querySelector("[name=strategy]").value;
  }
  for (const row of page.querySelectorAll("[data-range]")) {
    row.classList.toggle("is-fixed", row.querySelector("[name$=vary]")?.checked === false);
  }
}

page.addEventListener("change", showWhatApplies);
// The Back button restores the fields without a change event.
addEventListener("pageshow", showWhatApplies);
showWhatApplies();
