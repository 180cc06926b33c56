// Starts hinan and Chromium, and holds every page to the rules that all pages share.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { after } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";

/** @import {BrowserContextOptions, Page} from "playwright-core" */
/** @import {TestContext} from "node:test" */

export const HINAN = process.env.HINAN ?? "target/debug/hinan";
export const SCREENS = Object.entries({
  phone: { width: 360, height: 740 },
  desktop: { width: 1280, height: 800 },
});
/** In the middle of the drill's town, west of the river. */
export const HOME = { longitude: 137.511, latitude: 34.008 };
export const AT_HOME = `lon=${HOME.longitude}&lat=${HOME.latitude}`;

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--enable-unsafe-swiftshader"],
});
after(() => browser.close());

/**
 * Serves the drill until the test ends.
 * @param {TestContext} test
 * @param {string[]} args
 */
export async function serve(test, args = ["--demo", "--base-map", "none"]) {
  const child = spawn(HINAN, ["serve", "--listen", "127.0.0.1:0", ...args]);
  test.after(() => child.kill());
  let [url, token] = ["", ""];
  for await (const line of createInterface(child.stdout)) {
    token ||= line.match(/hinan_\w+/)?.[0] ?? "";
    url = line.match(/^Listening on (\S+)/)?.[1] ?? "";
    if (url) break;
  }
  assert.ok(url, `hinan did not start: ${child.stderr.read()}`);
  /**
   * Reads from the collections, or with a `body` posts to them.
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<any>}
   */
  async function api(path, body) {
    const sending = body && { method: "POST", body: JSON.stringify(body) };
    const headers = { Authorization: `Bearer ${token}` };
    const response = await fetch(`${url}/api/collections/${path}`, { headers, ...sending });
    assert.ok(response.ok, `${path}: ${response.status}`);
    return response.json().catch(() => undefined);
  }
  return { url, token, api, stop: () => child.kill("SIGKILL") };
}

/**
 * A new device. The test fails if a page of it throws, breaks its own Content-Security-Policy or
 * asks anything of an origin that is not `allowed`.
 * @param {TestContext} test
 * @param {string[]} allowed
 * @param {BrowserContextOptions & {webgl?: boolean}} options
 */
export async function device(test, allowed, { webgl = true, ...options } = {}) {
  const context = await browser.newContext({ locale: "ja", baseURL: `${allowed[0]}/`, ...options });
  context.setDefaultTimeout(30_000);
  /** @type {string[]} */
  const faults = [];
  context.on("weberror", (thrown) => faults.push(String(thrown.error().stack)));
  context.on("console", (message) => {
    if (/Content.Security.Policy|layers\[|could not be loaded/i.test(message.text()))
      faults.push(message.text());
  });
  context.on("request", (request) => {
    const { protocol, origin } = new URL(request.url());
    if (protocol.startsWith("http") && !allowed.includes(origin)) faults.push(request.url());
  });
  if (!webgl)
    await context.addInitScript(() =>
      Object.assign(HTMLCanvasElement.prototype, { getContext: () => null }),
    );
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return context.newPage();
}

/**
 * Checks the page as it is now against WCAG 2.2 AA, and that it does not scroll sideways.
 * @param {Page} page
 */
export async function assertAccessible(page) {
  await page.evaluate(`if (!window.axe) { ${axe.source} }`);
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  /** @type {axe.AxeResults} */
  const { violations } = await page.evaluate(
    `axe.run(${JSON.stringify({ runOnly, preload: false, resultTypes: ["violations"] })})`,
  );
  assert.deepEqual(
    violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    ),
    [],
  );
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), 0);
}

/**
 * Waits until the map has drawn a feature with these `properties` in `layer`.
 * @param {Page} page
 * @param {string} layer
 * @param {Record<string, unknown>} properties
 * @returns {Promise<{x: number, y: number, icon?: string}>} where it is on the map, and its icon
 */
export async function drawn(page, layer, properties) {
  for (
    const deadline = Date.now() + 30_000;
    Date.now() < deadline;
    await page.waitForTimeout(100)
  ) {
    const found = await page.evaluate(
      ([layer, properties]) => {
        const { map } = /** @type {any} */ (document.querySelector("#map-panel"));
        const features = map?.getLayer(layer) ? map.queryRenderedFeatures({ layers: [layer] }) : [];
        const it = features.find((/** @type {any} */ each) =>
          Object.entries(properties).every(([key, value]) => each.properties[key] === value),
        );
        const isPoint = it?.geometry.type === "Point";
        return (
          it && {
            ...(isPoint && map.project(it.geometry.coordinates)),
            icon: it.layer.layout?.["icon-image"]?.name,
          }
        );
      },
      /** @type {const} */ ([layer, properties]),
    );
    if (found) return found;
  }
  assert.fail(`${layer} has nothing with ${JSON.stringify(properties)}`);
}

/**
 * Presses Tab until what matches `selector` has the focus.
 * @param {Page} page
 * @param {string} selector
 */
export async function tabTo(page, selector) {
  await page.locator(selector).first().waitFor();
  for (let presses = 0; presses < 120; presses++) {
    if (await page.evaluate((wanted) => document.activeElement?.matches(wanted), selector)) return;
    await page.keyboard.press("Tab");
  }
  assert.fail(`Tab does not reach ${selector}`);
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export async function pressByKeyboard(page, selector) {
  await tabTo(page, selector);
  await page.keyboard.press("Enter");
}

/**
 * Waits until an element that matches `selector` shows `words`.
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} words
 */
export function sees(page, selector, words) {
  return page.locator(selector, { hasText: words }).first().waitFor();
}
