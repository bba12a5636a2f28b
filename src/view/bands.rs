//! Room along the four sides of a frame.

use crate::geometry::Bounds;

/// What is left to the title, the legend and their like on each side, in px.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bands {
    pub top: f64,
    pub bottom: f64,
    pub left: f64,
    pub right: f64,
}

impl Bands {
    pub fn at_top(top: f64) -> Self {
        Self {
            top,
            ..Self::default()
        }
    }

    pub fn across(&self) -> f64 {
        self.left + self.right
    }

    pub fn down(&self) -> f64 {
        self.top + self.bottom
    }

    /// Side by side, what `merge` makes of the two.
    pub fn with(self, other: Self, merge: fn(f64, f64) -> f64) -> Self {
        Self {
            top: merge(self.top, other.top),
            bottom: merge(self.bottom, other.bottom),
            left: merge(self.left, other.left),
            right: merge(self.right, other.right),
        }
    }

    pub fn around(&self, inside: &Bounds) -> Bounds {
        Bounds::new(
            inside.min_x - self.left,
            inside.min_y - self.top,
            inside.max_x + self.right,
            inside.max_y + self.bottom,
        )
    }
}
