// Drawing and lifting restrictions, and reporting bridges.

import { report, send } from "./outbox.js";
import { find, onClick, onSubmit, text } from "./page.js";
import { filledIn, openFor, Roster } from "./roster.js";
import { now } from "./session.js";

/** @import {PageMap, Position} from "./map.js" */

const section = find("#roads", HTMLElement);
const dialog = find("#road-report", HTMLDialogElement);
const reportForm = find("form", HTMLFormElement, dialog);
const drawing = find("#drawing", HTMLFormElement);
/** The line is kept as text, so that it can also be typed or pasted where there is no map. */
const points = find("#points", HTMLTextAreaElement);

const roster = new Roster("obstacles", section);

/** @type {Promise<PageMap | undefined> | undefined} */
let map;
/** @type {DOMStringMap} */
let chosen = {};

export const roads = {
  async update() {
    map ??= openRoadMap().catch(() => undefined);
    await roster.update();
    (await map)?.refresh();
  },
};

async function openRoadMap() {
  const opened = await (await import("./map.js")).openMap("logistics");
  if (!opened) return undefined;
  const inForce = [...roster.list.querySelectorAll("[data-position]")].slice(0, 20);
  opened.frame(inForce.map((row) => JSON.parse(row.getAttribute("data-position") ?? "")));
  opened.onTap((position, record) => {
    const row = record && document.getElementById(`row-${record.id}`);
    if (!drawing.hidden) addPoint(position);
    else if (row && section.contains(row)) row.click();
    else if (record) opened.describe(record.id, position);
  });
  onClick(section, "#centre", () => {
    showDrawing(true);
    addPoint(opened.gl.getCenter().wrap().toArray());
  });
  return opened;
}

/** @param {boolean} isShown */
function showDrawing(isShown) {
  drawing.hidden = !isShown;
  find("#draw", HTMLElement).ariaExpanded = String(isShown);
  if (!isShown) drawing.reset();
  traceLine();
}

/** @param {Position} position */
function addPoint([lon, lat]) {
  points.value = `${points.value.trim()}\n${lat.toFixed(6)}, ${lon.toFixed(6)}`.trim();
  traceLine();
}

/**
 * In Japan a longitude is greater than any latitude, so either may come first.
 * @returns {Position[]} none, unless every line is a position
 */
function line() {
  const pairs = points.value
    .normalize("NFKC")
    .trim()
    .split(/\n+/)
    .map((pair) =>
      pair
        .trim()
        .split(/[,\s]+/)
        .map(Number),
    );
  const isWhole = pairs.every(
    (pair) => pair.length === 2 && Math.min(...pair) > 0 && Math.min(...pair) < 90,
  );
  return isWhole ? pairs.map((pair) => [Math.max(...pair), Math.min(...pair)]) : [];
}

/** @returns {GeoJSON.Geometry} */
function shape() {
  const coordinates = line();
  return coordinates.length === 1
    ? { type: "Point", coordinates: coordinates[0] }
    : { type: "LineString", coordinates };
}

async function traceLine() {
  points.setCustomValidity(line().length ? "" : text("roads.no_points"));
  (await map)?.trace(line().length ? [{ type: "Feature", properties: {}, geometry: shape() }] : []);
}

points.addEventListener("input", traceLine);
onClick(section, "#draw", () => showDrawing(Boolean(drawing.hidden)));
onClick(drawing, "#undo", () => {
  points.value = points.value.trim().split("\n").slice(0, -1).join("\n");
  traceLine();
});

onSubmit(drawing, () => {
  /** @type {Record<string, string | number>} */
  const properties = { ...filledIn(drawing), reported_at: now() };
  const feature = { type: "Feature", geometry: shape(), properties };
  const label = `${properties.name}: ${text(`passage.${properties.passage}`)}`;
  send(`api/collections/${properties.damage ? "bridges" : "restrictions"}/items`, feature, label);
  showDrawing(false);
  find("#draw", HTMLElement).focus();
});

onClick(roster.list, "[data-id]", ({ dataset }) => {
  chosen = dataset;
  openFor(dialog, dataset);
  find("#lift", HTMLElement).hidden = dataset.collection === "bridges";
});

onClick(dialog, "#lift", () => {
  report(chosen, { passage: "open" }, text("passage.open"));
  dialog.close();
});

onSubmit(reportForm, () => {
  const changes = filledIn(reportForm);
  const said = ["damage", "passage"]
    .filter((list) => changes[list])
    .map((list) => text(`${list}.${changes[list]}`));
  if (Object.keys(changes).length)
    report(chosen, changes, said.join(" / ") || text("roads.changed"));
  dialog.close();
});
