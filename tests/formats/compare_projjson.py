"""Checks the CRS of GeoParquet both ways against pyproj, with and without its code.

Usage: compare_projjson.py MAPLABEL CRS...
Prints a line for each difference.
"""

import json
import subprocess
import sys

import geopandas
import pyproj


def maplabel(*arguments):
    done = subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def without_codes(crs):
    text = crs.to_json_dict()
    text.pop("id", None)
    text["name"] = "unknown"
    return pyproj.CRS.from_json_dict(text)


def is_near(a, b):
    """Within a few metres, as the two may choose different shifts of datum."""
    return max(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-4


for name in sys.argv[2:]:
    crs = pyproj.CRS(name)
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (0, 40, 20, 50)
    place = (west + 0.4 * ((east - west) % 360), south + 0.4 * (north - south))
    points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*zip(place)), crs=4326)
    points.to_parquet("degrees.parquet")

    maplabel("convert", "degrees.parquet", "ours.parquet", "--crs", name, "--overwrite")
    ours = geopandas.read_parquet("ours.parquet")
    if name.startswith("EPSG") and ours.crs.to_epsg() != crs.to_epsg():
        print(f"{name}: pyproj takes ours for {ours.crs.to_epsg()}")
    if not is_near(ours.to_crs(4326).get_coordinates().values[0], place):
        print(f"{name}: pyproj puts ours at {ours.to_crs(4326).geometry[0]}, not {place}")

    points.to_crs(crs).set_crs(without_codes(crs), allow_override=True).to_parquet("theirs.parquet")
    read = json.loads(maplabel("convert", "theirs.parquet", "-", "--to", "geojson"))
    found = read["features"][0]["geometry"]["coordinates"]
    if not is_near(found, place):
        print(f"{name}: we put theirs at {found}, not {place}")
