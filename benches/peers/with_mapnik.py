"""Mapnik: greedy, in file order, with a list of eight placements."""

from __future__ import annotations

import math
from collections.abc import Callable
from xml.sax.saxutils import escape

import mapnik

from scene import DIRECTIONS, FONT, Scene, measure


def placement(scene: Scene, across: int, down: int) -> str:
    """The attributes of one position, on a circle round the point."""
    reach = (scene.marker_radius + scene.gap) / math.hypot(across, down)
    horizontal, vertical = (
        ("left", "middle", "right")[across + 1],
        ("top", "middle", "bottom")[down + 1],
    )
    return (
        f'dx="{across * reach}" dy="{down * reach}" '
        f'horizontal-alignment="{horizontal}" vertical-alignment="{vertical}"'
    )


def draw(scene: Scene, png: str) -> Callable[[], int]:
    """The markers are drawn first, which makes them obstacles."""
    first, *others = (placement(scene, *direction) for direction in DIRECTIONS)
    fallbacks = "".join(f"<Placement {attributes}/>" for attributes in others)
    dot = 2 * scene.marker_radius
    canvas = mapnik.Map(scene.width, scene.height)
    style = f"""
        <Map srs="epsg:3857" background-color="white">
          <Style name="dots"><Rule>
            <MarkersSymbolizer width="{dot}" height="{dot}" fill="#cc3333" stroke-width="0" \
allow-overlap="true"/>
          </Rule></Style>
          <Style name="names"><Rule>
            <TextSymbolizer face-name="Noto Sans Regular" size="{scene.font_px}" avoid-edges="true"
              placement-type="list" {first}>[name]{fallbacks}</TextSymbolizer>
          </Rule></Style>
          <Layer name="points" srs="epsg:4326" cache-features="true">
            <StyleName>dots</StyleName><StyleName>names</StyleName>
            <Datasource>
              <Parameter name="type">geojson</Parameter>\
<Parameter name="file">{escape(scene.file)}</Parameter>
            </Datasource>
          </Layer>
        </Map>"""
    mapnik.load_map_from_string(canvas, style.strip(), True)
    canvas.zoom_to_box(mapnik.Box2d(*scene.bbox))
    image, detector = mapnik.Image(scene.width, scene.height), mapnik.LabelCollisionDetector(canvas)
    mapnik.render_with_detector(canvas, image, detector)
    image.save(png, "png32")
    return lambda: sum(max(box.width(), box.height()) > dot + 0.01 for box in detector.boxes())


if __name__ == "__main__":
    mapnik.FontEngine.register_font(str(FONT))
    measure(draw)
