"""Changes a layer's format or CRS."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from maplabel import _native
from maplabel._errors import UsageError, warn
from maplabel._features import FilePath, Source, features_of
from maplabel._settings import settings_of, text_of


class Conversion(TypedDict):
    """How many features `convert` read and wrote, the choices that it made, and its warnings."""

    read: int
    written: int
    notes: list[str]
    warnings: list[str]


def convert(
    source: Source,
    target: FilePath,
    crs: Any = None,
    *,
    to: str | None = None,
    select: str | Sequence[str] | None = None,
    where: str | None = None,
    bbox: Sequence[float] | None = None,
    geometry: str | None = None,
    join: FilePath | None = None,
    join_on: str | None = None,
    join_layer: str | None = None,
    grid: FilePath | None = None,
    precision: int | None = None,
    cut_antimeridian: bool = False,
    output_layer: str | None = None,
    index: bool | None = None,
    raw_cells: bool = False,
    overwrite: bool = False,
    from_: str | None = None,
    input_crs: Any = None,
    encoding: str | None = None,
    layer: str | None = None,
    x_field: str | None = None,
    y_field: str | None = None,
    swap_xy: bool = False,
    field_type: Mapping[str, str] | Sequence[str] | None = None,
) -> Conversion:
    """Write a layer in the format of the target's extension: ``convert("a.shp", "a.gpkg")``.

    `source` is a path, or anything with ``__geo_interface__``. A CRS is text, an EPSG number or one
    of pyproj's. The keywords are the flags of ``maplabel convert``, with ``_`` for ``-``. The
    target appears whole or not at all, and replaces a file only with `overwrite`.
    """
    lines = None
    if not isinstance(source, str | os.PathLike):
        features = features_of(source, "layer")
        if input_crs is None:
            features.warn_of_guess("layer")
        source, lines, input_crs = "layer", features.lines, input_crs or features.crs
    if bbox is not None and len(bbox) != 4:
        raise UsageError("`bbox` takes four numbers: west, south, east and north")
    if precision is not None and precision not in range(256):
        raise UsageError(f"`precision` is {precision!r}; give a number of decimals, such as 6")

    keywords = {
        "crs": None if crs is None else text_of("crs", crs),
        "to": to,
        "select": select.split(",") if isinstance(select, str) else _listed(select),
        "condition": where,
        "bbox": _listed(bbox),
        "geometry": geometry,
        "join": join,
        "join_on": join_on,
        "join_layer": join_layer,
        "grid": grid,
        "precision": None if precision is None else int(precision),
        "cut_antimeridian": cut_antimeridian,
        "output_layer": output_layer,
        "index": index,
        "raw_cells": raw_cells,
        "overwrite": overwrite,
        "from_": from_,
        "input_crs": None if input_crs is None else text_of("input_crs", input_crs),
        "encoding": encoding,
        "layer": layer,
        "x_field": x_field,
        "y_field": y_field,
        "swap_xy": swap_xy,
        "field_type": dict(settings_of({"field_type": field_type})).get("field-type", []),
    }
    read, written, notes, warnings = _native.convert(source, lines, target, keywords)
    warn(warnings)
    return Conversion(read=read, written=written, notes=notes, warnings=warnings)


def _listed(values: Sequence[Any] | None) -> list[Any] | None:
    return None if values is None else list(values)
