// The preview's map. It reads the archive by range requests, as a static host would serve it.
// The few lines of PMTiles are here so that MapLibre is all that the page needs from elsewhere.

const container = document.getElementById("map");
const status = document.getElementById("status");

async function bytesAt(url, offset, length) {
  const response = await fetch(url, { headers: { Range: `bytes=${offset}-${offset + length - 1}` } });
  if (!response.ok) throw new Error(`${url}: ${response.status}`);
  return response;
}

/** maplabel packs directories and tiles alike with gzip. */
async function unpackedAt(url, offset, length) {
  const { body } = await bytesAt(url, offset, length);
  return new Response(body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** A directory is a count and four columns of varints. An entry with no run is a further directory. */
async function directoryAt(url, offset, length) {
  const bytes = new Uint8Array(await unpackedAt(url, offset, length)).values();
  const next = () => {
    for (let value = 0, unit = 1; ; unit *= 128) {
      const byte = bytes.next().value ?? 0;
      value += (byte & 127) * unit;
      if (byte < 128) return value;
    }
  };

  let id = 0;
  const entries = Array.from({ length: next() }, () => ({ id: (id += next()) }));
  for (const entry of entries) entry.run = next();
  for (const entry of entries) entry.length = next();
  let end = 0;
  for (const entry of entries) {
    const given = next();
    entry.offset = given ? given - 1 : end;
    end = entry.offset + entry.length;
  }
  return entries;
}

/** Tiles are numbered zoom by zoom, along a Hilbert curve. */
function tileId(zoom, x, y) {
  let id = (4 ** zoom - 1) / 3;
  for (let half = 2 ** zoom / 2; half >= 1; half /= 2) {
    const [right, low] = [x >= half, y >= half];
    id += half * half * (right ? (low ? 2 : 3) : low ? 1 : 0);
    [x, y] = [x % half, y % half];
    if (!low) [x, y] = right ? [half - 1 - y, half - 1 - x] : [y, x];
  }
  return id;
}

async function openArchive(url) {
  const header = new DataView(await (await bytesAt(url, 0, 127)).arrayBuffer());
  const [root, rootLength, leaves, tiles] = [8, 16, 40, 56].map((at) => Number(header.getBigUint64(at, true)));
  const directories = new Map();
  const directory = (offset, length) => {
    if (!directories.has(offset)) directories.set(offset, directoryAt(url, offset, length));
    return directories.get(offset);
  };

  async function tile(id, entries = directory(root, rootLength)) {
    const entry = (await entries).findLast((entry) => entry.id <= id);
    if (entry?.run === 0) return tile(id, directory(leaves + entry.offset, entry.length));
    const isThere = entry && id < entry.id + entry.run;
    return isThere ? unpackedAt(url, tiles + entry.offset, entry.length) : new ArrayBuffer(0);
  }
  const description = {
    tiles: ["pmtiles://{z}/{x}/{y}"],
    minzoom: header.getUint8(100),
    maxzoom: header.getUint8(101),
    bounds: [102, 106, 110, 114].map((at) => header.getInt32(at, true) / 1e7),
  };
  return { tile, description };
}

/** Names and values are users' text, and never go in as HTML. */
function tableOf(properties) {
  const table = document.createElement("table");
  for (const [name, value] of Object.entries(properties)) {
    const row = table.insertRow();
    row.appendChild(document.createElement("th")).textContent = name;
    row.insertCell().textContent = value;
  }
  return table;
}

async function show() {
  const maplibre = await import(`${container.dataset.maplibre}/maplibre-gl.mjs`).catch(() => {
    throw new Error("MapLibre could not be loaded. With no internet, name its folder with --maplibre.");
  });

  let archive;
  maplibre.addProtocol("pmtiles", async ({ type, url }) => {
    const rest = url.slice("pmtiles://".length);
    if (type === "json") return { data: (await (archive = openArchive(`/${rest}`))).description };
    return { data: await (await archive).tile(tileId(...rest.split("/").map(Number))) };
  });

  // The labels are solved for a map that is seen from above, with north up.
  const upright = { dragRotate: false, touchPitch: false, maxPitch: 0 };
  const map = new maplibre.Map({ container, style: `/${container.dataset.style}`, hash: true, ...upright });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibre.NavigationControl({ showCompass: false }));
  window.map = map;

  const tellZoom = () => (status.textContent = `zoom ${map.getZoom().toFixed(2)}`);
  map.on("load", tellZoom);
  map.on("zoom", tellZoom);
  map.on("error", ({ error }) => (status.textContent = error.message));

  const featureAt = ({ x, y }) => map.queryRenderedFeatures([[x - 2, y - 2], [x + 2, y + 2]])[0];
  map.on("mousemove", ({ point }) => (map.getCanvas().style.cursor = featureAt(point) ? "pointer" : ""));
  map.on("click", ({ point, lngLat }) => {
    const feature = featureAt(point);
    if (!feature) return;
    new maplibre.Popup({ maxWidth: "360px" }).setLngLat(lngLat).setDOMContent(tableOf(feature.properties)).addTo(map);
  });
}

show().catch((error) => (status.textContent = error.message));
