"""Puts the algorithms into the Processing toolbox, and their one setting into its options."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .command import SETTING
from .finished_map import FinishedMap
from .place_labels import PlaceLabels


class Provider(QgsProcessingProvider):
    """The group "maplabel" of the toolbox."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface

    def id(self) -> str:
        return "maplabel"

    def name(self) -> str:
        return "maplabel"

    def load(self) -> bool:
        title = "The maplabel command (empty to find it on the path)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), SETTING, title, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(PlaceLabels(self.iface))
        self.addAlgorithm(FinishedMap())


class Plugin:
    """The methods by which QGIS starts and stops a plugin."""

    def __init__(self, iface: Any) -> None:
        self.provider = Provider(iface)

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
