// The front page of a static copy: fetches the pages of the municipalities around a position, and
// puts their entries in order of distance. Those pages say what is in each list, and its rank.

import { distance, element, find, text } from "./page.js";
import { latestOnly, request } from "./server.js";

/** @typedef {[lon: number, lat: number]} Position */
/** @typedef {[name: string, west: number, south: number, east: number, north: number, lists: number]} District */
/** @typedef {{item: HTMLElement, at: Position, metres: number, rank: number}} Entry */

const EARTH_RADIUS_M = 6_371_008.8;
/** A large city's page on a poor link. */
const PATIENCE_MS = 30_000;

const answer = find("#answer", HTMLElement);
const status = find("#status", HTMLElement);
const locate = find("#locate", HTMLButtonElement);
const limit = Number(answer.dataset.limit);
const isOld = Date.now() > Date.parse(answer.dataset.oldFrom ?? "");

/** @type {Map<string, Promise<string>>} */
const files = new Map();
/** @type {Position | undefined} */
let here;

/**
 * Each file is fetched once, and checked with the host, since a new copy keeps the same names.
 * @param {string} url
 */
function file(url) {
  const body =
    files.get(url) ?? request(url, { cache: "no-cache" }, PATIENCE_MS).then((it) => it.text());
  files.set(url, body);
  body.catch(() => files.delete(url));
  return body;
}

/** @param {District} district */
async function pageOf([name]) {
  const innerHTML = await file(`${answer.dataset.pages}${name}.html`);
  return element("template", { innerHTML: innerHTML.slice(innerHTML.indexOf("<main>")) }).content;
}

/**
 * The great-circle distance, and the bearing in eighths of a turn.
 * @param {Position} from
 * @param {Position} to
 */
function measure(from, to) {
  const [lon, lat, toLon, toLat] = [...from, ...to].map((degrees) => (degrees * Math.PI) / 180);
  const { sin, cos, atan2, hypot } = Math;
  const east = cos(toLat) * sin(toLon - lon);
  const north = cos(lat) * sin(toLat) - sin(lat) * cos(toLat) * cos(toLon - lon);
  const up = sin(lat) * sin(toLat) + cos(lat) * cos(toLat) * cos(toLon - lon);
  return {
    metres: EARTH_RADIUS_M * atan2(hypot(east, north), up),
    eighths: (Math.round((atan2(east, north) * 4) / Math.PI) + 8) % 8,
  };
}

/**
 * Every district with the distance to its box, the nearest first.
 * @param {Position} from
 */
async function districtsAround([lon, lat]) {
  /** @type {District[]} */
  const all = JSON.parse(await file(answer.dataset.guide ?? ""));
  const measured = all.map((district) => {
    const [, west, south, east, north] = district;
    /** @type {Position} */
    const edge = [Math.min(Math.max(lon, west), east), Math.min(Math.max(lat, south), north)];
    return { district, metres: measure([lon, lat], edge).metres };
  });
  return measured.sort((a, b) => a.metres - b.metres);
}

/**
 * The best entries of the list that a template describes. Pages are read only for as long as the
 * next one could hold a better entry.
 * @param {DOMStringMap} list
 * @param {Position} from
 * @param {string} hazard
 */
async function gather({ bit, source, beyond = "-1", within, ranked }, from, hazard) {
  /** @type {Entry[]} */
  let best = [];
  for (const { district, metres } of await districtsAround(from)) {
    const last = best[limit - 1];
    if (metres > Number(within) || (last?.rank === 0 && last.metres < metres)) break;
    if (!(district[5] & (1 << Number(bit)))) continue;
    for (const item of (await pageOf(district)).querySelectorAll(`.${source} [data-position]`)) {
      if (!(item instanceof HTMLElement)) continue;
      const { position = "", rank = "0", for: hazards = hazard } = item.dataset;
      const at = JSON.parse(position);
      const { metres } = measure(from, at);
      if (
        hazards.split(" ").includes(hazard) &&
        metres > Number(beyond) &&
        metres <= Number(within)
      )
        best.push({ item, at, metres, rank: ranked === undefined ? 0 : Number(rank) });
    }
    best = best.sort((a, b) => a.rank - b.rank || a.metres - b.metres).slice(0, limit);
  }
  return best;
}

/**
 * @param {HTMLTemplateElement} template
 * @param {Entry[]} entries
 * @param {Position} from
 */
function draw(template, entries, from) {
  const section = document.importNode(template.content, true);
  const isFound = entries.some(({ metres }) => metres <= Number(template.dataset.enough));
  find(`[data-if=${isFound ? "wanting" : "found"}]`, HTMLElement, section).remove();
  for (const { item, at, metres } of entries) {
    const way = text(metres <= Number(answer.dataset.longestWalk) ? "card.way" : "card.far", {
      direction: text(`direction.${measure(from, at).eighths}`),
      distance: distance(metres),
      minutes: Math.max(Math.ceil(metres / 60), 1),
    });
    item.querySelector("h3")?.after(element("p", {}, way));
    section.querySelector("ul")?.append(item);
  }
  return section;
}

/**
 * The evacuation orders of the districts whose boxes hold the position, or else of the nearest.
 * @param {Position} from
 */
async function orders(from) {
  const around = await districtsAround(from);
  const reach = Math.min(around[0]?.metres ?? 0, Number(answer.dataset.longestWalk));
  const own = around.filter(({ metres }) => metres <= reach);
  const pages = await Promise.all(own.map(({ district }) => pageOf(district)));
  const notices = pages.flatMap((page) => [...page.querySelectorAll("#orders > *")]);
  return new Map(notices.map((notice) => [notice.textContent, notice])).values();
}

const ask = latestOnly(async (/** @type {Position} */ from) => {
  const hazard = find("[name=hazard]:checked", HTMLElement).id;
  /** @type {Node[]} */
  const parts = [...(await orders(from))];
  let hasGoodShelter = false;
  for (const template of document.querySelectorAll("template")) {
    const list = template.dataset;
    if ((list.hazard ?? hazard) !== hazard || ("fallback" in list && hasGoodShelter)) continue;
    const entries = await gather(list, from, hazard);
    if ("ranked" in list) hasGoodShelter = entries[0]?.rank === 0 && !isOld;
    if (entries.length > 0 || !("fallback" in list)) parts.push(draw(template, entries, from));
  }
  return [...parts, element("p", {}, text("copy.straight"))];
});

/** Part of an answer could leave out the nearest place, so a file that fails leaves none. */
async function update() {
  if (!here) return;
  answer.replaceChildren();
  status.textContent = text("copy.loading");
  try {
    const parts = await ask(here);
    if (!parts) return;
    answer.replaceChildren(...parts);
    status.textContent = "";
  } catch {
    status.textContent = text("live.offline");
  }
}

locate.addEventListener("click", () => {
  status.textContent = text("live.locating");
  navigator.geolocation.getCurrentPosition(
    async ({ coords }) => {
      here = [coords.longitude, coords.latitude];
      await update();
      answer.focus({ preventScroll: true });
      locate.scrollIntoView();
    },
    () => {
      status.textContent = text("copy.no_location");
    },
    { enableHighAccuracy: true, timeout: 10_000, maximumAge: 60_000 },
  );
});
document.addEventListener("change", update);
locate.hidden = !navigator.geolocation;
if (isOld) find("#made", HTMLElement).append(" ", element("strong", {}, text("copy.old")));
