//! Finds the placed labels whose hulls may meet a box, while labels come and go all the time.
//!
//! Each axis is cut into strips, and each strip has two sets of labels, a bit for each: those that
//! start no later, and those that end no sooner. A query is the intersection of four such sets.

use super::geometry::{Rect, Xy};

const STRIPS: usize = 48;

pub struct Hulls {
    strips_per_point: Xy,
    words: usize,
    /// The sets of starts and of ends along x, then along y.
    sets: [Vec<u64>; 4],
}

impl Hulls {
    pub fn new(size: Xy, labels: usize) -> Self {
        let words = labels.div_ceil(64);
        Self {
            strips_per_point: size.map(|side| STRIPS as f32 / side),
            words,
            sets: std::array::from_fn(|_| vec![0; STRIPS * words]),
        }
    }

    fn strips(&self, corner: Xy) -> [usize; 2] {
        [0, 1].map(|axis| ((corner[axis] * self.strips_per_point[axis]) as usize).min(STRIPS - 1))
    }

    /// Adds a label, or removes it again.
    pub fn toggle(&mut self, label: usize, hull: Rect) {
        let ([left, bottom], [right, top]) = (self.strips(hull.min), self.strips(hull.max));
        let ranges = [left..STRIPS, 0..right + 1, bottom..STRIPS, 0..top + 1];
        for (set, strips) in self.sets.iter_mut().zip(ranges) {
            for strip in strips {
                set[strip * self.words + label / 64] ^= 1 << (label % 64);
            }
        }
    }

    /// Calls `visit` with each such label, until it returns false.
    pub fn visit(&self, hull: Rect, mut visit: impl FnMut(usize) -> bool) {
        let ([left, bottom], [right, top]) = (self.strips(hull.min), self.strips(hull.max));
        let strips = [right, left, top, bottom];
        for word in 0..self.words {
            let sets = self.sets.iter().zip(strips);
            let mut bits = sets.fold(!0, |bits, (set, strip)| {
                bits & set[strip * self.words + word]
            });
            while bits != 0 {
                if !visit(word * 64 + bits.trailing_zeros() as usize) {
                    return;
                }
                bits &= bits - 1;
            }
        }
    }
}
