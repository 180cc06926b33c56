// Keeps the page and some data on the device, for when there is no signal.

/** Stores this page and its scripts where the service worker finds them. */
export async function keepPage() {
  // Browsers allow it only over HTTPS, and on localhost.
  if (!navigator.serviceWorker) return;
  const links = [...document.querySelectorAll("link")].filter((link) =>
    link.href.includes("/assets/"),
  );
  const lang = new URLSearchParams(location.search).get("lang");
  const wanted = [
    location.pathname + (lang ? `?lang=${lang}` : ""),
    ...links.map((link) => link.href),
  ];
  try {
    await navigator.serviceWorker.register("service-worker.js");
    const cache = await caches.open(`hinan ${location.pathname}`);
    await cache.addAll(wanted);
    const current = wanted.map((url) => new URL(url, location.href).href);
    for (const kept of await cache.keys()) {
      if (!current.includes(kept.url)) await cache.delete(kept);
    }
  } catch {
    // With no signal or no room, what was kept before stays.
  }
}

/**
 * @param {string} name
 * @returns {any} what was stored, or `null`
 */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(keyOf(name)) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} name
 * @param {unknown} value
 * @returns {boolean} whether the browser let it be stored
 */
export function store(name, value) {
  try {
    localStorage.setItem(keyOf(name), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/**
 * Servers under two sub-paths of one host share its storage.
 * @param {string} name
 */
function keyOf(name) {
  return new URL(name, location.href).pathname;
}
