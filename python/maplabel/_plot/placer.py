"""An artist that draws nothing, but places the labels again just before they are drawn."""

from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.text import Annotation, Text

from maplabel._errors import UsageError, warn
from maplabel._plot.group import Group
from maplabel._plot.inputs import avoided, columns_of, looks_of
from maplabel._plot.survey import Survey


def add_labels(
    ax: Axes,
    columns: tuple[Any, Any, Any, Any],
    leaders: bool,
    avoid: Any,
    properties: dict[str, Any],
) -> list[Annotation | None]:
    """Does the work of `annotate`."""
    if not isinstance(ax, Axes) or ax.name == "3d":
        raise UsageError(f"`ax` is a {type(ax).__name__}; give 2D axes of matplotlib")
    group = Group(ax, columns_of(*columns), looks_of(ax, properties), bool(leaders), avoided(avoid))

    placer = next((child for child in ax.get_children() if isinstance(child, Placer)), None)
    if placer is None:
        placer = Placer()
        ax.add_artist(placer)
    placer.groups.append(group)
    placer.zorder = min(placer.zorder, group.looks.text.get("zorder", Text.zorder) - 1e-6)

    # Drawing would do these first.
    ax.get_xlim()
    renderer = _renderer_of(ax)
    locator: Any = ax.get_axes_locator()
    ax.apply_aspect(locator(ax, renderer) if locator else None)

    try:
        placer.place(ax, renderer)
    except BaseException:
        # A text that cannot be set, or Ctrl-C, must not fail every later drawing.
        placer.groups.remove(group)
        group.withdraw()
        raise

    if ax.has_data() and group.is_out_of_view():
        warn(["no point lies within the axes; give the numbers that are plotted, or `transform`"])
    return group.shown


def _renderer_of(ax: Axes) -> RendererBase:
    """The canvas's own if it has one, which then remembers the texts' sizes for drawing."""
    canvas = ax.figure.canvas
    if isinstance(canvas, FigureCanvasAgg):
        return cast(RendererBase, canvas.get_renderer())
    return RendererAgg(1, 1, ax.figure.dpi)


class Placer(Artist):
    """One serves all the labels of its axes. Those of an earlier call have the first choice."""

    zorder = Text.zorder

    def __init__(self) -> None:
        super().__init__()
        self.groups: list[Group] = []
        self.set_in_layout(False)

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: RendererBase) -> None:
        """The axes have listed their artists by now, so labels that are new are drawn here."""
        if isinstance(self.axes, Axes):
            for annotation in self.place(self.axes, renderer):
                annotation.draw(renderer)

    def place(self, ax: Axes, renderer: RendererBase) -> list[Annotation]:
        """Returns the annotations that have joined the axes."""
        for group in [group for group in self.groups if group.is_removed()]:
            self.groups.remove(group)
            group.withdraw()

        survey = Survey(ax, renderer)
        joined = []
        for number, group in enumerate(self.groups):
            later = {id(one) for each in self.groups[number:] for one in each.movable().values()}
            others = [artist for artist in _artists_on(ax) if id(artist) not in later]
            joined += group.place(survey, others)
        return joined


def _artists_on(ax: Axes) -> list[Artist]:
    """With those of twin axes, and whatever of the figure's lies over it."""
    found: list[Artist] = [*ax.figure.legends, *ax.figure.texts]
    for axes in ax.figure.axes if ax in ax.figure.axes else [ax]:
        if np.allclose(axes.bbox.bounds, ax.bbox.bounds):
            found += [*axes.collections, *axes.lines, *axes.texts, *axes.artists, *axes.tables]
            # A secondary axis is a child too, and has no area.
            found += [child for child in axes.child_axes if min(child.bbox.size) > 1]
            found += filter(None, [axes.get_legend()])
            found += _tick_labels(axes)
        elif _is_inset(axes, ax):
            found.append(axes)
    return found


def _tick_labels(ax: Axes) -> list[Text]:
    """They lie inside a polar plot, and where the spines cross at zero."""
    shown = [axis for axis in (ax.xaxis, ax.yaxis) if ax.axison and axis.get_visible()]
    return [label for axis in shown for label in axis.get_ticklabels()]


def _is_inset(axes: Axes, ax: Axes) -> bool:
    is_smaller = np.prod(axes.bbox.size) < np.prod(ax.bbox.size)
    return bool(is_smaller and axes.bbox.padded(-1).overlaps(ax.bbox))
