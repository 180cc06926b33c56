// Follows the server's changes, gently enough that a whole city can do so at once.

/** Ages move, and restrictions start and end, with no change being sent. */
const TICK_MS = 60_000;
const LEAST_GAP_MS = 3000;

/** @typedef {[west: number, south: number, east: number, north: number]} Box */

/**
 * Calls `refresh` soon after a change that `matters`, and once a minute, while the page is seen.
 * @param {() => void} refresh
 * @param {(box: Box) => boolean} matters
 */
export function follow(refresh, matters = () => true) {
  /** @type {EventSource | undefined} */
  let events;
  let [refreshedAt, isDue] = [0, false];

  function refreshSoon() {
    if (isDue || document.hidden) return;
    isDue = true;
    // Everyone hears of a change at the same moment; chance spreads their requests.
    const waitMs = Math.max(refreshedAt + LEAST_GAP_MS - Date.now(), 0) + Math.random() * 1000;
    setTimeout(() => {
      [refreshedAt, isDue] = [Date.now(), false];
      refresh();
    }, waitMs);
  }

  function listen() {
    events?.close();
    if (document.hidden) return;
    events = new EventSource("api/events");
    events.addEventListener("reset", refreshSoon);
    events.addEventListener("change", (event) => {
      const { bbox } = JSON.parse(event.data);
      if (!bbox || matters(bbox)) refreshSoon();
    });
  }

  function catchUp() {
    listen();
    refreshSoon();
  }

  listen();
  document.addEventListener("visibilitychange", catchUp);
  addEventListener("online", catchUp);
  // A browser reconnects after a lost network, but not after a refusal such as 503 or 429.
  setInterval(
    () => (events?.readyState === EventSource.CLOSED ? catchUp() : refreshSoon()),
    TICK_MS,
  );
}
