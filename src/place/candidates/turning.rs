//! Finds the turned candidates of every site that has any.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::variant::{Variant, forms};
use super::{along_area, along_line, around_point};
use crate::place::pose::Pose;
use crate::place::shape::{LabelShape, Wording};
use crate::place::shaped::ShapedLabels;
use crate::place::turned::Offers;
use crate::place::turned_box::{Frame, axis_of};
use crate::scene::{Area, Course, Reason, Scene};
use crate::style::{AreaPlacement, LinePlacement, Position};

/// A line's text gives way only if it has fewer candidates than this as it is.
const FEW: usize = 4;

/// The upright label, the pose that it takes, and its penalty.
type Found = Vec<(LabelShape, Pose, u16)>;

pub(crate) fn find_turned(scene: &Scene, shaped: &mut ShapedLabels) {
    let sites = (0..scene.sites.len() as u32).into_par_iter();
    let found: Vec<_> = sites
        .filter_map(|site| Some((site, of_site(scene, shaped, site)?)))
        .collect();

    // In order, so that the poses' numbers do not depend on threads.
    for (site, (poses, reason)) in found {
        let add = |(upright, pose, penalty)| (shaped.turned.add(upright, pose), penalty);
        let list = poses.into_iter().map(add).collect();
        shaped.turned.by_site.insert(site, Offers { list, reason });
    }
}

/// Also tells why the label is dropped, if none of them is on the canvas.
fn of_site(scene: &Scene, shaped: &ShapedLabels, index: u32) -> Option<(Found, Reason)> {
    let site = &scene.sites[index as usize];
    let variants = forms(scene, site).filter_map(|form| Variant::new(scene, shaped, index, form));

    if let Some(course) = site.course() {
        Some(of_line(variants, course))
    } else if let Some(area) = site.area() {
        let is_turned = scene.look(site.look).style.area_placement != AreaPlacement::Level;
        is_turned.then(|| (of_area(variants, area), Reason::TooSmall))
    } else {
        let feature = scene.feature(&scene.entries[site.entry as usize]);
        let degrees = scene.layer_of(site.look).rotation?.of(feature)?;
        (degrees % 360.0 != 0.0).then(|| (of_point(variants, degrees % 360.0), Reason::Outside))
    }
}

fn centred(variant: &Variant) -> LabelShape {
    variant.shape_at(Position::CENTER, [0.0; 2])
}

fn of_line<'a>(variants: impl Iterator<Item = Variant<'a>>, course: &Course) -> (Found, Reason) {
    let (mut found, mut reason) = (Found::new(), Reason::TooShort);
    for variant in variants {
        // A repeat is not worth a lesser form, and two lines beside a river stand too far from it.
        let is_beside = variant.look.line_placement() == LinePlacement::Beside;
        if found.len() >= FEW || (course.place > 0 && !variant.form.is_plain()) {
            break;
        } else if is_beside && variant.form.wording == Wording::Stacked {
            continue;
        }

        if along_line::is_long_enough(&variant, course) && variant.form.wording != Wording::Stacked
        {
            reason = Reason::TooBent;
        }
        for (pose, cost) in along_line::generate(&variant, course) {
            let penalty =
                variant.form.penalty + (cost * f64::from(variant.costs.along_line)) as u16;
            found.push((centred(&variant), pose, penalty));
        }
    }

    let reason = if found.is_empty() {
        reason
    } else {
        Reason::Outside
    };
    (found, reason)
}

fn of_area<'a>(variants: impl Iterator<Item = Variant<'a>>, area: &Area) -> Found {
    let mut found = Found::new();
    for variant in variants.filter(|variant| variant.form.wording == Wording::Given) {
        let (costs, may_overhang) = (
            variant.costs,
            variant.look.style.overhang && variant.form.is_smallest,
        );
        for (place, (pose, is_inside)) in
            along_area::generate(&variant, area).into_iter().enumerate()
        {
            if is_inside || may_overhang {
                let overhanging = if is_inside { 0 } else { costs.overhanging };
                let penalty =
                    variant.form.penalty + costs.turned + overhanging + costs.position(place);
                found.push((centred(&variant), pose, penalty));
            }
        }
    }
    found
}

/// The positions round the marker turn with the text.
fn of_point<'a>(variants: impl Iterator<Item = Variant<'a>>, degrees: f64) -> Found {
    let mut found = Found::new();
    for variant in variants {
        let [x, y] = variant.site.at;
        let _ = around_point::generate(&variant, &mut |upright, penalty| {
            let layout = variant.layout(upright.position);
            let origin = upright.origin(layout);
            let frame = Frame::taking([x - origin[0], y - origin[1]], [x, y], axis_of(degrees));
            found.push((
                upright,
                Pose::straight(variant.block, layout.ink, frame),
                penalty,
            ));
            ControlFlow::Continue(())
        });
    }
    found
}
