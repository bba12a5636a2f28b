"""Measures what is on the axes, in points from their lower left corner."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.offsetbox import AnnotationBbox, OffsetBox
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.table import Table
from matplotlib.text import Annotation, Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, BboxBase
from numpy.typing import NDArray

Array = NDArray[np.float64]

# What a reader must be able to read, so that leaders keep off it too.
PANELS = (Text, Legend, OffsetBox, AnnotationBbox, Table, Axes, BboxBase)
NO_BOXES = np.empty((0, 4))


class Ink(NamedTuple):
    """A picture of the axes, from the bottom row up, in which zero is clear."""

    pixels: bytes
    width: int
    step: float
    origin: list[float]


class Survey:
    """One look at the axes, as they are about to be drawn."""

    def __init__(self, ax: Axes, renderer: RendererBase) -> None:
        self.ax, self.renderer = ax, renderer
        self.points_per_pixel = 72 / ax.figure.dpi
        self.to_points = Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(self.points_per_pixel)
        self.size = np.abs(ax.bbox.size) * self.points_per_pixel
        self._growths: dict[FontProperties, float] = {}

    def growth(self, font: FontProperties) -> float:
        """How many times as high its lines become in print, and at least 1.

        Before 3.11, matplotlib fits a line's height to the pixels, which can take a tenth off it.
        """
        if font not in self._growths:
            probe = Text(text="lp", fontproperties=font, usetex=False, figure=self.ax.figure)
            height = probe.get_window_extent(self.renderer).height * self.points_per_pixel
            _, printed, _ = text_to_path.get_text_width_height_descent("lp", font, ismath=False)
            self._growths[font] = max(1.0, printed / height) if height > 0 else 1.0
        return self._growths[font]

    def markers(self, artists: Iterable[Artist | BboxBase]) -> Array:
        """The boxes of the markers that these artists draw."""
        found = [NO_BOXES]
        for artist in artists:
            if isinstance(artist, PathCollection) and _is_scatter(artist) and artist.get_visible():
                offsets: Array = np.ma.asarray(artist.get_offsets(), dtype=float).filled(np.nan)
                centres = artist.get_offset_transform().transform(offsets)
                found.append(boxes_round(self.to_points.transform(centres), _radii(artist)))
            elif isinstance(artist, Line2D) and _has_markers(artist) and artist.get_visible():
                centres = artist.get_transform().transform(artist.get_xydata())
                style = MarkerStyle(artist.get_marker())
                reach = np.abs(style.get_transform().transform(style.get_path().vertices)).max()
                radius = reach * artist.get_markersize() + artist.get_markeredgewidth() / 2
                found.append(boxes_round(self.to_points.transform(centres), radius))
        return np.concatenate(found)

    def panels(self, things: Iterable[Artist | BboxBase]) -> Array:
        """The boxes of those that are texts, legends and the like."""
        extents = (self._extent(thing) for thing in things if isinstance(thing, PANELS))
        corners = [np.sort(extent.get_points(), axis=0) for extent in extents if extent is not None]
        boxes = self.to_points.transform(np.reshape(corners, (-1, 2))).reshape(-1, 4)
        is_near = ((boxes[:, 2:] > 0) & (boxes[:, :2] < self.size)).all(axis=1)
        return np.asarray(boxes[is_near & np.isfinite(boxes).all(axis=1)])

    def _extent(self, thing: Any) -> BboxBase | None:
        if isinstance(thing, BboxBase):
            return thing
        if not thing.get_visible() or thing.figure is None:
            return None
        if isinstance(thing, Axes):
            return thing.get_tightbbox(self.renderer)
        if not isinstance(thing, Text):
            return Bbox(thing.get_window_extent(self.renderer).get_points())
        if not thing.get_text():
            return None
        if isinstance(thing, Annotation):
            thing.update_positions(self.renderer)
        box, frame = text_box(thing, self.renderer)
        return box.padded(frame)

    def leaders(self, things: Iterable[Artist | BboxBase]) -> Array:
        """The ends of each piece of the annotations' arrows."""
        pieces = []
        for thing in things:
            arrow = thing.arrow_patch if isinstance(thing, Annotation) else None
            if (
                isinstance(thing, Annotation)
                and thing.get_visible()
                and thing.axes
                and arrow is not None
            ):
                thing.update_positions(self.renderer)
                for line in arrow.get_path().to_polygons(arrow.get_transform(), closed_only=False):
                    corners = self.to_points.transform(line)
                    pieces += np.stack([corners[:-1], corners[1:]], axis=1).tolist()
        return np.reshape(pieces, (-1, 2, 2))

    def ink(self, things: Sequence[Artist | BboxBase]) -> Ink | None:
        """Has matplotlib draw those that are neither markers nor panels, whatever their kind."""
        artists = [
            thing for thing in things if not isinstance(thing, PANELS) and not _is_scatter(thing)
        ]
        outline = self.ax.patch.get_transform().transform_path(self.ax.patch.get_path())
        corners = self.ax.bbox.padded(-1).corners()
        is_round = len(outline) > 0 and not outline.contains_points(corners).all()
        if not artists and not is_round:
            return None

        left, bottom = np.maximum(np.floor(self.ax.bbox.min), 0).astype(int)
        right, top = np.maximum(np.ceil(self.ax.bbox.max), 1).astype(int)
        canvas = RendererAgg(right, top, self.ax.figure.dpi)
        is_taken = np.zeros((top, right), dtype=bool)

        # Outside a globe or a polar plot stand its numbers.
        if is_round:
            canvas.draw_path(canvas.new_gc(), outline, Affine2D(), (0, 0, 0))
            is_taken = np.asarray(canvas.buffer_rgba())[..., 3] == 0
            canvas.clear()

        for artist in artists:
            if isinstance(artist, Patch) and not isinstance(artist, FancyArrowPatch):
                # Its inside too, even if it is not filled.
                canvas.draw_path(
                    canvas.new_gc(), artist.get_path(), artist.get_transform(), (0, 0, 0)
                )
            if artist.figure is not None:
                artist.draw(canvas)
        is_taken |= np.asarray(canvas.buffer_rgba())[..., 3] > 0

        pixels = is_taken[::-1][bottom:, left:]
        origin = self.to_points.transform((left, bottom)).tolist()
        return Ink(pixels.tobytes(), pixels.shape[1], self.points_per_pixel, origin)


