"""Time `maplabel convert` against ogr2ogr on a million seeded points, and check what it wrote."""

from __future__ import annotations

import tempfile
from pathlib import Path

from layers import write_layer
from timing import Run, head, parser, row, run

OTHER_FORMATS = ("gpkg", "fgb", "csv", "kml", "gpx")
INDEXED_FORMATS = (".gpkg", ".fgb")
OGR_OUTPUT_OPTIONS = {
    "shp": ["-lco", "ENCODING=UTF-8"],
    "gpkg": ["-lco", "SPATIAL_INDEX=YES"],
    "fgb": ["-lco", "SPATIAL_INDEX=YES"],
    # Of GDAL's two KML writers, this is the faster.
    "kml": ["-f", "KML"],
    "gpx": ["-dsco", "GPX_USE_EXTENSIONS=YES"],
    "csv": ["-lco", "GEOMETRY=AS_XY"],
}
OGR_CSV_OPTIONS = [
    "-oo",
    "X_POSSIBLE_NAMES=lon*",
    "-oo",
    "Y_POSSIBLE_NAMES=lat*",
    "-oo",
    "AUTODETECT_TYPE=YES",
]


def with_ogr2ogr(source: Path, target: Path) -> Run:
    """One run, as it takes long. The target must not exist."""
    options = OGR_OUTPUT_OPTIONS.get(target.suffix[1:], []) + (
        OGR_CSV_OPTIONS if source.suffix == ".csv" else []
    )
    layer = ["waypoints"] if source.suffix == ".gpx" else []
    return run(["ogr2ogr", target, source, *layer, *options])


def afresh(command: list[str | Path], target: Path, repeats: int) -> Run:
    """The median run. Each writes a new file, as ogr2ogr does."""
    runs = []
    for _ in range(repeats):
        target.unlink(missing_ok=True)
        runs.append(run(command))
    return sorted(runs, key=lambda done: done.seconds)[repeats // 2]


def digest(path: Path) -> int:
    """The same for the same features in any order, since an index reorders them."""
    with path.open() as lines:
        return sum(hash(line.rstrip(",\n")) for line in lines)


def main() -> None:
    """Command line entry point."""
    arguments = parser(__doc__)
    arguments.add_argument("--points", type=int, default=1_000_000)
    options = arguments.parse_args()
    convert = [options.binary, "convert", "--overwrite"]
    pairs = [("shp", "geojson"), ("geojson", "shp")]
    pairs += [pair for other in OTHER_FORMATS for pair in (("shp", other), (other, "geojson"))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seed = write_layer(folder / "seed.geojson", options.points)
        for extension in ("shp", "geojson", *OTHER_FORMATS):
            run([*convert, seed, folder / f"points.{extension}"])
        head("conversion", "maplabel, s", "peak MB", "ogr2ogr, s", "peak MB", "times as fast")
        for before, after in pairs:
            with tempfile.TemporaryDirectory() as out:
                source, target = folder / f"points.{before}", Path(out, f"points.{after}")
                theirs = with_ogr2ogr(source, Path(out, f"theirs.{after}"))
                index = ["--index"] if target.suffix in INDEXED_FORMATS else []
                ours = afresh([*convert, source, target, *index], target, options.repeats)
                run([*convert, target, Path(out, "back.geojson")])
                if digest(folder / "points.geojson") != digest(Path(out, "back.geojson")):
                    raise SystemExit(f"{before} to {after} changed the layer")
            costs = [
                cell
                for done in (ours, theirs)
                for cell in (f"{done.seconds:.2f}", f"{done.megabytes:.0f}")
            ]
            row(f"{before} to {after}", *costs, f"{theirs.seconds / ours.seconds:.1f}")


if __name__ == "__main__":
    main()
