"""What is measured of a plot at each drawing, and what the solver is then told."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maplabel._plot.survey import Array, Ink, boxes_round

# All lengths are in points.
# What is kept clear round a point that has no marker, or a smaller one.
LEAST_RADIUS = 1.0
# The layout shifts by less than this from one resolution to another.
SHIFT = 2.0
# Text differs by less than this share from one resolution or format to another.
GROWTH = 0.3


class Label(NamedTuple):
    """One label, for the solver."""

    at: list[float] | None
    size: list[float]
    frame: float
    slant: float
    weight: float


class Scene(NamedTuple):
    """All that the solver is told. Its fields are explained there."""

    size: list[float]
    labels: list[Label]
    has_leaders: bool
    points: bytes
    other_points: bytes
    panels: bytes
    leaders: list[Any]
    ink: Ink | None


class Look(NamedTuple):
    """One look at a plot. The next is compared with it, to tell whether anything has changed."""

    size: Array
    points: Array
    # The width, height, frame and slant of each label; NaN for one that is not to be placed.
    texts: Array
    markers: Array
    avoided_markers: Array
    panels: Array
    leaders: Array
    ink: Ink | None

    def is_same(self, earlier: "Look") -> bool:
        """A label that the user has taken away is no change, and leaves its room empty."""
        return self.ink == earlier.ink and self._is_near(earlier, 1e-3, 0.0)

    def is_same_but_for_resolution(self, earlier: "Look") -> bool:
        """Whether things have moved and grown by no more than another dpi does."""
        return self._is_near(earlier, SHIFT, GROWTH)

    def _is_near(self, earlier: "Look", shift: float, growth: float) -> bool:
        texts = np.where(np.isnan(self.texts), earlier.texts, self.texts)
        return all(
            mine.shape == theirs.shape
            and np.allclose(mine, theirs, rtol=share, atol=limit, equal_nan=True)
            for mine, theirs, share, limit in [
                (self.size, earlier.size, 0.0, shift),
                (self.points, earlier.points, 0.0, shift),
                (texts, earlier.texts, growth, 1e-6),
                (self.markers, earlier.markers, 0.0, shift),
                (self.avoided_markers, earlier.avoided_markers, 0.0, shift),
                (self.panels, earlier.panels, 0.0, 3 * shift),
                (self.leaders, earlier.leaders, 0.0, shift),
            ]
        )

    def is_inside(self) -> NDArray[np.bool_]:
        """For each point. One on the very edge is inside, whatever the rounding."""
        return np.asarray(((self.points > -1e-6) & (self.points < self.size + 1e-6)).all(axis=1))

    def scene(self, weights: list[float], has_leaders: bool) -> Scene:
        """For the solver."""
        is_wanted = np.asarray(self.is_inside() & np.isfinite(self.texts).all(axis=1))
        rows = zip(is_wanted, self.points.tolist(), self.texts.tolist(), weights, strict=True)
        labels = [
            Label(at if wanted else None, text[:2], text[2], text[3], weight)
            for wanted, at, text, weight in rows
        ]

        # Of the markers, those on the given points are kept clear at any price.
        centres = (self.markers[:, :2] + self.markers[:, 2:]) / 2
        is_given = np.isin(_keys(centres), _keys(self.points))
        points = [
            boxes_round(self.points, LEAST_RADIUS),
            self.markers[is_given],
            self.avoided_markers,
        ]

        return Scene(
            self.size.tolist(),
            labels,
            has_leaders,
            np.concatenate(points).astype(np.float32).tobytes(),
            self.markers[~is_given].astype(np.float32).tobytes(),
            self.panels.astype(np.float32).tobytes(),
            self.leaders.tolist(),
            self.ink,
        )


def _keys(points: Array) -> Any:
    """One for each point, which is the same for two that coincide."""
    rounded = np.round(np.nan_to_num(points, nan=-1, posinf=-1, neginf=-1), 1)
    return rounded[:, 0] + 1j * rounded[:, 1]
