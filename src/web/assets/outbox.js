// Every report goes through this queue, so one made with no signal is sent later, and only once.

import { translated } from "./messages.js";
import { recall, store } from "./offline.js";
import { element, find, text } from "./page.js";
import { Refusal } from "./server.js";
import { now, post, session } from "./session.js";

const RETRY_MS = 15_000;

/**
 * @typedef {object} Letter
 * @property {string} key lets the server tell a second try from a second report
 * @property {string} url
 * @property {object} body
 * @property {string} label
 * @property {string} [refusal] why the server would not take it
 */

const waiting = find("#waiting", HTMLElement);
const refused = find("#refused", HTMLElement);
const sent = find("#sent", HTMLElement);

/** @type {Letter[] | undefined} For a browser that stores nothing. */
let unstored;
let flushing = Promise.resolve();

/** @returns {Letter[]} */
function letters() {
  return unstored ?? recall("outbox") ?? [];
}

/** @param {Letter[]} all */
function keep(all) {
  unstored = store("outbox", all) ? undefined : all;
}

/**
 * Reports `changes` to a record. The report has the time at which it was made, not sent.
 * @param {DOMStringMap} row the data of the record's row
 * @param {object} changes
 * @param {string} summary
 */
export function report({ collection, id = "", name }, changes, summary) {
  const url = `api/collections/${collection}/items/${encodeURIComponent(id)}/reports`;
  send(url, { ...changes, reported_at: now() }, `${name}: ${summary}`);
}

/**
 * @param {string} url
 * @param {object} body
 * @param {string} label
 */
export function send(url, body, label) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  keep([...letters(), { key, url, body, label }]);
  sent.textContent = "";
  draw();
  flush();
}

export function flush() {
  flushing = flushing.then(sendInOrder).finally(draw);
}

async function sendInOrder() {
  for (const { key, url, body, label } of letters().filter((letter) => !letter.refusal)) {
    if (!session()) return;
    try {
      await post(url, JSON.stringify(body), {
        "Content-Type": "application/json",
        "Idempotency-Key": key,
      });
      forget(key);
      sent.textContent = text("staff.sent", { what: label });
      dispatchEvent(new Event("hinan:sent"));
    } catch (error) {
      if (!(error instanceof Refusal)) return;
      if (error.status === 401) return void dispatchEvent(new Event("hinan:revoked"));
      keep(
        letters().map((letter) =>
          letter.key === key ? { ...letter, refusal: error.message } : letter,
        ),
      );
    }
  }
}

/** @param {string} key */
function forget(key) {
  keep(letters().filter((letter) => letter.key !== key));
}

function draw() {
  const labels = letters().flatMap(({ label, refusal }) => (refusal ? [] : [label]));
  const words = labels.length
    ? text("staff.waiting", { n: labels.length, what: labels.join(" / ") })
    : "";
  if (waiting.textContent !== words) waiting.textContent = words;
  const refusals = letters().filter((letter) => letter.refusal);
  if (refusals.length !== refused.children.length)
    refused.replaceChildren(...refusals.map(refusalNotice));
}

/** @param {Letter} letter */
function refusalNotice({ key, label, refusal = "" }) {
  const onclick = () => {
    forget(key);
    draw();
  };
  const dismiss = element("button", { type: "button", onclick }, text("map.close"));
  return element(
    "p",
    { className: "notice spread" },
    text("staff.refused", { what: label, why: translated(refusal) }),
    dismiss,
  );
}

addEventListener("online", flush);
addEventListener("storage", draw);
setInterval(flush, RETRY_MS);
