// Staff who read Japanese are told in Japanese what the server found or refused.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { device, sees, serve } from "./harness.js";

const LIST = [
  "施設名,緯度,経度,収容人数,津波",
  "南公民館,34.005,137.505,$& {text} <b>or: x,○",
  "北公民館,343.2,137.51,60,○",
  "東公民館,137.512,34.006,60,○",
  ",34.007,137.513,60,○",
];

async function uploader(t, lang) {
  const { url, token } = await serve(t);
  const page = await device(t, [url], { webgl: false });
  await page.goto(`staff?task=upload&lang=${lang}#token=${token}`);
  const choose = (rows) => {
    const buffer = Buffer.from(rows.join("\n"));
    return page.locator("#file").setInputFiles({ name: "一覧.csv", mimeType: "text/csv", buffer });
  };
  return { page, choose };
}

test("findings are in Japanese, and quote a cell as it was written", async (t) => {
  const { page, choose } = await uploader(t, "ja");
  await choose(LIST);
  await sees(page, "#preview", "確認が必要な箇所");
  assert.deepEqual(await page.locator("#preview li:has(strong)").allTextContents(), [
    "2行目 収容人数 「$& {text} <b>or: x」を人数として読めません。「250」のように書いてください。",
    "3行目 緯度 343.2は緯度として使えません。この行は位置なしで取り込みます。",
    "4行目 緯度 緯度と経度が逆のため、入れ替えて読みました。",
    "5行目 施設名 この行は取り込みません。名称がありません。",
  ]);
  assert.equal(await page.locator("#preview [lang=en]").count(), 0);
});

test("a refusal is in Japanese, and names the field of the page and not a flag", async (t) => {
  const { page, choose } = await uploader(t, "easy");
  await choose(["%PDF-1.7"]);
  await sees(page, "#progress", "この形式（PDF）には対応していません。");
  await choose(["施設名,X座標,Y座標", "南公民館,154000.5,-23000.5"]);
  await sees(page, "#progress", /メートル単位.*どの地域のものか分かりません。.*「座標系」/);
});

test("other languages show the English, marked as such", async (t) => {
  const { page, choose } = await uploader(t, "ko");
  await choose(LIST);
  await sees(page, "#preview [lang=en]", "343.2 is not a latitude");
});

test("every message that has a translation is still in the source", () => {
  const source = readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".rs"))
    .map((name) => readFileSync(`src/${name}`, "utf8").split("\nmod tests {")[0])
    .join()
    .replace(/\\\n\s*|\\/g, "");
  const lines = readFileSync("data/text/messages.tsv", "utf8").match(/^[^#\n].*/gm);
  for (const [english, japanese] of lines.map((line) => line.split("\t"))) {
    for (const words of english.split(/"?\{\w+\}"?/))
      assert.ok(source.includes(words.trim()), english);
    for (const [blank] of japanese.matchAll(/\{\w+\}/g))
      assert.ok(english.includes(blank), english);
  }
});
