"""QGIS: its PAL engine with cartographic placement, in one rule as an ordinary project has it."""

from __future__ import annotations

import os
from collections.abc import Callable

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFont

from scene import Scene, measure


def labeling(scene: Scene) -> core.QgsVectorLayerSimpleLabeling:
    """Markers outweigh labels, which makes them hard obstacles."""
    text = core.QgsTextFormat()
    text.setFont(QFont("Noto Sans"))
    text.setSize(scene.font_px)
    text.setSizeUnit(core.QgsUnitTypes.RenderPixels)
    settings = core.QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName = "name"
    settings.placement = settings.OrderedPositionsAroundPoint
    settings.dist, settings.distUnits = (
        scene.marker_radius + scene.gap,
        core.QgsUnitTypes.RenderPixels,
    )
    settings.offsetType = settings.FromPoint
    settings.obstacleSettings().setFactor(2.0)
    order = core.QgsProperty.fromValue("TR,TL,BR,BL,R,L,T,B")
    settings.dataDefinedProperties().setProperty(settings.PredefinedPositionOrder, order)
    return core.QgsVectorLayerSimpleLabeling(settings)


def draw(scene: Scene, png: str) -> Callable[[], int]:
    """No label may be cut at the edge."""
    layer = core.QgsVectorLayer(scene.file, scene.name, "ogr")
    dot = {
        "color": "#cc3333",
        "outline_style": "no",
        "size": str(2 * scene.marker_radius),
        "size_unit": "Pixel",
    }
    layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsMarkerSymbol.createSimple(dot)))
    layer.setLabeling(labeling(scene))
    layer.setLabelsEnabled(True)
    engine = core.QgsLabelingEngineSettings()
    engine.setFlag(engine.UsePartialCandidates, False)
    settings = core.QgsMapSettings()
    settings.setLabelingEngineSettings(engine)
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setOutputSize(QSize(scene.width, scene.height))
    settings.setOutputDpi(96)
    settings.setExtent(core.QgsRectangle(*scene.bbox))
    settings.setLayers([layer])
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(png)
    return lambda: len(job.takeLabelingResults().labelsWithinRect(settings.extent()))


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = core.QgsApplication([], False)
    application.initQgis()
    measure(draw)
    os._exit(0)  # QGIS 3.22 can crash while Python shuts down
