//! A label in one place, and the layout of its lines.

use std::num::NonZeroU32;

use crate::geometry::Bounds;
use crate::plane::Xy;
use crate::style::Position;
use crate::text::{Block, Metrics};

/// From baseline to baseline, in ems: tight, so that two lines read as one name.
pub(crate) const LINE_HEIGHT: f64 = 1.1;

/// In px: thinner than the strokes of small text, so that the name stands out and not its line.
pub(crate) const LEADER_WIDTH: f32 = 0.7;
/// A leader has its label's colour, this much as strong.
pub(crate) const LEADER_OPACITY: f64 = 0.65;

/// Boxes lie on a grid of this many steps to the px, so that they are exact in single precision and
/// in text.
const GRID: f64 = 64.0;

/// `floor` for pixel values; the standard one is a slow call on baseline x86-64.
#[inline]
pub(super) fn floor(value: f64) -> f64 {
    const OFFSET: i64 = 1 << 32;
    ((value + OFFSET as f64) as i64 - OFFSET) as f64
}

#[inline]
pub(super) fn on_grid(value: f64) -> f64 {
    floor(value * GRID + 0.5) / GRID
}

/// A box of text, with or without a leader, or the bounds of a turned one. It is small, since a
/// crowd has millions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LabelShape {
    pub site: u32,
    ink: [f32; 4],
    pub size: f32,
    /// From the ink to the centre of its own marker.
    pub(super) distance: f32,
    pub position: Position,
    pub wording: Wording,
    pub has_leader: bool,
    /// One more than the number of its pose, if it is turned.
    pose: Option<NonZeroU32>,
}

/// Which of a site's texts a label shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wording {
    Given,
    /// On one line more.
    Stacked,
    /// From `--short-label`.
    Short,
    /// The number that stands in for it, under `--key`.
    Number,
}

/// Which end of the text lies toward the marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Center,
    Right,
}

impl Align {
    pub const ALL: [Self; 3] = [Self::Left, Self::Center, Self::Right];

    pub fn of(position: Position) -> Self {
        Self::ALL[(1 - position.rounded().x.signum()) as usize]
    }

    /// The share of a line's advance that lies left of the origin.
    pub fn share(self) -> f64 {
        f64::from(self as u8) / 2.0
    }
}

/// A block at one size, measured from its origin: the aligned end of its first baseline.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub ink: Bounds,
    pub size: f64,
    pub last_baseline: f64,
    pub cap_height: f64,
}

/// In whole px, so that every baseline falls between two rows of pixels and stays crisp.
pub(crate) fn line_step(size: f64) -> f64 {
    floor(LINE_HEIGHT * size + 0.5)
}

impl Layout {
    pub fn new(block: &Block, size: f64, align: Align, metrics: &Metrics) -> Self {
        let mut ink = Bounds::EMPTY;
        for (row, line) in block.iter().enumerate() {
            let [left, top, right, bottom] = line.ink.map(|side| f64::from(side) * size);
            let start = -align.share() * f64::from(line.advance) * size;
            ink = ink.union(
                &Bounds::new(left, top, right, bottom).shifted(start, row as f64 * line_step(size)),
            );
        }
        let [left, top, right, bottom] = if ink.is_empty() {
            [0.0; 4]
        } else {
            ink.to_array().map(on_grid)
        };
        let last_baseline = block.len().saturating_sub(1) as f64 * line_step(size);
        Self {
            ink: Bounds::new(left, top, right, bottom),
            size,
            last_baseline,
            cap_height: metrics.cap_height * size,
        }
    }

    /// From the top of the capitals to the last baseline.
    pub fn height(&self) -> f64 {
        self.cap_height + self.last_baseline
    }

    /// The origin that puts the middle of the text here, with the baseline on a whole px.
    #[inline]
    pub fn centered_at(&self, [x, y]: Xy) -> Xy {
        [
            on_grid(x - self.ink.center()[0]),
            floor(y - self.height() / 2.0 + self.cap_height + 0.5),
        ]
    }
}

impl LabelShape {
    #[inline]
    pub(super) fn new(
        site: u32,
        marker: Xy,
        layout: &Layout,
        [x, y]: Xy,
        position: Position,
        wording: Wording,
    ) -> Self {
        let ink = layout.ink.shifted(x, y);
        let distance = ink.distance_squared(marker).sqrt() as f32;
        Self {
            site,
            ink: ink.to_array().map(|side| side as f32),
            size: layout.size as f32,
            distance,
            position,
            wording,
            has_leader: false,
            pose: None,
        }
    }

    /// Its ink lies so far off the canvas that only its marker can be in the way.
    pub(super) fn without_text(site: u32) -> Self {
        Self {
            site,
            ink: [-1e9; 4],
            size: 0.0,
            distance: 0.0,
            position: Position::CENTER,
            wording: Wording::Given,
            has_leader: false,
            pose: None,
        }
    }

    pub(super) fn in_pose(self, number: u32, bounds: Bounds) -> Self {
        // Outward, so that the bounds in single precision still hold the boxes.
        let ink = bounds.grown(0.5 / GRID, 0.5 / GRID).to_array();
        Self {
            ink: ink.map(|side| on_grid(side) as f32),
            pose: NonZeroU32::new(number + 1),
            ..self
        }
    }

    pub fn is_number(&self) -> bool {
        self.wording == Wording::Number
    }

    /// With other text, which starts where the `old` did.
    pub(super) fn refitted(self, old: &Layout, new: &Layout) -> Self {
        let [x, y] = self.origin(old);
        Self {
            ink: new.ink.shifted(x, y).to_array().map(|side| side as f32),
            ..self
        }
    }

    #[inline]
    pub fn pose(&self) -> Option<u32> {
        self.pose.map(|number| number.get() - 1)
    }

    #[inline]
    pub fn ink(&self) -> Bounds {
        let [left, top, right, bottom] = self.ink.map(f64::from);
        Bounds::new(left, top, right, bottom)
    }

    pub fn origin(&self, layout: &Layout) -> Xy {
        [
            self.ink().min_x - layout.ink.min_x,
            self.ink().min_y - layout.ink.min_y,
        ]
    }

    /// The line from the site's `foot` to just short of the text: the middle of its nearer end, or
    /// straight up or down to it.
    #[inline]
    pub fn leader(&self, foot: impl FnOnce() -> Xy) -> Option<[Xy; 2]> {
        const SHORT: f64 = 1.5;
        self.has_leader.then(|| {
            let marker = foot();
            let near = self.ink().grown(SHORT, SHORT);
            let x = marker[0].clamp(near.min_x, near.max_x);
            [
                marker,
                [
                    x,
                    if x == marker[0] {
                        marker[1].clamp(near.min_y, near.max_y)
                    } else {
                        near.center()[1]
                    },
                ],
            ]
        })
    }
}
