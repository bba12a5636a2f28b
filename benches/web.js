// Our tiles beside MapLibre's own placement, zooming in on the same places in a real browser.
//
//   (cd tests/maplibre && npm install) && MAPLABEL=$PWD/target/release/maplabel node benches/web.js

const SCENES = [
  { name: "swiss", file: "fixtures/swiss-towns.geojson", zooms: [5, 11], centres: [[8.2, 46.8], [8.54, 47.37], [6.6, 46.5]] },
  { name: "germany", file: "benches/scenes/germany.geojson", zooms: [4, 11], centres: [[10.4, 51.1], [7.1, 51.4], [9.2, 48.8]] },
];
const PADDING = 2;
// Few of these zooms are steps of ours.
const STEP = 0.2;
const FIRST = 0.03;

/** The same font, marker, padding and eight positions, with the largest place first. */
function ownPlacement(ours, towns) {
  const anchorsAndOffsets = new Map();
  const valueFor = (property, style) => {
    if (property[0] !== "match") return property;
    const at = property.findIndex((item, at) => at > 1 && at % 2 === 0 && item.includes?.(style) && at < property.length - 1);
    const value = at < 0 ? property.at(-1) : property[at + 1];
    return value[0] === "literal" ? value[1] : value;
  };
  const texts = ours.layers.filter((layer) => layer.type === "symbol");
  for (const { layout } of texts) {
    for (let style = 0; style < 8; style++) {
      anchorsAndOffsets.set(valueFor(layout["text-anchor"], style), valueFor(layout["text-offset"], style));
    }
  }
  const order = ["bottom-left", "bottom-right", "top-left", "top-right", "left", "right", "bottom", "top"];

  const { "text-anchor": _, "text-offset": __, ...shared } = texts[0].layout;
  const layout = {
    ...shared,
    "text-field": ["get", "name"],
    "text-allow-overlap": false,
    "text-padding": PADDING,
    "text-variable-anchor-offset": order.flatMap((anchor) => [anchor, anchorsAndOffsets.get(anchor)]),
    "icon-image": "dot",
    "icon-padding": 0,
    "symbol-sort-key": ["-", ["get", "population"]],
  };
  const sources = { towns: { type: "geojson", data: towns, generateId: true } };
  return { ...ours, sources, layers: [{ id: "towns", type: "symbol", source: "towns", layout }] };
}

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const population = (frame) => sum(frame.labels.map((label) => label.population));

async function main() {
  const { ROOT, launch, maplabel, newPage, openMap, range, readJson, scratchFolder, serve, sweep } = await import(
    "../tests/maplibre/browser.js"
  );
  const folder = scratchFolder();
  const [url, browser] = [await serve(folder), await launch()];
  const page = await newPage(browser, 1600, 1100);

  console.log("| scene | placed by | labels | population | vanished | jumped | overlaps |\n|---|---|---|---|---|---|---|");
  for (const { name, file, zooms, centres } of SCENES) {
    const flags = ["--priority", "population", "--padding", PADDING, "--no-stack"];
    maplabel(folder, "tiles", `${ROOT}/${file}`, ...flags, "-o", `${name}.pmtiles`);
    const ours = readJson(folder, `${name}.style.json`);

    let theirs;
    const tight = ownPlacement(ours, readJson(ROOT, file));
    const usual = structuredClone(tight);
    delete usual.layers[0].layout["text-line-height"];
    for (const [by, style] of [["MapLibre", usual], ["MapLibre, with our line height", tight], ["maplabel", ours]]) {
      const frames = [];
      for (const centre of centres) {
        await openMap(page, url, style);
        frames.push(...(await sweep(page, centre, range(zooms[0] + FIRST, zooms[1], STEP))));
      }
      theirs ??= frames;

      // Each view counts alike, however many labels it has.
      const share = (measure) => {
        const ratios = frames.map((frame, at) => measure(frame) / measure(theirs[at]));
        return `${((100 * sum(ratios)) / ratios.length).toFixed(1)}%`;
      };
      const faults = ["vanished", "jumped", "overlaps"].map((kind) => sum(frames.map((frame) => frame[kind].length)));
      const mean = Math.round(sum(frames.map((frame) => frame.labels.length)) / frames.length);
      const cells = [name, by, `${mean} (${share((frame) => frame.labels.length)})`, share(population), ...faults];
      console.log(`| ${cells.join(" | ")} |`);
    }
  }
  await browser.close();
}

main();
