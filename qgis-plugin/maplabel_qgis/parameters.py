"""The choice of layers, which both algorithms have."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterMultipleLayers,
    QgsVectorLayer,
)

Parameters = dict[str, Any]


def layers_parameter(description: str) -> QgsProcessingParameterMultipleLayers:
    # QGIS 3.36 moved the constant.
    if hasattr(Qgis, "ProcessingSourceType"):
        kind = Qgis.ProcessingSourceType.VectorAnyGeometry
    else:
        kind = QgsProcessing.SourceType.TypeVectorAnyGeometry
    return QgsProcessingParameterMultipleLayers("LAYERS", description, kind, optional=True)


def chosen_layers(
    algorithm: QgsProcessingAlgorithm, parameters: Parameters, context: QgsProcessingContext
) -> list[QgsVectorLayer]:
    return list(algorithm.parameterAsLayerList(parameters, "LAYERS", context))
