//! What Python has measured of a plot.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::geometry::{Rect, Xy};

#[derive(FromPyObject)]
pub struct Scene {
    pub size: Xy,
    pub labels: Vec<Label>,
    pub has_leaders: bool,
    /// The boxes of the markers that no label may cover.
    pub points: Boxes,
    /// Those of the other markers, which a label covers only if it has no clear spot at all.
    pub other_points: Boxes,
    /// Legends and texts, which leaders keep off too.
    pub panels: Boxes,
    /// The ends of the leaders that are there already.
    pub leaders: Vec<[Xy; 2]>,
    pub ink: Option<Ink>,
}

#[derive(FromPyObject)]
pub struct Label {
    /// None for a label that is not to be placed.
    pub at: Option<Xy>,
    pub size: Xy,
    /// How far a frame round the text reaches beyond it.
    pub frame: f32,
    /// How far a turned text is from the two empty corners of its box. It is negative for a text
    /// that falls to the right.
    pub slant: f32,
    pub weight: f32,
}

/// A picture of whatever else is to be avoided.
#[derive(FromPyObject)]
pub struct Ink {
    /// A byte for each pixel, from the bottom row up. Zero is clear.
    pub pixels: PyBackedBytes,
    pub width: usize,
    /// The side of a pixel.
    pub step: f32,
    pub origin: Xy,
}

/// The bytes of a NumPy array with four `float32` a row. There may be millions.
#[derive(FromPyObject)]
pub struct Boxes(PyBackedBytes);

impl Boxes {
    pub fn iter(&self) -> impl Iterator<Item = Rect> {
        let (rows, _) = self.0.as_chunks::<4>().0.as_chunks::<4>();
        rows.iter().map(|row| {
            let [left, bottom, right, top] = row.map(f32::from_ne_bytes);
            Rect {
                min: [left, bottom],
                max: [right, top],
            }
        })
    }
}
