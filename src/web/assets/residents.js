// The residents' page: takes the question, keeps it in the address, and shows the server's answer.

import { follow } from "./live.js";
import { keepPage } from "./offline.js";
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
import { save, savedAnswer } from "./saved.js";
import { latestOnly, part } from "./server.js";

/** @import {Position} from "./map.js" */

/** Changes further away than this, some 50 km, cannot alter an answer. */
const REACH_DEGREES = 0.6;

const form = find("#ask", HTMLFormElement);
const words = find("#q", HTMLInputElement);
const places = find("#places", HTMLElement);
const answer = find("#answer", HTMLElement);
const status = find("#status", HTMLElement);
const connection = find("#connection", HTMLElement);

const askForAnswer = latestOnly(() => part("answer"));
const askForPlaces = latestOnly(() => part("places", { q: words.value }));

/** @type {Promise<import("./answer-map.js").AnswerMap | undefined> | undefined} */
let map;

/** The question that the lists on the page answer, and when they were last known to be right. */
let shown = { question: `${query()}`, at: Date.now() };

function showMap() {
  map ??= import("./answer-map.js").then(
    (module) => module.openAnswerMap(answer, moveTo),
    () => undefined,
  );
  return map;
}

/** @returns {Position | undefined} */
function position() {
  const [lon, lat] = [query().get("lon"), query().get("lat")];
  return lon && lat ? [Number(lon), Number(lat)] : undefined;
}

/**
 * @param {string} markup
 * @param {string} warning
 */
function show(markup, warning = "") {
  if (connection.textContent !== warning) connection.textContent = warning;
  answer.classList.toggle("saved", warning !== "");
  keepingFocus(() => {
    answer.innerHTML = markup;
  });
}

/** The answer on the page is better than a saved one, which may be for another place. */
function showLastKnown() {
  if (shown.question === `${query()}` && position() && answer.querySelector(".lists")) {
    return show(answer.innerHTML, text("live.kept", { time: clock(shown.at) }));
  }
  shown.question = "";
  const saved = savedAnswer(query().get("hazard") ?? "");
  if (saved) show(saved.markup, text("live.saved", { time: saved.time }));
  else show("", text("live.offline"));
}

async function update() {
  try {
    const markup = await askForAnswer();
    if (markup === undefined) return;
    show(markup);
    shown = { question: `${query()}`, at: Date.now() };
    if (!position()) return;
    save(markup);
    showMap();
  } catch {
    showLastKnown();
  }
  map?.then((drawn) => drawn?.pinAnswer());
}

/** @param {Position} to */
async function moveTo([lon, lat]) {
  remember({ lon: lon.toFixed(5), lat: lat.toFixed(5), q: "", limit: "" });
  status.textContent = "";
  places.replaceChildren();
  await update();
}

/** Brings the answer into sight, for the eye and for a screen reader. */
function present() {
  answer.focus({ preventScroll: true });
  if (answer.offsetTop - scrollY > innerHeight * 0.7) answer.scrollIntoView({ block: "start" });
  map?.then((drawn) => drawn?.frameAnswer());
}

function locate() {
  const giveUp = () => {
    status.textContent = text("live.no_location");
    words.focus();
  };
  if (!navigator.geolocation) return giveUp();
  status.textContent = text("live.locating");
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => moveTo([coords.longitude, coords.latitude]).then(present),
    giveUp,
    { enableHighAccuracy: true, timeout: 10_000, maximumAge: 60_000 },
  );
}

async function search() {
  try {
    const markup = await askForPlaces();
    if (markup !== undefined) places.innerHTML = markup;
  } catch {
    places.replaceChildren(element("p", { className: "notice" }, text("live.offline")));
  }
}

bindToAddress(form, async () => {
  map?.then((drawn) => drawn?.applyFilter());
  await update();
  map?.then((drawn) => drawn?.frameAnswer());
});
onSubmit(form, search);
onClick(form, "#locate", locate);
onClick(form, "#pick", () => {
  showMap();
  requestAnimationFrame(() => find("#map-panel", HTMLElement).scrollIntoView({ block: "nearest" }));
});
onClick(places, "[data-position]", ({ dataset }) =>
  moveTo(JSON.parse(dataset.position ?? "")).then(present),
);
onClick(answer, "[data-limit]", ({ dataset }) => {
  remember({ limit: dataset.limit ?? "" });
  update();
});
onClick(answer, "[data-route]", async ({ dataset }) =>
  (await showMap())?.showRoute(dataset.route ?? ""),
);
onClick(answer, "[data-jump]", ({ dataset }) => {
  const part = find(dataset.jump ?? "", HTMLElement);
  part.focus({ preventScroll: true });
  part.scrollIntoView();
});
addEventListener("offline", update);
for (const button of form.querySelectorAll("button")) button.disabled = false;
// On a phone, the answer that a shared link holds is below the question.
if (position() && scrollY === 0) present();

// The map's library waits for the first answer, unless there is both room and bandwidth for it.
const { connection: link } = /** @type {{connection?: {downlink: number, saveData: boolean}}} */ (
  /** @type {unknown} */ (navigator)
);
const isSlow = link && (link.saveData || link.downlink < 1);
if (!position() && !isSlow && matchMedia("(width >= 56rem)").matches) showMap();

await update();
keepPage();
follow(
  () => {
    update();
    map?.then((drawn) => drawn?.refresh());
  },
  ([west, south, east, north]) => {
    const [lon, lat] = position() ?? [west, south];
    return Math.max(west - lon, lon - east, south - lat, lat - north) < REACH_DEGREES;
  },
);
