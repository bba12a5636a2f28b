"""Features that are in memory: a GeoDataFrame, a GeoJSON dict, or anything with a geo interface."""

import datetime
import json
import math
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, Protocol, TypeAlias

from maplabel._errors import DataError, UsageError, warn
from maplabel._settings import text_of


class GeoInterface(Protocol):
    """A GeoDataFrame, a Shapely geometry, and much else."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | GeoInterface | Mapping[str, Any] | Iterable[Any]


class Features(NamedTuple):
    """A copy of the features as GeoJSON, one a line, and their CRS if they have one."""

    lines: str
    crs: str | None
    # Whether its kind of source should have had a CRS, where GeoJSON has none by rule.
    lacks_crs: bool

    def warn_of_guess(self, name: str) -> None:
        """For when the user has not said what the coordinates are either."""
        if self.lacks_crs:
            warn(
                [
                    f"{name}: it has no CRS, so what fits longitude and latitude is taken for "
                    "them; set one, or give --input-crs"
                ]
            )


def features_of(source: Any, name: str) -> Features:
    """`name` is the layer's in messages."""
    is_frame = hasattr(source, "iterfeatures")
    if is_frame and getattr(source, "active_geometry_name", "") not in ("", *source.columns):
        raise UsageError(f"{name}: the frame has no geometry column; name one with set_geometry")

    crs = getattr(source, "crs", None)
    if is_frame:
        # Its geo interface would also work out a box for each feature.
        features = _with_plain_columns(source).iterfeatures(na="null", drop_id=True)
    elif isinstance(whole := getattr(source, "__geo_interface__", source), Mapping):
        features = whole.get("features", [whole])
        crs = crs or (whole.get("crs") or {}).get("properties", {}).get("name")
    elif (
        isinstance(source, Iterable)
        and not isinstance(source, bytes)
        and not hasattr(source, "columns")
    ):
        features = source
    else:
        raise UsageError(
            f"a {type(source).__name__} is not a layer; give a path, a GeoDataFrame, or anything "
            "else with __geo_interface__"
        )

    lines = []
    for number, feature in enumerate(features):
        try:
            lines.append(_line(feature))
        except (TypeError, ValueError) as fault:
            raise DataError(f"{name}: feature {number}: {fault}") from None
    return Features(
        "\n".join(lines), text_of("crs", crs) if crs else None, hasattr(source, "crs") and not crs
    )


def _with_plain_columns(frame: Any) -> Any:
    """An index that has a name becomes a column, as when GeoPandas writes a file."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=levels) if levels else frame
    frame = frame.rename(columns=str)

    # By way of their digits, so that 0.1 does not become 0.10000000149.
    narrow = [column for column, kind in frame.dtypes.items() if str(kind) == "float32"]
    return frame.assign(
        **{column: frame[column].to_numpy().astype(str).astype(float) for column in narrow}
    )


def _line(item: Any) -> str:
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
        return _ENCODER.encode(feature)
    except ValueError:
        # JSON has no NaN. Few features do, so only those are searched.
        return _ENCODER.encode(_finite(feature))


def _finite(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value


def _plain(value: Any) -> Any:
    """What JSON can hold of a value from NumPy, pandas or Shapely."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, Decimal):
        return _finite(float(value))
    if isinstance(value, Mapping):
        return _finite(value)
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if hasattr(value, "tolist") and getattr(getattr(value, "dtype", None), "kind", "") not in "mM":
        return _finite(value.tolist())
    if isinstance(value, bytes):
        return value.hex()
    # An interval from `pandas.cut`, a period, a UUID or a path is its text.
    if str(value) != object.__repr__(value):
        return str(value)
    raise TypeError(
        f"it has a value of the type {type(value).__name__}; make that text or a number"
    )


_ENCODER = json.JSONEncoder(allow_nan=False, default=_plain, separators=(",", ":"))
