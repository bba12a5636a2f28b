"""Checks and tidies the arguments of `annotate`."""

from collections.abc import Container, Iterable, Mapping, Set
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import UnitData
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from matplotlib.transforms import BboxBase, Transform
from numpy.typing import NDArray

from maplabel._errors import UsageError

# The placement decides these, so that a style which has them can still be passed.
IGNORED = {"horizontalalignment", "verticalalignment", "rotation_mode", "wrap"}
PLOTTED = "give the numbers that are plotted"


class Columns(NamedTuple):
    """All of one length."""

    x: list[Any]
    y: list[Any]
    texts: list[str]
    weights: list[float]


def columns_of(x: Any, y: Any, labels: Any, priority: Any) -> Columns:
    """Values are taken by position, whatever index a Series has."""
    given = {"x": x, "y": y, "labels": labels} | (
        {} if priority is None else {"priority": priority}
    )
    lists = {}
    for name, values in given.items():
        if isinstance(values, str | Mapping | Set) or not isinstance(values, Iterable):
            raise UsageError(
                f"`{name}` is one {type(values).__name__}; give a list, an array or a Series"
            )
        if getattr(values, "ndim", 1) != 1:
            raise UsageError(f"`{name}` has several dimensions; give one value for each point")
        if getattr(values, "dtype", None) == np.float32:
            # A Series would widen them, and 0.1 would read 0.10000000149.
            values = np.asanyarray(values)
        if getattr(getattr(values, "dtype", None), "kind", None) == "m":
            values = _as_counts(np.asarray(values))
        lists[name] = [None if _is_missing(value) else value for value in values]

    if len({len(values) for values in lists.values()}) > 1:
        lengths = ", ".join(f"`{name}` {len(values)}" for name, values in lists.items())
        raise UsageError(f"the lengths differ: {lengths}; give one value of each for each point")

    texts = ["" if label is None else str(label) for label in lists["labels"]]
    weights = [1.0] * len(texts) if priority is None else _weights(lists["priority"]).tolist()
    return Columns(lists["x"], lists["y"], texts, weights)


def _as_counts(spans: NDArray[Any]) -> NDArray[np.float64]:
    """Matplotlib plots time spans as counts of their array's unit, but cannot annotate them."""
    return np.where(np.isnat(spans), np.nan, spans.astype(np.float64))


def _is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return True
    # Only NaN and NaT differ from themselves.
    return bool(np.any(value != value))


def _weights(priority: list[Any]) -> NDArray[np.float64]:
    """The k-th of n weighs n / k. Only the order counts, so p-values serve as well as counts."""
    try:
        values = np.array([-np.inf if value is None else float(value) for value in priority])
    except (TypeError, ValueError):
        raise UsageError("`priority` holds something else than numbers; give numbers") from None
    as_high_or_higher = len(values) - np.searchsorted(np.sort(values), values)
    return np.asarray(len(values) / as_high_or_higher, dtype=np.float64)


def in_numbers(ax: Axes, columns: Columns) -> NDArray[np.float64]:
    """The points in the axes' own numbers, with NaN for what is missing."""
    numbers = np.full((len(columns.x), 2), np.nan)
    for column, (name, axis, values) in enumerate(
        [("x", ax.xaxis, columns.x), ("y", ax.yaxis, columns.y)]
    ):
        rows = [row for row, value in enumerate(values) if value is not None]
        if not rows:
            continue
        if isinstance(values[rows[0]], str) and ax.has_data():
            if isinstance(axis.units, UnitData):
                # Converting an unknown one would add it to the axis.
                _check_on_axis(name, values, vars(axis.units)["_mapping"])
            else:
                values[:] = _at_ticks(name, axis, values)

        known = np.asarray([values[row] for row in rows])
        try:
            axis.update_units(known)
            numbers[rows, column] = axis.convert_units(known)
        except (TypeError, ValueError):
            kind = type(values[rows[0]]).__name__
            raise UsageError(
                f"`{name}` holds a {kind}, which this axis cannot place; {PLOTTED}"
            ) from None
    return numbers


def _at_ticks(name: str, axis: Axis, values: list[Any]) -> list[float | None]:
    """Pandas plots categories at 0, 1, 2 and so on. Only its tick labels tell which is where."""
    ticks = dict(
        zip(
            (label.get_text() for label in axis.get_ticklabels()), axis.get_ticklocs(), strict=False
        )
    )
    _check_on_axis(name, values, ticks)
    return [ticks.get(value) for value in values]


def _check_on_axis(name: str, values: list[Any], categories: Container[str]) -> None:
    for value in values:
        if value is not None and value not in categories:
            raise UsageError(
                f"`{name}` holds the text {value!r}, which is not on this axis; {PLOTTED}"
            )


class Looks(NamedTuple):
    """The keywords of `annotate`, sorted out."""

    text: dict[str, Any]
    arrow: dict[str, Any]
    # Of the points, if they are not in the axes' data.
    transform: Transform | None


def looks_of(ax: Axes, properties: dict[str, Any]) -> Looks:
    """Tries them on one text and one leader, so that a fault shows before anything is changed."""
    given = {key: value for key, value in properties.items() if value is not None}
    text: dict[str, Any] = {"clip_on": False} | mpl.cbook.normalize_kwargs(given, Text)
    text = {key: value for key, value in text.items() if key not in IGNORED}

    arrow: dict[str, Any] = mpl.cbook.normalize_kwargs(text.pop("arrowprops", {}), FancyArrowPatch)
    ink = text.get("color", mpl.rcParams["text.color"])
    colors = dict.fromkeys(["edgecolor", "facecolor"], ink)
    usual: dict[str, Any] = {"arrowstyle": "-", "alpha": 0.55, "linewidth": 0.5}
    arrow = usual | ({} if "color" in arrow else colors) | arrow

    # An artist knows how to make a transform of cartopy's CRSs.
    probe = Artist()
    probe.axes = ax
    probe.set_transform(text.pop("transform", None))
    transform = probe.get_transform() if "transform" in given else None
    if not isinstance(transform, Transform | None):
        raise UsageError(
            "`transform` takes one of matplotlib's, such as ax.transAxes, or a CRS of cartopy's"
        )

    try:
        Text(**text)
        FancyArrowPatch((0, 0), (1, 1), **arrow)
    except (AttributeError, TypeError, ValueError) as fault:
        raise UsageError(
            f"{fault}; give one value for each property of a Text, "
            "and in `arrowprops` those of a FancyArrowPatch"
        ) from None
    return Looks(text, arrow, transform)


def avoided(things: Any) -> list[Artist | BboxBase]:
    """Flattens what plotting functions return: lists of lines, containers of bars, and dicts."""
    if things is None:
        return []
    if isinstance(things, Artist | BboxBase):
        return [things]
    if isinstance(things, dict):
        things = things.values()
    # Before matplotlib 3.8, a set of contours was no artist.
    things = getattr(things, "collections", things)
    if isinstance(things, str) or not isinstance(things, Iterable):
        raise UsageError(
            f"`avoid` holds a {type(things).__name__}; give artists, such as what `plot` or "
            "`scatter` returns"
        )
    return [found for thing in things for found in avoided(thing)]
