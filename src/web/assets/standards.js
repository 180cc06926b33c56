// The staff page's totals, care facilities and forms. Nothing private is kept on the device.

import { translated } from "./messages.js";
import { element, find, onSubmit, query, text } from "./page.js";
import { Refusal, request } from "./server.js";
import { post, session } from "./session.js";

const all = find("#standards", HTMLElement);

/** @param {unknown} error */
function reason(error) {
  return error instanceof Refusal ? translated(error.message) : text("live.offline");
}

/**
 * Shows only the items whose parent choice is made. A disabled one is not sent.
 * @param {HTMLFormElement} form
 */
function unfold(form) {
  for (const label of form.querySelectorAll("label")) {
    const { needs, codes } = label.dataset;
    if (!needs) continue;
    const chosen = new FormData(form).getAll(needs);
    label.hidden = !codes?.split("|").some((code) => chosen.includes(code));
    label.control?.toggleAttribute("disabled", label.hidden);
  }
}

/** @param {HTMLFormElement} form */
async function send(form) {
  const data = new FormData(form);
  const record = [...data.keys()].map((name) => {
    const values = data.getAll(name);
    return [name, values.length > 1 ? values : values[0]];
  });
  const status = find("[data-done]", HTMLElement, form);
  try {
    const body = JSON.stringify(Object.fromEntries(record));
    const response = await post(form.dataset.post ?? "", body, {});
    /** @type {{ids: string[], findings: {column: string, message: string}[]}} */
    const { ids, findings } = await response.json();
    const notes = findings.map(({ column, message }) => `${column}: ${translated(message)}`);
    status.textContent = [`${status.dataset.done} ${ids.join()}`, ...notes].join(" / ");
    form.reset();
    unfold(form);
  } catch (error) {
    status.textContent = reason(error);
  }
}

/** @param {HTMLDetailsElement} section */
async function show(section) {
  const form = find("form", HTMLFormElement, section);
  const output = find("[data-output]", HTMLElement, section);
  const asked = new URLSearchParams();
  for (const [name, value] of new FormData(form)) asked.set(name, String(value));
  if (section.id === "totals") asked.set("area", session()?.area ?? "");
  if (section.id === "forms") asked.set("lang", query().get("lang") ?? "");
  try {
    const headers = { Authorization: `Bearer ${session()?.token}` };
    if (section.id === "sheet") {
      const id = asked.get("id")?.trim() ?? "";
      const url = `${form.dataset.url}${encodeURIComponent(id)}?f=sheet_xlsx`;
      const href = URL.createObjectURL(await (await request(url, { headers })).blob());
      output.replaceChildren(element("a", { href, download: `${id}.xlsx` }, `${id}.xlsx`));
      return;
    }
    output.innerHTML = await (await request(`${form.dataset.url}&${asked}`, { headers })).text();
  } catch (error) {
    output.textContent = reason(error);
  }
  const entry = output.querySelector("form");
  if (!entry) return;
  unfold(entry);
  entry.addEventListener("change", () => unfold(entry));
  onSubmit(entry, () => send(entry));
}

/** What one token was shown must not stay for the next to sign in. */
export function closeStandards() {
  for (const section of all.querySelectorAll("details")) section.open = false;
  for (const output of all.querySelectorAll("[data-output]")) output.replaceChildren();
}

for (const section of all.querySelectorAll("details")) {
  onSubmit(find("form", HTMLFormElement, section), () => show(section));
  section.addEventListener("toggle", () => {
    if (section.open && !section.querySelector("[data-post], [required]")) show(section);
  });
}
