"""Writes markers.ttf: the square, the triangle and the star that web maps use as markers.

It needs fontTools. An em is 3.2 radii of a marker, and each shape is centred where MapLibre puts a
line's middle. The shapes are this project's own.
"""

from __future__ import annotations

import math
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

EM = 960
RADIUS = EM / 3.2
# MapLibre moves a glyph half of a 24th to the right, and has the baseline 10.5 24ths down.
CENTRE = (EM / 2 - EM * 0.5 / 24, EM * 10.5 / 24)

# The character, each corner's distance in radii, and the angle of the first from the top.
SHAPES = {
    "square": ("■", [1.3] * 4, 45),
    "triangle": ("▲", [math.sqrt(2)] * 3, 0),
    "star": ("★", [1.5, 0.675] * 5, 0),
}


def corners(distances: list[float], start: float) -> list[tuple[int, int]]:
    """Clockwise, as TrueType wants them."""
    points = []
    for number, distance in enumerate(distances):
        angle = math.radians(start + 360 * number / len(distances))
        across, up = distance * RADIUS * math.sin(angle), distance * RADIUS * math.cos(angle)
        points.append((round(CENTRE[0] + across), round(CENTRE[1] + up)))
    return points


def main() -> None:
    """Command line entry point."""
    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    metrics = {".notdef": (EM, 0)}
    for name, (_, distances, start) in SHAPES.items():
        first, *rest = corners(distances, start)
        pen = TTGlyphPen(None)
        pen.moveTo(first)
        for point in rest:
            pen.lineTo(point)
        pen.closePath()
        glyphs[name] = pen.glyph()
        metrics[name] = (EM, min(x for x, _ in [first, *rest]))

    font = FontBuilder(EM)
    font.updateHead(created=3_800_000_000, modified=3_800_000_000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(character): name for name, (character, _, _) in SHAPES.items()})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(metrics)
    font.setupHorizontalHeader(ascent=EM, descent=0)
    font.setupNameTable({"familyName": "maplabel markers", "styleName": "Regular"})
    font.setupOS2(sTypoAscender=EM, usWinAscent=EM, usWinDescent=0, fsType=0)
    font.setupPost()
    font.save(Path(__file__).with_name("markers.ttf"))


if __name__ == "__main__":
    main()
