//! The spot of a label that the anchors file records, as QGIS understands it.

use super::shape::{Align, Layout};
use crate::style::Position;
use crate::text::Metrics;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VerticalAlign {
    Bottom,
    Base,
    Half,
    Cap,
    Top,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Anchor {
    pub horizontal: Align,
    pub vertical: VerticalAlign,
}

impl Anchor {
    pub const HORIZONTAL: [(&str, Align); 3] = [
        ("Left", Align::Left),
        ("Center", Align::Center),
        ("Right", Align::Right),
    ];

    pub const VERTICAL: [(&str, VerticalAlign); 5] = [
        ("Bottom", VerticalAlign::Bottom),
        ("Base", VerticalAlign::Base),
        ("Half", VerticalAlign::Half),
        ("Cap", VerticalAlign::Cap),
        ("Top", VerticalAlign::Top),
    ];

    /// The side that faces the marker, so that the label stays by it at any zoom.
    pub fn facing(position: Position, layout: &Layout) -> Self {
        // QGIS's `Base` and `Cap` are what they say only for a single line.
        let vertical = match (position.rounded().y.signum(), layout.last_baseline == 0.0) {
            (-1, true) => VerticalAlign::Base,
            (-1, false) => VerticalAlign::Bottom,
            (1, true) => VerticalAlign::Cap,
            (1, false) => VerticalAlign::Top,
            _ => VerticalAlign::Half,
        };
        Self {
            horizontal: Align::of(position),
            vertical,
        }
    }

    pub fn names(self) -> [&'static str; 2] {
        [
            Self::HORIZONTAL[self.horizontal as usize].0,
            Self::VERTICAL[self.vertical as usize].0,
        ]
    }

    /// How far it lies below the first baseline.
    pub fn drop_from_baseline(self, layout: &Layout, metrics: &Metrics) -> f64 {
        let (ascent, descent) = (metrics.ascent * layout.size, metrics.descent * layout.size);
        // QGIS takes each height as a share of one line's, and applies that share to the whole
        // block. It makes capitals a px taller than they are.
        let lines = (ascent + descent + layout.last_baseline) / (ascent + descent);
        let above_bottom = match self.vertical {
            VerticalAlign::Bottom => 0.0,
            VerticalAlign::Base => descent,
            VerticalAlign::Half => descent + (layout.cap_height + 1.0) / 2.0,
            VerticalAlign::Cap => descent + layout.cap_height + 1.0,
            VerticalAlign::Top => ascent + descent,
        };
        layout.last_baseline + descent - above_bottom * lines
    }
}
