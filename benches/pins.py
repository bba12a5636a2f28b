"""Count how many other labels change when one is pinned elsewhere, or when three points are added.

The map is the scene "usa" with priorities. Each kind of change gets its own seeded trials.
"""

from __future__ import annotations

import copy
import json
import random
import statistics
import tempfile
from pathlib import Path
from typing import Any

from scenes import SCENES, command, read_scenes
from timing import head, parser, row, run

TRIALS = 40
# In degrees: some 30 px on this map.
REACH = 0.5
Feature = dict[str, Any]


def read(file: Path) -> list[Feature]:
    """A layer's features."""
    features: list[Feature] = json.loads(file.read_text(encoding="utf-8"))["features"]
    return features


def write(file: Path, features: list[Feature]) -> Path:
    """Write a layer."""
    file.write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8"
    )
    return file


def move_a_pin(_: list[Feature], anchors: list[Feature], generator: random.Random) -> None:
    """Pin a placed label somewhere near."""
    label = generator.choice(
        [own for own in anchors if own["properties"]["lbl_status"] == "placed"]
    )["properties"]
    label["lbl_pin"] = True
    for axis in ("lbl_x", "lbl_y"):
        label[axis] += generator.uniform(-REACH, REACH)


def add_three_points(places: list[Feature], _: list[Feature], generator: random.Random) -> None:
    """Each is as large as an existing place, and near it."""
    for number, place in enumerate(copy.deepcopy(generator.sample(places, 3))):
        position = place["geometry"]["coordinates"]
        position[:] = [angle + generator.uniform(-REACH, REACH) for angle in position]
        place["properties"]["name"] = f"Newtown {number}"
        places.append(place)


def has_changed(before: Feature, after: Feature) -> bool:
    """Whether a label that is not the pinned one has come, gone or moved."""
    then, now = before["properties"], after["properties"]
    return not now["lbl_pin"] and any(then[side] != now[side] for side in ("lbl_left", "lbl_top"))


def main() -> None:
    """Command line entry point."""
    binary = parser(__doc__).parse_args().binary
    scene = next(scene for scene in read_scenes(SCENES) if scene["name"] == "usa")
    head("change", "trials", "other labels changed: median", "most")
    with tempfile.TemporaryDirectory() as name:
        first, second, pins, layer = (
            Path(name, f"{stem}.geojson") for stem in ("first", "second", "pins", "usa")
        )
        run(command(binary, scene, first, "--priority", "population"))
        before = read(first)

        for change in (move_a_pin, add_three_points):
            counts = []
            for seed in range(TRIALS):
                places, anchors = read(Path(scene["file"])), read(first)
                change(places, anchors, random.Random(seed))
                flags = ["--priority", "population", "--pins", str(write(pins, anchors))]
                run(command(binary, {**scene, "file": write(layer, places)}, second, *flags))
                counts.append(sum(map(has_changed, before, read(second))))
            row(change.__name__.replace("_", " "), TRIALS, statistics.median(counts), max(counts))


if __name__ == "__main__":
    main()
