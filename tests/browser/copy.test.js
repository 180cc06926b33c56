// A resident's journeys in a static copy, on a host that only serves files, under a sub-path.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { assertAccessible, device, HINAN, HOME, SCREENS, sees, serve } from "./harness.js";

/** @import {TestContext} from "node:test" */

/** @param {TestContext} t */
async function scratch(t) {
  const folder = await mkdtemp(join(tmpdir(), "hinan-"));
  t.after(() => rm(folder, { recursive: true }));
  return folder;
}

/**
 * Publishes the store in `folder`, and serves the copy until the test ends.
 * @param {TestContext} t
 * @param {string} folder
 */
async function host(t, folder) {
  execFileSync(HINAN, ["publish", join(folder, "a/b"), "--db", join(folder, "db")]);
  const server = createServer(async ({ url = "" }, response) => {
    const body = await readFile(join(folder, url.replace(/\/$/, "/index.html"))).catch(() => "");
    const type = url.endsWith(".js") ? "text/javascript" : "text/html";
    response.writeHead(body ? 200 : 404, { "Content-Type": type }).end(body);
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await new Promise((resolve) => server.once("listening", resolve));
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
}

for (const [screen, viewport] of SCREENS) {
  test(`${screen}: a copy of the drill answers by location, and with no script`, async (t) => {
    const folder = await scratch(t);
    (await serve(t, ["--demo", "--base-map", "none", "--db", join(folder, "db")])).stop();
    const url = await host(t, folder);
    const permissions = ["geolocation"];
    const page = await device(t, [url], { viewport, geolocation: HOME, permissions });
    await page.goto("a/b/");
    await page.getByText("津波", { exact: true }).click();
    await page.getByRole("button", { name: "現在地からさがす" }).click();
    await sees(page, ".flee li", /西浜津波避難タワー.*南へ直線820 m・徒歩約14分/);
    await sees(page, ".stay li:first-child", /ためし小学校 体育館.*あと180人/);
    await assertAccessible(page);

    await page.clock.setFixedTime(Date.now() + 25 * 3600_000);
    await page.getByRole("link", { name: "English" }).click();
    await sees(page, "#made", "over a day old");
    await page.route("**/other.html", (route) => route.fulfill({ status: 503 }), { times: 1 });
    await page.locator("#locate").click();
    await sees(page, "#status", "Try again");
    await page.locator("#locate").click();
    await sees(page, ".flee", "Choose what is happening");
    await page.locator(".links a").click();
    await page.getByText("Tsunami", { exact: true }).click();
    await assertAccessible(page);

    const plain = await device(t, [url], { viewport, javaScriptEnabled: false });
    await plain.goto("a/b/");
    await plain.locator(".links a").click();
    const sites = () => plain.locator(".flee h3:visible").allInnerTexts();
    assert.deepEqual(await sites(), [], "no site is safe from everything");
    await plain.getByText("地震", { exact: true }).click();
    assert.ok((await sites()).includes("ためし小学校 校庭"));
    await plain.getByText("津波", { exact: true }).click();
    assert.ok(!(await sites()).includes("ためし小学校 校庭"));
    assert.equal(await plain.locator(".stay h3:visible").last().innerText(), "中央公民館");
    await sees(plain, ".stay li:visible", /駅前交流館.*危険区域の中/);
  });
}

test("across the borders of municipalities, a copy gives the lists that the server gives", async (t) => {
  // A seeded scatter over four municipalities side by side, with shelters open in the first only.
  let seed = 7;
  const random = () => {
    seed = (seed * 16_807) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const pick = (/** @type {any[]} */ ...all) => all[Math.floor(random() * all.length)];
  const features = Array.from({ length: 240 }, (_, n) => ({
    type: "Feature",
    geometry: {
      type: "Point",
      coordinates: [136.7 + ((n % 4) + random()) / 10, 37.1 + random() / 10],
    },
    properties: {
      name: `施設${n}`,
      municipality_code: ["17202", "17204", "17205", "17384"][n % 4],
      kind: pick("evacuation_site", "evacuation_site", "shelter", "shelter", "welfare_shelter"),
      flood: random() < 0.6,
      tsunami: random() < 0.1,
      status: pick(n % 4 ? "unknown" : "open", "unknown", "closed"),
      usable: pick("yes", "unknown", "unknown", "no"),
      crowding: pick("available", "full"),
      reported_at: new Date(Date.now() - pick(1, 30, 100) * 3600_000).toISOString(),
    },
  }));
  const folder = await scratch(t);
  const list = join(folder, "list.geojson");
  await writeFile(list, JSON.stringify({ type: "FeatureCollection", features }));
  const live = await serve(t, [
    list,
    "--no-readings",
    "--base-map",
    "none",
    "--db",
    join(folder, "db"),
  ]);
  const url = await host(t, folder);
  const page = await device(t, [url, live.url], { permissions: ["geolocation"] });
  const lite = await page.context().newPage();
  /** @param {import("playwright-core").Page} from */
  const lists = async (from) =>
    (await from.locator("section").allInnerTexts()).map((text) =>
      text
        .split("\n")
        .map((line) => line.replace(/ \(\d+.*前\)$/, ""))
        .filter((line) => !["", "地図"].includes(line)),
    );
  const headings = new Set();
  for (const longitude of [136.75, 136.801, 136.899, 137.05, 137.4, 139]) {
    for (const hazard of ["flood", "tsunami"]) {
      await page.context().setGeolocation({ longitude, latitude: 37.15 });
      await page.goto("a/b/");
      await page.locator(`[for=${hazard}]`).click();
      await page.locator("#locate").click();
      await page.locator("#answer .stay").waitFor();
      await lite.goto(`${live.url}/lite?hazard=${hazard}&lon=${longitude}&lat=37.15`);
      const expected = await lists(lite);
      assert.deepEqual(await lists(page), expected, `${hazard} at ${longitude}`);
      for (const [heading] of expected) headings.add(heading);
    }
  }
  assert.equal(headings.size, 4, "every kind of list was compared");
});
