"""Write each scene as a `solve` problem that has exactly the candidates of QGIS 3.22's cartographic
placement.

A label is one line of Qt's metrics, in eight positions. In NAME.json the other points' markers are
obstacles, and in NAME-weighted.json they are not and a label weighs its population. Run it with the
Python that has QGIS.
"""

from __future__ import annotations

import argparse
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from qgis.PyQt.QtGui import QFont, QFontMetricsF, QGuiApplication
from scenes import SCENES, Scene, read_scenes

EARTH_RADIUS = 6_378_137
# NE, NW, SE, SW, E, W, N, S, with y down.
DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
Box = list[float]


def on_canvas(scene: Scene, longitude: float, latitude: float) -> tuple[float, float]:
    """In px, with y down."""
    left, _, right, top = scene["bbox"]
    scale = scene["width"] / (right - left)
    x, y = math.radians(longitude), math.asinh(math.tan(math.radians(latitude)))
    return round((x * EARTH_RADIUS - left) * scale, 6), round((top - y * EARTH_RADIUS) * scale, 6)


def boxes(
    scene: Scene, point: tuple[float, float], name: str, metrics: QFontMetricsF
) -> Iterator[Box]:
    """The positions that lie on the canvas, the most preferred first."""
    width, height = metrics.horizontalAdvance(name), metrics.height()
    # QGIS pulls a box towards its point by the blank above the capitals or below the baseline.
    pull = {1: -metrics.ascent() / 4, 0: 0, -1: metrics.descent() + 1}
    for across, down in DIRECTIONS:
        reach = (scene["marker_radius"] + scene["gap"]) / math.hypot(across, down)
        left = point[0] + across * reach + (across - 1) * width / 2
        top = point[1] + down * reach + (down - 1) * height / 2 + pull[down]
        if min(left, top, scene["width"] - left - width, scene["height"] - top - height) >= 0:
            yield [left, top, left + width, top + height]


def problem(scene: Scene, is_weighted: bool) -> str:
    """The text of the problem's file."""
    font = QFont("Noto Sans")
    font.setPixelSize(scene["font_px"])
    metrics = QFontMetricsF(font)
    places = json.loads(Path(scene["file"]).read_text(encoding="utf-8"))["features"]
    points = [on_canvas(scene, *place["geometry"]["coordinates"]) for place in places]
    low, high = (np.round(np.array(points) + side * scene["marker_radius"]) for side in (-1, 1))

    def is_clear(box: Box, own: int) -> bool:
        hit = (
            (low[:, 0] < box[2])
            & (box[0] < high[:, 0])
            & (low[:, 1] < box[3])
            & (box[1] < high[:, 1])
        )
        hit[own] = False
        return not hit.any()

    features = []
    for index, (place, point) in enumerate(zip(places, points, strict=True)):
        found = boxes(scene, point, place["properties"]["name"], metrics)
        candidates = [
            [round(side, 3) for side in box] for box in found if is_weighted or is_clear(box, index)
        ]
        weight = {"weight": max(place["properties"]["population"], 1)} if is_weighted else {}
        features.append({**weight, "candidates": candidates})
    return json.dumps({"features": features})


def main() -> None:
    """Command line entry point."""
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where to write the problems")
    folder = arguments.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QGuiApplication([])
    for scene in read_scenes(SCENES):
        (folder / f"{scene['name']}.json").write_text(problem(scene, is_weighted=False))
        (folder / f"{scene['name']}-weighted.json").write_text(problem(scene, is_weighted=True))
    application.quit()


if __name__ == "__main__":
    main()
