// A planner's journey. In the drill, a landslide closes the one road to the mountain school.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import {
  assertAccessible,
  device,
  drawn,
  pressByKeyboard,
  SCREENS,
  sees,
  serve,
} from "./harness.js";

const SCHOOL = "tr:has(#to-demo-mountain-school)";

for (const [screen, viewport] of SCREENS) {
  test(`${screen}: a planner finds what cuts a shelter off, and supposes it cleared`, async (t) => {
    const { url, api } = await serve(t);
    const page = await device(t, [url], { viewport });
    await page.goto("planner");
    await page.getByLabel("出発する拠点").selectOption({ label: "道の駅ためし 物資拠点" });
    await page.locator("[name=vehicle]").selectOption("truck_2t");
    await sees(page, SCHOOL, /46到達不可/);
    const school = await drawn(page, "access", { id: "demo-mountain-school", verdict: "blocked" });
    assert.equal(school.icon, "blocked");
    await sees(page, "#repairs li", /山奥線 土砂崩れ.*1か所・46人/);

    await page.locator("#map").click({ position: { x: school.x, y: school.y } });
    await sees(page, "#route", /旧山奥分校.*到達不可.*山奥線 土砂崩れ 全面通行止め/);
    await assertAccessible(page);

    await pressByKeyboard(page, "#repair-demo-landslide-closure");
    await sees(page, "#supposing", "山奥線 土砂崩れ");
    await sees(page, "#route", /道のり\d\.\d km/);
    assert.equal((await api("restrictions/items/demo-landslide-closure")).properties.active, true);
    await page.keyboard.press("Enter");
    await sees(page, SCHOOL, "到達不可");

    await pressByKeyboard(page, "[data-sort=evacuees]");
    await sees(page, "tbody tr:first-child", /ためし中学校430/);
    await page.keyboard.press("Enter");
    await sees(page, "tbody tr:first-child", /北ふれあいセンター12/);
    await pressByKeyboard(page, "#to-demo-gym");
    await drawn(page, "lines", {});

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("CSV").click(),
    ]);
    assert.match(
      await readFile(await download.path(), "utf8"),
      /旧山奥分校.*blocked.*demo-landslide-closure/,
    );

    await api("restrictions/items/demo-landslide-closure/reports", { passage: "open" });
    await sees(page, SCHOOL, /到達可|要注意/);
  });

  test(`${screen}: a resident is shown the way on foot, until it is closed`, async (t) => {
    const { url, api } = await serve(t);
    const page = await device(t, [url], { viewport });
    await page.goto("./?lon=137.511&lat=34.008");
    await pressByKeyboard(page, "[data-route=demo-gym]");
    await sees(page, "#caption", /ためし小学校 体育館まで道なりに\d+ m、徒歩約\d+分/);
    await drawn(page, "lines", {});
    const geometry = {
      type: "LineString",
      coordinates: [
        [137.508, 34.012],
        [137.512, 34.012],
      ],
    };
    await api("restrictions/items", { geometry, properties: { passage: "closed" } });
    await sees(page, "#caption", "通行止め");
  });
}

test("with no roads, a planner is not told that no repair would help", async (t) => {
  const { url } = await serve(t, ["data/demo/facilities.geojson", "--base-map", "none"]);
  const page = await device(t, [url], { webgl: false });
  await page.goto("planner?from=137.5,34.01");
  await sees(page, "#repairs", "判定できません");
  assert.doesNotMatch(await page.locator("[name=from] :checked").innerText(), /137/);
});
