// Real MapLibre draws the tiles, and the pmtiles package reads them.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import * as driver from "./browser.js";

const { BINARY, MODULES, ROOT, labelsAt, maplabel, newPage, openMap, range, readJson, sweep } = driver;
const folder = driver.scratchFolder();
const url = await driver.serve(folder);
const browser = await driver.launch();
after(() => browser.close());

/** Makes tiles and opens them. Gives the page, and each feature's label as it was solved. */
async function open(name, ...words) {
  maplabel(folder, "tiles", ...words, "-o", `${name}.pmtiles`, "-o", `${name}.geojson`);
  const page = await newPage(browser, 900, 600);
  await openMap(page, url, `${name}.style.json`);
  return [page, readJson(folder, `${name}.geojson`).features];
}

function writePoints(name, points) {
  const features = points.map(([properties, ...coordinates]) => ({
    type: "Feature",
    properties,
    geometry: { type: "Point", coordinates },
  }));
  fs.writeFileSync(path.join(folder, name), JSON.stringify({ type: "FeatureCollection", features }));
  return name;
}

function assertSteady(frames) {
  for (const { zoom, vanished, jumped, overlaps } of frames) {
    assert.deepEqual({ zoom, vanished, jumped, overlaps }, { zoom, vanished: [], jumped: [], overlaps: [] });
  }
}

/** The place of a point in a window, by the formula of web Mercator. */
function inWindow([longitude, latitude], centre, zoom) {
  const px = ([x, y]) => [x / 360, -Math.asinh(Math.tan((y * Math.PI) / 180)) / (2 * Math.PI)];
  const [point, middle] = [px([longitude, latitude]), px(centre)];
  return [450, 300].map((half, axis) => half + (point[axis] - middle[axis]) * 512 * 2 ** zoom);
}

test("no label vanishes, jumps or overlaps, and each appears at its own zoom", async () => {
  const [page, features] = await open("swiss", "fixtures/swiss-towns.shp", "--priority", "population", "--max-zoom", "11");
  // Four tiles meet here at zoom 7, and at each one after it.
  const centre = [8.4375, 47.0402];
  const frames = await sweep(page, centre, [...range(5.9, 9, 0.1), 9.124, 9.125, ...range(9.3, 12.5, 0.4)]);
  assertSteady(frames);

  for (const { zoom, labels } of frames) {
    const shown = new Set(labels.map((label) => label.id));
    features.forEach(({ properties, geometry }, id) => {
      const [x, y] = inWindow(geometry.coordinates, centre, zoom);
      if (Math.abs(x - 450) > 448 || Math.abs(y - 300) > 298) return;
      assert.equal(shown.has(id), (properties.lbl_minzoom ?? Infinity) <= zoom, `${properties.name} at ${zoom}`);
    });
  }
  assert(Math.max(...frames.map((frame) => frame.labels.length)) > 150);
  assert.deepEqual(page.complaints, []);
});

test("the same holds for auto's tiers with polygons and rivers, and across the antimeridian", async () => {
  const layers = ["world-countries", "rivers", "world-cities"].map((name) => `fixtures/${name}.geojson`);
  const [page] = await open("world", ...layers, "--auto", "--max-zoom", "6");
  assertSteady(await sweep(page, [180, 0], range(0.3, 2.5, 0.22)));
  const frames = await sweep(page, [12, 46], range(2, 6.5, 0.3));
  assertSteady(frames);

  const kinds = new Set(frames.flatMap((frame) => frame.labels.map((label) => label.lbl_layer)));
  assert.deepEqual([...kinds].sort(), ["world-cities", "world-countries"]);
  await labelsAt(page, [13, 48.4], 5.5);
  const drawn = await page.evaluate(() => map.queryRenderedFeatures().map((one) => `${one.sourceLayer} ${one.layer.type}`));
  assert(drawn.includes("lines line") && drawn.includes("line_names symbol"));
  assert.deepEqual(page.complaints, []);
});

