#!/usr/bin/python3
"""Compare maplabel's reading and writing of EPSG's projected systems with GDAL's.

Usage: compare_crs.py MAPLABEL [STEP]     (every STEPth code; all by default)

The middle of each system's area goes to WGS 84 from its code, its ESRI WKT (a .prj, which has no datum shift) and
its WKT 2, and GDAL reads the .prj that maplabel writes. The run fails if more than 1% are over 3 m off unexcused.
"""

from __future__ import annotations

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from osgeo import gdal, osr  # type: ignore[import-not-found,import-untyped,unused-ignore]

TOLERANCE_METRES = 3
# No datum shift is larger, so a warning about the datum excuses no more.
SHIFT_METRES = 1000
METRES_PER_DEGREE = 111_320


def system(definition: str) -> Any:
    """A CRS with x first."""
    crs = osr.SpatialReference()
    crs.SetFromUserInput(definition)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def moved(source: Any, target: Any, x: float, y: float) -> tuple[float, float]:
    """Where GDAL puts a point."""
    new_x, new_y, _ = osr.CoordinateTransformation(source, target).TransformPoint(x, y)
    return new_x, new_y


def metres_between(a: tuple[float, float], b: tuple[float, float]) -> float:
    """Between two nearby points in degrees."""
    across = ((a[0] - b[0] + 180) % 360 - 180) * math.cos(math.radians(a[1]))
    return METRES_PER_DEGREE * math.hypot(across, a[1] - b[1])


def convert(binary: str, definition: str, point: tuple[float, float], *output: str) -> subprocess.CompletedProcess[str]:
    """Run maplabel on one point."""
    command = [binary, "convert", "-", *output, "--from", "csv", "--input-crs", definition, "--quiet"]
    table = f"x,y\n{point[0]:.4f},{point[1]:.4f}\n"
    return subprocess.run(command, input=table, capture_output=True, text=True, check=False)


def verdicts(binary: str, code: str, folder: Path) -> list[tuple[str, str, str]]:
    """The form, the verdict and its detail for each way of giving one system."""
    crs, wgs84 = system(code), system("EPSG:4326")
    area = crs.GetAreaOfUse()
    east = area.east_lon_degree + (360 if area.east_lon_degree < area.west_lon_degree else 0)
    middle = ((area.west_lon_degree + east) / 2, (area.south_lat_degree + area.north_lat_degree) / 2)
    point = moved(wgs84, crs, *middle)
    forms = {"code": code, "prj": crs.ExportToWkt(["FORMAT=WKT1_ESRI"]), "wkt2": crs.ExportToWkt(["FORMAT=WKT2_2018"])}
    expected = {form: moved(system(definition), wgs84, *point) for form, definition in forms.items()}
    if not all(math.isfinite(x) for x, _ in expected.values()):
        return []
    found = []
    for form, definition in forms.items():
        done = convert(binary, definition, point, "-", "--to", "geojsonl")
        if done.returncode:
            found.append((form, "refused", done.stderr.strip()[-150:]))
            continue
        error = metres_between(json.loads(done.stdout)["geometry"]["coordinates"], expected[form])
        is_excused = "datum" in done.stderr and error <= SHIFT_METRES
        verdict = "agrees" if error <= TOLERANCE_METRES else "warned" if is_excused else "wrong"
        found.append((form, verdict, f"{error:.1f} m"))
    if convert(binary, code, point, str(folder / "point.shp"), "--overwrite").returncode == 0:
        error = metres_between(moved(system(str(folder / "point.prj")), wgs84, *point), expected["code"])
        found.append(("written", "agrees" if error <= TOLERANCE_METRES else "wrong", f"{error:.1f} m"))
    return found


def main() -> None:
    """Command line entry point."""
    gdal.UseExceptions()
    osr.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    binary, step = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1
    systems = osr.GetCRSInfoListFromDatabase("EPSG")
    current = [crs for crs in systems if crs.type == osr.OSR_CRS_TYPE_PROJECTED and not crs.deprecated]
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for crs in current[::step]:
            try:
                results = verdicts(binary, f"EPSG:{crs.code}", Path(folder))
            except RuntimeError:
                counts["beyond GDAL"] += 1
                continue
            for form, verdict, detail in results:
                counts[verdict] += 1
                if verdict != "agrees":
                    print(f"{verdict}\t{form}\tEPSG:{crs.code}\t{crs.name}\t{detail}")
    print(dict(counts))
    sys.exit(counts["agrees"] < 0.9 * counts.total() or counts["wrong"] > 0.01 * counts.total())


if __name__ == "__main__":
    main()
