"""Compares each public sample, as maplabel reads it, with GDAL's or GeoPandas' reading.

Usage: compare_samples.py MAPLABEL gdal|geopandas FILE...
Prints a line for each difference, and then how many features were compared.
"""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

# What GDAL makes of a placemark's looks.
STYLE_FIELDS = {"altitudemode", "tessellate", "extrude", "visibility", "draworder", "icon"}


def ours(path, layer):
    flags = ["--layer", layer] if layer else []
    command = [sys.argv[1], "convert", path, "-", "--to", "geojson", "--crs", "keep", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        print(f"{Path(path).name} {layer}: {done.stderr.strip()}")
        return []
    return json.loads(done.stdout)["features"]


def positions(geometry):
    """In no order, as the two may turn rings differently."""

    def flat(nested):
        if nested and not isinstance(nested[0], (list, tuple)):
            return [] if math.isnan(nested[0]) else [(round(nested[0], 7), round(nested[1], 7))]
        return [position for inner in nested for position in flat(inner)]

    if geometry and "geometries" in geometry:
        return sorted({own for member in geometry["geometries"] for own in positions(member)})
    return sorted(set(flat(geometry.get("coordinates", [])))) if geometry else []


def plain(name):
    """GDAL replaces the marks in a name."""
    return re.sub(r"\W", "_", name.lower())


def is_same(own, theirs):
    if isinstance(theirs, str) and re.match(r"\d{4}[/-]\d\d[/-]\d\d", theirs):
        return re.sub(r"\D", "", theirs)[:14] == re.sub(r"\D", "", str(own))[:14]
    if isinstance(theirs, (int, float)) and isinstance(own, (int, float)):
        return math.isclose(own, theirs, rel_tol=1e-6)
    if isinstance(own, (dict, list)):
        return own == (json.loads(theirs) if isinstance(theirs, str) else theirs)
    return str(own).split() == str(theirs).split()


def compare(place, found, expected):
    if len(found) != len(expected):
        print(f"{place}: {len(found)} features, not {len(expected)}")
        return 0
    for number, (own, (attributes, geometry)) in enumerate(zip(found, expected, strict=True), 1):
        a, b = positions(own["geometry"]), positions(geometry)
        if len(a) != len(b) or any(math.dist(*pair) > 1e-6 for pair in zip(a, b, strict=True)):
            print(f"{place}, feature {number}: positions")
        values = {"id": own.get("id")} | {plain(k): v for k, v in own["properties"].items()}
        for name, value in attributes.items():
            is_given = value not in (None, "") and name.lower() not in STYLE_FIELDS
            found_value = values.get(plain(name))
            if is_given and not is_same(found_value, value):
                print(f"{place}, {number}: {name} is {found_value!r:.60}, not {value!r:.60}")
    return len(found)


def with_gdal(path):
    from osgeo import gdal, ogr

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    source = ogr.Open(path)
    layers = [layer for layer in source or [] if len(layer)]
    count = 0
    for layer in layers:
        shapes = [
            (row.items(), row.GetGeometryRef() and row.GetGeometryRef().ExportToJson())
            for row in layer
        ]
        expected = [(attributes, json.loads(shape or "null")) for attributes, shape in shapes]
        names = [layer.GetName() if len(layers) > 1 or path.endswith(".gpx") else None]
        # GDAL gathers a topology's bare geometries in one layer, with their names as ids.
        if layer.GetName() == "TopoJSON":
            objects = json.loads(Path(path).read_text())["objects"]
            names = [name for name, own in objects.items() if own["type"] != "GeometryCollection"]
            expected = [(row | {"id": None}, shape) for row, shape in expected]
        found = [feature for name in names for feature in ours(path, name)]
        # It also sorts a service's answer by its key.
        if key := layer.GetFIDColumn():
            found.sort(key=lambda feature: feature["properties"][key])
        count += compare(f"{Path(path).name} {layer.GetName()}", found, expected)
    return count


def with_geopandas(path):
    import geopandas

    features = json.loads(geopandas.read_parquet(path).to_json(default=str))["features"]
    expected = [(feature["properties"], feature["geometry"]) for feature in features]
    return compare(Path(path).name, ours(path, None), expected)


reader = with_gdal if sys.argv[2] == "gdal" else with_geopandas
print(sum(reader(path) for path in sys.argv[3:]))
