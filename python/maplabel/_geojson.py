"""Writes features as GeoJSON, whatever types of NumPy, pandas or Shapely their values have."""

import datetime
import json
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any


class FeatureWriter:
    """JSON has neither NaN nor infinity, so both become null."""

    def __init__(self) -> None:
        self.has_met_infinity = False
        self._encoder = json.JSONEncoder(
            allow_nan=False, default=self._plain, separators=(",", ":")
        )

    def line(self, item: Any) -> str:
        """One feature or geometry."""
        feature = getattr(item, "__geo_interface__", item)
        if not isinstance(feature, Mapping):
            raise TypeError(f"it is a {type(item).__name__}; give a GeoJSON feature or geometry")
        if feature.get("type") == "FeatureCollection":
            raise TypeError("it is a whole layer; give each layer as an argument of its own")
        if feature.get("type") != "Feature":
            feature = {"type": "Feature", "properties": {}, "geometry": feature}
        # Shapely has such rings, and GeoJSON does not.
        if (
            isinstance(geometry := feature.get("geometry"), Mapping)
            and geometry.get("type") == "LinearRing"
        ):
            feature = {**feature, "geometry": {**geometry, "type": "LineString"}}

        try:
            return self._encoder.encode(feature)
        except ValueError:
            # JSON has no NaN. Few features do, so only those are searched.
            return self._encoder.encode(self._finite(feature))

    def _finite(self, value: Any) -> Any:
        if isinstance(value, float):
            self.has_met_infinity |= math.isinf(value)
            return value if math.isfinite(value) else None
        if isinstance(value, Mapping):
            return {key: self._finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._finite(item) for item in value]
        return value

    def _plain(self, value: Any) -> Any:
        """What JSON can hold of a value from NumPy, pandas or Shapely."""
        if type(value).__name__ in ("NAType", "NaTType"):
            return None
        if isinstance(value, datetime.date | datetime.time):
            return value.isoformat()
        if isinstance(value, Decimal):
            return self._finite(float(value))
        if isinstance(value, Mapping):
            return self._finite(value)
        if hasattr(value, "__geo_interface__"):
            return value.__geo_interface__
        if (
            hasattr(value, "tolist")
            and getattr(getattr(value, "dtype", None), "kind", "") not in "mM"
        ):
            return self._finite(value.tolist())
        if isinstance(value, bytes):
            return value.hex()
        # An interval from `pandas.cut`, a period, a UUID or a path is its text.
        if str(value) != object.__repr__(value):
            return str(value)
        raise TypeError(
            f"it has a value of the type {type(value).__name__}; make that text or a number"
        )
