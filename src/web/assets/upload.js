// Takes a spreadsheet, shows what the server understood of it, and publishes it when told to.

import { translated } from "./messages.js";
import { element, find, hasText, onClick, onSubmit, text } from "./page.js";
import { latestOnly, Refusal } from "./server.js";
import { post } from "./session.js";

const LARGEST = 64 * 2 ** 20;
const PATIENCE_MS = 600_000;
const MOST_FINDINGS = 200;
const SAMPLED = [
  "name",
  "address",
  "place",
  "kind",
  "capacity",
  "status",
  "evacuees",
  "passage",
  "notes",
];

/**
 * @typedef {object} Summary
 * @property {string} source
 * @property {number} records
 * @property {number} located
 * @property {number} [replaced]
 * @property {number} [matched]
 * @property {number} [added]
 * @property {number} [closed]
 * @property {string[]} notes
 * @property {{table?: string, row: number, column: string | null, message: string}[]} findings
 * @property {{columns: {header: string, read_as: string}[]}[]} tables
 * @property {Record<string, string>} titles the Japanese for some values of `read_as`
 * @property {Record<string, unknown>[]} sample
 */

const section = find("#upload", HTMLElement);
const form = find("form", HTMLFormElement, section);
const input = find("#file", HTMLInputElement);
const force = find("#force", HTMLInputElement);
const progress = find("#progress", HTMLElement);
const preview = find("#preview", HTMLElement);
const confirm = find("#confirm", HTMLButtonElement);

const send = latestOnly(async (/** @type {File} */ file, /** @type {boolean} */ isConfirmed) => {
  const options = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
  const query = new URLSearchParams({ ...options, name: file.name, confirm: `${isConfirmed}` });
  return (await post(`api/uploads?${query}`, file, {}, PATIENCE_MS)).json();
});

/** @param {boolean} isConfirmed */
async function upload(isConfirmed) {
  const file = input.files?.[0];
  confirm.hidden = true;
  preview.replaceChildren();
  if (!file) return say("");
  if (file.size > LARGEST) return say(text("upload.too_large"));
  say(text("upload.reading"));
  try {
    const summary = await send(file, isConfirmed);
    if (!summary) return;
    say(`${text(isConfirmed ? "upload.done" : "upload.unsaved")} ${outcome(summary)}`, isConfirmed);
    if (isConfirmed) input.value = "";
    else preview.append(...findings(summary), ...sample(summary), columns(summary));
    confirm.hidden = isConfirmed;
  } catch (error) {
    say(
      error instanceof Refusal
        ? text("upload.refused", { why: translated(error.message) })
        : text("live.offline"),
    );
    confirm.hidden = !isConfirmed || error instanceof Refusal;
  }
}

/**
 * @param {string} words
 * @param {boolean} isDone
 */
function say(words, isDone = false) {
  progress.textContent = words;
  progress.classList.toggle("done", isDone);
}

/** @param {Summary} summary */
function outcome({ source, records, located, replaced, matched, added = 0, closed = 0 }) {
  if (matched !== undefined) return text("upload.applies", { records, matched, added, closed });
  const replaces = replaced ? ` ${text("upload.replaces", { source, n: replaced })}` : "";
  return text("upload.counts", { records, located }) + replaces;
}

/** @param {Summary} summary */
function findings({ findings, notes }) {
  const items = findings.slice(0, MOST_FINDINGS).map(({ table, row, column, message }) => {
    const where = [table, text("upload.row", { n: row }), column].filter(Boolean).join(" ");
    return element("li", {}, element("strong", {}, where), " ", said(message));
  });
  return [
    ...notes.map((note) => element("p", { className: "quiet" }, said(note))),
    element("h2", {}, text("upload.findings", { n: findings.length })),
    element("ul", { className: "stack" }, ...items),
  ];
}

/** @param {string} message */
function said(message) {
  const words = translated(message);
  return element("span", words === message ? { lang: "en" } : {}, words);
}

/** @param {Summary} summary */
function sample({ sample }) {
  const items = sample.map((facts) => {
    const values = SAMPLED.filter((name) => facts[name] != null).map((name) => {
      const [code, value] = [`${name}.${facts[name]}`, String(facts[name])];
      if (hasText(code)) return text(code);
      return typeof facts[name] === "number" ? `${text(`fact.${name}`)} ${value}` : value;
    });
    return element("li", {}, values.join(" / "));
  });
  return [
    element("h2", {}, text("upload.sample")),
    element("ul", { className: "stack" }, ...items),
  ];
}

/** @param {Summary} summary */
function columns({ tables, titles }) {
  const named = (/** @type {string} */ field) =>
    hasText(`column.${field}`)
      ? text(`column.${field}`)
      : (document.documentElement.lang === "ja" && titles[field]) || field;
  const pairs = tables
    .flatMap((table) => table.columns)
    .flatMap(({ header, read_as }) => [
      element("dt", { lang: "ja" }, header),
      element("dd", {}, `→ ${named(read_as)}`),
    ]);
  return element(
    "div",
    { className: "stack" },
    element("h2", {}, text("upload.columns")),
    element("dl", { className: "facts" }, ...pairs),
  );
}

// A browser tells of no change when the same file is chosen again, as it is after mending it.
input.addEventListener("click", () => {
  input.value = "";
  upload(false);
});
// Leave to shrink a list is given for one file, and must not carry over to the next.
input.addEventListener("change", () => {
  force.checked = false;
});
form.addEventListener("change", () => upload(false));
onSubmit(form, () => upload(false));
onClick(section, "#confirm", () => {
  progress.focus();
  upload(true);
});
section.addEventListener("dragover", (event) => event.preventDefault());
section.addEventListener("drop", (event) => {
  event.preventDefault();
  input.files = event.dataTransfer?.files ?? null;
  input.dispatchEvent(new Event("change", { bubbles: true }));
});
