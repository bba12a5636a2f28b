// Draws the manual's picture: MAPLABEL=target/release/maplabel node tests/maplibre/strip.js

import * as driver from "./browser.js";

const [CENTRE, ZOOMS, SIZE] = [[7.55, 46.95], [6.25, 7.25, 8.25, 9.25], [400, 440]];

const folder = driver.scratchFolder();
driver.maplabel(folder, "tiles", "fixtures/swiss-towns.shp", "--auto", "-o", "labels.pmtiles");
const style = driver.readJson(folder, "labels.style.json");
const ground = [["switzerland", "#f3efe4"], ["lakes", "#c5dcec"]];
for (const [name] of ground) style.sources[name] = { type: "geojson", data: `fixtures/${name}.geojson` };
style.layers.splice(1, 0, ...ground.map(([id, color]) => ({ id, type: "fill", source: id, paint: { "fill-color": color } })));

const browser = await driver.launch();
const page = await driver.newPage(browser, ...SIZE, 2);
await driver.openMap(page, await driver.serve(folder), style);
await page.addStyleTag({ content: ".maplibregl-ctrl { display: none }" });
const figures = [];
for (const zoom of ZOOMS) {
  await driver.labelsAt(page, CENTRE, zoom);
  const picture = (await page.screenshot()).toString("base64");
  figures.push(`<div><img width=${SIZE[0]} style="outline:1px solid #bbb" src="data:image/png;base64,${picture}"><br>zoom ${zoom}</div>`);
}

const sheet = await driver.newPage(browser, ZOOMS.length * (SIZE[0] + 8) + 8, SIZE[1] + 38, 1.25);
await sheet.setContent(`<body style="display:flex;gap:8px;font:14px sans-serif;text-align:center">${figures.join("")}`);
await sheet.screenshot({ path: `${driver.ROOT}/docs/web-maps.png` });
await browser.close();
