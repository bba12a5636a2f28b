//! Candidates at the end of a leader line: rings of directions round a point or a polygon.

use std::ops::ControlFlow;

use super::around_point::origin_at;
use super::variant::Variant;
use crate::place::shape::LabelShape;
use crate::plane::{Xy, between};
use crate::scene::Area;
use crate::style::Position;

/// The leaders' lengths, in ems. The steps grow, as a far label needs less exact a place.
const LENGTHS: [f64; 5] = [1.3, 2.5, 4.0, 6.0, 8.5];
/// Beyond a polygon's edge. The first is short, since the leader shows inside the polygon too.
const LENGTHS_FROM_AREA: [f64; 5] = [0.5, 1.6, 3.0, 5.0, 8.0];
/// In each ring: about one every 26 degrees.
const DIRECTIONS: usize = 14;
/// How far each ring is turned from the last, in steps. The golden section keeps the leaders of any
/// two rings apart.
const STAGGER: f64 = 0.382;
/// In turns. The first direction is up and to the right, where a name is looked for first.
const FIRST_TURN: f64 = -0.1;
/// About one step of the lengths above.
const EMS_TO_A_STEP: f64 = 1.5;
/// Keeps the penalty under the label's weight.
const MOST_STEPS: f64 = 8.0;

#[inline]
pub(super) fn generate(
    variant: &Variant,
    offer: &mut impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let Variant {
        site, look, form, ..
    } = variant;
    let (foot, costs) = (site.foot(), variant.costs);
    let lengths = if site.area().is_some() {
        LENGTHS_FROM_AREA
    } else {
        LENGTHS
    };

    for (ring, length) in lengths.iter().enumerate() {
        for [x, y] in directions(ring) {
            let inside = site
                .area()
                .map_or(site.reach, |area| way_out(area, foot, [x, y]));
            let distance = inside + look.style.gap + length * form.size;
            let tip = [foot[0] + x * distance, foot[1] + y * distance];
            // A leader reads best when it runs into an end of the name.
            let position = if x.abs() > 0.5 {
                Position::toward(x, 0.0)
            } else {
                Position::toward(x * 2.0, y)
            };

            let origin = origin_at(position, variant.layout(position), tip, 0.0, 0.0);
            let mut shape = variant.shape_at(position, origin);
            shape.has_leader = true;
            // A long way through a polygon counts as a longer leader.
            let steps = ring as f64 + (inside - site.reach) / (EMS_TO_A_STEP * form.size);
            let longer = f64::from(costs.longer_leader) * steps.min(MOST_STEPS);
            offer(shape, form.penalty + costs.callout + longer as u16)?;
        }
    }
    ControlFlow::Continue(())
}

fn directions(ring: usize) -> impl Iterator<Item = Xy> {
    (0..DIRECTIONS).map(move |step| {
        let turn = (step as f64 + STAGGER * ring as f64) / DIRECTIONS as f64 + FIRST_TURN;
        let (sine, cosine) = (turn * std::f64::consts::TAU).sin_cos();
        [cosine, sine]
    })
}

/// How far a ray from `foot` runs until it has left the polygon for good.
fn way_out(area: &Area, foot: Xy, [x, y]: Xy) -> f64 {
    let along = |point: Xy| (point[0] - foot[0]) * x + (point[1] - foot[1]) * y;
    let aside = |point: Xy| (point[0] - foot[0]) * y - (point[1] - foot[1]) * x;

    let crossing = area
        .segments()
        .filter(|&[a, b]| (aside(a) > 0.0) != (aside(b) > 0.0));
    crossing
        .map(|[a, b]| along(between(a, b, aside(a) / (aside(a) - aside(b)))))
        .fold(0.0, f64::max)
}
