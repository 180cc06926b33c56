// A resident's journeys. What is expected comes from the drill in data/demo.

import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import {
  AT_HOME,
  assertAccessible,
  device,
  drawn,
  HOME,
  pressByKeyboard,
  SCREENS,
  sees,
  serve,
  tabTo,
} from "./harness.js";

/**
 * @param {import("playwright-core").Page} page
 * @param {string} list
 */
async function ids(page, list) {
  await page.locator(`.${list} .place`).first().waitFor();
  return page
    .locator(`.${list} .place`)
    .evaluateAll((all) => all.map((it) => it.dataset.id?.replace("demo-", "")));
}

for (const [screen, viewport] of SCREENS) {
  test(`${screen}: two taps give the lists and the map, and both follow the reports`, async (t) => {
    const { url, api } = await serve(t);
    const page = await device(t, [url], {
      viewport,
      geolocation: HOME,
      permissions: ["geolocation"],
    });
    await page.goto("./");
    await page.getByLabel("津波").check();
    await page.getByRole("button", { name: "現在地からさがす" }).click();
    assert.deepEqual((await ids(page, "flee")).slice(0, 2), ["tower", "arena"]);
    assert.deepEqual((await ids(page, "stay")).slice(0, 2), ["gym", "arena"]);
    await sees(page, ".flee .place", /南へ直線820 m・道なりに徒歩約\d+分.*屋上デッキ/);
    await sees(page, ".stay [data-id=demo-gym]", /空きあり.*あと180人.*2\d分前/);
    assert.match(page.url(), /hazard=tsunami&lon=137.51100&lat=34.00800/);

    assert.equal((await drawn(page, "facilities", { id: "demo-gym" })).icon, "open");
    assert.equal((await drawn(page, "facilities", { id: "demo-community-hall" })).icon, "full");
    await drawn(page, "zones", { hazard: "tsunami" });
    await drawn(page, "limited-roads", { id: "demo-station-street" });
    await page.getByText("凡例").click();
    await assertAccessible(page);

    await api("shelters/items/demo-gym/reports", { evacuees: 250 });
    await sees(page, ".stay [data-id=demo-gym]", /混雑.*あと50人.*たった今/);
    assert.equal(
      (await drawn(page, "facilities", { id: "demo-gym", crowding: "crowded" })).icon,
      "crowded",
    );

    const bridge = await drawn(page, "bridges", { id: "demo-harbour-bridge" });
    await page.locator("#map").click({ position: { x: bridge.x, y: bridge.y } });
    await sees(page, ".maplibregl-popup", /みなと大橋.*落橋/);
    await page.getByRole("button", { name: "閉じる" }).click();
    await page.locator("#map").click({ position: { x: bridge.x - 40, y: bridge.y } });
    await page.waitForURL((address) => address.searchParams.get("lon") !== "137.51100");
  });

  test(`${screen}: with no location and no WebGL, the keyboard and an IME are enough`, async (t) => {
    const { url } = await serve(t);
    const page = await device(t, [url], { viewport, webgl: false, permissions: [] });
    let searches = 0;
    page.on("request", (request) => {
      searches += Number(request.url().includes("parts/places"));
    });
    await page.goto("./");
    await tabTo(page, "[value=earthquake]");
    await page.keyboard.press("Space");
    await pressByKeyboard(page, "#locate");
    await sees(page, "#status", "現在地を取得できません");

    const ime = await page.context().newCDPSession(page);
    await ime.send("Input.imeSetComposition", {
      text: "としょかん",
      selectionStart: 5,
      selectionEnd: 5,
    });
    await page.keyboard.press("Enter");
    await ime.send("Input.insertText", { text: "図書館" });
    await page.locator("#q").fill("図書館");
    await page.keyboard.press("Enter");
    await sees(page, "#places", "町立図書館");
    assert.equal(searches, 1, "the Enter that confirms a conversion does not search");
    await assertAccessible(page);

    await pressByKeyboard(page, "#places a");
    assert.equal((await ids(page, "flee"))[0], "arena");
    await sees(page, "#map-panel", "WebGL");

    await pressByKeyboard(page, "#ask summary");
    await page.getByLabel("ほかにさがすもの").selectOption("welfare_shelter");
    await sees(page, ".kind [data-id=demo-welfare-centre]", "受入対象者");
    await page.getByLabel("収容人数").selectOption("1000");
    await page.locator(".stay [data-id=demo-gym]").waitFor({ state: "detached" });
    assert.deepEqual(await ids(page, "stay"), ["arena"]);

    await pressByKeyboard(page, "nav [lang=en]");
    await sees(page, ".stay", "Town Sports Centre");
    assert.deepEqual(await ids(page, "stay"), ["arena"], "the address holds the view");
    await pressByKeyboard(page, ".stay h3 a");
    await sees(page, "dl", "Designated for");
    await assertAccessible(page);
  });

  test(`${screen}: once visited, it opens offline with what it saved, for any hazard`, async (t) => {
    const { url, stop } = await serve(t);
    const page = await device(t, [url], { viewport, webgl: false });
    await page.goto(`./?hazard=earthquake&${AT_HOME}`);
    await page.evaluate(async () => {
      await navigator.serviceWorker.ready;
      while (!(await caches.match("./")) || !localStorage["/answers"]?.includes("volcano")) {
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
    });
    stop();
    await page.goto("./");
    await sees(page, "#connection", /\d+\/\d+ \d\d:\d\dに保存/);
    await page.getByLabel("津波").check();
    await sees(page, ".flee .place", "西浜津波避難タワー");
    assert.equal(await page.locator(".age:visible").count(), 0, "an age would be untrue by now");
    await assertAccessible(page);
  });

  test(`${screen}: the text-only page needs no script, and the notice fits one A4 sheet`, async (t) => {
    const { url } = await serve(t);
    const plain = await device(t, [url], { viewport, javaScriptEnabled: false });
    await plain.goto("lite");
    await plain.getByLabel("何が起きていますか").selectOption("tsunami");
    await plain.getByLabel("住所や施設の名前").fill("駅前広場");
    await plain.keyboard.press("Enter");
    await plain.getByRole("link", { name: /^駅前広場/ }).click();
    await sees(plain, ".flee li", "西浜津波避難タワー");

    const page = await device(t, [url], { viewport });
    await page.goto(plain.url());
    await assertAccessible(page);
    await page.getByRole("link", { name: "掲示用に印刷" }).click();
    await page.locator(".qr").waitFor();
    assert.equal(await page.locator(".marker").count(), await page.locator(".lines li").count());
    await assertAccessible(page);
    for (const lang of ["ja", "easy", "en"]) {
      await page.goto(`print?hazard=tsunami&${AT_HOME}&lang=${lang}`);
      const pdf = await page.pdf({ preferCSSPageSize: true });
      assert.equal(pdf.toString("latin1").match(/\/Type \/Page\b/g)?.length, 1, lang);
    }
  });
}

test("on 400 kbit/s the first shelter comes within 60 kB, before the map's library", async (t) => {
  const { url } = await serve(t);
  const page = await device(t, [url], {
    viewport: SCREENS[0][1],
    geolocation: HOME,
    permissions: ["geolocation"],
  });
  const link = await page.context().newCDPSession(page);
  await link.send("Network.enable");
  await link.send("Network.emulateNetworkConditions", {
    offline: false,
    latency: 150,
    downloadThroughput: 50_000,
    uploadThroughput: 50_000,
  });
  let [bytes, hasLibrary] = [0, false];
  link.on("Network.loadingFinished", ({ encodedDataLength }) => {
    bytes += encodedDataLength;
  });
  page.on("requestfinished", (request) => {
    hasLibrary ||= request.url().endsWith("maplibre-gl.mjs");
  });
  await page.goto("./", { waitUntil: "commit" });
  await page.getByLabel("地震").check();
  await page.locator("#locate").click();
  await sees(page, ".flee .place", "駅前広場");
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes > 0 && bytes <= 60_000, `${bytes} bytes`);
  assert.equal(hasLibrary, false);
});

