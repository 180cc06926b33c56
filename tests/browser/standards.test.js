// The staff page's totals, care facilities and generated forms.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, device, sees, serve } from "./harness.js";

test("a care report is entered on its form, ranked, and gone after signing out", async (t) => {
  const { url, token } = await serve(t);
  const staff = await device(t, [url], { viewport: { width: 360, height: 740 }, webgl: false });
  await staff.goto(`staff#token=${token}`);
  await staff.locator("#totals summary").click();
  await sees(staff, "#totals td", "合計");

  await staff.locator("#forms summary").click();
  await sees(staff, "#forms [data-post]", "災害名");
  await staff.locator("[name=form]").selectOption("care_facilities");
  await staff.locator("#forms [data-url] button").click();
  const form = staff.locator("[data-post*=care_facilities]");
  await form.locator("[name=name]").fill("ためし苑");
  assert.ok(await form.locator("[name=generator]").isHidden());
  await form.locator("[name=facility_type]").selectOption("residential");
  for (const name of ["casualties", "building_damage", "evacuation", "water", "gas"]) {
    await form.locator(`[name=${name}]`).selectOption("01");
  }
  await form.locator("[name=power]").selectOption("02");
  await form.locator("[name=generator]").selectOption("02-1");
  await form.getByRole("button").click();
  await sees(staff, "[data-done]", "冷暖房の状況：必須の項目がありません。");
  await form.locator("[name=heating_cooling]").selectOption("02");
  await form.getByRole("button").click();
  await sees(staff, "[data-done]", "登録しました");

  await staff.locator("#care summary").click();
  await sees(staff, "#care [data-output]", "本日分が不足");
  await staff.locator("#sheet summary").click();
  await staff.locator("#sheet input").fill("demo-gym");
  await staff.locator("#sheet button").click();
  await sees(staff, "#sheet a", "demo-gym.xlsx");
  await assertAccessible(staff);

  await staff.locator("#sign-out").click();
  assert.ok(!(await staff.content()).includes("ためし苑"));
});
