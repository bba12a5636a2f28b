//! Turned frames and boxes, and whether they meet.

use crate::geometry::Bounds;
use crate::plane::{Xy, clip_segment};

/// A rigid motion from a label's upright coordinates to the canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    /// Where the origin goes.
    pub at: Xy,
    /// Where a step along x goes.
    pub axis: Xy,
}

impl Frame {
    /// The frame with this `axis` that takes the `pivot` to a `spot`.
    pub fn taking(pivot: Xy, spot: Xy, axis: Xy) -> Self {
        let [x, y] = Self { at: [0.0; 2], axis }.map(pivot);
        Self {
            at: [spot[0] - x, spot[1] - y],
            axis,
        }
    }

    #[inline]
    pub fn map(&self, [x, y]: Xy) -> Xy {
        let [cosine, sine] = self.axis;
        [
            self.at[0] + cosine * x - sine * y,
            self.at[1] + sine * x + cosine * y,
        ]
    }

    #[inline]
    pub fn unmap(&self, point: Xy) -> Xy {
        let ([cosine, sine], [x, y]) = (self.axis, [point[0] - self.at[0], point[1] - self.at[1]]);
        [cosine * x + sine * y, cosine * y - sine * x]
    }
}

/// The axis of text at this many degrees anticlockwise, with y down.
pub(crate) fn axis_of(degrees: f64) -> Xy {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [cosine, -sine]
}

/// The unit step from one point toward another. It is level if they are the same.
#[inline]
pub(crate) fn direction(from: Xy, to: Xy) -> Xy {
    let length = crate::plane::distance(from, to);
    if length > 0.0 {
        [(to[0] - from[0]) / length, (to[1] - from[1]) / length]
    } else {
        [1.0, 0.0]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TurnedBox {
    pub frame: Frame,
    /// In the frame.
    pub inside: Bounds,
}

impl TurnedBox {
    pub fn upright(inside: Bounds) -> Self {
        let frame = Frame {
            at: [0.0; 2],
            axis: [1.0, 0.0],
        };
        Self { frame, inside }
    }

    /// Closed.
    pub fn ring(&self) -> [Xy; 5] {
        self.inside.ring().map(|corner| self.frame.map(corner))
    }

    /// Along its text, and across it.
    #[inline]
    pub fn grown(self, [along, across]: Xy) -> Self {
        Self {
            inside: self.inside.grown(along, across),
            ..self
        }
    }

    /// Two convex shapes are apart only if a side of one of them parts them.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.inside.overlaps(&self.view_of(other)) && other.inside.overlaps(&other.view_of(self))
    }

    /// The bounds of another box in this one's frame.
    #[inline]
    fn view_of(&self, other: &Self) -> Bounds {
        let [x, y] = self.frame.unmap(other.frame.map(other.inside.center()));
        let (ours, theirs) = (self.frame.axis, other.frame.axis);
        let cosine = (ours[0] * theirs[0] + ours[1] * theirs[1]).abs();
        let sine = (ours[0] * theirs[1] - ours[1] * theirs[0]).abs();

        let (width, height) = (other.inside.width() / 2.0, other.inside.height() / 2.0);
        Bounds::new(x, y, x, y).grown(
            cosine * width + sine * height,
            sine * width + cosine * height,
        )
    }

    pub fn distance_squared(&self, point: Xy) -> f64 {
        self.inside.distance_squared(self.frame.unmap(point))
    }

    pub fn meets_segment(&self, [from, to]: [Xy; 2]) -> bool {
        clip_segment(self.frame.unmap(from), self.frame.unmap(to), &self.inside).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn diagonal_boxes_side_by_side_do_not_meet_though_their_bounds_do() {
        let at = |x: f64, degrees: f64| TurnedBox {
            frame: Frame::taking([0.0; 2], [x, 0.0], axis_of(degrees)),
            inside: Bounds::new(-40.0, -5.0, 40.0, 5.0),
        };
        assert!(
            !at(0.0, 45.0).overlaps(&at(14.5, 45.0)) && at(0.0, 45.0).overlaps(&at(14.0, 45.0))
        );
        assert!(
            at(0.0, 45.0).overlaps(&at(30.0, -45.0)) && !at(0.0, 90.0).overlaps(&at(45.5, 0.0))
        );
    }
}
