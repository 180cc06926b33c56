// The journeys of staff.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  AT_HOME,
  assertAccessible,
  device,
  drawn,
  pressByKeyboard,
  SCREENS,
  sees,
  serve,
  tabTo,
} from "./harness.js";

for (const [screen, viewport] of SCREENS) {
  test(`${screen}: a shelter opened from the QR code's page appears in a resident's tab`, async (t) => {
    const { url, token, api } = await serve(t);
    const staff = await device(t, [url], { viewport, webgl: false });
    const resident = await staff.context().newPage();
    await resident.goto(`./?${AT_HOME}`);
    await staff.bringToFront();
    await staff.goto(`staff#token=${token}`);
    await sees(staff, "[data-view=full]", "1");
    assert.ok(!staff.url().includes(token));
    await assertAccessible(staff);

    await staff.getByRole("button", { name: "町立図書館" }).click();
    await staff.keyboard.type("４２");
    await staff.getByRole("button", { name: "開設中として報告" }).click();
    await sees(staff, "#sent", "町立図書館: 開設中 避難者42人");
    await sees(resident, ".stay [data-id=demo-library]", "あと68人");

    await staff.getByRole("button", { name: "町立図書館" }).click();
    await staff.getByRole("button", { name: "閉鎖する" }).click();
    await resident.locator("[data-id=demo-library]").waitFor({ state: "detached" });

    await staff.locator("[data-view=quiet]").click();
    await staff.locator("#row-demo-gym").waitFor({ state: "detached" });
    assert.deepEqual(await staff.locator("#shelters .roster button").allInnerTexts(), [
      "北ふれあいセンター",
    ]);
    await staff.locator("[data-view=full]").click();
    await staff.getByRole("button", { name: "中央公民館" }).click();
    await staff.locator(".chart").waitFor();
    const { reports } = await api("shelters/items/demo-community-hall/reports");
    const counts = reports.filter((/** @type {object} */ report) => "evacuees" in report);
    assert.equal(await staff.locator(".chart circle").count(), counts.length);
    await assertAccessible(staff);
  });

  test(`${screen}: a report made by keyboard with no signal is sent once`, async (t) => {
    const { url, token, api } = await serve(t);
    const page = await device(t, [url], { viewport });
    await page.goto("staff");
    await tabTo(page, "#token");
    await page.keyboard.type("wrong\n");
    await sees(page, "#complaint", "使えません");
    await assertAccessible(page);
    await page.locator("#token").fill(token);
    await page.keyboard.press("Enter");
    await page.locator("#row-demo-west-hall").waitFor();
    await page.evaluate(async () => {
      await navigator.serviceWorker.ready;
      while (!(await caches.match("staff")))
        await new Promise((resolve) => setTimeout(resolve, 50));
    });

    await page.context().setOffline(true);
    await page.reload();
    await sees(page, "#shelters", "に保存した一覧");
    await pressByKeyboard(page, "#row-demo-west-hall");
    await page.keyboard.type("17\n");
    await sees(page, "#waiting", "未送信1件");
    await page.reload();
    await sees(page, "#waiting", "未送信1件");

    // The first try arrives, and its answer is lost.
    const lost = new Promise((resolve) => {
      const loseAnswer = async (/** @type {import("playwright-core").Route} */ route) => {
        await route.fetch();
        resolve(await route.abort());
      };
      page
        .context()
        .route("**/reports", loseAnswer, { times: 1 })
        .then(() => page.context().setOffline(false));
    });
    await lost;
    await page.reload();
    await sees(page, "#sent", "西ヶ丘公民館");
    const { reports } = await api("shelters/items/demo-west-hall/reports");
    assert.deepEqual(
      reports.map((/** @type {any} */ report) => [report.status, report.evacuees]),
      [["open", 17]],
    );
  });

  test(`${screen}: a restriction is drawn and lifted, and a bridge reported`, async (t) => {
    const { url, token, api } = await serve(t);
    const page = await device(t, [url], { viewport });
    await page.goto(`staff?task=roads#token=${token}`);
    await drawn(page, "bridges", { id: "demo-harbour-bridge" });
    await page.locator("#draw").click();
    await page.locator("#map").click({ position: { x: 100, y: 150 } });
    await pressByKeyboard(page, "#centre");
    await page.locator("#drawing [name=name]").fill("西通り 冠水");
    await assertAccessible(page);
    await page.getByRole("button", { name: "公開する", exact: true }).click();
    await drawn(page, "closed-roads", { name: "西通り 冠水" });
    const [made] = (await api("restrictions/items?q=冠水")).features;
    assert.equal(made.geometry.coordinates.length, 2);

    await page.getByRole("button", { name: "西通り 冠水" }).click();
    await assertAccessible(page);
    await page.locator("#lift").click();
    await sees(page, "#sent", "通行可");
    assert.equal((await api(`restrictions/items/${made.id}`)).properties.active, false);

    await page.getByRole("button", { name: "山手橋" }).click();
    await page.locator("#road-report [name=damage]").selectOption("major");
    await page.locator("#road-report [name=max_weight_t]").fill("３．５");
    await page.keyboard.press("Enter");
    await sees(page, "#sent", "山手橋");
    const { damage, max_weight_t } = (await api("bridges/items/demo-north-bridge")).properties;
    assert.deepEqual([damage, max_weight_t], ["major", 3.5]);
  });

  test(`${screen}: a spreadsheet is dropped, previewed and confirmed`, async (t) => {
    const { url, token, api } = await serve(t);
    const page = await device(t, [url], { viewport });
    await page.goto(`staff?task=upload#token=${token}`);
    await page
      .locator("#file")
      .setInputFiles({ name: "a.csv", mimeType: "text/csv", buffer: Buffer.from("<html>") });
    await sees(page, "#progress", "取り込めません");

    const dataTransfer = await page.evaluateHandle(() => {
      const rows = [
        "施設名,緯度,経度,収容人数,備考",
        "<b>南公民館,34.005,137.505,80,2階",
        "北公民館,343.2,137.51,60,",
      ];
      const dropped = new DataTransfer();
      dropped.items.add(new File([rows.join("\n")], "避難所.csv"));
      return dropped;
    });
    await page.dispatchEvent("#drop", "drop", { dataTransfer });
    await sees(page, "#progress", /まだ公開されていません.*2件を読み取りました。うち1件/);
    await sees(page, "#preview", /3行目 緯度.*<b>南公民館.*2階.*施設名→ 名称/);
    assert.equal((await api("shelters/items?q=南公民館")).numberMatched, 0);
    await assertAccessible(page);

    await pressByKeyboard(page, "#confirm");
    await sees(page, "#progress", "公開しました");
    assert.equal((await api("shelters/items?q=南公民館")).features[0].properties.capacity, 80);
  });
}

