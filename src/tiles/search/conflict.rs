//! Up to which scale two labels are in each other's way.
//!
//! Boxes keep their size on the screen while their points move apart in proportion to the scale. So
//! two boxes overlap along x in one interval of scales, and along y in another, and they conflict
//! where those meet (Been, Daiches and Yap, "Dynamic map labeling", 2006). Both may be shown only
//! from the end of that on, even if they were apart before it began.

use crate::geometry::{larger, smaller};
use crate::plane::Xy;
use crate::tiles::label::{Candidates, LANES, Lanes, Marker, Sides};
use crate::tiles::zoom::WORLD;

/// One label in one position, from a scale on.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub at: Xy,
    /// With its padding.
    pub body: Sides,
    pub marker: Marker,
    pub scale: f32,
}

impl Shown {
    pub fn new(candidates: &Candidates, lane: usize, scale: f32) -> Self {
        Self {
            at: candidates.at,
            body: candidates.sides.each_ref().map(|side| side[lane]),
            marker: candidates.marker,
            scale,
        }
    }

    /// Round its text and its marker.
    pub fn hull(&self) -> Sides {
        let ([left, top, right, bottom], clear) = (self.body, self.marker.clear);
        [
            left.min(-clear),
            top.min(-clear),
            right.max(clear),
            bottom.max(clear),
        ]
    }
}

/// The least of the lanes' values.
#[inline]
pub(super) fn least(lanes: &Lanes) -> f32 {
    // In quarters first, which is done four at a time.
    let quarter = |at: usize| {
        smaller(
            smaller(lanes[at], lanes[at + 4]),
            smaller(lanes[at + 8], lanes[at + 12]),
        )
    };
    let [a, b, c, d] = [0, 1, 2, 3].map(quarter);
    smaller(smaller(a, b), smaller(c, d))
}

/// To the nearest copy of `to`, as the world repeats.
#[inline]
pub(super) fn way(from: Xy, to: Xy) -> Xy {
    let across = to[0] - from[0];
    let round = if across.abs() > WORLD / 2.0 {
        WORLD.copysign(across)
    } else {
        0.0
    };
    [across - round, to[1] - from[1]]
}

/// Whether anything in two hulls can meet at this scale or a larger one. Each hull holds its point.
#[inline]
pub(super) fn may_meet(a: Sides, b: Sides, way: Xy, scale: f32) -> bool {
    let [x, y] = way.map(|px| px as f32 * scale);
    let other_way_round = WORLD as f32 * scale - x.abs();
    let meet_across =
        (a[0] < b[2] + x) & (b[0] + x < a[2]) | (other_way_round < a[2] - a[0] + b[2] - b[0]);
    meet_across & (a[1] < b[3] + y) & (b[1] + y < a[3])
}

/// How one point moves away from another: the scale for each px between them, along x and y.
#[derive(Clone, Copy)]
pub(super) struct Parting([f32; 2]);

impl Parting {
    pub fn of(way: Xy) -> Self {
        // Points that coincide part at no scale that matters, and nothing is divided by zero.
        Self(way.map(|px| px.recip().clamp(-1e20, 1e20) as f32))
    }

