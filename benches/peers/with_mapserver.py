"""MapServer: greedy, with POSITION AUTO."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

import mapscript

from scene import FONT, Scene, measure


def draw(scene: Scene, png: str) -> Callable[[], int]:
    """Its extent runs between pixel centres, its font size is in points, and it labels last in,
    first out.

    A marker blocks less than it covers, so an invisible, larger style comes first.
    """
    half = (scene.bbox[2] - scene.bbox[0]) / scene.width / 2
    extent = " ".join(
        str(side + inset)
        for side, inset in zip(scene.bbox, (half, half, -half, -half), strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "fonts").write_text(f"noto {FONT}\n", encoding="utf-8")
        canvas = mapscript.fromstring(f"""
            MAP
              MAXSIZE {max(scene.width, scene.height)} SIZE {scene.width} {scene.height} \
EXTENT {extent} UNITS METERS
              PROJECTION "init=epsg:3857" END IMAGETYPE png IMAGECOLOR 255 255 255 \
FONTSET "{folder}/fonts"
              SYMBOL NAME "dot" TYPE ELLIPSE FILLED TRUE POINTS 1 1 END END
              LAYER
                NAME "points" TYPE POINT STATUS ON CONNECTIONTYPE OGR CONNECTION "{scene.file}"
                DATA 'SELECT * FROM "{Path(scene.file).stem}" ORDER BY FID DESC'
                PROJECTION "init=epsg:4326" END LABELITEM "name"
                CLASS
                  STYLE SYMBOL "dot" SIZE {2 * scene.marker_radius + 2} COLOR "#00000000" END
                  STYLE SYMBOL "dot" SIZE {2 * scene.marker_radius} COLOR 204 51 51 END
                  LABEL
                    FONT "noto" TYPE TRUETYPE SIZE {round(scene.font_px * 0.75)} COLOR 0 0 0
                    POSITION AUTO OFFSET {scene.gap - 2} {scene.gap - 2} PARTIALS FALSE BUFFER 0
                  END
                END
              END
            END""")
        canvas.draw().save(png)
    return lambda: int(canvas.labelcache.num_rendered_members)


if __name__ == "__main__":
    measure(draw)
