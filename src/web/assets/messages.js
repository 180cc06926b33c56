// Puts the server's messages, which are English, into the words of `data/text/messages.tsv`.

import { find } from "./page.js";

/** Messages hold others, but a cell's text must not lead on without end. */
const DEEPEST = 8;
const BLANK = /\{(\w+)\}/g;

/** @type {[string, string][]} Empty in a language that has no translations. */
const lines = JSON.parse(find("main", HTMLElement).dataset.messages ?? "[]");
const phrases = lines.map(([english, words]) => ({ pattern: patternOf(english), words }));

/**
 * The message in the page's language, or as it is if there is no translation.
 * @param {string} message
 * @returns {string}
 */
export function translated(message, depth = 0) {
  const phrase = depth < DEEPEST && phrases.find(({ pattern }) => pattern.test(message));
  if (!phrase) return message;
  const blanks = message.match(phrase.pattern)?.groups ?? {};
  return phrase.words.replace(BLANK, (_, name) =>
    name.startsWith("why") ? translated(blanks[name], depth + 1) : blanks[name],
  );
}

/**
 * A blank that comes twice holds the same text twice.
 * @param {string} english
 */
function patternOf(english) {
  const literal = english.replace(/[.*+?^$()|[\]\\]/g, "\\$&");
  const source = literal.replace(BLANK, (blank, name, at) =>
    literal.indexOf(blank) < at ? `\\k<${name}>` : `(?<${name}>.*?)`,
  );
  return new RegExp(`^${source}$`, "s");
}
