//! Sample points over a rectangle, to judge what a projection makes of it.

use crate::geometry::Bounds;
use crate::plane::{Xy, between};

/// Steps along each side.
const SAMPLES: usize = 16;

/// A lattice over a rectangle, with its corners and sides.
pub(super) fn lattice(bounds: Bounds) -> impl Iterator<Item = Xy> {
    let steps = || (0..=SAMPLES).map(|step| step as f64 / SAMPLES as f64);
    let diagonal = move |share| {
        between(
            [bounds.min_x, bounds.min_y],
            [bounds.max_x, bounds.max_y],
            share,
        )
    };
    steps().flat_map(move |across| steps().map(move |up| [diagonal(across)[0], diagonal(up)[1]]))
}
