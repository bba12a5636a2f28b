"""Copies a layer as QGIS has it now, with unsaved edits, to a file that the command can read.

A snapshot is taken on QGIS's main thread, and can then be written on another.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)


class Snapshot:
    """A layer's features. They are written with their own fields, unless `fields` is changed."""

    def __init__(self, layer: QgsVectorLayer, context: QgsProcessingContext) -> None:
        self.name = str(layer.name())
        self.crs: QgsCoordinateReferenceSystem = layer.crs()
        self.fields: QgsFields = layer.fields()
        self.values: Callable[[QgsFeature], list[object]] = QgsFeature.attributes
        self.source = QgsVectorLayerFeatureSource(layer)
        self.transforms = context.transformContext()

    def write(self, path: Path, feedback: QgsProcessingFeedback) -> str:
        """Write a GeoPackage in `self.crs`, and give its path."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        # A key of its own, since a layer's "fid" need not be unique among unsaved features.
        options.layerOptions = ["SPATIAL_INDEX=NO", "FID=ogc_fid"]
        writer = QgsVectorFileWriter.create(
            str(path),
            self.fields,
            QgsWkbTypes.parseType("Unknown"),
            self.crs,
            self.transforms,
            options,
        )

        request = QgsFeatureRequest().setDestinationCrs(self.crs, self.transforms)
        for feature in self.source.getFeatures(request):
            if feedback.isCanceled():
                break
            copy = QgsFeature(self.fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(self.values(feature))
            if not writer.addFeature(copy):
                cause = writer.errorMessage()
                raise QgsProcessingException(f"The layer {self.name} cannot be copied: {cause}")

        # The file is whole only once the writer is gone.
        del writer
        return str(path)


def write_all(
    snapshots: list[Snapshot], folder: Path, feedback: QgsProcessingFeedback
) -> list[str]:
    """Copying takes about as long as placing, so it is the first half of the progress."""
    paths = []
    for number, snapshot in enumerate(snapshots):
        feedback.setProgressText(f"Reading {snapshot.name}")
        paths.append(snapshot.write(folder / f"layer{number}.gpkg", feedback))
        feedback.setProgress(50 * (number + 1) / len(snapshots))
    return paths
