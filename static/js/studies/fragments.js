// Parts of a page that the server renders on request.

const NO_ANSWER = '<p class="empty-state mb-0" role="alert">This could not be loaded. You may have been signed out, or the connection is down.</p>';
const shown = new WeakMap();
const latest = new WeakMap();

/** The markup at `url`, or null. A redirect means that the reader has to sign in again. */
export async function fetchFragment(url, options) {
  const response = await fetch(url, { redirect: "manual", ...options }).catch(() => null);
  return response?.ok ? response.text().catch(() => null) : null;
}

/** Keeps the reader's selection if nothing has changed, and else at least the keyboard's place. */
export function showFragment(element, markup) {
  if (shown.get(element) === markup) return;
  shown.set(element, markup);
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  const scrolled = [...element.querySelectorAll(".table-responsive")].map((box) => [box.scrollLeft, box.scrollTop]);
  element.innerHTML = markup;
  element.querySelectorAll(".table-responsive").forEach((box, index) => box.scrollTo(...(scrolled[index] ?? [0, 0])));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** Of several requests for one element, the last one made wins. */
export async function loadFragment(element, url, options) {
  const request = fetchFragment(url, options);
  latest.set(element, request);
  element.ariaBusy = "true";
  const markup = await request;
  if (latest.get(element) !== request) return;
  showFragment(element, markup ?? NO_ANSWER);
  element.ariaBusy = "false";
}
