// Draws icons.svg into the sprite sheets that MapLibre reads. Run it with `npm run sprites`.

import { readFile, writeFile } from "node:fs/promises";
import { chromium } from "playwright-core";

const svg = await readFile("styles/icons.svg", "utf8");
const views = [...svg.matchAll(/<view id="(\w+)" viewBox="(\d+) 0 24 24"/g)];
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
});
for (const pixelRatio of [1, 2]) {
  const name = `styles/sprite${pixelRatio === 1 ? "" : "@2x"}`;
  const viewport = { width: 24 * views.length, height: 24 };
  const page = await browser.newPage({ viewport, deviceScaleFactor: pixelRatio });
  await page.setContent(`<body style="margin: 0">${svg}`);
  await page.screenshot({ path: `${name}.png`, omitBackground: true });
  const side = 24 * pixelRatio;
  const cells = views.map(([, id, x]) => {
    const cell = { x: Number(x) * pixelRatio, y: 0, width: side, height: side, pixelRatio };
    return `  "${id}": ${JSON.stringify(cell)}`;
  });
  await writeFile(`${name}.json`, `{\n${cells.join(",\n")}\n}\n`);
}
await browser.close();
