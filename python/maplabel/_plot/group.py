"""The labels of one call of `annotate`: their annotations, and where each is."""

from typing import Final

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation
from matplotlib.transforms import BboxBase, IdentityTransform

from maplabel import _native
from maplabel._plot.inputs import Columns, Looks, in_numbers
from maplabel._plot.scene import Look
from maplabel._plot.survey import Array, Survey, text_box

ACROSS: Final = ("left", "center", "right")
UP: Final = ("bottom", "center", "top")


class Group:
    """It leaves alone a label that the user has moved, hidden or removed."""

    def __init__(
        self,
        ax: Axes,
        columns: Columns,
        looks: Looks,
        has_leaders: bool,
        avoid: list[Artist | BboxBase],
    ) -> None:
        self.ax, self.columns, self.looks = ax, columns, looks
        self.has_leaders, self.avoid = has_leaders, avoid
        self.positions = in_numbers(ax, columns)
        self.annotations = [self._annotation(index) for index in range(len(columns.texts))]

        # The list that the user holds.
        self.shown: list[Annotation | None] = [None] * len(columns.texts)
        self.spots: list[int | None] = [None] * len(columns.texts)
        # Where each annotation that has joined the axes was last put, or None if it was hidden.
        self.offsets: dict[int, tuple[float, float] | None] = {}
        self.last_seen: Look | None = None
        self.last_placed: Look | None = None

    def _annotation(self, index: int) -> Annotation | None:
        if not (self.columns.texts[index].strip() and np.isfinite(self.positions[index]).all()):
            return None
        annotation = Annotation(
            self.columns.texts[index],
            (self.columns.x[index], self.columns.y[index]),
            xytext=(0, 0),
            xycoords=self.looks.transform or "data",
            textcoords="offset points",
            **self.looks.text,
        )
        annotation.set_figure(self.ax.figure)
        # Else the axes would take its offset for data, which a log scale may not show.
        annotation.set_transform(IdentityTransform())
        # It stays inside the axes, and a layout must not make room for where it was before.
        annotation.set_in_layout(False)
        return annotation

    def _is_ours(self, index: int, annotation: Annotation) -> bool:
        """Whether it is as this group left it."""
        if index not in self.offsets:
            return True
        offset = self.offsets[index]
        if annotation.axes is None or annotation.get_visible() != (offset is not None):
            return False
        return offset is None or tuple(annotation.xyann) == offset

    def movable(self) -> dict[int, Annotation]:
        """The annotations that this group may still place, by index."""
        listed = enumerate(self.annotations)
        return {
            index: one for index, one in listed if one is not None and self._is_ours(index, one)
        }

    def _shown(self) -> list[Annotation]:
        numbers = (index for index, offset in self.offsets.items() if offset is not None)
        return [one for index in numbers if (one := self.annotations[index])]

    def is_removed(self) -> bool:
        """Whether the user has removed all its labels, which withdraws those left out too."""
        return bool(self._shown()) and all(one.axes is None for one in self._shown())

    def is_out_of_view(self) -> bool:
        """Whether it has labels, and the axes showed none of their points at the last look."""
        look = self.last_seen
        return look is not None and any(self.annotations) and not look.is_inside().any()

    def withdraw(self) -> None:
        """Takes its annotations off the axes."""
        for annotation in self.annotations:
            if annotation is not None and annotation.axes is not None:
                annotation.remove()

    def place(self, survey: Survey, others: list[Artist]) -> list[Annotation]:
        """Places the labels, unless nothing has changed. Returns those new to the axes."""
        if self._shown() and not any(one.axes and one.get_visible() for one in self._shown()):
            return []

        movable = self.movable()
        things = [*others, *self.avoid]
        look = Look(
            survey.size,
            self._points(survey, movable),
            self._text_sizes(survey, movable),
            survey.markers(others),
            survey.markers(self.avoid),
            survey.panels(things),
            survey.leaders(things),
            survey.ink(self.avoid),
        )
        if self.last_seen is not None and look.is_same(self.last_seen):
            return []

        only_mend = self.last_placed is not None and look.is_same_but_for_resolution(
            self.last_placed
        )
        scene = look.scene(self.columns.weights, self.has_leaders)
        found = _native.place_on_plot(scene, self.spots, only_mend)
        spots = [placed and placed[0] for placed in found]
        if not only_mend or spots != self.spots:
            self.last_placed = look
        self.last_seen, self.spots = look, spots

        joined = []
        for index, annotation in movable.items():
            placed = found[index]
            if placed is not None:
                if index not in self.offsets:
                    self.ax.add_artist(annotation)
                    joined.append(annotation)
                self._move(annotation, *placed[1:], frame=scene.labels[index].frame)
            if placed is not None or index in self.offsets:
                annotation.set_visible(placed is not None)
                self.offsets[index] = placed and annotation.xyann
                self.shown[index] = placed and annotation
        return joined

    def _points(self, survey: Survey, movable: dict[int, Annotation]) -> Array:
        """They follow an annotation whose `xy` the user has set."""
        x, y = self.columns.x, self.columns.y
        moved = [index for index, one in movable.items() if tuple(one.xy) != (x[index], y[index])]
        for index in moved:
            x[index], y[index] = movable[index].xy
        if moved:
            self.positions = in_numbers(self.ax, self.columns)

        transform = (self.looks.transform or self.ax.transData) + survey.to_points
        with np.errstate(all="ignore"):
            return np.asarray(transform.transform(self.positions))

    def _text_sizes(self, survey: Survey, movable: dict[int, Annotation]) -> Array:
        sizes = np.full((len(self.annotations), 4), np.nan)
        for index, annotation in movable.items():
            # A hidden text has no size.
            was_visible = annotation.get_visible()
            annotation.set_visible(True)
            box, frame = text_box(annotation, survey.renderer)
            annotation.set_visible(was_visible)

            # With room for that, saving the figure need move no label.
            is_level = annotation.get_rotation() % 180 == 0
            growth = survey.growth(annotation.get_fontproperties()) if is_level else 1.0
            sizes[index] = box.width, box.height * growth, frame, _slant(annotation, box)
        return np.asarray(sizes * survey.points_per_pixel)

    def _move(
        self,
        annotation: Annotation,
        offset: list[float],
        hold: list[float],
        radius: float | None,
        frame: float,
    ) -> None:
        # The text is held by the place where its leader ends, so that end is the same at any dpi.
        annotation.xyann = (offset[0], offset[1])
        annotation.set_horizontalalignment(ACROSS[round(2 * hold[0])])
        annotation.set_verticalalignment(UP[round(2 * hold[1])])
        if radius is None:
            annotation.arrowprops = annotation.arrow_patch = None
            return

        if annotation.arrow_patch is None:
            annotation.arrow_patch = FancyArrowPatch((0, 0), (1, 1), **self.looks.arrow)
            annotation.arrow_patch.set_figure(self.ax.figure)
        annotation.arrow_patch.shrinkA = self.looks.arrow.get("shrinkA", frame + 0.5)
        annotation.arrow_patch.shrinkB = self.looks.arrow.get("shrinkB", radius)
        annotation.arrowprops = self.looks.arrow | {"relpos": tuple(hold), "patchA": None}
        # Matplotlib reads "relpos" only when an annotation is made.
        annotation._arrow_relpos = tuple(hold)  # type: ignore[attr-defined]


def _slant(text: Annotation, box: BboxBase) -> float:
    """How far a turned text is from the two empty corners of its box; negative if it falls."""
    return float(max(box.size) * np.sin(2 * np.radians(text.get_rotation())) / 2)
