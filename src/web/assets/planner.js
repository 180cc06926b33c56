// The planner's page: keeps the trip in the address, and shows who can be reached and who cannot.

import { obstacleNames, repairCard, routeCard } from "./access-cards.js";
import { drawTable } from "./access-table.js";
import { follow } from "./live.js";
import {
  bindToAddress,
  clock,
  element,
  find,
  keepingFocus,
  onClick,
  onSubmit,
  query,
  remember,
  text,
} from "./page.js";
import { json, latestOnly, part, Refusal } from "./server.js";

/** @import {Position} from "./map.js" */

const KM_PER_DEGREE = 111;
const MOST_REPAIRS = 5;

const form = find("#plan", HTMLFormElement);
const depot = find("[name=from]", HTMLSelectElement);
const status = find("#status", HTMLElement);
const results = find("#results", HTMLElement);
const route = find("#route", HTMLElement);
const places = find("#places", HTMLElement);
const supposing = find("#supposing", HTMLElement);

/** @type {GeoJSON.Feature<any, any>[]} */
let shelters = [];
/** The survey that the results are of, and when they came. */
let shown = { survey: "", at: 0 };
/** The next answer is for another area, unless the address says where the map is to be. */
let needsFraming = !location.hash.includes("map=");

const map = import("./access-map.js")
  .then((module) => module.openAccessMap(() => shelters))
  .catch(() => undefined);

function trip() {
  const { from, vehicle, emergency } = Object.fromEntries(new FormData(form));
  return {
    from: `${from}`,
    vehicle: `${vehicle}`,
    emergency: `${emergency ?? false}`,
    cleared: query().get("cleared") ?? "",
  };
}

/** The trip, and which shelters it is to. */
function survey() {
  const { range, status = "" } = Object.fromEntries(new FormData(form));
  const [lon, lat] = depot.value.split(",").map(Number);
  const north = Number(range) / KM_PER_DEGREE;
  const east = north / Math.cos((lat * Math.PI) / 180);
  const bbox = [lon - east, lat - north, lon + east, lat + north].map((degrees) =>
    degrees.toFixed(4),
  );
  return {
    ...trip(),
    collection: "shelters",
    status: `${status}`,
    bbox: `${bbox}`,
    limit: "10000",
  };
}

const askForAccess = latestOnly(() =>
  Promise.all([json("api/access", survey()), json("api/access/repairs", survey())]),
);
const askForRoute = latestOnly(() => json("api/route", { ...trip(), to: query().get("to") ?? "" }));

async function drawStaleNotice() {
  const notice = find("#stale", HTMLElement);
  notice.innerHTML = await part("stale").catch(() => notice.innerHTML);
}

async function update() {
  drawStaleNotice();
  try {
    if (!depot.value) return say(text("plan.start"));
    const answers = await askForAccess();
    if (!answers) return;
    shelters = answers[0].features;
    shown = { survey: JSON.stringify(survey()), at: Date.now() };
    drawRepairs(answers[1].features.map((/** @type {GeoJSON.Feature} */ each) => each.properties));
    drawAccess(answers[0].unmatched_count);
    await drawRoute();
    drawSupposition();
    map.then((drawn) => drawn?.redraw());
    if (needsFraming) frameAll();
  } catch (error) {
    if (error instanceof Refusal) say(error.message);
    else if (shown.survey !== JSON.stringify(survey())) say(text("live.offline"));
    else say(text("live.kept", { time: clock(shown.at) }), shelters.length > 0);
  }
}

/**
 * @param {string} words
 * @param {boolean} hasResults
 */
function say(words, hasResults = false) {
  if (status.textContent !== words) status.textContent = words;
  results.hidden = !hasResults;
}

/** @param {number} unmatched */
function drawAccess(unmatched) {
  const rows = shelters.map((shelter) => shelter.properties);
  const blocked = rows.filter((row) => row.verdict === "blocked");
  const evacuees = blocked.reduce((sum, row) => sum + (row.evacuees ?? 0), 0);
  const unjudged = rows.filter((row) => row.verdict === "no_road").length;
  const sentences = [
    rows.length === 0 && text("plan.none"),
    unjudged < rows.length &&
      text("plan.summary", { n: rows.length, blocked: blocked.length, evacuees }),
    unjudged > 0 && text("plan.unjudged", { n: unjudged }),
    unmatched > 0 && text("plan.unmatched", { n: unmatched }),
  ];
  say(sentences.filter(Boolean).join(" "), rows.length > 0);
  drawTable(rows);
  for (const link of results.querySelectorAll("a")) {
    link.href = `api/access?${new URLSearchParams({ ...survey(), f: link.dataset.format ?? "" })}`;
  }
}

