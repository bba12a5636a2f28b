//! Makes the ways to set a label. Each kind of candidate has a generator in its own file.
//!
//! A generator is given one [`Variant`] of the text, and offers shapes for it, each with its
//! penalty. It minds nothing else on the map: `context` then refuses or penalises what lies on
//! something.

mod around_point;
mod inside_area;
mod on_leader;
pub(super) mod penalty;
mod variant;

use std::ops::ControlFlow;

use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use crate::scene::Scene;
use crate::style::Crowding;
use variant::{Variant, forms};

/// Which kinds of candidate a label may have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// No leaders.
    Near,
    WithCallouts,
    /// Where nothing else fits, also over markers and fixed labels.
    Forced,
}

/// Offers every way to set a site's label on the canvas, most preferred first within a penalty,
/// until `offer` breaks.
pub(super) fn generate(
    scene: &Scene,
    shaped: &ShapedLabels,
    site: u32,
    scope: Scope,
    mut offer: impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let look = scene.look(scene.sites[site as usize].look);
    let may_call_out = look.style.callouts && scope != Scope::Near;
    let may_overhang =
        look.style.overhang || scope == Scope::Forced || scene.crowding == Crowding::Overlap;

    let room = scene.view.canvas.grown(-look.clearance, -look.clearance);
    let mut offer = |shape: LabelShape, penalty| {
        if room.encloses(&shape.ink()) {
            offer(shape, penalty)
        } else {
            ControlFlow::Continue(())
        }
    };

    for form in forms(look) {
        let Some(variant) = Variant::new(scene, shaped, site, form) else {
            continue;
        };

        if let Some(area) = &variant.site.area {
            inside_area::generate(&variant, area, may_overhang, &mut offer)?;
        } else {
            around_point::generate(&variant, &mut offer)?;
            if may_call_out {
                on_leader::generate(&variant, &mut offer)?;
            }
        }
    }
    ControlFlow::Continue(())
}
