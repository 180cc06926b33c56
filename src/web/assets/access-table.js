// The planner's table of shelters, which sorts by any column.

import { distance, element, find, keepingFocus, onClick, query, remember, text } from "./page.js";

/**
 * @typedef {object} Access
 * @property {string} id
 * @property {string} name
 * @property {number | null} evacuees
 * @property {"blocked" | "no_road" | "caution" | "reachable"} verdict
 * @property {number | null} distance_m
 */
/** @typedef {"name" | "evacuees" | "verdict" | "distance_m"} Column */

const MOST_ROWS = 500;
/** The worst first. */
const TONES = { blocked: "bad", no_road: "unsure", caution: "wary", reachable: "roomy" };

const table = find("#access", HTMLTableElement);

/** @type {Access[]} */
let shelters = [];

/** @param {Access["verdict"]} verdict */
export function verdictTag(verdict) {
  return element("span", { className: `tag ${TONES[verdict]}` }, text(`legend.${verdict}`));
}

/** @param {Access[]} [latest] */
export function drawTable(latest = shelters) {
  shelters = latest;
  const sort = query().get("sort") ?? "verdict";
  const [column, sign] = [
    /** @type {Column} */ (sort.replace("-", "")),
    sort.startsWith("-") ? -1 : 1,
  ];
  for (const button of table.querySelectorAll("thead button")) {
    const order = sign > 0 ? "ascending" : "descending";
    /** @type {HTMLElement} */ (button.parentElement).ariaSort =
      button.getAttribute("data-sort") === column ? order : null;
  }
  shelters.sort((a, b) => compare(a, b, column, sign) || compare(a, b, "evacuees", -1));
  keepingFocus(() => table.tBodies[0].replaceChildren(...shelters.slice(0, MOST_ROWS).map(row)));
  const counts = { n: shelters.length, shown: MOST_ROWS };
  find("#cut", HTMLElement).textContent =
    counts.n > MOST_ROWS ? text("plan.first_rows", counts) : "";
}

/**
 * An unknown value is not a zero: it comes last in either order.
 * @param {Access} a
 * @param {Access} b
 * @param {Column} column
 * @param {number} sign
 */
function compare(a, b, column, sign) {
  if (column === "name") return sign * (a.name ?? "").localeCompare(b.name ?? "", "ja");
  const [x, y] = [a, b].map((it) =>
    column === "verdict" ? Object.keys(TONES).indexOf(it.verdict) : it[column],
  );
  return x === null || y === null ? Number(x === null) - Number(y === null) : sign * (x - y);
}

/** @param {Access} shelter */
function row({ id, name, evacuees, verdict, distance_m }) {
  const button = element(
    "button",
    { type: "button", id: `to-${id}`, value: id, lang: "ja" },
    name ?? id,
  );
  return element(
    "tr",
    { ariaCurrent: id === query().get("to") ? "true" : null },
    element("td", {}, button),
    element("td", { className: "figure" }, String(evacuees ?? "–")),
    element("td", {}, verdictTag(verdict)),
    element("td", { className: "figure" }, distance_m === null ? "–" : distance(distance_m)),
  );
}

onClick(table, "[data-sort]", ({ dataset: { sort = "" } }) => {
  const [first, second] = sort === "evacuees" ? [`-${sort}`, sort] : [sort, `-${sort}`];
  remember({ sort: (query().get("sort") ?? "verdict") === first ? second : first });
  drawTable();
});
