//! The shape of a turned label that a person has put somewhere.
//!
//! A record does not hold a curve exactly. So its pose is that of the candidate most like it, moved
//! to its anchor. A straight label may also have been turned by hand.

use super::anchor::Anchor;
use super::pins::Record;
use super::pose::Pose;
use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use super::turned_box::{Frame, axis_of};
use crate::plane::{Xy, distance};
use crate::scene::Scene;

/// In px and degrees together. Rounding in a file leaves less, and a hand moves more.
const SAME: f64 = 0.2;

fn offers(shaped: &ShapedLabels, site: u32) -> impl Iterator<Item = &LabelShape> {
    let offers = shaped.turned.by_site.get(&site).into_iter();
    offers
        .flat_map(|offers| &offers.list)
        .map(|(shape, _)| shape)
}

/// Whether the record's box is that of one of the site's turned candidates.
pub(super) fn is_offered(shaped: &ShapedLabels, site: u32, record: &Record) -> bool {
    let is_it = |shape: &LabelShape| {
        let sides = record
            .ink
            .iter()
            .flat_map(|then| then.to_array().into_iter().zip(shape.ink().to_array()));
        sides
            .map(|(then, now)| (then - now).abs())
            .reduce(f64::max)
            .is_some_and(|most| most < SAME)
    };
    offers(shaped, site).any(is_it)
}

/// None if the site has no turned candidate to take a pose from.
pub(super) fn shape_of_record(
    scene: &Scene,
    shaped: &ShapedLabels,
    site: u32,
    record: &Record,
) -> Option<LabelShape> {
    let at = record.at?;
    let unlikeness = |shape: &LabelShape| {
        let angle = shaped.turned.pose(shape).map_or(0.0, Pose::angle);
        let size = record.ink.map_or(0.0, |then| {
            (then.width() - shape.ink().width()).abs()
                + (then.height() - shape.ink().height()).abs()
        });
        // Of those that are alike, the nearest. Another text or position is no match at all.
        let is_other =
            shaped.text(shape) != record.text || shape.position.name() != record.position;
        let apart = distance(anchor_of(scene, shaped, shape), at);
        size + (angle - record.angle).abs() + 1e-3 * apart + if is_other { 1e6 } else { 0.0 }
    };
    let scored = offers(shaped, site).map(|shape| (unlikeness(shape), shape));
    let (_, like) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let pose = shaped.turned.pose(like)?;

    let from = anchor_of(scene, shaped, like);
    let is_turned_by_hand =
        !record.is_curved && (pose.is_curved() || (pose.angle() - record.angle).abs() > SAME);
    if is_turned_by_hand {
        let inside = if pose.is_curved() {
            shaped.layout(scene, like).ink
        } else {
            pose.boxes[0].inside
        };
        let frame = Frame::taking(
            upright_anchor(scene, shaped, like),
            at,
            axis_of(record.angle),
        );
        Some(
            shaped
                .turned
                .add(*like, Pose::straight(shaped.block(like), inside, frame)),
        )
    } else {
        Some(shifted(shaped, like, [at[0] - from[0], at[1] - from[1]]))
    }
}

/// The `present` label, or else the site's first turned one, with its bounds' corner here.
pub(super) fn shape_at_corner(
    shaped: &ShapedLabels,
    site: u32,
    present: Option<&LabelShape>,
    [left, top]: Xy,
) -> Option<LabelShape> {
    let like = present
        .or(offers(shaped, site).next())
        .filter(|shape| shape.pose().is_some())?;
    Some(shifted(
        shaped,
        like,
        [left - like.ink().min_x, top - like.ink().min_y],
    ))
}

fn shifted(shaped: &ShapedLabels, shape: &LabelShape, step: Xy) -> LabelShape {
    match shaped.turned.pose(shape) {
        Some(pose) if step[0].hypot(step[1]) >= SAME => {
            shaped.turned.add(*shape, pose.shifted(step))
        }
        _ => *shape,
    }
}

/// On the upright text.
fn upright_anchor(scene: &Scene, shaped: &ShapedLabels, shape: &LabelShape) -> Xy {
    let layout = shaped.layout(scene, shape);
    let metrics = &shaped.metrics[usize::from(scene.sites[shape.site as usize].look)];
    [
        0.0,
        Anchor::facing(shape.position, &layout).drop_from_baseline(&layout, metrics),
    ]
}

/// The spot on the canvas that the anchors file records, for any label.
pub(crate) fn anchor_of(scene: &Scene, shaped: &ShapedLabels, shape: &LabelShape) -> Xy {
    let [_, drop] = upright_anchor(scene, shaped, shape);
    match shaped.turned.pose(shape) {
        Some(pose) => pose.map([0.0, drop]),
        None => {
            let [x, y] = shape.origin(&shaped.layout(scene, shape));
            [x, y + drop]
        }
    }
}
