// Pause, resume and stop. They are plain forms; this sends them without leaving the page.

export function setUpControls(page) {
  const problem = page.querySelector("[data-control-problem]");
  for (const form of page.querySelectorAll("[data-control]")) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      // The redirect back to this page is the sign of success, and the feed brings the new state.
      const response = await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" })
        .catch(() => null);
      problem.hidden = response?.type === "opaqueredirect";
    });
  }
}

export function showControls(page, offered) {
  const forms = [...page.querySelectorAll("[data-control]")];
  const focused = forms.find((form) => form.contains(document.activeElement));
  for (const form of forms) form.hidden = !offered.includes(form.dataset.control);
  // Pause turns into Resume under a keyboard user's finger.
  if (focused?.hidden) forms.find((form) => !form.hidden)?.querySelector("button").focus();
}
