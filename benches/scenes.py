"""Draw the same scenes with QGIS, Mapnik, MapServer and maplabel, and print labels, seconds and
memory.

SCENES is a JSON list of {name, file, bbox, width, height, font_px, marker_radius, gap}: GeoJSON
points with a name and a population, and a frame in EPSG:3857. Run it with the Python that has the
three peers' bindings.
"""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import ROOT, head, median, medians, parser, row, run

SCENES = ROOT / "benches" / "scenes" / "scenes.json"
PEERS = {"QGIS": "with_qgis.py", "Mapnik": "with_mapnik.py", "MapServer": "with_mapserver.py"}
TIGHT = ["--padding", "0", "--halo", "0", "--allow-ambiguous"]
Scene = dict[str, Any]


def command(binary: Path, scene: Scene, png: Path, *flags: str) -> list[object]:
    """maplabel's call for a scene, printing its report."""
    frame = ["--crs", "EPSG:3857", "--extent", ",".join(map(str, scene["bbox"]))]
    sizes = ["--size", f"{scene['width']}x{scene['height']}", "--font-size", scene["font_px"]]
    marker = ["--marker-radius", scene["marker_radius"], "--gap", scene["gap"]]
    return [
        binary,
        "render",
        scene["file"],
        *frame,
        *sizes,
        *marker,
        *flags,
        "-o",
        png,
        "--report",
        "-",
    ]


def read_scenes(listing: Path) -> list[Scene]:
    """Each scene, with the full path of its layer."""
    scenes = json.loads(listing.read_text(encoding="utf-8"))
    return [{**scene, "file": str((listing.parent / scene["file"]).resolve())} for scene in scenes]


def side_by_side(binary: Path, scenes: list[Scene], png: Path, repeats: int) -> None:
    """A peer's time is that of loading, placing, drawing and saving; maplabel's is its whole
    process.
    """
    head("scene", "program", "labels", "seconds", "peak MB", "PNG, MB")
    ratios = []
    for scene in scenes:
        seconds = {}
        for peer, script in PEERS.items():
            call = [
                sys.executable,
                "-B",
                ROOT / "benches" / "peers" / script,
                json.dumps(scene),
                png,
            ]
            done = median(call, min(repeats, 3) if peer == "MapServer" else 1, png)
            found = json.loads(done.output)
            seconds[peer] = found["seconds"]
            size = png.stat().st_size / 1e6
            row(
                scene["name"],
                peer,
                found["placed"],
                f"{found['seconds']:.2f}",
                f"{done.megabytes:.0f}",
                f"{size:.2f}",
            )
        done = median(command(binary, scene, png, "--halo", "0"), repeats, png)
        placed, size = json.loads(done.output)["placed"], png.stat().st_size / 1e6
        row(
            scene["name"],
            "maplabel",
            placed,
            f"{done.seconds:.3f}",
            f"{done.megabytes:.0f}",
            f"{size:.2f}",
        )
        ratios.append(seconds["MapServer"] / done.seconds)
    each = ", ".join(f"{ratio:.1f}" for ratio in ratios)
    print(
        f"\nTimes as fast as MapServer: {each}; "
        f"geometric mean {statistics.geometric_mean(ratios):.1f}"
    )


def costs(binary: Path, scenes: list[Scene], png: Path, repeats: int) -> None:
    """What halos, threads and priorities change, and the floor."""
    head(
        "scene",
        "floor: read + encode, s",
        "--halo 0, s",
        "with halos, s",
        "one thread, s",
        "--priority, s",
    )
    for scene in scenes:
        variants = [
            ["--halo", "0"],
            [],
            ["--halo", "0", "--threads", "1"],
            ["--priority", "population"],
        ]
        runs = medians([command(binary, scene, png, *flags) for flags in variants], repeats, png)
        times = [f"{done.seconds:.3f}" for done in runs]
        run(command(binary, scene, png, "--halo", "0"))
        cargo = [
            "cargo",
            "bench",
            "--quiet",
            "--manifest-path",
            ROOT / "Cargo.toml",
            "--bench",
            "floor",
            "--",
        ]
        floor = json.loads(run([*cargo, scene["file"], png]).output)
        row(scene["name"], f"{floor['read']:.3f} + {floor['encode']:.3f}", *times)


def counts(binary: Path, scenes: list[Scene], png: Path) -> None:
    """Labels and population under other settings."""
    head(
        "scene",
        "defaults",
        "bound",
        "--no-stack",
        "tight",
        "tight, --no-stack",
        "population over greedy",
    )
    for scene in scenes:
        weighted = ["--priority", "population"]
        variants = [
            [],
            ["--no-stack"],
            TIGHT,
            [*TIGHT, "--no-stack"],
            weighted,
            [*weighted, "--solver", "greedy"],
        ]
        *plain, ours, greedy = (
            json.loads(run(command(binary, scene, png, *flags)).output) for flags in variants
        )
        placed = [report["placed"] for report in plain]
        row(
            scene["name"],
            placed[0],
            plain[0]["upper_bound"],
            *placed[1:],
            f"{ours['weight'] / greedy['weight'] - 1:+.1%}",
        )


def main() -> None:
    """Command line entry point."""
    arguments = parser(__doc__)
    arguments.add_argument("scenes", type=Path, metavar="SCENES", nargs="?", default=SCENES)
    options = arguments.parse_args()
    scenes = read_scenes(options.scenes)
    with tempfile.TemporaryDirectory() as folder:
        png = Path(folder, "map.png")
        side_by_side(options.binary, scenes, png, options.repeats)
        costs(options.binary, scenes, png, options.repeats)
        counts(options.binary, scenes, png)


if __name__ == "__main__":
    main()
