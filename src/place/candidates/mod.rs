//! Makes the ways to set a label. Each kind of candidate has a generator in its own file.
//!
//! A generator is given one [`Variant`] of the text, and offers shapes for it, each with its
//! penalty. It minds nothing else on the map: `context` then refuses or penalises what lies on
//! something. The generators of turned text offer poses, which `turning` collects once for a view.

mod along_area;
mod along_line;
mod around_point;
mod guide;
mod inside_area;
mod number;
mod on_leader;
pub(super) mod penalty;
mod setting;
mod turning;
mod variant;

pub(crate) use turning::find_turned;

use std::ops::ControlFlow;

use super::shape::{LabelShape, Wording};
use super::shaped::ShapedLabels;
use crate::scene::Scene;
use crate::style::Crowding;
use variant::{Form, Variant, forms};

/// Which kinds of candidate a label may have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// No leaders.
    Near,
    WithCallouts,
    /// Where nothing else fits, also over markers and fixed labels.
    Forced,
    /// Not the name, but the number that stands in for it.
    Number,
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
    let own = &scene.sites[site as usize];
    let look = scene.look(own.look);
    // A name that only repeats is not worth leaving its polygon for.
    let is_first = own.area().is_none() || scene.entries[own.entry as usize].repeat == 0;
    let may_call_out = is_first && look.style.callouts && scope != Scope::Near;
    let may_overhang = is_first
        && (look.style.overhang || scope == Scope::Forced || scene.crowding == Crowding::Overlap);

    let room = scene
        .frame(own.frame)
        .canvas
        .grown(-look.margin, -look.margin);
    let mut offer = |shape: LabelShape, penalty| {
        if room.encloses(&shape.ink()) {
            offer(shape, penalty)
        } else {
            ControlFlow::Continue(())
        }
    };

    if scope == Scope::Number {
        return number::generate(scene, shaped, site, &mut offer);
    }

    // Only a polygon has upright candidates beside its turned ones.
    if let Some(turned) = shaped.turned.by_site.get(&site) {
        turned
            .list
            .iter()
            .try_for_each(|&(shape, penalty)| offer(shape, penalty))?;
        if own.area().is_none() {
            return ControlFlow::Continue(());
        }
    }

    let variants = forms(scene, own).filter_map(|form| Variant::new(scene, shaped, site, form));
    let Some(area) = own.area() else {
        for variant in variants {
            around_point::generate(&variant, &mut offer)?;
            // A leader leads to where there is room, so the text need not give way too.
            if may_call_out && variant.form.is_plain() {
                on_leader::generate(&variant, &mut offer)?;
            }
        }
        return ControlFlow::Continue(());
    };

    let mut fits = false;
    for variant in variants {
        let is_whole = variant.form.wording != Wording::Short;
        fits |= inside_area::generate(&variant, area, may_overhang, &mut offer)? && is_whole;
    }

    // Outside its polygon, a name has the usual size.
    let outside = Form {
        size: look.style.typeface.size,
        wording: Wording::Given,
        penalty: 0,
        is_smallest: false,
    };
    match Variant::new(scene, shaped, site, outside) {
        Some(variant) if may_call_out && !fits => on_leader::generate(&variant, &mut offer),
        _ => ControlFlow::Continue(()),
    }
}
