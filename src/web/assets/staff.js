// The staff page: signing in, and moving between its tasks.

import { follow } from "./live.js";
import { keepPage } from "./offline.js";
import { flush } from "./outbox.js";
import { find, onClick, onSubmit, query, remember, text } from "./page.js";
import { roads } from "./roads.js";
import { Refusal } from "./server.js";
import { session, signIn, signOut } from "./session.js";
import { shelters } from "./shelters.js";
import { closeStandards } from "./standards.js";
import "./upload.js";

const form = find("#sign-in", HTMLFormElement);
const token = find("#token", HTMLInputElement);
const complaint = find("#complaint", HTMLElement);
const work = find("#work", HTMLElement);

/** @type {Record<string, {update(): unknown} | undefined>} */
const lists = { shelters, roads };

function task() {
  const tasks = session()?.role === "staff" ? ["roads", "upload"] : ["roads"];
  return tasks.find((name) => name === query().get("task")) ?? "shelters";
}

function update() {
  if (session()) lists[task()]?.update();
}

function draw() {
  const holder = session();
  form.hidden = holder !== null;
  work.hidden = holder === null;
  if (!holder) return;
  const area = holder.area_name ?? text("staff.everywhere");
  find("#holder", HTMLElement).textContent =
    `${holder.name} (${text(`role.${holder.role}`)} / ${area})`;
  find("#qr", HTMLElement).innerHTML = holder.qr;
  for (const control of work.querySelectorAll("button")) {
    if ("staffOnly" in control.dataset) control.hidden = holder.role !== "staff";
    if (!control.dataset.task) continue;
    control.ariaPressed = String(control.dataset.task === task());
    find(`#${control.dataset.task}`, HTMLElement).hidden = control.dataset.task !== task();
  }
  update();
}

/** @param {string} reason */
function leave(reason) {
  signOut();
  closeStandards();
  complaint.textContent = reason;
  draw();
}

/** @param {string} secret */
async function enter(secret) {
  try {
    if (!/^[!-~]+$/.test(secret)) throw new Refusal(401, "not a token");
    await signIn(secret);
    form.reset();
    complaint.textContent = "";
    draw();
    flush();
  } catch (error) {
    if (error instanceof Refusal) leave(text("staff.bad_token"));
    else complaint.textContent = text("live.offline");
  }
}

/** A QR code has the token in the fragment, which no server is sent. It must not stay in history. */
function scannedToken() {
  const scanned = new URLSearchParams(location.hash.slice(1)).get("token");
  if (scanned) history.replaceState(null, "", location.pathname + location.search);
  return scanned;
}

onSubmit(form, async () => {
  await enter(token.value.normalize("NFKC").trim());
  if (session()) find("[data-task]", HTMLElement).focus();
});
onClick(work, "#sign-out", () => leave(""));
onClick(work, "[data-task]", ({ dataset }) => {
  remember({ task: dataset.task ?? "" });
  draw();
});
onClick(document.body, "[data-dismiss]", (button) => button.closest("dialog")?.close());
addEventListener("hinan:sent", update);
addEventListener("hinan:revoked", () => leave(text("staff.bad_token")));
addEventListener("hashchange", () => {
  const scanned = scannedToken();
  if (scanned) enter(scanned);
});

const secret = scannedToken() ?? session()?.token;
draw();
flush();
if (secret) await enter(secret);
keepPage();
follow(update);
