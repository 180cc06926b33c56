// What the planner is told of one route, and of each repair.

import { verdictTag } from "./access-table.js";
import { distance, element, hasText, text } from "./page.js";

/** @typedef {{id: string | null, reason: string, value: number | null, name: string | null, label: string}} Notice */
/** @typedef {{evacuees: number | null, facilities: number}} Gain */

/** The names of the obstacles met so far, by id. */
export const obstacleNames = new Map();

/**
 * @param {string} name of the shelter
 * @param {{verdict: "blocked", distance_m: number | null, duration_s: number, blockers: Notice[], cautions: Notice[]}} route
 */
export function routeCard(name, { verdict, distance_m, duration_s, blockers, cautions }) {
  const isOpen = distance_m !== null && blockers.length === 0;
  const length = isOpen
    ? text("plan.route", { distance: distance(distance_m), minutes: Math.ceil(duration_s / 60) })
    : "";
  return [
    element("h2", { lang: "ja" }, name),
    element("p", { className: "row" }, verdictTag(verdict), length),
    ...notices("plan.blockers", blockers, true),
    ...notices("plan.cautions", cautions, false),
  ];
}

/**
 * @param {string} heading
 * @param {Notice[]} all
 * @param {boolean} mayBeCleared
 */
function notices(heading, all, mayBeCleared) {
  const items = all.map(({ id, reason, value, name, label }) => {
    const key = ["reason", "passage", "damage"].map((list) => `${list}.${reason}`).find(hasText);
    const why = key ? text(key, { n: value ?? "" }) : label;
    const words = element(
      "span",
      {},
      element("strong", { lang: "ja" }, name ? `${name} ` : ""),
      why,
    );
    const isOnRoad = mayBeCleared && id && reason !== "large_vehicle";
    if (id) obstacleNames.set(id, name ?? id);
    return element("li", { className: "spread" }, words, isOnRoad ? tryButton("route", [id]) : "");
  });
  return items.length
    ? [element("h3", {}, text(heading)), element("ul", { className: "stack" }, ...items)]
    : [];
}

/** @param {Gain & {id: string, name?: string, route_name?: string, place?: string, together: (Gain & {with: string[]})[]}} repair */
export function repairCard(repair) {
  const [partners] = repair.facilities > 0 ? [] : repair.together;
  const { facilities, evacuees } = partners ?? repair;
  const gain = text("plan.gain", { facilities, evacuees: evacuees ?? "?" });
  const names = partners?.with.map((id) => obstacleNames.get(id) ?? id).join("、");
  const words = element(
    "div",
    {},
    element("strong", { lang: "ja" }, obstacleNames.get(repair.id)),
    element("p", { className: "quiet" }, names ? text("plan.together", { names, gain }) : gain),
  );
  return element(
    "li",
    { className: "spread" },
    words,
    tryButton("repair", [repair.id, ...(partners?.with ?? [])]),
  );
}

/**
 * @param {string} within
 * @param {string[]} ids
 */
function tryButton(within, ids) {
  return element(
    "button",
    { type: "button", className: "try", id: `${within}-${ids[0]}`, value: `${ids}` },
    text("plan.try"),
  );
}
