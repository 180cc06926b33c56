// A list of records that the server writes and the device keeps, so that it works with no signal.

import { recall, store } from "./offline.js";
import { clock, element, find, keepingFocus, onSubmit, text } from "./page.js";
import { latestOnly, part } from "./server.js";
import { session } from "./session.js";

export class Roster {
  view = "all";

  /**
   * @param {string} name of the server's part
   * @param {HTMLElement} section holds the search form and the list
   */
  constructor(name, section) {
    this.name = name;
    this.list = find("[data-list]", HTMLElement, section);
    const form = find("form[role=search]", HTMLFormElement, section);
    this.words = find("input", HTMLInputElement, form);
    this.ask = latestOnly(() =>
      part(name, { q: this.words.value, view: this.view, area: session()?.area ?? "" }),
    );
    onSubmit(form, () => this.update());
  }

  async update() {
    try {
      const markup = await this.ask();
      if (markup === undefined) return;
      this.show(markup);
      if (!this.words.value && this.view === "all") store(this.name, { markup, at: Date.now() });
    } catch {
      this.showKept();
    }
    this.list.dispatchEvent(new Event("drawn"));
  }

  /** @param {string} markup */
  show(markup) {
    keepingFocus(() => {
      this.list.innerHTML = markup;
    });
  }

  showKept() {
    const kept = recall(this.name);
    this.show(kept?.markup ?? "");
    const warning = kept ? text("staff.kept", { time: clock(kept.at) }) : text("live.offline");
    this.list.prepend(element("p", { className: "notice saved" }, warning));
    for (const row of this.list.querySelectorAll("li")) {
      const matches = row.textContent?.includes(this.words.value.trim());
      row.hidden = !matches || !row.dataset.views?.includes(this.view);
    }
  }
}

/**
 * What a form's fields say, without those left empty. An IME may have typed digits full-width.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string | number>}
 */
export function filledIn(form) {
  const entries = [...new FormData(form)].flatMap(([name, value]) => {
    const [typed, field] = [String(value).trim(), form.elements.namedItem(name)];
    const isNumber = field instanceof HTMLInputElement && field.inputMode !== "";
    return typed ? [[name, isNumber ? Number(typed.normalize("NFKC")) : typed]] : [];
  });
  return Object.fromEntries(entries);
}

/**
 * Opens `dialog`, emptied, under the name of the record in `row`.
 * @param {HTMLDialogElement} dialog
 * @param {DOMStringMap} row
 */
export function openFor(dialog, row) {
  find("h2", HTMLElement, dialog).textContent = row.name ?? "";
  find("form", HTMLFormElement, dialog).reset();
  // The list may be drawn again meanwhile, and the browser then has no button to go back to.
  dialog.onclose = () => document.getElementById(`row-${row.id}`)?.focus();
  dialog.showModal();
}
