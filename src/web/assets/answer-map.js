// A resident's answer on the map: the filter, a numbered pin for each place, and the route.

import { openMap } from "./map.js";
import { distance, element, find, onClick, query, text } from "./page.js";
import { json } from "./server.js";

/** @import {StyleSpecification} from "maplibre-gl" */
/** @import {PageMap, Pin, Position} from "./map.js" */

const SITES = ["evacuation_site", "wide_area_site", "refuge_area"];

/**
 * @param {HTMLElement} answer the lists
 * @param {(position: Position) => void} moveTo
 */
export async function openAnswerMap(answer, moveTo) {
  const keepsView = location.hash.includes("map=");
  const map = await openMap("residents", narrowToQuestion);
  if (!map) return undefined;
  map.onTap((position, record) => (record ? map.describe(record.id, position) : moveTo(position)));
  onClick(document.body, "#centre", () => moveTo(map.gl.getCenter().wrap().toArray()));
  const drawn = new AnswerMap(map, answer);
  drawn.pinAnswer();
  if (!keepsView) drawn.frameAnswer();
  return drawn;
}

/**
 * Close up, a hazard hides only the sites that are not designated for it: most shelters have no
 * marks, and are still places to stay.
 * @param {StyleSpecification} style
 */
function narrowToQuestion(style) {
  const hazard = query().get("hazard");
  for (const source of Object.values(style.sources)) {
    if (source.type !== "vector" || !source.tiles) continue;
    const url = source.tiles[0];
    const isOverview = (source.maxzoom ?? 14) < 11;
    const names = url.includes("/facilities/")
      ? ["min_capacity", "usable", ...(isOverview ? ["hazard"] : [])]
      : url.includes("/hazard_zones/")
        ? ["hazard"]
        : [];
    const terms = new URLSearchParams([...query()].filter(([name]) => names.includes(name)));
    if (`${terms}`) source.tiles = [`${url}${url.includes("?") ? "&" : "?"}${terms}`];
  }
  if (!hazard) return;
  for (const layer of style.layers) {
    if (!("source" in layer) || layer.source !== "facilities") continue;
    const isShown = [
      "any",
      ["==", ["get", hazard], true],
      ["has", "other_kinds"],
      ["match", ["get", "kind"], SITES, false, true],
    ];
    Object.assign(layer, { filter: ["all", layer.filter ?? true, isShown] });
  }
}

export class AnswerMap {
  /** The id of the place that the route on the map leads to. */
  destination = "";

  /**
   * @param {PageMap} map
   * @param {HTMLElement} answer
   */
  constructor(map, answer) {
    this.map = map;
    this.answer = answer;
  }

  applyFilter() {
    this.map.redraw();
  }

  refresh() {
    this.map.refresh();
  }

  /** @param {string} selector */
  placed(selector) {
    const found = [...this.answer.querySelectorAll(selector)].filter(
      (each) => each instanceof HTMLElement,
    );
    return found.map((each) => ({
      each,
      position: /** @type {Position} */ (JSON.parse(each.dataset.position ?? "")),
    }));
  }

  pinAnswer() {
    /** @type {Map<string, Pin>} */
    const pins = new Map();
    for (const { position } of this.placed(".lists")) {
      const marker = element("span", {
        className: "here",
        role: "img",
        ariaLabel: text("map.here"),
      });
      pins.set("here", { position, marker });
    }
    // A place can be in both lists, and two places at one position; their pin has every number.
    for (const { each, position } of this.placed(".place")) {
      const marker =
        pins.get(`${position}`)?.marker ?? this.newPin(each.dataset.id ?? "", position);
      marker.append(find(".number", HTMLElement, each).cloneNode(true));
      pins.set(`${position}`, { position, marker });
    }
    this.map.pin([...pins.values()]);
    // A route must not outlive a closure that is put across it, nor a move of its start.
    if (this.destination) this.traceRoute();
  }

  /**
   * The lists say all that a pin does, so it is for the pointer alone.
   * @param {string} id
   * @param {Position} position
   */
  newPin(id, position) {
    const pin = element("span", { className: "pin", ariaHidden: "true" });
    pin.addEventListener("click", (event) => {
      event.stopPropagation();
      this.map.describe(id, position);
    });
    return pin;
  }

  frameAnswer() {
    this.map.frame(this.placed(".lists, .place:nth-child(-n + 2)").map(({ position }) => position));
  }

  /** @param {string} id */
  async showRoute(id) {
    this.destination = id;
    find("#map-panel", HTMLElement).scrollIntoView({ block: "nearest" });
    this.map.frame(await this.traceRoute());
  }

  /** @returns {Promise<Position[]>} */
  async traceRoute() {
    const caption = find("#caption", HTMLElement);
    const place = this.placed(".place").find(({ each }) => each.dataset.id === this.destination);
    const from = `${query().get("lon")},${query().get("lat")}`;
    const mobility = query().get("mobility") ?? "usual";
    const trip = {
      from,
      to: this.destination,
      vehicle: "walk",
      mobility,
      hazard: query().get("hazard") ?? "",
    };
    const route = place && (await json("api/route", trip).catch(() => undefined));
    const isOpen = ["reachable", "caution"].includes(route?.properties.verdict);
    this.map.trace(isOpen ? [route] : []);
    caption.textContent = place
      ? describeRoute(route?.properties, place.each.dataset.name ?? "")
      : "";
    return isOpen ? route.geometry.coordinates : [];
  }
}

/**
 * @param {{verdict: string, distance_m: number, duration_s: number} | undefined} route
 * @param {string} name
 */
function describeRoute(route, name) {
  if (!route) return text("live.offline");
  const minutes = Math.ceil(route.duration_s / 60);
  const way = text("live.route", { name, distance: distance(route.distance_m), minutes });
  if (route.verdict === "reachable") return way;
  return route.verdict === "caution"
    ? `${way} ${text("live.route_caution")}`
    : text(`live.route_${route.verdict}`, { name });
}