/** @param {Parameters<typeof repairCard>[0][]} repairs */
function drawRepairs(repairs) {
  for (const { id, name, route_name, place } of repairs)
    obstacleNames.set(id, name ?? route_name ?? place ?? id);
  const cards = repairs.slice(0, MOST_REPAIRS).map(repairCard);
  // With no roads it is not known whether a repair would help.
  const verdicts = shelters.map((shelter) => shelter.properties.verdict);
  const n = verdicts.filter((verdict) => verdict === "no_road").length;
  const isUnknown = n > 0 && verdicts.every((it) => ["no_road", "blocked"].includes(it));
  const words = isUnknown ? text("plan.unjudged", { n }) : text("plan.no_repairs");
  const none = element("li", { className: "quiet" }, words);
  keepingFocus(() =>
    find("#repairs", HTMLElement).replaceChildren(...(cards.length ? cards : [none])),
  );
}

function drawSupposition() {
  const names = query()
    .get("cleared")
    ?.split(",")
    .map((id) => obstacleNames.get(id) ?? id);
  supposing.hidden = !names;
  find("span", HTMLElement, supposing).textContent = text("plan.supposing", {
    names: names?.join("、") ?? "",
  });
}

/** @returns {Promise<Position[]>} the way, or the one that clearing would open */
async function drawRoute() {
  const shelter = shelters.find(({ id }) => id === query().get("to"));
  const way = shelter && (await askForRoute());
  if (shelter && !way) return [];
  route.hidden = !way;
  if (way)
    keepingFocus(() =>
      route.replaceChildren(...routeCard(shelter?.properties.name, way.properties)),
    );
  const start = {
    type: "Feature",
    properties: {},
    geometry: { type: "Point", coordinates: depot.value.split(",").map(Number) },
  };
  map.then((drawn) => drawn?.trace(way?.geometry ? [start, way] : [start]));
  return way?.geometry?.coordinates ?? [];
}

/** @param {string} id */
async function choose(id) {
  remember({ to: id });
  drawTable();
  const way = await drawRoute().catch(() => say(text("live.offline"), true));
  route.focus();
  (await map)?.frame(way ?? []);
}

async function frameAll() {
  needsFraming = false;
  const placed = shelters
    .filter((shelter) => shelter.geometry)
    .map((shelter) => shelter.geometry.coordinates);
  (await map)?.frame([...placed, depot.value.split(",").map(Number)]);
}

/** @param {string} from a start that is not one of the depots */
function offerUnlisted(from) {
  depot.querySelector("[data-unlisted]")?.remove();
  depot.add(new Option(text("plan.elsewhere"), from, false, true));
  depot.lastElementChild?.setAttribute("data-unlisted", "");
}

/** @param {Position} position */
function startFrom(position) {
  const from = position.map((degrees) => degrees.toFixed(5)).join();
  offerUnlisted(from);
  places.replaceChildren();
  remember({ from });
  needsFraming = true;
  update();
}

/** @param {string[]} ids */
async function suppose(ids) {
  remember({ cleared: [...new Set(ids)].filter(Boolean).join() });
  await update();
  find(ids.length ? "#undo" : "#repairs-title", HTMLElement).focus();
}

const asked = query().get("from");
if (asked && ![...depot.options].some((option) => option.value === asked)) offerUnlisted(asked);
bindToAddress(form, (name) => {
  needsFraming ||= ["from", "range"].includes(name);
  update();
});
onSubmit(find("#ask", HTMLFormElement), async () => {
  const markup = await part("places", { q: find("#q", HTMLInputElement).value }).catch(
    () => undefined,
  );
  if (markup === undefined) places.textContent = text("live.offline");
  else places.innerHTML = markup;
});
onClick(places, "[data-position]", ({ dataset }) => startFrom(JSON.parse(dataset.position ?? "")));
onClick(results, "td button", (button) => choose(button.getAttribute("value") ?? ""));
onClick(results, ".try", (button) =>
  suppose(`${query().get("cleared") ?? ""},${button.getAttribute("value")}`.split(",")),
);
onClick(supposing, "#undo", () => suppose([]));

map.then((drawn) => {
  drawn?.onTap((position, record) => {
    if (record?.layer === "access") choose(record.id);
    else if (record && depot.value) drawn.describe(record.id, position);
    else if (!depot.value) startFrom(position);
  });
  onClick(
    document.body,
    "#centre",
    () => drawn && startFrom(drawn.gl.getCenter().wrap().toArray()),
  );
});
await update();
follow(() => update().then(async () => (await map)?.refresh()));
