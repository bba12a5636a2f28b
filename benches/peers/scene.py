"""What the peers' scripts share. Each takes a scene as JSON and a PNG's path, and prints one
line of JSON.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

FONT = Path(__file__).resolve().parents[2] / "fonts" / "NotoSans-Regular.ttf"
# NE, NW, SE, SW, E, W, N, S, with y down.
DIRECTIONS = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))


@dataclass(frozen=True)
class Scene:
    """Points in degrees, and a frame in EPSG:3857."""

    name: str
    file: str
    bbox: list[float]
    width: int
    height: int
    font_px: int
    marker_radius: float
    gap: float


def measure(draw: Callable[[Scene, str], Callable[[], int]]) -> None:
    """Time `draw`, which saves the map and returns a way to count its labels afterwards."""
    scene = Scene(**json.loads(sys.argv[1]))
    start = time.perf_counter()
    count = draw(scene, sys.argv[2])
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "placed": count()}), flush=True)
