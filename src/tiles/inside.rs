//! The points inside a polygon at which its name may stand, and the scale from which it fits there.
//!
//! Method: points on a lattice are rated by how large a box of the name's proportions they leave
//! room for, and a pattern search improves the best. Cost: a few hundred passes over the outline.

use smallvec::SmallVec;

use super::label::{Sides, Spot};
use crate::plane::{Polyline, Xy, bounds_of, contains, ring_area_and_centroid, simplified};

/// Its rows and its columns.
const LATTICE: u32 = 9;
/// Others than the best serve when a town stands in the middle.
const MOST_SPOTS: usize = 12;
/// In zooms, for a point as far from the centroid as the polygon is wide.
const COST_OFF_CENTRE: f64 = 2.0;
/// Detail finer than this share of the polygon's breadth is left out, and allowed for.
const TOLERANCE: f64 = 0.004;

/// `boxes` are the name's, as given and stacked. `px` is the length of the rings' unit at zoom 0.
pub(super) fn spots(
    rings: &[Polyline],
    heart: Xy,
    boxes: [Option<Sides>; 2],
    px: f64,
) -> SmallVec<[Spot; 1]> {
    let outer = rings
        .iter()
        .map(|ring| (ring_area_and_centroid(ring), bounds_of(ring)));
    let Some(((area, centroid), bounds)) = outer.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
        return SmallVec::new();
    };
    let (width, height) = (bounds.width(), bounds.height());
    let tolerance = TOLERANCE * area / width.max(height);
    let outline = Outline {
        rings: rings
            .iter()
            .map(|ring| simplified(ring, tolerance))
            .collect(),
        tolerance,
    };

    let spot = |at: Xy| {
        let fits_from = boxes.map(|sides| {
            sides.map_or(f32::INFINITY, |sides| {
                (outline.scale_to_fit(at, sides) / px) as f32
            })
        });
        let off_centre = ((at[0] - centroid[0]) / width).hypot((at[1] - centroid[1]) / height);
        Spot {
            at,
            fits_from,
            cost: (COST_OFF_CENTRE * off_centre) as f32,
        }
    };
    let rating = |spot: &Spot| spot.fits_from[0].min(spot.fits_from[1]).log2() + spot.cost;

    let share = |index: u32| (f64::from(index) + 0.5) / f64::from(LATTICE);
    let lattice = (0..LATTICE * LATTICE).map(|index| {
        [
            bounds.min_x + width * share(index % LATTICE),
            bounds.min_y + height * share(index / LATTICE),
        ]
    });
    let mut spots: Vec<_> = lattice.chain([heart, centroid]).map(spot).collect();
    spots.retain(|spot| rating(spot).is_finite());
    spots.sort_by(|a, b| rating(a).total_cmp(&rating(b)));
    spots.truncate(MOST_SPOTS);

    if let Some(best) = spots.first_mut() {
        for round in 1..=5 {
            let stride = [width, height].map(|side| side / f64::from(LATTICE << round));
            for [across, down] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
                let moved = spot([
                    best.at[0] + across * stride[0],
                    best.at[1] + down * stride[1],
                ]);
                if rating(&moved) < rating(best) {
                    *best = moved;
                }
            }
        }
    }
    spots
        .into_iter()
        .map(|spot| Spot {
            at: spot.at.map(|unit| unit * px),
            ..spot
        })
        .collect()
}

struct Outline {
    rings: Vec<Polyline>,
    tolerance: f64,
}

impl Outline {
    /// The px for each unit of the rings, from which the box lies inside. Infinite outside.
    fn scale_to_fit(&self, at: Xy, sides: Sides) -> f64 {
        if !contains(&self.rings, at) {
            return f64::INFINITY;
        }

        // In units of the box's half sides, it is a square.
        let half = [0, 1].map(|axis| f64::from(sides[axis + 2].max(-sides[axis])));
        let relative = |point: Xy| [0, 1].map(|axis| (point[axis] - at[axis]) / half[axis]);
        let segments = self.rings.iter().flat_map(|ring| ring.windows(2));
        let room = segments
            .map(|ends| square_distance(relative(ends[0]), relative(ends[1])))
            .fold(f64::MAX, f64::min);
        (room - self.tolerance / half[0].min(half[1]))
            .max(0.0)
            .recip()
    }
}

/// Half the side of the largest square round the origin that a segment does not enter.
fn square_distance(from: Xy, to: Xy) -> f64 {
    let way = [to[0] - from[0], to[1] - from[1]];
    let gap = |axis: usize| from[axis].min(to[axis]).max(-from[axis].max(to[axis]));
    // The segment's own line is the third that may separate them.
    let from_line = (from[0] * way[1] - from[1] * way[0]).abs() / (way[0].abs() + way[1].abs());
    gap(0).max(gap(1)).max(from_line)
}
