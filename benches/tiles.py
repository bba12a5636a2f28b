"""Time `maplabel tiles` for zooms 0 to 14, on two scenes and on a million made-up points."""

from __future__ import annotations

import json
import random
import tempfile
from pathlib import Path

from layers import write_layer
from timing import ROOT, head, median, parser, row

MILLION = 1_000_000


def write_scattered(file: Path) -> Path:
    """Points all over the globe. Nearly each has a tile to itself at the last zooms."""
    generator = random.Random(1)
    with file.open("w", encoding="utf-8") as out:
        out.write("name,population,lon,lat\n")
        for number in range(MILLION):
            x, y = generator.uniform(-180, 180), generator.uniform(-60, 70)
            out.write(f"Place {number},{int(100 * generator.paretovariate(1))},{x:.5f},{y:.5f}\n")
    return file


def main() -> None:
    """Command line entry point."""
    options = parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        layers = {
            "germany": ROOT / "benches/scenes/germany.geojson",
            "world": ROOT / "benches/scenes/world.geojson",
            "made up, in clusters": write_layer(folder / "clusters.geojson", MILLION),
            "made up, all over the globe": write_scattered(folder / "scattered.csv"),
        }

        head("layer", "points", "named by zoom 14", "tiles", "archive, MB", "seconds", "peak MB")
        archive = folder / "labels.pmtiles"
        for name, layer in layers.items():
            flags = ["--priority", "population", "-o", archive, "--report", "-"]
            done = median([options.binary, "tiles", layer, *flags], options.repeats, archive)
            report = json.loads(done.output)
            counts = (f"{report[key]:,}" for key in ("features", "placed", "tiles"))
            size = archive.stat().st_size / 1e6
            row(name, *counts, f"{size:.0f}", f"{done.seconds:.1f}", f"{done.megabytes:.0f}")


if __name__ == "__main__":
    main()