for (const status of [503, 429]) {
  test(`while the server answers ${status}, the answer stays, and then follows reports again`, async (t) => {
    const { url, api } = await serve(t);
    const page = await device(t, [url], { webgl: false, serviceWorkers: "block" });
    await page.clock.install();
    await page.route(/parts\/|api\/events/, (route) => route.fulfill({ status }));
    const refused = page.waitForResponse(/api\/events/);
    await page.goto(`./?hazard=tsunami&${AT_HOME}`);
    await sees(page, "#connection", "更新できません");
    assert.equal((await ids(page, "flee"))[0], "tower");

    await refused;
    await page.unrouteAll();
    const stream = page.waitForResponse((it) => it.url().endsWith("api/events") && it.ok());
    await page.clock.runFor(125_000);
    await stream;
    await api("shelters/items/demo-gym/reports", { evacuees: 250 });
    await sees(page, ".stay [data-id=demo-gym]", "あと50人");
    assert.equal(await page.locator("#connection").innerText(), "");
  });
}

test("a name with markup in it stays text, in the lists and on the map", async (t) => {
  const { url, api } = await serve(t);
  const name = `<img src=x onerror="alert(1)"><b>館</b>`;
  const properties = { name, notes: name, address: name, status: "open" };
  await api("shelters/items", {
    id: `a"<b>`,
    geometry: { type: "Point", coordinates: [137.5112, 34.0085] },
    properties,
  });
  const page = await device(t, [url], { viewport: SCREENS[1][1] });
  await page.goto(`./?${AT_HOME}`);
  await sees(page, ".stay h3", name);
  await page.locator(".pin", { hasText: "1" }).click();
  await sees(page, ".maplibregl-popup", name);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await page.locator(".maplibregl-popup a").click();
  await sees(page, "h2", name);
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

test("the base map is the one outside party, and the map outlives its failure", async (t) => {
  /** @type {(string | undefined)[]} */
  const referrers = [];
  const tiles = createServer((request, response) => {
    referrers.push(request.headers.referer);
    response.writeHead(503).end();
  }).listen(0, "127.0.0.1");
  t.after(() => tiles.close());
  await new Promise((resolve) => tiles.once("listening", resolve));
  const outside = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (tiles.address()).port}`;
  const { url } = await serve(t, [
    "data/demo/facilities.geojson",
    "--base-map",
    `${outside}/{z}/{x}/{y}.png`,
  ]);
  const page = await device(t, [url, outside], { viewport: SCREENS[1][1] });
  await page.goto(`./?${AT_HOME}`);
  await sees(page, ".stay", "開設中と報告された避難所はありません");
  await drawn(page, "facilities", { name: "駅前交流館" });
  assert.deepEqual([...new Set(referrers)], [`${url}/`], "it is not told where the resident is");
});
