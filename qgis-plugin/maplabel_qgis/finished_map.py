"""The algorithm "Make a finished map", which runs `maplabel auto`."""

from __future__ import annotations

import tempfile
from pathlib import Path

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from . import command
from .parameters import Parameters, chosen_layers, layers_parameter
from .placed_layer import is_placed, visible_layers
from .snapshot import Snapshot, write_all

HELP = """Draws the layers with their names as a PDF, SVG or PNG. The label fields, the ranks, the \
projection and the base map are chosen from the data, and the layers' own styles play no part."""
FORMATS = "PDF (*.pdf);;SVG (*.svg);;PNG (*.png)"


class FinishedMap(QgsProcessingAlgorithm):
    """The project is read in `prepareAlgorithm`, on the main thread, and the work is done after."""

    def createInstance(self) -> FinishedMap:
        return FinishedMap()

    def name(self) -> str:
        return "finishedmap"

    def displayName(self) -> str:
        return "Make a finished map"

    def shortHelpString(self) -> str:
        return HELP

    def initAlgorithm(self, config: Parameters | None = None) -> None:
        for parameter in (
            layers_parameter("Layers, from the bottom up (by default, the visible ones)"),
            QgsProcessingParameterString("TITLE", "Title", optional=True),
            QgsProcessingParameterString("SIZE", "Size, such as A4 or 1600x1100", optional=True),
            QgsProcessingParameterFileDestination("OUTPUT", "Map", FORMATS),
        ):
            self.addParameter(parameter)

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self.command = command.find()
        visible = visible_layers(context.project())
        usual = [layer for layer in visible if layer.isSpatial() and not is_placed(layer)]
        layers = chosen_layers(self, parameters, context) or usual
        if not layers:
            raise QgsProcessingException("No vector layer is visible. Choose the layers.")
        self.snapshots = [Snapshot(layer, context) for layer in layers]
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = str(Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute())
        given = {key: self.parameterAsString(parameters, key, context) for key in ("TITLE", "SIZE")}
        whole: command.Settings = {key.lower(): text for key, text in given.items() if text}

        with tempfile.TemporaryDirectory() as name:
            paths = write_all(self.snapshots, Path(name), feedback)
            if feedback.isCanceled():
                return {}

            layers: list[command.Settings] = [
                {"source": paths[number], "name": snapshot.name or "layer"}
                for number, snapshot in enumerate(self.snapshots)
            ]
            map_file = Path(name, "map.toml")
            command.write_map_file(map_file, whole, layers)
            feedback.setProgressText("Drawing the map")
            is_done = command.run([self.command, "auto", str(map_file), "-o", output], feedback)
        return {"OUTPUT": output} if is_done else {}
