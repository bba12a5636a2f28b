"""Names along lines with QGIS, Mapnik or MapServer: centred on the ways as they are, with at most
25 degrees between letters, and no halo.

Usage: line_scene.py PEER SCENE_JSON PNG    (prints the seconds from the file to the PNG)
"""

from __future__ import annotations

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from scene import FONT

Scene = dict[str, Any]
Draw = Callable[[Scene, str], None]
STROKE = "#f0c890"


def start_mapnik() -> Draw:
    """Greedy, in file order."""
    import mapnik

    mapnik.FontEngine.register_font(str(FONT))

    def draw(scene: Scene, png: str) -> None:
        style = f"""<Map srs="epsg:3857" background-color="white">
          <Style name="lines"><Rule>
            <LineSymbolizer stroke="{STROKE}" stroke-width="1.5"/>
          </Rule></Style>
          <Style name="names"><Rule>
            <TextSymbolizer face-name="Noto Sans Regular" size="{scene["font_px"]}" placement="line"
              max-char-angle-delta="25" avoid-edges="true" clip="true"
              repeat-distance="300">[{scene["label_field"]}]</TextSymbolizer>
          </Rule></Style>
          <Layer name="ways" srs="epsg:4326" cache-features="true">
            <StyleName>lines</StyleName><StyleName>names</StyleName>
            <Datasource>
              <Parameter name="type">geojson</Parameter>
              <Parameter name="file">{escape(scene["file"])}</Parameter>
              <Parameter name="num_features_to_query">1000</Parameter>
            </Datasource>
          </Layer>
        </Map>"""
        canvas = mapnik.Map(scene["width"], scene["height"])
        mapnik.load_map_from_string(canvas, style, True)
        canvas.zoom_to_box(mapnik.Box2d(*scene["bbox"]))
        image = mapnik.Image(scene["width"], scene["height"])
        mapnik.render(canvas, image)
        image.save(png, "png32")

    return draw


def start_mapserver() -> Draw:
    """Greedy, with ANGLE FOLLOW. Its font size is in points."""
    import mapscript

    def draw(scene: Scene, png: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "fonts").write_text(f"noto {FONT}\n", encoding="utf-8")
            canvas = mapscript.fromstring(f"""
                MAP
                  SIZE {scene["width"]} {scene["height"]} UNITS METERS
                  EXTENT {" ".join(map(str, scene["bbox"]))} PROJECTION "init=epsg:3857" END
                  IMAGETYPE png IMAGECOLOR 255 255 255 FONTSET "{folder}/fonts"
                  LAYER
                    NAME "ways" TYPE LINE STATUS ON CONNECTIONTYPE OGR CONNECTION "{scene["file"]}"
                    PROJECTION "init=epsg:4326" END LABELITEM "{scene["label_field"]}"
                    CLASS
                      STYLE COLOR "{STROKE}" WIDTH 1.5 END
                      LABEL
                        FONT "noto" TYPE TRUETYPE SIZE {round(scene["font_px"] * 0.75)} COLOR 0 0 0
                        ANGLE FOLLOW POSITION CC MAXOVERLAPANGLE 25 MINFEATURESIZE AUTO
                        PARTIALS FALSE BUFFER 0 MINDISTANCE 300
                      END
                    END
                  END
                END""")
            canvas.draw().save(png)

    return draw


def start_qgis() -> Draw:
    """PAL with curved placement, on lines that it merges itself."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis import core
    from qgis.PyQt.QtCore import QSize
    from qgis.PyQt.QtGui import QFont

    application = core.QgsApplication([], False)
    application.initQgis()

    def draw(scene: Scene, png: str) -> None:
        text = core.QgsTextFormat()
        text.setFont(QFont("Noto Sans"))
        text.setSize(scene["font_px"])
        text.setSizeUnit(core.QgsUnitTypes.RenderPixels)
        labels = core.QgsPalLayerSettings()
        labels.setFormat(text)
        labels.fieldName, labels.placement = scene["label_field"], labels.Curved
        labels.lineSettings().setMergeLines(True)
        on_line = core.QgsLabeling.LinePlacementFlags(core.QgsLabeling.OnLine)
        labels.lineSettings().setPlacementFlags(on_line)
        labels.obstacleSettings().setIsObstacle(False)

        layer = core.QgsVectorLayer(scene["file"], "ways", "ogr")
        stroke = {"color": STROKE, "width": "1.5", "width_unit": "Pixel"}
        layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsLineSymbol.createSimple(stroke)))
        layer.setLabeling(core.QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)

        settings = core.QgsMapSettings()
        settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
        settings.setOutputSize(QSize(scene["width"], scene["height"]))
        settings.setOutputDpi(96)
        settings.setExtent(core.QgsRectangle(*scene["bbox"]))
        settings.setLayers([layer])
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        job.renderedImage().save(png)
        application.processEvents()

    return draw


def main() -> None:
    """Command line entry point. The peer's start-up is not timed."""
    peer, scene, png = sys.argv[1:]
    draw = {"QGIS": start_qgis, "Mapnik": start_mapnik, "MapServer": start_mapserver}[peer]()
    start = time.perf_counter()
    draw(json.loads(scene), png)
    print(time.perf_counter() - start, flush=True)
    os._exit(0)  # QGIS 3.22 can crash while Python shuts down


if __name__ == "__main__":
    main()
