// A form that is on its way shows it, and cannot be sent twice.

addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.ariaBusy === "true") event.preventDefault();
  form.ariaBusy = "true";
  event.submitter?.classList.add("busy");
});

// The Back button can bring a page back just as it was left.
addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
  for (const button of document.querySelectorAll(".btn.busy")) button.classList.remove("busy");
});