    /// The scale from which box `b` at the second point stays clear of `a` at the first, or zero.
    #[inline]
    fn clear_from(self, a: Sides, b: Sides) -> f32 {
        let overlap = |axis: usize| {
            let one = (a[axis] - b[axis + 2]) * self.0[axis];
            let other = (a[axis + 2] - b[axis]) * self.0[axis];
            (smaller(one, other), larger(one, other))
        };
        let ((x_begins, x_ends), (y_begins, y_ends)) = (overlap(0), overlap(1));
        // Boxes that are apart round one and the same point would begin to overlap only beyond
        // this.
        const NEVER: f32 = 1e15;
        let ends = smaller(smaller(x_ends, y_ends), NEVER);
        if larger(x_begins, y_begins) < ends {
            ends
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn raise(self, a: Sides, [left, top, right, bottom]: &[Lanes; 4], scales: &mut Lanes) {
        for lane in 0..LANES {
            let b = [left[lane], top[lane], right[lane], bottom[lane]];
            scales[lane] = larger(scales[lane], self.clear_from(a, b));
        }
    }

    /// The scales from which each of the candidates is clear of the shown label's marker.
    #[inline(always)]
    pub fn clear_of_marker(self, marker: &Marker, candidates: &Candidates) -> Lanes {
        let own = &candidates.marker;
        if marker.reach == 0.0 {
            return [0.0; LANES];
        }
        let square = |half: f32| [-half, -half, half, half];
        let of_markers = if own.reach > 0.0 {
            self.clear_from(square(marker.reach), square(own.reach))
        } else {
            0.0
        };

        let mut scales = [of_markers; LANES];
        self.raise(room_of(marker, own), &candidates.sides, &mut scales);
        scales
    }

    /// Raises those `scales` to clear its text too. A conflict that ends before the shown label
    /// appears is none.
    #[inline(always)]
    pub fn clear_of_text(self, shown: &Shown, candidates: &Candidates, mut scales: Lanes) -> Lanes {
        let own = &candidates.marker;
        let of_own_marker = if own.reach > 0.0 {
            self.clear_from(shown.body, room_of(own, &shown.marker))
        } else {
            0.0
        };

        self.raise(shown.body, &candidates.sides, &mut scales);
        for scale in &mut scales {
            let ends = larger(*scale, of_own_marker);
            *scale = if ends > shown.scale { ends } else { 0.0 };
        }
        scales
    }
}

/// A marker's box, to be tested against the padded text of the label that has the `other` marker.
#[inline]
fn room_of(marker: &Marker, other: &Marker) -> Sides {
    let [across, down] = other.padding.map(|padding| marker.clear - padding);
    [-across, -down, across, down]
}

/// The scale from which each candidate stays clear of a shown label; zero if it always is.
pub(super) fn clear_from(shown: &Shown, candidates: &Candidates) -> Lanes {
    let scales_for = |parting: Parting| {
        let of_marker = parting.clear_of_marker(&shown.marker, candidates);
        parting.clear_of_text(shown, candidates, of_marker)
    };
    let [across, down] = way(shown.at, candidates.at);
    let mut scales = scales_for(Parting::of([across, down]));

    // On a small world, long labels may meet the other way round too.
    let longest = shown.body[2].max(-shown.body[0]).max(shown.marker.clear)
        + candidates.hull[2].max(-candidates.hull[0]);
    if longest > shown.scale * (WORLD - across.abs()) as f32 {
        let other = scales_for(Parting::of([across - WORLD.copysign(across), down]));
        raise_to(&mut scales, &other);
    }
    scales
}

#[inline]
pub(super) fn raise_to(scales: &mut Lanes, floors: &Lanes) {
    for (scale, floor) in scales.iter_mut().zip(floors) {
        *scale = larger(*scale, *floor);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn boxes_round_one_point_conflict_always_or_never() {
        let (same, east) = (Parting::of([0.0; 2]), [0.0, 0.0, 35.0, 12.0]);
        assert_eq!(same.clear_from(east, [0.0, -30.0, 20.0, -6.0]), 0.0);
        assert!(same.clear_from(east, [0.0, -30.0, 20.0, 1.0]) > 1e12);
    }

    proptest! {
        #[test]
        fn boxes_overlap_just_before_the_scale_found_and_never_after(
            way in prop::array::uniform2(prop_oneof![Just(0.0), -9.0..9.0_f64]),
            corners in prop::array::uniform4(-40.0..10.0_f32),
        ) {
            let a = [corners[0], corners[1], corners[0] + 35.0, corners[1] + 12.0];
            let b = [corners[2], corners[3], corners[2] + 20.0, corners[3] + 24.0];
            let depth = |scale: f32| {
                let along = |axis: usize| {
                    let shift = way[axis] as f32 * scale;
                    (a[axis + 2] - b[axis] - shift).min(b[axis + 2] + shift - a[axis])
                };
                along(0).min(along(1))
            };

            let ends = Parting::of(way).clear_from(a, b);
            for step in 0..400 {
                let scale = 1.03_f32.powi(step);
                prop_assert!(scale <= ends || depth(scale) < 0.01);
            }
            prop_assert!(ends <= 0.0 || depth(ends * 0.9999) > -0.01);
        }
    }
}
