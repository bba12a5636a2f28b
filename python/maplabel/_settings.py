"""Turns keywords into the text that the library's settings take."""

import difflib
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from maplabel import _native
from maplabel._errors import UsageError

Settings = list[tuple[str, list[str]]]

_VALUE_NAMES = dict(_native.settings())


def settings_of(keywords: Mapping[str, object]) -> Settings:
    """Each setting's name and values. None stands for a setting that is not given."""
    settings = []
    for keyword, value in keywords.items():
        # `from` is a word of Python's, so it is given as `from_`.
        name = keyword.rstrip("_").replace("_", "-")
        if name not in _VALUE_NAMES:
            nearest = difflib.get_close_matches(name, _VALUE_NAMES, n=1, cutoff=0)[0]
            raise UsageError(
                f"{keyword!r} is not a setting; did you mean {nearest.replace('-', '_')!r}?"
            )
        if value is not None and (values := _values(name, value)):
            settings.append((name, values))
    return settings


def _values(name: str, value: object) -> list[str]:
    if name == "label" and value is False:
        return ["none"]
    if name == "field-type" and isinstance(value, Mapping):
        return [f"{field}={kind}" for field, kind in value.items()]

    values = texts_of(name, value)
    if name == "size" and len(values) == 2:
        return ["x".join(values)]
    form = _VALUE_NAMES[name]
    if len(values) > 1 and not (form.endswith("...") or "," in form or form == "LIST"):
        wanted = "the name of a field" if form == "FIELD" else "one value"
        raise UsageError(f"`{name.replace('-', '_')}` takes {wanted}, and not {len(values)} values")
    return values


def texts_of(name: str, value: object) -> list[str]:
    """The text of one value, or of each in a list."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return [text_of(name, item) for item in value]
    return [text_of(name, value)]


def text_of(name: str, value: Any) -> str:
    """The text of one value."""
    if name.endswith("crs") and isinstance(value, int):
        return f"EPSG:{value}"
    if hasattr(value, "to_wkt") and hasattr(value, "to_authority"):
        return crs_text(value)
    if getattr(value, "ndim", None) == 0:
        value = value.item()

    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Real):
        return str(value)
    raise UsageError(
        f"`{name.replace('-', '_')}` cannot be a {type(value).__name__}; give text or a number"
    )


def crs_text(crs: Any) -> str:
    """A CRS of pyproj or cartopy: by its code if it is exactly that, and else by its definition."""
    authority, code = crs.to_authority(min_confidence=100) or ("", "")
    if authority == "EPSG":
        return f"EPSG:{code}"
    return str(crs.to_wkt())
