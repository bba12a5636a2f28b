//! Names long lines again, in the room that the first labels have left.
//!
//! A first label is worth far more than any repeat, so repeats take no part in the search. Each
//! stretch of a line takes its best free candidate that is far enough from the line's other labels.

use super::context::PlacementContext;
use super::shape::LabelShape;
use super::status::LabelStatus;
use crate::plane::distance;
use crate::scene::Reason;
use crate::style::LEAST_SHARE_OF_REPEAT;

/// `decided` has every label so far, of which the `unfixed` are new to the context.
pub(super) fn add(
    context: &mut PlacementContext,
    unfixed: impl Iterator<Item = LabelShape>,
    min_repeat: f64,
    decided: &mut [Option<LabelStatus>],
) {
    let (scene, shaped) = (context.rules.scene, context.shaped);
    let firsts = (0..scene.sites.len())
        .filter_map(|site| Some((site, scene.sites[site].course()?.repeats as usize)));
    let mut lines: Vec<_> = firsts.filter(|(_, repeats)| *repeats > 0).collect();
    if lines.is_empty() {
        return;
    }
    lines.sort_by(|a, b| {
        scene.sites[a.0]
            .importance
            .compare(&scene.sites[b.0].importance)
    });
    unfixed.for_each(|shape| context.fix(shape, false));

    let mut list = Vec::new();
    for (first, repeats) in lines {
        let own = &mut decided[first..=first + repeats];
        let is_named = own[0].is_some_and(|status| status.shape().is_some());
        let shapes = own.iter().flatten().filter_map(LabelStatus::shape);
        let mut middles: Vec<_> = shapes.map(|shape| shaped.middle(scene, shape)).collect();
        let repeat = scene
            .look(scene.sites[first].look)
            .style
            .repeat
            .unwrap_or(0.0);
        let apart = (LEAST_SHARE_OF_REPEAT * repeat).max(min_repeat);

        for (site, status) in (first as u32..)
            .zip(own)
            .skip(1)
            .filter(|(_, status)| status.is_none())
        {
            list.clear();
            if is_named {
                context.free_candidates(site, &mut list);
            }
            let mut shapes = list
                .iter()
                .map(|candidate| (candidate.shape, shaped.middle(scene, &candidate.shape)));
            let found = shapes.find(|(_, middle)| {
                middles
                    .iter()
                    .all(|other| distance(*middle, *other) >= apart)
            });

            *status = Some(LabelStatus::Dropped(Reason::Crowded));
            if let Some((shape, middle)) = found {
                context.fix(shape, false);
                middles.push(middle);
                *status = Some(LabelStatus::Placed(shape));
            }
        }
    }
}
