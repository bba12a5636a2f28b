"""Time maplabel on made-up layers from a hundred points to a million, on a poster,
and on a batch.
"""

from __future__ import annotations

import json
import random
import tempfile
from pathlib import Path

from layers import BBOX, write_layer
from timing import head, median, parser, row, run

PRIORITY = ["--priority", "population"]
JOBS = 200


def single_maps(binary: Path, folder: Path, repeats: int) -> None:
    """One process a map."""
    cases: list[tuple[int, bool, str, list[str]]] = [(100, False, "1600", [])]
    for flags in ([], PRIORITY):
        cases += [(100_000, False, side, flags) for side in ("1265x1265", "4000x4000")]
        cases += [(1_000_000, False, "4000x4000", flags)]
    for mode in ("drop-labels", "drop-points", "overlap"):
        cases += [
            (count, spot, "4000x4000", ["--crowding", mode])
            for count, spot in ((100_000, True), (300_000, False))
        ]
    cases += [(100_000, False, "20000x14000", [])]
    head("points", "canvas", "flags", "labels", "seconds", "peak MB")
    for count, spot, size, flags in cases:
        layer = write_layer(folder / f"{count}-{spot}.geojson", count, spot)
        done = median(
            [
                binary,
                "render",
                layer,
                "--size",
                size,
                *flags,
                "-o",
                folder / "map.png",
                "--report",
                "-",
            ],
            repeats,
        )
        points = f"{count:,}" + " on one spot" * spot
        row(
            points,
            size,
            " ".join(flags),
            f"{json.loads(done.output)['placed']:,}",
            f"{done.seconds:.3f}",
            f"{done.megabytes:.0f}",
        )


def batches(binary: Path, folder: Path, repeats: int) -> None:
    """Regional maps of one layer, in one batch and in separate calls."""
    layer = write_layer(folder / "regions.geojson", 30_000)
    west, south, east, north = BBOX
    head(
        "canvas", "labels a map", f"{JOBS} calls, s", "batch, s", "times as fast", "batch's peak MB"
    )
    for size, degrees in (("800x600", 1.0), ("1600x1200", 2.0)):
        generator = random.Random(1)
        jobs = []
        for number in range(JOBS):
            x, y = (
                generator.uniform(west, east - 2 * degrees),
                generator.uniform(south, north - degrees),
            )
            bbox = f"{x:.3f},{y:.3f},{x + 2 * degrees:.3f},{y + degrees:.3f}"
            jobs.append(
                [str(layer), "--bbox", bbox, "--size", size, "-o", str(folder / f"{number}.png")]
            )
        (folder / "jobs.jsonl").write_text(
            "".join(json.dumps({"args": job}) + "\n" for job in jobs), encoding="utf-8"
        )
        apart = sum(run([binary, "render", *job]).seconds for job in jobs)
        batch = median([binary, "batch", folder / "jobs.jsonl"], repeats)
        labels = sum(json.loads(line)["placed"] for line in batch.output.splitlines()) // JOBS
        row(
            size,
            labels,
            f"{apart:.1f}",
            f"{batch.seconds:.2f}",
            f"{apart / batch.seconds:.1f}",
            f"{batch.megabytes:.0f}",
        )


def main() -> None:
    """Command line entry point."""
    options = parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        batches(options.binary, Path(folder), options.repeats)
        single_maps(options.binary, Path(folder), options.repeats)


if __name__ == "__main__":
    main()
