// Drives real MapLibre in headless Chromium, for the tests and the benchmark.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const MODULES = path.join(import.meta.dirname, "node_modules");
export const BINARY = process.env.MAPLABEL ?? path.join(ROOT, "target/debug/maplabel");

export function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "maplabel-"));
  process.on("exit", () => fs.rmSync(folder, { recursive: true }));
  fs.symlinkSync(MODULES, path.join(folder, "node_modules"));
  fs.symlinkSync(path.join(ROOT, "fixtures"), path.join(folder, "fixtures"));
  return folder;
}

export function maplabel(folder, ...words) {
  execFileSync(BINARY, [...words, "--quiet"], { cwd: folder, stdio: "inherit" });
}

export const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), "utf8"));

const PAGE = `<!doctype html><body style="margin:0"><div id="map" style="height:100vh"></div>
<link rel="stylesheet" href="node_modules/maplibre-gl/dist/maplibre-gl.css">
<script src="node_modules/pmtiles/dist/pmtiles.js"></script>
<script type="module">
  window.maplibregl = await import("./node_modules/maplibre-gl/dist/maplibre-gl.mjs");
  maplibregl.addProtocol("pmtiles", new pmtiles.Protocol().tile);
</script>`;
const TYPES = { ".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".html": "text/html" };

/** A plain static host for a folder, with range requests. Its index is an empty page with MapLibre. */
export async function serve(folder) {
  fs.writeFileSync(path.join(folder, "index.html"), PAGE);
  const server = http.createServer((request, response) => {
    const name = path.posix.normalize(decodeURIComponent(new URL(request.url, "http://host").pathname));
    const file = path.join(folder, name === "/" ? "index.html" : name);
    if (!fs.existsSync(file)) return response.writeHead(404).end();

    const size = fs.statSync(file).size;
    const range = /bytes=(\d+)-(\d+)/.exec(request.headers.range ?? "");
    const [start, end] = range ? [+range[1], Math.min(+range[2], size - 1)] : [0, size - 1];
    response.writeHead(range ? 206 : 200, {
      "content-type": TYPES[path.extname(file)] ?? "application/octet-stream",
      "content-length": end - start + 1,
      ...(range && { "content-range": `bytes ${start}-${end}/${size}` }),
    });
    fs.createReadStream(file, { start, end }).pipe(response);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  server.unref();
  return `http://127.0.0.1:${server.address().port}/`;
}

export function launch() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error("there is no chromium on the path; install it, or set CHROMIUM");
  return chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader"] });
}

/** A page whose `complaints` are its errors, and MapLibre's warnings. */
export async function newPage(browser, width, height, deviceScaleFactor = 1) {
  const page = await browser.newPage({ viewport: { width, height }, deviceScaleFactor });
  page.complaints = [];
  page.on("pageerror", (error) => page.complaints.push(error.message));
  page.on("console", (message) => {
    const isNoise = /GPU stall|GL Driver|favicon/.test(message.text() + message.location().url);
    if (["error", "warning"].includes(message.type()) && !isNoise) page.complaints.push(message.text());
  });
  return page;
}

export async function openMap(page, url, style) {
  await page.goto(url);
  await page.waitForFunction(() => window.maplibregl);
  await page.evaluate(async (style) => {
    const canvasContextAttributes = { preserveDrawingBuffer: true };
    window.map = new maplibregl.Map({ container: "map", style, fadeDuration: 0, canvasContextAttributes });
    // The dot that MapLibre's own placement is given as a marker.
    map.addImage("dot", { width: 4, height: 4, data: new Uint8Array(64).fill(128) });
    await map.once("idle");
  }, style);
}

/** Goes to a view, and gives the texts that MapLibre has placed there, by its own collision boxes. */
export function labelsAt(page, center, zoom) {
  return page.evaluate(
    async ([center, zoom]) => {
      map.jumpTo({ center, zoom });
      await map.once("idle");

      const { collisionIndex, retainedQueryData } = map.style.placement;
      const { boxKeys, bboxes } = collisionIndex.grid;
      const MARGIN = 100; // The grid reaches this far beyond the window.
      const labels = [];
      boxKeys.forEach((key, at) => {
        const { featureIndex, sourceLayerIndex, bucketIndex, tileID } = retainedQueryData[key.bucketInstanceId];
        const layer = featureIndex.loadVTLayers()[featureIndex.sourceLayerCoder.decode(sourceLayerIndex)];
        const feature = layer.feature(key.featureIndex);
        const box = bboxes.slice(4 * at, 4 * at + 4).map((px) => px - MARGIN);
        const isMarker = box[3] - box[1] < 6 || /-shape-/.test(featureIndex.bucketLayerIDs[bucketIndex][0]);
        if (feature.type !== 1 || isMarker) return;

        const { x, y, z } = tileID.canonical;
        const [longitude, latitude] = feature.toGeoJSON(x, y, z).geometry.coordinates;
        const point = map.project([longitude + 360 * tileID.wrap, latitude]);
        labels.push({ key: `${feature.id}/${tileID.wrap}`, id: feature.id, point: [point.x, point.y], box, ...feature.properties });
      });
      return labels;
    },
    [center, zoom],
  );
}

/** Zooms in on a place. For each zoom, gives the labels of the points in the window, and the faults. */
export async function sweep(page, center, zooms) {
  const { width, height } = page.viewportSize();
  const isInside = ([x, y], inset) => x > inset && y > inset && x < width - inset && y < height - inset;
  const offset = ({ box, point }) => [box[0] - point[0], box[1] - point[1]];
  const frames = [];
  let before = [];
  for (const [step, zoom] of zooms.entries()) {
    const all = await labelsAt(page, center, zoom);
    const now = new Map(all.map((label) => [label.key, label]));
    const frame = { zoom, labels: all.filter((label) => isInside(label.point, 0)), vanished: [], jumped: [], overlaps: [] };

    const growth = 2 ** (zoom - zooms[step - 1]);
    for (const old of before) {
      const point = [width / 2, height / 2].map((middle, axis) => middle + (old.point[axis] - middle) * growth);
      const label = now.get(old.key);
      if (!label && isInside(point, 2)) frame.vanished.push(old.name);
      if (label && offset(label).some((px, axis) => Math.abs(px - offset(old)[axis]) > 1)) frame.jumped.push(old.name);
    }
    all.forEach(({ box: a, name }, at) => {
      const overlaps = ({ box: b }) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
      frame.overlaps.push(...all.slice(0, at).filter(overlaps).map((other) => `${name} on ${other.name}`));
    });
    frames.push(frame);
    before = frame.labels;
  }
  return frames;
}

export const range = (first, last, step) =>
  Array.from({ length: Math.floor((last - first) / step + 1e-9) + 1 }, (_, at) => first + at * step);
