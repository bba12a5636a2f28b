"""The algorithm "Place labels"."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsLayoutItemMap,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterLayout,
    QgsProcessingParameterLayoutItem,
    QgsProcessingParameterScale,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from . import command
from .frame import USUAL_WIDTH, Frame
from .labelling import LabelledLayer, has_single_labels
from .parameters import Parameters, chosen_layers, layers_parameter
from .placed_layer import FRAME_PROPERTY, REPLACED_PROPERTY, Finisher, is_placed, visible_layers
from .snapshot import Snapshot, write_all

HELP = """Places the labels of several layers at once, and adds them as a layer of their own. Each \
layer's Single Labels give the text, font and size, and are then turned off.

The frame is the layout's map, else the extent, else that of the run before, else the canvas.

To change a label's place, move it with the Move Label tool and run this again. It stays where you \
put it, and its neighbours make room."""


class PlaceLabels(QgsProcessingAlgorithm):
    """The project is read in `prepareAlgorithm`, on the main thread, and the work is done after."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface

    def createInstance(self) -> PlaceLabels:
        return PlaceLabels(self.iface)

    def name(self) -> str:
        return "placelabels"

    def displayName(self) -> str:
        return "Place labels"

    def shortHelpString(self) -> str:
        return HELP

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        for parameter in (
            layers_parameter("Layers (by default, the visible ones with labels)"),
            QgsProcessingParameterString("PRIORITY", "Field of importance", optional=True),
            QgsProcessingParameterBoolean("CALLOUTS", "Lead crowded labels outward", True),
            QgsProcessingParameterLayout("LAYOUT", "Layout", optional=True),
            QgsProcessingParameterLayoutItem("MAP", "Its map", None, "LAYOUT", optional=True),
            QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
            QgsProcessingParameterScale("SCALE", "Scale", optional=True),
            QgsProcessingParameterCrs("CRS", "CRS of the extent's map", optional=True),
            QgsProcessingParameterBoolean("KEEP", "Keep the labels of the run before", True),
            QgsProcessingParameterVectorLayer(
                "PREVIOUS", "Its layer (by default, the topmost visible one)", optional=True
            ),
            QgsProcessingParameterFileDestination("OUTPUT", "Placed labels", "GeoPackage (*.gpkg)"),
        ):
            self.addParameter(parameter)

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self.command = command.find()
        visible = visible_layers(context.project())
        layers = chosen_layers(self, parameters, context) or list(filter(shows_labels, visible))
        if not layers:
            raise QgsProcessingException("No visible layer has Single Labels. Give one some.")

        earlier = [layer for layer in visible if is_placed(layer)]
        previous = self.parameterAsVectorLayer(parameters, "PREVIOUS", context)
        if previous is None and earlier:
            previous = earlier[-1]
        keeps = previous is not None and self.parameterAsBoolean(parameters, "KEEP", context)
        self.pins = [Snapshot(previous, context)] if keeps else []
        stored = previous.customProperty(FRAME_PROPERTY) if keeps else None

        self.frame = self.choose_frame(parameters, context, layers, stored)
        if stored and stored != self.frame.to_text():
            feedback.pushWarning("The frame has changed, so only labels with lbl_pin set stay put")

        priority = self.parameterAsString(parameters, "PRIORITY", context)
        self.layers = [
            LabelledLayer(own, self.frame, priority, context, feedback) for own in layers
        ]
        if priority and all(layer.priority < 0 for layer in self.layers):
            raise QgsProcessingException(f"No layer has the field {priority}.")
        self.has_callouts = self.parameterAsBoolean(parameters, "CALLOUTS", context)
        previous_id = None if previous is None else previous.id()
        self.finisher = Finisher(self.frame, [layer.id() for layer in layers], previous_id)
        return True

    def choose_frame(
        self,
        parameters: Parameters,
        context: QgsProcessingContext,
        layers: list[QgsVectorLayer],
        stored: str | None,
    ) -> Frame:
        if parameters.get("LAYOUT"):
            return Frame.of_layout_map(self.layout_map(parameters, context))

        if stored and not parameters.get("EXTENT"):
            frame = Frame.of_text(stored)
        elif self.iface and not parameters.get("EXTENT"):
            frame = Frame.of_canvas(self.iface.mapCanvas())
        else:
            frame = self.frame_of_extent(parameters, context, layers)

        scale = self.parameterAsDouble(parameters, "SCALE", context)
        if not scale and self.iface and parameters.get("EXTENT"):
            scale = self.iface.mapCanvas().scale()
        return frame.at_scale(scale) if scale else frame

    def layout_map(self, parameters: Parameters, context: QgsProcessingContext) -> QgsLayoutItemMap:
        layout = self.parameterAsLayout(parameters, "LAYOUT", context)
        if layout is None:
            raise QgsProcessingException(f"The project has no layout {parameters['LAYOUT']}.")

        item = layout.referenceMap()
        if parameters.get("MAP"):
            item = self.parameterAsLayoutItem(parameters, "MAP", context, layout)
        if not isinstance(item, QgsLayoutItemMap):
            raise QgsProcessingException(f"Choose a map of the layout {layout.name()}.")
        return item

    def frame_of_extent(
        self, parameters: Parameters, context: QgsProcessingContext, layers: list[QgsVectorLayer]
    ) -> Frame:
        """With no extent given, it is the layers' own and a margin for their labels."""
        choices = [self.parameterAsCrs(parameters, "CRS", context)]
        choices += [context.project().crs()] if context.project() else []
        crs = next((own for own in choices if own.isValid()), layers[0].crs())
        if parameters.get("EXTENT"):
            return Frame(
                self.parameterAsExtent(parameters, "EXTENT", context, crs), crs, USUAL_WIDTH
            )

        extents = [
            QgsCoordinateTransform(
                layer.crs(), crs, context.transformContext()
            ).transformBoundingBox(layer.extent())
            for layer in layers
        ]
        whole = QgsRectangle(extents[0])
        for extent in extents:
            whole.combineExtentWith(extent)
        return Frame(whole.buffered(0.05 * max(whole.width(), whole.height())), crs, USUAL_WIDTH)

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = str(Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute())
        with tempfile.TemporaryDirectory() as name:
            snapshots = [layer.snapshot for layer in self.layers] + self.pins
            paths = write_all(snapshots, Path(name), feedback)
            if feedback.isCanceled():
                return {}

            map_file = Path(name, "map.toml")
            command.write_map_file(map_file, self.map_settings(paths), self.layer_settings(paths))
            feedback.setProgressText("Placing the labels")
            if not command.run([self.command, "render", str(map_file), "-o", output], feedback):
                return {}

        if context.project():
            details = QgsProcessingContext.LayerDetails(
                "Placed labels", context.project(), "OUTPUT"
            )
            details.forceName = True
            details.setPostProcessor(self.finisher)
            context.addLayerToLoadOnCompletion(output, details)
        return {"OUTPUT": output}

    def map_settings(self, paths: list[str]) -> command.Settings:
        # QGIS draws every marker, so none may give way to a label.
        settings = self.frame.settings() | {"crowding": "drop-labels"}
        if self.has_callouts:
            settings["callouts"] = True
        return settings | {"pins": paths[-1]} if self.pins else settings

    def layer_settings(self, paths: list[str]) -> list[command.Settings]:
        """A pin finds its layer by name, so two of one name are numbered."""
        names = [layer.snapshot.name or "layer" for layer in self.layers]
        tables = []
        for number, layer in enumerate(self.layers):
            namesakes = names[:number].count(names[number])
            name = f"{names[number]} ({namesakes + 1})" if namesakes else names[number]
            tables.append(layer.settings | {"source": paths[number], "name": name})
        return tables


def shows_labels(layer: QgsVectorLayer) -> bool:
    """By itself, or by way of an earlier run."""
    is_on = layer.labelsEnabled() or layer.customProperty(REPLACED_PROPERTY)
    return (
        bool(is_on) and not is_placed(layer) and (has_single_labels(layer) or layer.labelsEnabled())
    )
