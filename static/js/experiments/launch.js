// Says, while a form is filled in, how much it asks for and about how long that takes.

const TYPING_PAUSE_MS = 400;

const form = document.querySelector("[data-forecast]");
let latest = 0;
let timer;

async function ask(timed) {
  const body = new FormData(form);
  if (timed) body.set("timed", "1");
  const response = await fetch(form.dataset.forecast, { method: "POST", body }).catch(() => null);
  return response?.ok ? response.json().catch(() => null) : null;
}

function show({ extent = "", values = {} }, remark, isProblem) {
  form.querySelector("[data-extent]").textContent = extent;
  const time = form.querySelector("[data-time]");
  time.textContent = remark;
  time.classList.toggle("is-problem", Boolean(isProblem));
  for (const echo of form.querySelectorAll("[data-echo]")) echo.textContent = values[echo.dataset.echo] ?? "";
}

// Counting is quick and timing means a trial, so they are asked for one after the other.
async function forecast() {
  const mine = ++latest;
  const counted = await ask(false);
  if (mine !== latest) return;
  if (!counted || counted.problem) return show({}, counted?.problem ?? "", true);
  show(counted, "Trying it out, to see how long it takes…");
  const timed = await ask(true);
  if (mine === latest) show(counted, timed?.warning ?? timed?.time ?? "", timed?.warning);
}

if (form) {
  form.addEventListener("input", () => {
    latest += 1;
    clearTimeout(timer);
    timer = setTimeout(forecast, TYPING_PAUSE_MS);
  });
  forecast();
}
