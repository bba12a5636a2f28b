"""Make world.bin, the built-in base map. README.md says where the two inputs come from.

Usage: pack.py countries-10m.json lakes.geojson

The file is one zlib stream of zigzag varints, after its unpacked length in four bytes:

    arcs     a count; then for each its kind, its count of points, and their steps in x and y
    regions  a count; then for each 1 if it is a lake, and its count of rings; for each ring its
             count of arcs, and their numbers, where -1 - n is arc n backwards

Coordinates count steps of 1/GRID degrees. A shore has the land on its left. A cut is where the
source ends a polygon at 180°, and is not drawn.
"""

from __future__ import annotations

import json
import math
import sys
import zlib
from collections import Counter
from itertools import accumulate, groupby, pairwise
from pathlib import Path

Point = tuple[float, float]
Region = list[list[int]]

GRID = 600
COAST, BORDER, LAKE_SHORE, CUT = range(4)
METRES_PER_DEGREE = 111_320


def tolerance(latitude: float) -> float:
    """In degrees. Few maps look closely at the Arctic, whose coasts would take half the file."""
    return (150 if abs(latitude) < 65 else 900) / METRES_PER_DEGREE


def distance_to_segment(point: Point, start: Point, end: Point) -> float:
    """In the plane."""
    step, offset = complex(*end) - complex(*start), complex(*point) - complex(*start)
    share = min(max((offset / step).real, 0), 1) if step else 0
    return abs(offset - share * step)


def simplified(line: list[Point]) -> list[Point]:
    """By the method of Douglas and Peucker, on the ground."""
    ground = [(x * math.cos(math.radians(line[0][1])), y) for x, y in line]
    kept, stack = {0, len(line) - 1}, [(0, len(line) - 1)]
    while stack:
        first, last = stack.pop()
        distances = (
            (distance_to_segment(ground[at], ground[first], ground[last]), at)
            for at in range(first + 1, last)
        )
        distance, at = max(distances, default=(0, first))
        if distance > tolerance(line[at][1]):
            kept.add(at)
            stack += [(first, at), (at, last)]
    return [line[at] for at in sorted(kept)]


def unwrapped(line: list[Point]) -> list[Point]:
    """With no jump at 180°."""
    return list(accumulate(line, lambda a, b: (b[0] + 360 * round((a[0] - b[0]) / 360), b[1])))


def is_cut(start: Point, end: Point) -> bool:
    """Whether a segment runs along 180°."""
    return start[1] != end[1] and all(abs(x % 360 - 180) < 1e-3 for x, _ in (start, end))


def split_at_cuts(arc: list[Point]) -> list[list[Point]]:
    """The stretches that run along 180°, and those between them."""
    runs = [list(run) for _, run in groupby(pairwise(arc), lambda ends: is_cut(*ends))]
    return [[run[0][0], *(end for _, end in run)] for run in runs]


def is_anticlockwise(ring: list[Point]) -> bool:
    """A ring that goes all the way round is taken to hold the south pole."""
    if abs(ring[0][0] - ring[-1][0]) > 180:
        return ring[0][0] > ring[-1][0]
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring)) > 0


class World:
    """Arcs, and the regions that they bound."""

    def __init__(self) -> None:
        self.arcs: list[list[Point]] = []
        self.kinds: list[int] = []
        self.regions: list[tuple[bool, Region]] = []
        self.backwards: set[int] = set()

    def add_countries(self, path: Path) -> None:
        """From TopoJSON. An arc that two countries share is a border."""
        topology = json.loads(path.read_text(encoding="utf-8"))
        (across, up), (west, south) = (topology["transform"][key] for key in ("scale", "translate"))
        pieces: dict[int, list[int]] = {}
        for number, steps in enumerate(topology["arcs"]):
            points = accumulate(steps, lambda a, b: (a[0] + b[0], a[1] + b[1]))
            first = len(self.arcs)
            self.arcs += split_at_cuts(
                unwrapped([(west + x * across, south + y * up) for x, y in points])
            )
            pieces[number] = list(range(first, len(self.arcs)))
            pieces[~number] = [~piece for piece in reversed(pieces[number])]

        uses: Counter[int] = Counter()
        for country in topology["objects"]["countries"]["geometries"]:
            polygons = [
                [[piece for number in ring for piece in pieces[number]] for ring in polygon]
                for polygon in (
                    [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]
                )
            ]
            rings = [ring for polygon in polygons for ring in polygon]
            self.regions.append((False, rings))
            uses.update(max(number, ~number) for ring in rings for number in ring)
            for polygon in polygons:
                for place, ring in enumerate(polygon):
                    self.note_direction(ring, land_is_inside=place == 0)
        for number, arc in enumerate(self.arcs):
            self.kinds.append(
                CUT if is_cut(arc[0], arc[1]) else BORDER if uses[number] > 1 else COAST
            )

    def add_lakes(self, path: Path) -> None:
        """From GeoJSON. Each ring is one arc."""
        for feature in json.loads(path.read_text(encoding="utf-8"))["features"]:
            kind, coordinates = feature["geometry"]["type"], feature["geometry"]["coordinates"]
            for polygon in [coordinates] if kind == "Polygon" else coordinates:
                rings: Region = []
                for place, ring in enumerate(polygon):
                    rings.append([len(self.arcs)])
                    self.arcs.append([(x, y) for x, y in ring])
                    self.kinds.append(LAKE_SHORE)
                    self.note_direction(rings[-1], land_is_inside=place > 0)
                self.regions.append((True, rings))

    def note_direction(self, ring: list[int], land_is_inside: bool) -> None:
        """Remember the arcs of a ring that have the land on their right."""
        points = [p for n in ring for p in (self.arcs[n] if n >= 0 else self.arcs[~n][::-1])]
        land_is_left = is_anticlockwise(unwrapped(points)) == land_is_inside
        self.backwards.update(max(n, ~n) for n in ring if (n >= 0) != land_is_left)

    def numbers(self) -> list[int]:
        """The content of the file."""
        numbers = [len(self.arcs)]
        for number, (kind, arc) in enumerate(zip(self.kinds, self.arcs, strict=True)):
            line = simplified(arc[::-1] if number in self.backwards else arc)
            points = [(round(x * GRID), round(y * GRID)) for x, y in line]
            numbers += [kind, len(points)]
            for before, after in pairwise([(0, 0), *points]):
                numbers += [after[0] - before[0], after[1] - before[1]]

        numbers.append(len(self.regions))
        for is_lake, rings in self.regions:
            numbers += [is_lake, len(rings)]
            for ring in rings:
                numbers += [len(ring), *(~n if max(n, ~n) in self.backwards else n for n in ring)]
        return numbers


def varints(numbers: list[int]) -> bytes:
    """Zigzag and seven bits to the byte, as in Protocol Buffers."""
    packed = bytearray()
    for number in numbers:
        rest = 2 * number if number >= 0 else -2 * number - 1
        while rest > 127:
            packed.append(rest & 127 | 128)
            rest >>= 7
        packed.append(rest)
    return bytes(packed)


def main() -> None:
    """Command line entry point."""
    world = World()
    world.add_countries(Path(sys.argv[1]))
    world.add_lakes(Path(sys.argv[2]))
    packed = varints(world.numbers())
    target = Path(__file__).with_name("world.bin")
    target.write_bytes(len(packed).to_bytes(4, "little") + zlib.compress(packed, 9))


if __name__ == "__main__":
    main()
