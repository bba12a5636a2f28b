"""Features that are in memory: a GeoDataFrame, a GeoJSON dict, or anything with a geo interface."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol, TypeAlias

from maplabel._errors import DataError, UsageError, warn
from maplabel._geojson import FeatureWriter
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
    if hasattr(source, "to_frame") and hasattr(source, "crs"):
        # A GeoSeries, whose geo interface would lose the name of its index.
        source = source.to_frame("geometry")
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

    writer, lines = FeatureWriter(), []
    for number, feature in enumerate(features):
        try:
            lines.append(writer.line(feature))
        except (TypeError, ValueError) as fault:
            raise DataError(f"{name}: feature {number}: {fault}") from None
    if writer.has_met_infinity:
        warn([f"{name}: infinite values are taken as null; replace them with numbers or NaN"])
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
