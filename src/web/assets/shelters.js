// Opening, counting and closing shelters.

import { report } from "./outbox.js";
import { find, onClick, onSubmit, text } from "./page.js";
import { filledIn, openFor, Roster } from "./roster.js";
import { part } from "./server.js";

const section = find("#shelters", HTMLElement);
const dialog = find("#shelter-report", HTMLDialogElement);
const form = find("form", HTMLFormElement, dialog);
const history = find("#history", HTMLElement);
const views = [...section.querySelectorAll("button")].filter((button) => button.dataset.view);

export const shelters = new Roster("shelters", section);

/** @type {DOMStringMap} */
let chosen = {};

onClick(section, "[data-view]", (pressed) => {
  shelters.view = pressed.dataset.view ?? "all";
  for (const button of views) button.ariaPressed = String(button === pressed);
  shelters.update();
});

shelters.list.addEventListener("drawn", () => {
  const counts = JSON.parse(
    shelters.list.querySelector("[data-counts]")?.getAttribute("data-counts") ?? "[]",
  );
  views.forEach((button, index) => {
    find("span", HTMLElement, button).textContent = index in counts ? `(${counts[index]})` : "";
  });
});

onClick(shelters.list, "[data-id]", async ({ dataset }) => {
  chosen = dataset;
  history.replaceChildren();
  openFor(dialog, dataset);
  const markup = await part("history", { id: dataset.id ?? "" }).catch(() => "");
  if (chosen === dataset) history.innerHTML = markup;
});

onSubmit(form, (button) => {
  const status = button?.value ?? "open";
  const { evacuees, households, ...rest } = filledIn(form);
  const counts = status === "closed" ? {} : { evacuees, households };
  const people =
    counts.evacuees === undefined ? "" : ` ${text("staff.people", { n: counts.evacuees })}`;
  report(chosen, { status, ...counts, ...rest }, text(`status.${status}`) + people);
  dialog.close();
});
