"""The way in to labelling a plot. It imports matplotlib only when it is called."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Annotation


def annotate(
    ax: Axes,
    x: Iterable[Any],
    y: Iterable[Any],
    labels: Iterable[Any],
    priority: Iterable[Any] | None = None,
    leaders: bool = True,
    avoid: Any = (),
    **text_properties: Any,
) -> list[Annotation | None]:
    """Label points on matplotlib axes, so that no label touches another, a point or the legend.

    Parameters
    ----------
    ax
        Any 2D axes, GeoPandas's and cartopy's too.
    x, y
        The points, in the axes' units: numbers, dates or categories.
    labels
        Their texts. None, NaN and "" give no label, though the point is still kept clear.
    priority
        A number for each. Where not all fit, the higher ones are kept.
    leaders
        Whether a label may stand away from its point, with a line to it. Leaders cross no label and
        no other leader.
    avoid
        Further artists to keep off: lines, patches, collections, images, texts or other axes. A
        `Bbox` is in pixels.
    **text_properties
        Those of `matplotlib.text.Text`, such as `fontsize`, `color` or `bbox`. `arrowprops` styles
        the leaders, and `transform` tells what the points are in, such as a CRS of cartopy's.

    Returns
    -------
    list
        In the order of `labels`: an `Annotation`, or None where the label was left out. When the
        limits or the layout change, the next drawing places the labels again and updates this list.
    """
    from maplabel._plot.placer import add_labels

    return add_labels(ax, (x, y, labels, priority), leaders, avoid, text_properties)
