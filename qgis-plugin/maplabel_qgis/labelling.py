"""Turns a layer's own labelling into the settings of a [[layer]] table."""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsMapToPixel,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QFontInfo

from .command import Settings
from .frame import PX_PER_MM, Frame
from .snapshot import Snapshot

# The fields of a layer's copy. The priority is text, so that maplabel says what is wrong with it.
COPY = "None?field=feature:long&field=text:string(0)&field=priority:string(0)"


def has_single_labels(layer: QgsVectorLayer) -> bool:
    return isinstance(layer.labeling(), QgsVectorLayerSimpleLabeling)


class LabelledLayer:
    """The text of each feature, and how the layer shows it."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        frame: Frame,
        priority: str,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        if not has_single_labels(layer):
            raise QgsProcessingException(
                f"The layer {layer.name()} has no Single Labels. Choose its label field, font and "
                "size under Layer Properties > Labels."
            )
        labels = layer.labeling().settings()
        if labels.dataDefinedProperties().hasActiveProperties():
            feedback.pushWarning(f"{layer.name()}: data-defined settings of labels are not used")

        self.scopes = QgsExpressionContext(
            QgsExpressionContextUtils.globalProjectLayerScopes(layer)
        )
        quoted = QgsExpression.quotedColumnRef(labels.fieldName)
        self.text = QgsExpression(
            f"to_string({labels.fieldName if labels.isExpression else quoted}\n)"
        )
        if not self.text.prepare(self.scopes):
            cause = self.text.parserErrorString() or self.text.evalErrorString()
            raise QgsProcessingException(f"The label of {layer.name()} cannot be made: {cause}")
        self.priority: int = layer.fields().lookupField(priority) if priority else -1

        self.snapshot = Snapshot(layer, context)
        self.snapshot.crs = frame.crs
        self.snapshot.fields = QgsVectorLayer(COPY, "", "memory").fields()
        self.snapshot.values = self.values

        self.settings: Settings = {"label": "text", "id": "feature", **looks(layer, frame)}
        if self.priority >= 0:
            self.settings["priority"] = "priority"

    def values(self, feature: QgsFeature) -> list[object]:
        self.scopes.setFeature(feature)
        priority = feature.attribute(self.priority) if self.priority >= 0 else None
        return [feature.id(), self.text.evaluate(self.scopes), priority]


def looks(layer: QgsVectorLayer, frame: Frame) -> Settings:
    """The font, its colours, and the room that the layer's markers take."""
    painting = QgsRenderContext()
    painting.setScaleFactor(PX_PER_MM)
    painting.setMapToPixel(QgsMapToPixel(frame.extent.width() / frame.width))

    text = layer.labeling().settings().format()
    halo = text.buffer()
    # QGIS draws with the family that the system puts in place of a missing one.
    font = QFontInfo(text.font())
    settings: Settings = {
        "font": font.family(),
        "font-size": painting.convertToPainterUnits(text.size(), text.sizeUnit()),
        "font-weight": "bold" if text.font().bold() else "normal",
        "italic": text.font().italic(),
        "color": text.color().name(),
        "halo": painting.convertToPainterUnits(halo.size(), halo.sizeUnit()) * halo.enabled(),
        "halo-color": halo.color().name(),
    }

    symbols = layer.renderer().symbols(painting) if layer.renderer() else []
    sizes = [symbol.size(painting) for symbol in symbols if isinstance(symbol, QgsMarkerSymbol)]
    if sizes:
        settings["marker-radius"] = max(sizes) / 2
    return settings
