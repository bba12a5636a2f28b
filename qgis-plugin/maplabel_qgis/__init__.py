"""Processing algorithms that place labels and draw maps with the maplabel command."""

from __future__ import annotations

from typing import Any

from .provider import Plugin


def classFactory(iface: Any) -> Plugin:
    """What QGIS calls to load the plugin. `iface` is None without a window."""
    return Plugin(iface)