const TEXTS = [
  "AVATAR To Wave Type", "Ångström ÉÇÜ gjpqy", "fjord office", "Việt Nam Ẫ", "Москва", "Αθήνα", "القاهرة الجديدة",
  "ירושלים", "नई दिल्ली क्षेत्र", "กรุงเทพมหานคร", "東京都", "two\nlines of text", "Saint-Rémy-en-Bouzemont Saint-Genest",
];
for (const [name, ...flags] of [
  ["plain", "--positions", "NE"],
  ["spaced", "--positions", "W", "--letter-spacing", "2", "--font-weight", "700", "--wrap", "170"],
  ["italic", "--positions", "S", "--italic", "--wrap", "150"],
]) {
  test(`the ink of ${name} text lies in its box, and fills it`, async () => {
    const points = TEXTS.map((name, at) => [{ name }, -0.3 + 0.3 * (at % 3), 0.24 - 0.11 * Math.floor(at / 3) + 0.03 * (at % 3)]);
    const input = writePoints("texts.json", points.map(([own, x, y]) => [own, x * 0.9 - (name === "plain" ? 0.15 : -0.08), y]));
    const [page, features] = await open(name, input, "--font-size", "16", "--marker", "none", ...flags);
    const labels = await labelsAt(page, [0, 0], 9.3);
    assert.equal(labels.length, TEXTS.length);

    const boxes = labels.map(({ id, point: [x, y] }) => {
      const { lbl_left, lbl_top, lbl_right, lbl_bottom } = features[id].properties;
      return [x + lbl_left, y + lbl_top, x + lbl_right, y + lbl_bottom];
    });
    const { stray, widths } = await page.evaluate((boxes) => {
      const { width, height } = map.getCanvas();
      const context = new OffscreenCanvas(width, height).getContext("2d");
      context.drawImage(map.getCanvas(), 0, 0);
      const { data } = context.getImageData(0, 0, width, height);
      const [stray, columns] = [[], boxes.map(() => [])];
      for (let at = 0; at < width * height; at++) {
        if (data[4 * at] > 150) continue;
        const [x, y] = [(at % width) + 0.5, Math.floor(at / width) + 0.5];
        const own = boxes.findIndex((box) => x > box[0] - 0.6 && y > box[1] - 0.6 && x < box[2] + 0.6 && y < box[3] + 0.6);
        own < 0 ? stray.push([x, y]) : columns[own].push(x);
      }
      return { stray, widths: columns.map((xs) => Math.max(...xs) - Math.min(...xs)) };
    }, boxes);

    assert.deepEqual(stray, []);
    labels.forEach(({ name }, at) => assert(widths[at] > 0.85 * (boxes[at][2] - boxes[at][0]) - 4, name));
    assert.deepEqual(page.complaints, []);
  });
}

async function namesOfLines(page, center, zoom) {
  await labelsAt(page, center, zoom);
  const drawn = await page.evaluate(() => map.queryRenderedFeatures().map((one) => one.properties.lbl_text));
  return [...new Set(drawn.filter(Boolean))];
}

test("winding rivers are named", async () => {
  const [page] = await open("rivers", "fixtures/rivers.geojson", "--auto", "--max-zoom", "7");
  // Along the lines as they are, MapLibre finds room for four.
  assert((await namesOfLines(page, [9, 49.5], 5)).length >= 12);
  assert.deepEqual(page.complaints, []);
});

test("of two lines with room for one name, the more important has it", async () => {
  const rows = ['First,1,2,"LINESTRING(-20 0,20 0)"', 'Other,2,1,"LINESTRING(-20 0.001,20 0.001)"'];
  fs.writeFileSync(path.join(folder, "twins.csv"), ["name,a,b,wkt", ...rows].join("\n"));
  for (const [field, name] of [["a", "First"], ["b", "Other"]]) {
    const [page] = await open(`by-${field}`, "twins.csv", "--label", "name", "--rank", field, "--max-zoom", "5");
    assert.deepEqual(await namesOfLines(page, [0, 0], 4), [name]);
  }
});

/** The colours at these places of the window, from its middle. */
function coloursAt(page, places) {
  return page.evaluate((places) => {
    const context = new OffscreenCanvas(900, 600).getContext("2d", { willReadFrequently: true });
    context.drawImage(map.getCanvas(), 0, 0);
    return places.map(([x, y]) => context.getImageData(450 + x, 300 + y, 1, 1).data.slice(0, 3).join());
  }, places);
}

test("a line has the colour of its field, its dashes and its casing", async () => {
  fs.writeFileSync(path.join(folder, "road.csv"), 'name,kind,wkt\nA,main,"LINESTRING(-20 0,20 0)"\n');
  const looks = ["--color-by", "kind", "--colors", "red,lime", "--stroke-width", "8", "--dash", "24,24"];
  const [page] = await open("road", "road.csv", "--label", "name", ...looks, "--casing", "blue", "--casing-width", "4");
  await labelsAt(page, [0, 0], 7);

  const along = await coloursAt(page, range(-200, 199, 1).map((x) => [x, 1]));
  for (const colour of ["255,0,0", "0,0,255"]) {
    assert(along.filter((found) => found === colour).length > 140, colour);
  }
  assert.deepEqual(await coloursAt(page, [[0, 6], [0, 12]]), ["0,0,255", "255,255,255"]);
  assert.deepEqual(page.complaints, []);
});