test("a list that shrinks by more than half needs leave, for that file alone", async (t) => {
  const { url, token, api } = await serve(t);
  const page = await device(t, [url], { webgl: false });
  await page.goto(`staff?task=upload#token=${token}`);
  const choose = (count) => {
    const rows = Array.from({ length: count }, (_, n) => `第${n}集会所,34.00${n},137.505`);
    const buffer = Buffer.from(["施設名,緯度,経度", ...rows].join("\n"));
    return page
      .locator("#file")
      .setInputFiles({ name: "避難所.csv", mimeType: "text/csv", buffer });
  };
  const publish = async () => {
    await pressByKeyboard(page, "#confirm");
    await sees(page, "#progress", "公開しました");
  };
  await choose(9);
  await sees(page, "#progress", "9件を読み取りました");
  await publish();

  await choose(4);
  await sees(page, "#progress", /取り込めません.*半分未満/);
  await page.locator("#upload summary").click();
  await page.getByLabel("半分未満でも置き換える").check();
  await sees(page, "#progress", /4件を読み取りました.*（9件）を置き換えます/);
  await assertAccessible(page);
  await publish();
  const { features } = await api("shelters/items?q=集会所&limit=100");
  assert.equal(features.filter(({ properties }) => /^第\d集会所$/.test(properties.name)).length, 4);

  await choose(1);
  await sees(page, "#progress", /取り込めません.*半分未満/);
});

test("a report that meets a 503 and then a 429 is kept, and sent once", async (t) => {
  const { url, token, api } = await serve(t);
  const page = await device(t, [url], { webgl: false, serviceWorkers: "block" });
  await page.clock.install();
  const refusals = [503, 429];
  await page.route("**/reports", (route) => {
    const status = refusals.shift();
    return status ? route.fulfill({ status }) : route.continue();
  });
  await page.goto(`staff#token=${token}`);
  await page.locator("#row-demo-west-hall").click();
  await page.keyboard.type("17\n");
  await sees(page, "#waiting", "未送信1件");
  await page.clock.runFor(31_000);
  await sees(page, "#sent", "西ヶ丘公民館");
  assert.deepEqual(refusals, []);
  assert.equal((await api("shelters/items/demo-west-hall/reports")).reports.length, 1);
});
