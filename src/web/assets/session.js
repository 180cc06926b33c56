// Who is signed in on this device, and requests made in their name.

import { recall, store } from "./offline.js";
import { request } from "./server.js";

/**
 * @typedef {object} Session
 * @property {string} token
 * @property {string} name
 * @property {"reporter" | "staff"} role
 * @property {string | null} area
 * @property {string | null} area_name
 * @property {string} qr the markup of a QR code that signs another device in
 * @property {number} aheadMs how far the server's clock is ahead of this device's
 */

/** @returns {Session | null} */
export function session() {
  return unstored ?? recall("session");
}

/** @type {Session | null} For a browser that stores nothing. */
let unstored = null;

/** @param {string} token */
export async function signIn(token) {
  const response = await request(`api/session${location.search}`, {
    headers: { Authorization: `Bearer ${token}` },
  });
  const { now, ...holder } = await response.json();
  const signedIn = { ...holder, token, aheadMs: Date.parse(now) - Date.now() };
  unstored = store("session", signedIn) ? null : signedIn;
}

export function signOut() {
  unstored = null;
  store("session", null);
}

/** The time by the server's clock, since a report from the future is refused. */
export function now() {
  // The server tells whole seconds, so a small difference is no sign of a wrong clock.
  const aheadMs = session()?.aheadMs ?? 0;
  return new Date(Date.now() + (Math.abs(aheadMs) > 5000 ? aheadMs : 0)).toISOString();
}

/**
 * @param {string} url
 * @param {BodyInit} body
 * @param {Record<string, string>} headers
 * @param {number} [patienceMs]
 */
export function post(url, body, headers, patienceMs) {
  const signed = { ...headers, Authorization: `Bearer ${session()?.token}` };
  return request(url, { method: "POST", headers: signed, body }, patienceMs);
}
