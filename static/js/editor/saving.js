// Saving, and what happens when someone else has saved first.

import { ask, html } from "../dom.js";

export function saving(store, drafts, { notify, reveal }) {
  const button = document.getElementById("save");
  const dialog = document.getElementById("conflict");
  const naming = document.getElementById("naming");

  async function save(basedOn = store.basedOn) {
    if (button.classList.contains("busy")) return;
    button.focus(); // A name that is being typed counts once its field is left.
    button.classList.add("busy");
    notify();
    await store.settled();
    const error = store.problems.find(({ severity }) => severity === "error");
    if (store.failure) notify(`Not saved. ${store.failure} Your work is kept in this browser.`);
    else if (error) {
      notify("Not saved. Mend the errors that are listed below first.");
      reveal(error);
    } else if (!String(store.document.name ?? "").trim() && !basedOn) naming.showModal();
    else if (await send(basedOn)) return;
    button.classList.remove("busy");
  }

  async function send(basedOn) {
    const form = new FormData();
    form.set("text", store.text);
    form.set("based_on", basedOn);
    const { url, conflict, error } = await ask(location.pathname, form);
    if (conflict) resolve(conflict);
    if (error) notify(`Not saved. ${error}`);
    if (!url) return false;
    drafts.giveUp();
    location.assign(url);
    return true;
  }

  function resolve({ message, number, changes, more, clashes, combined }) {
    const part = (name) => dialog.querySelector(`[data-part=${name}]`);
    const line = ({ verb, subject, before, after }) => html(
      "li", {}, html("span", { class: `tag ${verb}` }, verb), html("span", {}, subject), before && html("del", {}, before), after && html("ins", {}, after),
    );
    part("message").textContent = message;
    part("changes").replaceChildren(...changes.map(line));
    if (more || !changes.length) part("changes").append(html("li", {}, more ? `and ${more} more` : "Only comments or spacing."));
    part("clashes").textContent = clashes.length
      ? `You both changed ${clashes.join("; ")}. Combining keeps yours there, and all their other changes.`
      : "Your changes and theirs do not clash.";
    part("replace").onclick = () => save(number);
    part("combine").onclick = () => {
      store.write(combined, { basedOn: number });
      notify("Both sets of changes are in the editor now. Look them over, then save.", "info");
    };
    dialog.showModal();
  }

  naming.querySelector("form").addEventListener("submit", async ({ target }) => {
    await store.change((model) => ({ ...model, name: new FormData(target).get("name").trim() }));
    naming.close();
    save();
  });
  naming.querySelector("[data-dismiss]").addEventListener("click", () => naming.close());
  button.addEventListener("click", () => save());
  button.disabled = false;
  return save;
}
