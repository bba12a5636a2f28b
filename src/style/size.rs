//! The size of the canvas.

use super::values::{PX_PER_MM, length, split_unit};
use crate::error::{Error, Result};

/// The longest side, in px: 13 m at 96 dpi.
pub(crate) const MAX_SIDE: f64 = 50_000.0;

/// Upright, in mm: the A series of ISO 216, and the North American sizes.
const PAPERS: [(&str, f64, f64); 10] = [
    ("a0", 841.0, 1189.0),
    ("a1", 594.0, 841.0),
    ("a2", 420.0, 594.0),
    ("a3", 297.0, 420.0),
    ("a4", 210.0, 297.0),
    ("a5", 148.0, 210.0),
    ("a6", 105.0, 148.0),
    ("letter", 215.9, 279.4),
    ("legal", 215.9, 355.6),
    ("tabloid", 279.4, 431.8),
];

/// In px at 96 to the inch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Size {
    pub width: f64,
    /// `None` leaves it to the data.
    pub height: Option<f64>,
    /// Whether it was given as paper, so that an SVG should state millimetres.
    pub on_paper: bool,
}

impl Size {
    pub fn parse(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        Self::of_paper(&lower).or_else(|| Self::of_sides(&lower)).ok_or_else(|| {
            Error::usage(format!(
                "{text:?} is not a size within the limit of {MAX_SIDE} px a side; give one such \
                 as 1600x1100, 1600, A4, A3-landscape or 210x297mm"
            ))
})
    }

    /// Such as `a4` or `a3-landscape`.
    fn of_paper(text: &str) -> Option<Self> {
        let landscape = text.strip_suffix("-landscape");
        let name = landscape.or(text.strip_suffix("-portrait")).unwrap_or(text);
        let &(_, short, long) = PAPERS.iter().find(|(known, ..)| *known == name)?;

        let (width, height) = if landscape.is_some() {
            (long, short)
        } else {
            (short, long)
        };
        Some(Self {
            width: width * PX_PER_MM,
            height: Some(height * PX_PER_MM),
            on_paper: true,
        })
    }

    /// Such as `1600`, `1600x1100` or `210x297mm`.
    fn of_sides(text: &str) -> Option<Self> {
        let (_, unit, _) = split_unit(text);
        // The x of "px" must not be taken for the one between the sides.
        let sides = text.replace("px", "");

        let (width, height) = match sides.split_once(['x', '×']) {
            Some((width, height)) => (side(width, unit)?, Some(side(height, unit)?)),
            None => (side(&sides, unit)?, None),
        };
        Some(Self {
            width,
            height,
            on_paper: !matches!(unit, "" | "px"),
        })
    }
}

/// In px. A side without a unit of its own has the `shared_unit`.
fn side(text: &str, shared_unit: &str) -> Option<f64> {
    let (_, own_unit, _) = split_unit(text);
    let suffix = if own_unit.is_empty() { shared_unit } else { "" };
    length(&format!("{text}{suffix}"), 1.0..=MAX_SIDE).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_come_in_pixels_paper_and_units() {
        let sides = |text| {
            Size::parse(text)
                .map(|size| (size.width.round(), size.height.map(f64::round)))
                .ok()
        };
        assert_eq!(sides("1600"), Some((1600.0, None)));
        assert_eq!(sides("800x600px"), Some((800.0, Some(600.0))));
        assert_eq!(sides("a3-Landscape"), Some((1587.0, Some(1123.0))));
        assert_eq!(sides("210x297mm"), sides("A4"));
        assert_eq!(sides("72ptx1in"), Some((96.0, Some(96.0))));
        for bad in ["", "0x5", "NaN", "infx5", "5x", "50001", "A9", "-4x4"] {
            assert_eq!(sides(bad), None, "{bad}");
        }
    }
}
