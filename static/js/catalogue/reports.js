// Fetches a report, such as that on a model's states, which the site writes as a part of the page.

for (const form of document.querySelectorAll("form[data-report]")) {
  const report = document.getElementById(form.dataset.report);
  const button = form.querySelector("button");

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (button.classList.contains("busy")) return;
    button.classList.add("busy");
    const response = await fetch(form.action, { method: "POST", body: new FormData(form) }).catch(() => null);
    if (response?.ok && !response.redirected) {
      report.replaceChildren(...new DOMParser().parseFromString(await response.text(), "text/html").body.children);
    } else {
      report.firstElementChild.textContent = "The site did not answer. Reload the page and try again.";
    }
    button.classList.remove("busy");
  });
  // Until now the browser would have sent the form itself, and shown the bare report.
  button.disabled = false;
}
