#!/usr/bin/env python3
"""Time `maplabel convert` against ogr2ogr on a layer of seeded random points, and check what it wrote.

Prints a Markdown table of each program's best run. Exits with 1 unless maplabel is at least 3 times as fast,
in under 200 MB, from Shapefile to GeoJSON and back. Needs ogr2ogr and a Unix.
"""

from __future__ import annotations

import argparse
import filecmp
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

LEAST_SPEED_UP = 3
MOST_MEGABYTES = 200
JUDGED = (("shp", "geojson"), ("geojson", "shp"))
OTHERS = (("shp", "gpkg"), ("gpkg", "geojson"), ("shp", "fgb"), ("fgb", "geojson"), ("shp", "csv"), ("csv", "geojson"))
# maplabel writes no spatial index, so ogr2ogr is spared that work too.
OGR_OUTPUT_OPTIONS = {
    "shp": ["-lco", "ENCODING=UTF-8"],
    "gpkg": ["-lco", "SPATIAL_INDEX=NO"],
    "fgb": ["-lco", "SPATIAL_INDEX=NO"],
    "csv": ["-lco", "GEOMETRY=AS_XY"],
}
OGR_CSV_OPTIONS = ["-oo", "X_POSSIBLE_NAMES=lon*", "-oo", "Y_POSSIBLE_NAMES=lat*", "-oo", "AUTODETECT_TYPE=YES"]
TABLE_HEAD = "| conversion | maplabel, s (CPU) | MB | ogr2ogr, s (CPU) | MB | times as fast |\n" + "|---" * 6 + "|"


@dataclass(frozen=True, order=True)
class Cost:
    """What one run took."""

    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} ({self.cpu_seconds:.2f}) | {self.megabytes:.0f}"


def write_points(path: Path, count: int) -> None:
    """Towns with a name, a country, a population and an area."""
    generator = random.Random(1)
    syllables = ["ber", "gen", "zü", "rich", "san", "ta", "mar", "ko", "vé", "lin", "stad", "o"]
    with path.open("w", encoding="utf-8") as file:
        for _ in range(count):
            properties = {
                "name": "".join(generator.choices(syllables, k=generator.randint(2, 5))).title(),
                "country": generator.choice(["CH", "DE", "FR", "IT", "US"]),
                "population": int(generator.paretovariate(1.2) * 500),
                "area": round(generator.uniform(0.5, 900), 2),
            }
            position = [round(generator.uniform(-limit, limit), 6) for limit in (180, 85)]
            geometry = {"type": "Point", "coordinates": position}
            print(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}), file=file)


def measure(command: list[str], folder: Path) -> Cost:
    """Run a command that writes `out.*`, after removing what the last one wrote."""
    for old in folder.glob("out.*"):
        old.unlink()
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)


def main() -> None:
    """Command line entry point."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("maplabel", type=Path)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--all", action="store_true", help="time GeoPackage, FlatGeobuf and CSV too")
    args = parser.parse_args()
    convert = [str(args.maplabel.resolve()), "convert", "--quiet", "--overwrite"]
    pairs = JUDGED + OTHERS if args.all else JUDGED
    passed = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_points(folder / "seed.geojsonl", args.points)
        for source in {source for source, _ in pairs}:
            subprocess.run([*convert, "seed.geojsonl", f"points.{source}"], cwd=folder, check=True)
        print(TABLE_HEAD)
        for source, target in pairs:
            files = [f"points.{source}", f"out.{target}"]
            options = OGR_OUTPUT_OPTIONS.get(target, []) + (OGR_CSV_OPTIONS if source == "csv" else [])
            theirs = min(measure(["ogr2ogr", *reversed(files), *options], folder) for _ in range(args.runs))
            ours = min(measure([*convert, *files], folder) for _ in range(args.runs))
            subprocess.run([*convert, files[1], "back.geojson"], cwd=folder, check=True)
            if not filecmp.cmp(folder / "points.geojson", folder / "back.geojson", shallow=False):
                sys.exit(f"{source} to {target} changed the layer")
            speed_up = theirs.seconds / ours.seconds
            print(f"| {source} to {target} | {ours} | {theirs} | {speed_up:.1f} |", flush=True)
            if (source, target) in JUDGED:
                passed &= speed_up >= LEAST_SPEED_UP and ours.megabytes < MOST_MEGABYTES
    sys.exit(not passed)


if __name__ == "__main__":
    main()
