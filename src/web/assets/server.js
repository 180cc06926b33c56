// Asks the server, and tells a refusal from a network that does not answer.

import { query } from "./page.js";

const PATIENCE_MS = 15_000;

/** The server understood, and said no. Asking again would not help. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} reason
   */
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

/**
 * @param {string} url relative, so that the pages work under a sub-path
 * @param {RequestInit} options
 * @param {number} patienceMs
 */
export async function request(url, options = {}, patienceMs = PATIENCE_MS) {
  const waiting = new AbortController();
  const timer = setTimeout(() => waiting.abort(), patienceMs);
  const response = await fetch(url, { signal: waiting.signal, ...options }).finally(() =>
    clearTimeout(timer),
  );
  if (response.ok) return response;
  if (response.status >= 500 || [408, 429].includes(response.status)) {
    throw new Error(`${url}: ${response.status}`);
  }
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? response.statusText);
}

/**
 * @param {string} path
 * @param {Record<string, string>} parameters
 */
export async function json(path, parameters = {}) {
  return (await request(`${path}?${new URLSearchParams(parameters)}`)).json();
}

/**
 * A part of a page, for the view in the address. The server has escaped all the data in it.
 * @param {string} name
 * @param {Record<string, string>} parameters
 */
export async function part(name, parameters = {}) {
  const asked = new URLSearchParams({ ...Object.fromEntries(query()), ...parameters });
  return (await request(`parts/${name}?${asked}`)).text();
}

/**
 * Wraps `ask` so that an answer which a later question has overtaken is `undefined`.
 * @template {unknown[]} A
 * @template T
 * @param {(...args: A) => Promise<T>} ask
 * @returns {(...args: A) => Promise<T | undefined>}
 */
export function latestOnly(ask) {
  let latest = 0;
  return async (...args) => {
    const turn = ++latest;
    try {
      const answer = await ask(...args);
      return turn === latest ? answer : undefined;
    } catch (error) {
      if (turn === latest) throw error;
    }
  };
}