def text_box(text: Text, renderer: RendererBase) -> tuple[Bbox, float]:
    """A text's box without any arrow, and how far its `bbox` or halo reaches, in pixels."""
    box = Text.get_window_extent(text, renderer)
    patch = text.get_bbox_patch()
    if patch is None:
        # A stroke's width is only to be had from its private settings.
        widths = (
            getattr(effect, "_gc", {}).get("linewidth", 0)
            for effect in text.get_path_effects() or []
        )
        return box, float(np.asarray(renderer.points_to_pixels(max(widths, default=0)))) / 2
    text.update_bbox_position_size(renderer)
    outer = patch.get_path().get_extents(patch.get_transform())
    edge = np.asarray(renderer.points_to_pixels(patch.get_linewidth()))
    return box, float(max(outer.width - box.width, outer.height - box.height) + edge) / 2


def boxes_round(centres: Array, radii: Any) -> Array:
    """Squares, but none where a centre is not finite. Too few radii are repeated."""
    reach = np.resize(radii, len(centres))[:, np.newaxis]
    boxes = np.hstack([centres - reach, centres + reach])
    return np.asarray(boxes[np.isfinite(boxes).all(axis=1)])


def _is_scatter(thing: object) -> bool:
    # Cartopy's shapes are collections of paths too, but have no sizes.
    return isinstance(thing, PathCollection) and len(thing.get_sizes()) > 0


def _has_markers(line: Line2D) -> bool:
    return len(MarkerStyle(line.get_marker()).get_path()) > 0


def _radii(scatter: PathCollection) -> Array:
    reach = max((np.abs(path.vertices).max(initial=0) for path in scatter.get_paths()), default=0)
    edge = np.max(scatter.get_linewidth(), initial=0) / 2
    return np.asarray(reach * np.sqrt(np.ma.filled(scatter.get_sizes(), 0)) + edge)
