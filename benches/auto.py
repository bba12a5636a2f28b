"""Time `maplabel auto` on the scenes and on made-up layers, from file to PNG."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from layers import write_layer
from timing import ROOT, head, median, parser, row

SCENES = [ROOT / "fixtures" / "swiss-towns.geojson"] + [
    ROOT / "benches" / "scenes" / f"{name}.geojson"
    for name in ("usa", "europe", "germany", "world")
]


def main() -> None:
    """Command line entry point."""
    options = parser(__doc__).parse_args()
    head("layer", "points", "labels", "under its bound", "seconds", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "map.png")
        made_up = [write_layer(Path(folder, f"made-up-{n}.geojson"), 10**n) for n in (4, 5, 6)]
        for layer in SCENES + made_up:
            command = [options.binary, "auto", layer, "-o", picture, "--report", "-"]
            done = median(command, options.repeats, picture)
            report = json.loads(done.output)
            bound = report["score_bound"]
            row(
                "made up" if layer in made_up else layer.stem,
                f"{report['features']:,}",
                f"{report['placed']:,}",
                f"{1 - report['score'] / bound:.2%}" if bound else "no bound",
                f"{done.seconds:.2f}",
                f"{done.megabytes:.0f}",
            )


if __name__ == "__main__":
    main()
