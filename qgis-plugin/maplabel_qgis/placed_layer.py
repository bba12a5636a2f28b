"""Fits the layer of placed labels into the project, once it has been loaded."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsProperty,
    QgsPropertyCollection,
    QgsRuleBasedLabeling,
    QgsSimpleLineCallout,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from .frame import Frame

# Custom properties: of a placed layer, its frame; of a source, that its own labels were turned off.
FRAME_PROPERTY = "maplabel/frame"
REPLACED_PROPERTY = "maplabel/replaced"
POINTS_PER_PX = 0.75


def visible_layers(project: QgsProject | None) -> list[QgsVectorLayer]:
    """From the bottom up."""
    layers = project.layerTreeRoot().checkedLayers() if project else []
    return [layer for layer in reversed(layers) if isinstance(layer, QgsVectorLayer)]


def is_placed(layer: QgsVectorLayer) -> bool:
    return bool(layer.fields().indexOf("lbl_status") >= 0)


class Finisher(QgsProcessingLayerPostProcessorInterface):
    """Shows the placed labels in place of the sources' own, and of those of the run before."""

    # QGIS does not keep a post-processor alive.
    waiting: ClassVar[list[Finisher]] = []

    def __init__(self, frame: Frame, source_ids: list[str], previous_id: str | None) -> None:
        super().__init__()
        self.frame, self.source_ids, self.previous_id = frame, source_ids, previous_id
        Finisher.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer.loadDefaultStyle()
        # The sources go on drawing their own symbols.
        layer.setRenderer(QgsNullSymbolRenderer())
        size_in_points(layer)
        layer.setCustomProperty(FRAME_PROPERTY, self.frame.to_text())

        project = context.project()
        for source in filter(None, map(project.mapLayer, self.source_ids)):
            source.setLabelsEnabled(False)
            source.setCustomProperty(REPLACED_PROPERTY, True)
            source.triggerRepaint()
        if self.previous_id and (node := project.layerTreeRoot().findLayer(self.previous_id)):
            node.setItemVisibilityChecked(False)


def size_in_points(layer: QgsVectorLayer) -> None:
    """The style's sizes are in px, which would shrink in a layout that is printed."""
    labelling = layer.labeling()
    if isinstance(labelling, QgsRuleBasedLabeling):
        for rule in labelling.rootRule().descendants():
            if rule.settings():
                rule.setSettings(in_points(rule.settings()))
    elif labelling:
        layer.setLabeling(QgsVectorLayerSimpleLabeling(in_points(labelling.settings())))


def in_points(in_px: QgsPalLayerSettings) -> QgsPalLayerSettings:
    labels = QgsPalLayerSettings(in_px)
    text = QgsTextFormat(labels.format())
    halo = QgsTextBufferSettings(text.buffer())
    for part in (halo, text):
        part.setSize(part.size() * POINTS_PER_PX)
        # The default is points. The constant for them differs between versions of QGIS.
        part.setSizeUnit(QgsTextFormat().sizeUnit())
    text.setBuffer(halo)
    labels.setFormat(text)

    if isinstance(labels.callout(), QgsSimpleLineCallout):
        leader = labels.callout().lineSymbol()
        leader.setWidth(leader.width() * POINTS_PER_PX)
        leader.setOutputUnit(text.sizeUnit())

    properties = QgsPropertyCollection(labels.dataDefinedProperties())
    key = QgsPalLayerSettings.Property.Size
    if properties.isActive(key):
        expression = f"({properties.property(key).asExpression()}) * {POINTS_PER_PX}"
        properties.setProperty(key, QgsProperty.fromExpression(expression))
        labels.setDataDefinedProperties(properties)
    return labels
