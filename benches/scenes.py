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
PRIORITY = ["--priority", "population"]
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


def peer_call(peer: str, scene: Scene, png: Path) -> list[object]:
    """It prints its labels and its seconds."""
    return [sys.executable, "-B", ROOT / "benches" / "peers" / PEERS[peer], json.dumps(scene), png]


def side_by_side(binary: Path, scenes: list[Scene], png: Path) -> None:
    """One run of each program, for its labels, its memory and its file."""
    head("scene", "program", "labels", "seconds", "peak MB", "PNG, MB")
    for scene in scenes:
        calls = {peer: peer_call(peer, scene, png) for peer in PEERS}
        for program, call in (
            calls | {"maplabel": command(binary, scene, png, "--halo", "0")}
        ).items():
            done = median(call, 1, png)
            found = json.loads(done.output)
            seconds = f"{found['seconds']:.2f}" if program in PEERS else ""
            size = f"{png.stat().st_size / 1e6:.2f}"
            row(scene["name"], program, found["placed"], seconds, f"{done.megabytes:.0f}", size)


def against_mapserver(binary: Path, scenes: list[Scene], png: Path, repeats: int) -> None:
    """The programs take turns. MapServer's time is that of loading, placing, drawing and saving,
    and maplabel's that of its whole process.
    """
    variants = {
        "--priority": PRIORITY,
        "auto": ["--auto"],
        "--rank": ["--rank", "population"],
        "no priorities": [],
    }
    head("scene", "MapServer, s", *(f"{name}: s (times as fast)" for name in variants))
    ratios = []
    for scene in scenes:
        theirs, ours = [], []
        calls = [command(binary, scene, png, "--halo", "0", *flags) for flags in variants.values()]
        for _ in range(repeats):
            theirs.append(json.loads(run(peer_call("MapServer", scene, png)).output)["seconds"])
            ours.append([done.seconds for done in medians(calls, 1, png)])
        peer, times = (
            statistics.median(theirs),
            list(map(statistics.median, zip(*ours, strict=True))),
        )
        ratios.append([peer / seconds for seconds in times])
        row(
            scene["name"],
            f"{peer:.2f}",
            *(f"{seconds:.3f} ({peer / seconds:.1f})" for seconds in times),
        )
    means = map(statistics.geometric_mean, zip(*ratios, strict=True))
    row("geometric mean", "", *(f"({mean:.1f})" for mean in means))


def bounds(binary: Path, scenes: list[Scene], png: Path) -> None:
    """How far each bound lies above its answer, and what the mask gains at equal work."""
    head(
        "scene",
        "population named",
        "over greedy",
        "over --no-mask",
        "bound",
        "at best: more",
        "its bound",
        "seconds",
        "auto's bound",
        "--callouts' bound",
    )
    for scene in scenes:
        variants = [[], ["--solver", "greedy"], ["--no-mask"], ["--effort", "best"]]
        variants = [*([*PRIORITY, *flags] for flags in variants), ["--auto"], ["--callouts"]]
        runs = [run(command(binary, scene, png, "--halo", "0", *flags)) for flags in variants]
        ours, greedy, unmasked, best, auto, callouts = (json.loads(done.output) for done in runs)
        gaps = [f"{r['score_bound'] / r['score'] - 1:+.1%}" for r in (ours, best, auto, callouts)]
        gains = [
            f"{a['weight'] / b['weight'] - 1:+.1%}"
            for a, b in ((ours, greedy), (ours, unmasked), (best, ours))
        ]
        row(
            scene["name"],
            f"{ours['weight']:,}",
            *gains[:2],
            gaps[0],
            gains[2],
            gaps[1],
            f"{runs[3].seconds:.0f}",
            *gaps[2:],
        )


def costs(binary: Path, scenes: list[Scene], png: Path, repeats: int) -> None:
    """What halos and threads change, and the floor."""
    head(
        "scene",
        "floor: read + encode, s",
        "--halo 0, s",
        "with halos, s",
        "one thread, s",
    )
    for scene in scenes:
        variants = [
            ["--halo", "0"],
            [],
            ["--halo", "0", "--threads", "1"],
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
    """Labels under other settings."""
    head(
        "scene",
        "defaults",
        "bound",
        "--no-stack",
        "tight",
        "tight, --no-stack",
    )
    for scene in scenes:
        variants = [[], ["--no-stack"], TIGHT, [*TIGHT, "--no-stack"]]
        reports = [json.loads(run(command(binary, scene, png, *f)).output) for f in variants]
        placed = [report["placed"] for report in reports]
        row(scene["name"], placed[0], reports[0]["upper_bound"], *placed[1:])


def main() -> None:
    """Command line entry point."""
    arguments = parser(__doc__)
    arguments.add_argument("scenes", type=Path, metavar="SCENES", nargs="?", default=SCENES)
    options = arguments.parse_args()
    scenes = read_scenes(options.scenes)
    with tempfile.TemporaryDirectory() as folder:
        png = Path(folder, "map.png")
        against_mapserver(options.binary, scenes, png, options.repeats)
        side_by_side(options.binary, scenes, png)
        costs(options.binary, scenes, png, options.repeats)
        counts(options.binary, scenes, png)
        bounds(options.binary, scenes, png)


if __name__ == "__main__":
    main()
