// Opens the pages that `keepPage` stored when the server cannot be reached.

const PATIENCE_MS = 4000;

/** @typedef {Event & {request: Request, respondWith(response: Promise<Response>): void}} Fetch */

/** @param {Request} request */
async function page(request) {
  const kept = await caches.match(request, { ignoreSearch: true, ignoreVary: true });
  if (!kept) return fetch(request);
  const fresh = fetch(request).then(
    (response) => (response.status >= 500 || response.status === 429 ? kept : response),
    () => kept,
  );
  /** @type {Promise<Response>} */
  const tooLate = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fresh, tooLate]);
}

/**
 * An asset's address holds its version, so a stored one is never stale.
 * @param {Request} request
 */
async function asset(request) {
  return (await caches.match(request, { ignoreVary: true })) ?? fetch(request);
}

addEventListener("fetch", (untyped) => {
  const event = /** @type {Fetch} */ (untyped);
  if (event.request.mode === "navigate") event.respondWith(page(event.request));
  else if (event.request.url.includes("/assets/")) event.respondWith(asset(event.request));
});
