"""Seeded point layers for the benchmarks."""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from pathlib import Path

SYLLABLES = (
    "an ber ca dor el fen gar ham is jor kel lin mar nor "
    "os pen quin ros sta ton ur val wick york zell"
).split()
BBOX = (0.0, 40.0, 20.0, 54.0)


def clustered(count: int, generator: random.Random) -> Iterator[tuple[float, float]]:
    """Nine points in ten around 300 centres of differing spread, the rest anywhere in BBOX."""
    west, south, east, north = BBOX

    def anywhere() -> tuple[float, float]:
        return generator.uniform(west, east), generator.uniform(south, north)

    centres = [(*anywhere(), generator.uniform(0.02, 0.5)) for _ in range(300)]
    for _ in range(count):
        x, y, spread = generator.choice(centres)
        yield (
            anywhere()
            if generator.random() < 0.1
            else (generator.gauss(x, spread), generator.gauss(y, spread))
        )


def write_layer(file: Path, count: int, on_one_spot: bool = False) -> Path:
    """Write GeoJSON with made-up names and heavy-tailed populations.

    A fifth of the names have two words.
    """
    generator = random.Random(count)

    def word() -> str:
        return "".join(generator.choices(SYLLABLES, k=generator.randint(2, 4))).title()

    if not file.exists():
        with file.open("w", encoding="utf-8") as out:
            out.write('{"type":"FeatureCollection","features":[\n')
            for index, (x, y) in enumerate(clustered(count, generator)):
                name = f"{word()} {word()}" if generator.random() < 0.2 else word()
                properties = {"name": name, "population": int(200 * generator.paretovariate(1.1))}
                geometry = {
                    "type": "Point",
                    "coordinates": [10, 47] if on_one_spot else [round(x, 5), round(y, 5)],
                }
                feature = {"type": "Feature", "properties": properties, "geometry": geometry}
                out.write(
                    ("," if index else "") + json.dumps(feature, separators=(",", ":")) + "\n"
                )
            out.write("]}\n")
    return file
