//! Candidates at the end of a leader line: rings of directions round the point.

use std::ops::ControlFlow;

use super::around_point::origin_at;
use super::penalty::{CALLOUT, LONGER_LEADER};
use super::variant::Variant;
use crate::place::shape::LabelShape;
use crate::plane::Xy;
use crate::style::Position;

/// The leaders' lengths, in ems. The steps grow, as a far label needs less exact a place.
const LENGTHS: [f64; 5] = [1.3, 2.5, 4.0, 6.0, 8.5];
/// In each ring: about one every 26 degrees.
const DIRECTIONS: usize = 14;
/// How far each ring is turned from the last, in steps. The golden section keeps the leaders of any
/// two rings apart.
const STAGGER: f64 = 0.382;
/// In turns. The first direction is up and to the right, where a name is looked for first.
const FIRST_TURN: f64 = -0.1;

#[inline]
pub(super) fn generate(
    variant: &Variant,
    offer: &mut impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let Variant {
        site, look, form, ..
    } = variant;
    // A leader leads to where there is room, so the text need not give way too.
    if !form.is_plain() {
        return ControlFlow::Continue(());
    }

    for (ring, length) in LENGTHS.iter().enumerate() {
        let distance = site.reach + look.style.gap + length * form.size;
        for [x, y] in directions(ring) {
            let tip = [site.at[0] + x * distance, site.at[1] + y * distance];
            // A leader reads best when it runs into an end of the name.
            let position = if x.abs() > 0.5 {
                Position::toward(x, 0.0)
            } else {
                Position::toward(x * 2.0, y)
            };

            let origin = origin_at(position, variant.layout(position), tip, 0.0, 0.0);
            let mut shape = variant.shape_at(position, origin);
            shape.has_leader = true;
            offer(shape, CALLOUT + LONGER_LEADER * ring as u16)?;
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
