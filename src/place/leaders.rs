//! What a leader line may not touch.

use super::markers::MarkerDisc;
use crate::plane::{Xy, distance_squared_to_segment, segments_cross};

/// From the marker's centre to the label.
pub(super) type Leader = [Xy; 2];

pub(super) fn runs_over(leader: Leader, disc: &MarkerDisc) -> bool {
    disc.at != leader[0]
        && distance_squared_to_segment(disc.at, leader) < (disc.reach + 0.75).powi(2)
}

/// A leader seems to end at a marker that it runs over. Within an em of its own, that is the same
/// spot to the eye, and there may be no other way out of a pile.
pub(super) fn misleads(leader: Leader, disc: &MarkerDisc, font_size: f32) -> bool {
    runs_over(leader, disc)
        && (disc.at[0] - leader[0][0]).hypot(disc.at[1] - leader[0][1]) > f64::from(font_size)
}

/// Two leaders that run closer than a px read as one line; only those from one spot may share their
/// start.
pub(super) fn leaders_meet(ours: Leader, theirs: Leader) -> bool {
    let grazes = |tip, other| distance_squared_to_segment(tip, other) < 2.0;
    (ours[0] != theirs[0] && segments_cross(ours, theirs))
        || grazes(ours[1], theirs)
        || grazes(theirs[1], ours)
}
