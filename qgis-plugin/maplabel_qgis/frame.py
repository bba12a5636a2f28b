"""The part of the world that labels are placed for, and its size on the screen or the page."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemMap,
    QgsLayoutSize,
    QgsProcessingException,
    QgsRectangle,
    QgsScaleCalculator,
)
from qgis.gui import QgsMapCanvas

from .command import Settings

# maplabel's px is CSS's.
DPI = 96.0
PX_PER_MM = DPI / 25.4
# For a frame that has no scale.
USUAL_WIDTH = 1600


@dataclass
class Frame:
    """An upright map."""

    extent: QgsRectangle
    crs: QgsCoordinateReferenceSystem
    # In px.
    width: float

    @staticmethod
    def of_layout_map(item: QgsLayoutItemMap) -> Frame:
        refuse_rotation(item.mapRotation())
        converter = item.layout().renderContext().measurementConverter()
        # A new size is in millimetres. The constant for them differs between versions of QGIS.
        millimetres = converter.convert(item.sizeWithUnits(), QgsLayoutSize().units())
        return Frame(item.extent(), item.crs(), millimetres.width() * PX_PER_MM)

    @staticmethod
    def of_canvas(canvas: QgsMapCanvas) -> Frame:
        settings = canvas.mapSettings()
        refuse_rotation(settings.rotation())
        width = settings.outputSize().width() * DPI / settings.outputDpi()
        return Frame(settings.visibleExtent(), settings.destinationCrs(), width)

    @staticmethod
    def of_text(text: str) -> Frame:
        """Read what `to_text` wrote."""
        *edges, width, wkt = text.split(" ", 5)
        crs = QgsCoordinateReferenceSystem(wkt)
        return Frame(QgsRectangle(*map(float, edges)), crs, float(width))

    def to_text(self) -> str:
        return " ".join(map(str, [*self.edges(), self.width, self.crs_name()]))

    def at_scale(self, denominator: float) -> Frame:
        """The same extent, as wide as it is at a scale."""
        calculator = QgsScaleCalculator(DPI, self.crs.mapUnits())
        return Frame(self.extent, self.crs, calculator.calculate(self.extent, 1) / denominator)

    def edges(self) -> list[float]:
        extent = self.extent
        return [extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()]

    def crs_name(self) -> str:
        code = str(self.crs.authid())
        return code if code.startswith(("EPSG:", "ESRI:")) else str(self.crs.toWkt())

    def settings(self) -> Settings:
        """For the [map] table."""
        if self.extent.isEmpty():
            raise QgsProcessingException("The map has no area. Give an extent.")
        height = self.width * self.extent.height() / self.extent.width()
        size = f"{round(self.width)}x{round(height)}"
        return {"crs": self.crs_name() or "none", "extent": self.edges(), "size": size}


def refuse_rotation(degrees: float) -> None:
    if degrees % 360:
        raise QgsProcessingException("Labels are placed for upright maps. Set the rotation to 0.")