test("a star is drawn on its point, in its colour", async () => {
  const input = writePoints("star.json", [[{ name: "Capital" }, 0.001, 0.001]]);
  const [page] = await open("star", input, "--marker", "star", "--marker-radius", "10", "--marker-color", "red");
  await labelsAt(page, [0.001, 0.001], 5);
  const colours = await coloursAt(page, [[0, 0], [0, -9], [0, 10], [-7, -8]]);
  const reds = colours.map((colour) => colour === "255,0,0");
  assert.deepEqual(reds, [true, true, false, false]);
  assert.deepEqual(page.complaints, []);
});

/** Runs the manual's own code, with the packages that are installed here in place of the public ones. */
test("the manual's page and its recipe for a map that exists both work", async () => {
  maplabel(folder, "tiles", "fixtures/swiss-towns.shp", "--auto", "-o", "labels.pmtiles");
  const manual = fs.readFileSync(path.join(ROOT, "docs/web-maps.md"), "utf8");
  const block = (language) => manual.split("```" + language + "\n")[1].split("```")[0];
  const local = block("html").replaceAll(/https:\/\/unpkg.com\/([\w-]+)@[\d.]+/g, "./node_modules/$1");
  fs.writeFileSync(path.join(folder, "own.html"), local.replace("new maplibregl.Map", "window.map = new maplibregl.Map"));

  const page = await newPage(browser, 900, 600);
  await page.goto(`${url}own.html`);
  await page.waitForFunction(() => window.map.loaded?.());
  assert((await labelsAt(page, [8.3, 47], 8)).some((label) => label.name === "Luzern"));

  const sources = { land: { type: "geojson", data: "fixtures/switzerland.geojson" } };
  await openMap(page, url, { version: 8, sources, layers: [{ id: "land", type: "fill", source: "land" }] });
  await page.evaluate(`(async () => { ${block("js")} })()`);
  assert((await labelsAt(page, [8.3, 47], 8)).some((label) => label.name === "Luzern"));
  assert.equal(await page.evaluate(() => map.getLayersOrder()[0] + map.getLayer("labels-background")), "landundefined");
  assert.deepEqual(page.complaints, []);
});

test("the preview shows the labels, and a click their attributes as text", async (context) => {
  const note = '<img src=x onerror="window.isHacked=1">';
  // So many tiles need further directories below the archive's root.
  const others = range(1, 9000, 1).map((at) => [{ name: `${at}` }, ((at * 0.618034) % 1) * 300 - 150, -5 - ((at * 0.754877) % 1) * 50]);
  const input = writePoints("many.json", [[{ name: "<b>Here</b>", note }, 8, 47], ...others]);
  maplabel(folder, "tiles", input, "--label", "name", "--base-url", "https://example.org/maps", "-o", "my #1.pmtiles");

  const server = spawn(BINARY, ["preview", "my #1.pmtiles", "--port", "0", "--maplibre", MODULES], { cwd: folder });
  context.after(() => server.kill());
  const address = (await once(server.stdout, "data")).toString().trim();
  const page = await newPage(browser, 900, 600);
  await page.goto(`${address}#12/47/8`);
  await page.waitForFunction(() => window.map.loaded?.() && map.queryRenderedFeatures().length === 2);

  const [{ box }] = await labelsAt(page, [8, 47], 12.1);
  await page.mouse.click((box[0] + box[2]) / 2, (box[1] + box[3]) / 2);
  const popup = await page.locator(".maplibregl-popup-content").innerText();
  assert(popup.includes("<b>Here</b>") && popup.includes(note));
  assert.equal(await page.evaluate(() => window.isHacked), undefined);
  assert.equal(await page.locator("#status").innerText(), "zoom 12.10");

  const [, ...last] = others.at(-1);
  await page.evaluate((center) => void map.jumpTo({ center, zoom: 14 }), last);
  await page.waitForFunction(() => map.queryRenderedFeatures().some((one) => one.properties.name === "9000"));
  assert.deepEqual(page.complaints, []);
});
