// Pause, resume, stop and choose. They are plain forms; this sends them without leaving the page.

export function setUpControls(page) {
  const problem = page.querySelector("[data-control-problem]");
  for (const form of page.querySelectorAll("form[data-control], form[data-choose]")) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      // The redirect back to this page is the sign of success, and the feed brings the new state.
      const response = await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" })
        .catch(() => null);
      if (response?.status === 409) return form.submit(); // For the page that names the limit.
      problem.hidden = response?.type === "opaqueredirect";
    });
  }
}

export function showControls(page, offered) {
  const controls = [...page.querySelectorAll("[data-control]")];
  const focused = controls.find((control) => control.contains(document.activeElement));
  for (const control of controls) control.hidden = !offered.includes(control.dataset.control);
  // Pause turns into Resume under a keyboard user's finger.
  if (focused?.hidden) controls.find((control) => !control.hidden)?.querySelector("button, a").focus();
}
