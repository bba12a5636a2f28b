//! Candidates for the number that stands in for a name: where the name would be, or on a leader.

use std::ops::ControlFlow;

use super::variant::{Form, Variant};
use super::{around_point, inside_area, on_leader};
use crate::place::shape::{LabelShape, Wording};
use crate::place::shaped::ShapedLabels;
use crate::plane::{length, stretch};
use crate::scene::{Figure, Scene};
use crate::style::Position;

/// As shares of a line's length, from its middle outward.
const ALONG_LINE: [f64; 5] = [0.5, 0.35, 0.65, 0.2, 0.8];

pub(super) fn generate(
    scene: &Scene,
    shaped: &ShapedLabels,
    site: u32,
    offer: &mut impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let own = &scene.sites[site as usize];
    let form = Form {
        size: scene.look(own.look).style.typeface.size,
        wording: Wording::Number,
        penalty: 0,
        is_smallest: true,
    };
    let Some(variant) = Variant::new(scene, shaped, site, form) else {
        return ControlFlow::Continue(());
    };

    match own.figure.as_deref() {
        None => around_point::generate(&variant, offer)?,
        Some(Figure::Area(area)) => {
            // Over the edge, it would seem to be a neighbour's.
            if inside_area::generate(&variant, area, false, offer)? {
                return ControlFlow::Continue(());
            }
        }
        Some(Figure::Line(course)) => {
            let line = &course.chains[0].points;
            for (place, share) in ALONG_LINE.into_iter().enumerate() {
                let along = share * length(line);
                let spot = stretch(line, along, along)[0];
                let origin = variant.layout(Position::CENTER).centered_at(spot);
                offer(
                    variant.shape_at(Position::CENTER, origin),
                    variant.costs.position(place),
                )?;
            }
            return ControlFlow::Continue(());
        }
    }
    on_leader::generate(&variant, offer)
}
