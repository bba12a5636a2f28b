#!/usr/bin/python3
"""Compare maplabel's reading and writing of EPSG's projected systems with GDAL's.

Usage: compare_crs.py MAPLABEL [STEP]     (every STEPth code, and each known exception; all codes by
default)

The middle of each system's area goes to WGS 84 from its code, its ESRI WKT (a .prj, which has no
datum shift) and its WKT 2, and GDAL reads the .prj that maplabel writes. The run fails on a refusal
or a difference of over 3 m that is not listed in EXCEPTIONS, and on a listed one that has changed
or gone.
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

READ = ("code", "prj", "wkt2")
# The reason, the verdict, the forms and the EPSG codes.
EXCEPTIONS: list[tuple[str, str, tuple[str, ...], list[int]]] = [
    ("the New Zealand Map Grid and Laborde are missing", "refused", READ, [8441, 27200, 29701]),
    ("Colombia Urban is missing", "refused", READ, list(range(6244, 6276))),
    (
        "our table has no shift for the datum",
        "warned",
        READ,
        [2000, 2312, 2313, 3167, 3168, 3354, 3374],
    ),
    (
        "the point lies outside the regions of the datum's shifts",
        "warned",
        READ,
        [2402, 2423, 3148, 3176, 3200, 22235, 22275, 29220],
    ),
    (
        "the datum's shifts are coarse, and GDAL takes another",
        "warned",
        READ,
        [2137, 2308, 5169, 5170, 5171, 5172, 21148, 21150, 26331, 26332, 26759, 26760, 26782],
    ),
    (
        "NZGD49's shift is coarse, and GDAL takes another",
        "warned",
        READ,
        [27211, 27214, 27216, 27217, 27218, 27259],
    ),
    ("NAD27's shifts are coarse, and GDAL takes another", "warned", ("code", "prj"), [9311]),
    ("we compute on a sphere, as the method's name says", "wrong", ("wkt2",), [9311]),
    (
        "GDAL reads its own .prj otherwise than the code, and we follow the code",
        "wrong",
        ("prj",),
        [5482, 27500],
    ),
    ("GDAL misses the datum shift of our .prj", "wrong", ("written",), [22091, 26632, 26692]),
    (
        "given our .prj alone, GDAL swaps these polar axes; "
        "with its Shapefile it reads them rightly",
        "wrong",
        ("written",),
        [5482, 32661, 32761],
    ),
]
KNOWN = {
    (f"EPSG:{code}", form): (verdict, reason)
    for reason, verdict, forms, codes in EXCEPTIONS
    for code in codes
    for form in forms
}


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


def convert(
    binary: str, definition: str, point: tuple[float, float], *output: str
) -> subprocess.CompletedProcess[str]:
    """Run maplabel on one point."""
    command = [
        binary,
        "convert",
        "-",
        *output,
        "--from",
        "csv",
        "--input-crs",
        definition,
        "--quiet",
    ]
    table = f"x,y\n{point[0]:.4f},{point[1]:.4f}\n"
    return subprocess.run(command, input=table, capture_output=True, text=True, check=False)


def verdicts(binary: str, code: str, folder: Path) -> list[tuple[str, str, str]]:
    """The form, the verdict and its detail for each way of giving one system."""
    crs, wgs84 = system(code), system("EPSG:4326")
    area = crs.GetAreaOfUse()
    east = area.east_lon_degree + (360 if area.east_lon_degree < area.west_lon_degree else 0)
    middle = (
        (area.west_lon_degree + east) / 2,
        (area.south_lat_degree + area.north_lat_degree) / 2,
    )
    point = moved(wgs84, crs, *middle)
    forms = {
        "code": code,
        "prj": crs.ExportToWkt(["FORMAT=WKT1_ESRI"]),
        "wkt2": crs.ExportToWkt(["FORMAT=WKT2_2018"]),
    }
    expected = {
        form: moved(system(definition), wgs84, *point) for form, definition in forms.items()
    }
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
    found.append(("written", *written_verdict(binary, code, point, expected["code"], folder)))
    return found


def written_verdict(
    binary: str, code: str, point: tuple[float, float], expected: tuple[float, float], folder: Path
) -> tuple[str, str]:
    """The verdict and its detail for GDAL's reading of the .prj that maplabel writes."""
    done = convert(binary, code, point, str(folder / "point.shp"), "--overwrite")
    if done.returncode:
        return "refused", done.stderr.strip()[-150:]
    try:
        error = metres_between(
            moved(system(str(folder / "point.prj")), system("EPSG:4326"), *point), expected
        )
    except RuntimeError as failure:
        return "wrong", f"GDAL cannot use the .prj: {failure}"
    return "agrees" if error <= TOLERANCE_METRES else "wrong", f"{error:.1f} m"


def main() -> None:
    """Command line entry point."""
    gdal.UseExceptions()
    osr.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    binary, step = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1
    systems = osr.GetCRSInfoListFromDatabase("EPSG")
    current = [
        f"EPSG:{crs.code}"
        for crs in systems
        if crs.type == osr.OSR_CRS_TYPE_PROJECTED and not crs.deprecated
    ]
    codes = dict.fromkeys([*current[::step], *(code for code, _ in KNOWN)])

    counts: Counter[str] = Counter()
    unmet = set(KNOWN)
    surprises = []
    with tempfile.TemporaryDirectory() as folder:
        for code in codes:
            try:
                results = verdicts(binary, code, Path(folder))
            except RuntimeError:
                counts["beyond GDAL"] += 1
                continue
            for form, verdict, detail in results:
                counts[verdict] += 1
                unmet.discard((code, form))
                expected, reason = KNOWN.get((code, form), ("agrees", ""))
                if verdict != expected:
                    surprises.append(
                        f"{code}, {form}: {verdict} ({detail}), where the list says {expected}"
                    )
                elif reason:
                    print(f"{verdict}\t{form}\t{code}\t{reason}\t{detail}")

    print(dict(counts))
    surprises += [f"{code}, {form}: listed, but not compared" for code, form in sorted(unmet)]
    sys.exit("\n".join(surprises) or None)


if __name__ == "__main__":
    main()
