// The answers for the last place, kept on the device for every hazard.

import { recall, store } from "./offline.js";
import { clock, element, query } from "./page.js";
import { part } from "./server.js";

const RENEW_AFTER_MS = 1800_000;

/** @typedef {{at: number, markup: string}} Answer */
/** @typedef {{place: string, filledAt: number, answers: Record<string, Answer>}} Saved */

/**
 * Keeps the answer just shown, and now and then those for the hazards that were not asked about.
 * @param {string} markup
 */
export async function save(markup) {
  const asked = query();
  const hazard = asked.get("hazard") ?? "";
  asked.delete("hazard");
  asked.sort();
  const [place, at] = [asked.toString(), Date.now()];
  /** @type {Saved | null} */
  const before = recall("answers");
  const saved = before?.place === place ? before : { place, filledAt: 0, answers: {} };
  saved.answers[hazard] = { at, markup };
  store("answers", saved);
  if (at - saved.filledAt < RENEW_AFTER_MS) return;

  const innerHTML = await part("answers").catch(() => "");
  if (!innerHTML || recall("answers")?.place !== place) return;
  for (const each of element("template", { innerHTML }).content.children) {
    saved.answers[each.getAttribute("data-hazard") ?? ""] = { at, markup: each.innerHTML };
  }
  store("answers", { ...saved, filledAt: at });
}

/** @param {string} hazard */
export function savedAnswer(hazard) {
  /** @type {Answer | undefined} */
  const answer = recall("answers")?.answers[hazard];
  return answer && { markup: answer.markup, time: clock(answer.at) };
}
