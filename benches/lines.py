"""Name the same lines with QGIS, Mapnik, MapServer and maplabel, and print the seconds. Then print
how many names maplabel places under several settings.

SCENES is a JSON list of {name, file, bbox, width, height, label_field, font_px}: GeoJSON lines, and
a frame in EPSG:3857. Run it with the Python that has the three peers' bindings.
"""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from pathlib import Path

from scenes import PEERS, Scene, read_scenes
from timing import ROOT, head, parser, row, run

ABBREVIATIONS = (
    "Street,St\nAvenue,Av\nBoulevard,Bd\nRoad,Rd\nPlace,Pl\nCourt,Ct\nAlley,Aly\nLane,Ln\n"
    "Drive,Dr\nNorth,N\nSouth,S\nEast,E\nWest,W\nSaint,St\nChemin,Ch\nImpasse,Imp\nRoute,Rte\n"
)


def command(binary: Path, scene: Scene, output: Path, *flags: object) -> list[object]:
    """maplabel's call for a scene."""
    frame = ["--crs", "EPSG:3857", "--extent", ",".join(map(str, scene["bbox"]))]
    sizes = ["--size", f"{scene['width']}x{scene['height']}", "--font-size", scene["font_px"]]
    look = ["--label", scene["label_field"], "--stroke", "#f0c890", "--stroke-width", 1.5]
    return [binary, "render", scene["file"], *frame, *sizes, *look, *flags, "-o", output]


def side_by_side(binary: Path, scenes: list[Scene], png: Path, repeats: int) -> None:
    """The programs take turns. A peer's time leaves out its start-up, and maplabel's does not."""
    head("scene", *PEERS, "maplabel", "times as fast", "with halos")
    script = [sys.executable, "-B", ROOT / "benches" / "peers" / "line_scene.py"]
    for scene in scenes:
        rounds = []
        for _ in range(repeats):
            times = [float(run([*script, peer, json.dumps(scene), png]).output) for peer in PEERS]
            for flags in (["--halo", 0], []):
                png.unlink()
                times.append(run(command(binary, scene, png, *flags)).seconds)
            rounds.append(times)
        *peers, ours, with_halos = map(statistics.median, zip(*rounds, strict=True))
        cells = [f"{seconds:.3f}" for seconds in (*peers, ours)]
        row(scene["name"], *cells, f"{min(peers) / ours:.1f}", f"{with_halos:.3f}")


def names(binary: Path, scenes: list[Scene], folder: Path) -> None:
    """Distinct names placed."""
    table, anchors = folder / "short.csv", folder / "labels.geojson"
    table.write_text(ABBREVIATIONS, encoding="utf-8")
    overrun, short = ["--overrun", "11"], ["--abbreviations", str(table)]

    head("scene", "defaults", "--no-stack", "--overrun 11", "--abbreviations", "both")
    for scene in scenes:
        counts = []
        for flags in ([], ["--no-stack"], overrun, short, overrun + short):
            run(command(binary, scene, anchors, "--placed-only", *flags))
            labels = json.loads(anchors.read_bytes())["features"]
            counts.append(len({label["properties"][scene["label_field"]] for label in labels}))
        row(scene["name"], *counts)


def main() -> None:
    """Command line entry point."""
    arguments = parser(__doc__)
    arguments.add_argument("scenes", type=Path, metavar="SCENES")
    options = arguments.parse_args()
    scenes = read_scenes(options.scenes)
    with tempfile.TemporaryDirectory() as folder:
        side_by_side(options.binary, scenes, Path(folder, "map.png"), options.repeats)
        names(options.binary, scenes, Path(folder))


if __name__ == "__main__":
    main()
