// Whether a page that keeps itself up to date is in touch: "connected", "lost", "signed-out" or "deleted".

const PATIENCE_MS = 5000;

/** Trying again is of no use. */
export const hasEnded = (state) => state === "signed-out" || state === "deleted";

export function showConnection(state) {
  for (const notice of document.querySelectorAll("[data-connection]")) notice.hidden = notice.dataset.connection !== state;
}

/** Asks for the page itself. A redirect leads to the sign-in, the site's own or a proxy's. */
export async function whyNoAnswer() {
  const options = { method: "HEAD", redirect: "manual", cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(location.href, options).catch(() => null);
  if (response?.type === "opaqueredirect" || [401, 403].includes(response?.status)) return "signed-out";
  return response?.status === 404 ? "deleted" : "lost";
}
