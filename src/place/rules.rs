//! When two labels cannot both be on the map.
//!
//! Their padded ink may not overlap. Where markers come and go with their labels, neither may lie
//! on the other's marker, nor nearer to it than to its own. A leader may cross no label and no
//! leader.

use super::leaders::{Leader, leaders_meet, misleads};
use super::markers::MarkerDisc;
use super::pose::Pose;
use super::shape::LabelShape;
use super::turned::TurnedLabels;
use super::turned_box::TurnedBox;
use crate::geometry::{Bounds, larger, smaller};
use crate::plane::clip_segment;
use crate::scene::{Appearance, Scene, Site};
use crate::solve::Solid;
use crate::style::Crowding;

/// Absorbs rounding, so that a marker on the very spot of a label's own is not "nearer".
const SLACK: f64 = 1e-4;
/// The same for single precision, on the largest canvas.
const COARSE_SLACK: f64 = 0.02;

/// Between a leader and any other label's ink. Nearer, it would look like an underline.
const LEADER_CLEARANCE: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct ConflictRules<'a> {
    pub scene: &'a Scene,
    pub turned: &'a TurnedLabels,
    pub allow_ambiguous: bool,
    /// How much farther than its own marker another must be from a label.
    pub clearance: f64,
    /// Whether any label can have a leader.
    pub has_leaders: bool,
}

/// How near other markers may come to one label's ink.
#[derive(Clone, Copy)]
pub(super) struct KeepOff<'a> {
    ink: Bounds,
    pose: Option<&'a Pose>,
    from_center: f64,
    from_edge: f64,
}

impl KeepOff<'_> {
    #[inline(always)]
    pub fn is_broken_by(&self, disc: &MarkerDisc) -> bool {
        let least = larger(self.from_center, disc.reach + self.from_edge) - SLACK;
        self.ink.distance_squared(disc.at) < least * least
            && least > 0.0
            && self.pose.is_none_or(|pose| comes_within(pose, disc, least))
    }

    /// Holds the centre of every marker up to this `reach` that could break it.
    #[inline]
    pub fn zone(&self, reach: f64) -> Bounds {
        let margin = larger(self.from_center, reach + self.from_edge);
        self.ink.grown(margin, margin)
    }

    pub fn waiving_ambiguity(self) -> Self {
        Self {
            from_center: 0.0,
            ..self
        }
    }
}

impl<'a> ConflictRules<'a> {
    #[inline]
    pub fn site(&self, shape: &LabelShape) -> (&'a Site, &'a Appearance) {
        let site = &self.scene.sites[shape.site as usize];
        (site, self.scene.look(site.look))
    }

    #[inline]
    pub fn keep_off(&self, shape: &LabelShape) -> KeepOff<'a> {
        let (site, look) = self.site(shape);
        let (ink, distance) = (shape.ink(), f64::from(shape.distance));
        if shape.has_leader || !site.is_point() {
            // Such a label must not look like the name of a marker beside it.
            return KeepOff {
                ink,
                pose: self.turned.pose(shape),
                from_center: 0.0,
                from_edge: look.margin + look.style.gap,
            };
        }
        let from_center = if self.allow_ambiguous {
            0.0
        } else {
            distance + self.clearance
        };
        KeepOff {
            ink,
            pose: self.turned.pose(shape),
            from_center,
            from_edge: larger(smaller(look.margin, distance - site.reach), 0.0),
        }
    }

    #[inline]
    pub fn leader(&self, shape: &LabelShape) -> Option<Leader> {
        shape.leader(|| self.site(shape).0.foot())
    }

    /// The marker that a label brings with it, where the two come and go together.
    #[inline]
    pub fn marker_of(&self, site: &Site) -> Option<MarkerDisc> {
        (self.scene.crowding.ties_markers_to_labels() && site.is_point() && site.reach > 0.0)
            .then_some(MarkerDisc {
                at: site.at,
                reach: site.reach,
            })
    }

    /// All that a shape can conflict through.
    #[inline]
    pub fn hull(&self, shape: &LabelShape) -> Bounds {
        let (site, look) = self.site(shape);
        let [across, down] = match shape.pose() {
            Some(_) => [look.padding[0] + look.padding[1]; 2],
            None => look.padding,
        };
        let mut bounds = shape.ink().grown(across, down);
        if self.has_leaders {
            bounds = bounds.union(&shape.ink().grown(LEADER_CLEARANCE, LEADER_CLEARANCE));
        }
        if self.scene.crowding.ties_markers_to_labels() {
            bounds = bounds.union(&self.keep_off(shape).zone(0.0));
        }
        if shape.has_leader || self.marker_of(site).is_some() {
            let (reach, [x, y]) = (site.reach.max(1.0), site.foot());
            bounds = bounds.union(&Bounds::new(x, y, x, y).grown(reach, reach));
        }
        bounds
    }

    /// The parts of a shape through which it surely conflicts. A turned one claims none.
    #[inline]
    pub fn solid(&self, shape: &LabelShape) -> Solid {
        let padding = self.site(shape).1.padding;
        let keep_off = self.keep_off(shape);
        let is_upright = shape.pose().is_none();
        Solid {
            body: if is_upright {
                keep_off.ink.grown(padding[0], padding[1])
            } else {
                Bounds::EMPTY
            },
            padding,
            guard: larger(
                larger(keep_off.from_center, keep_off.from_edge) - COARSE_SLACK,
                0.0,
            ),
            is_whole: is_upright && !shape.has_leader,
        }
    }

    /// Whether two points cannot both be named, as one's marker would hide the other's.
    #[inline]
    pub fn markers_clash(&self, a: &Site, b: &Site) -> bool {
        // A faded point would lie in the same pile, and leaders can tell the names apart.
        let calls_out = |site: &Site| self.scene.look(site.look).style.callouts;
        let may_pile_up = || self.scene.crowding == Crowding::Fade && calls_out(a) && calls_out(b);
        (self.marker_of(a).zip(self.marker_of(b)))
            .is_some_and(|(a, b)| hides(a, b) && !may_pile_up())
    }

    /// Given that their hulls overlap. `b_is_pinned` waives b's claim to lie nearest its own
    /// marker.
    #[inline]
    pub fn collide(&self, a: &LabelShape, b: &LabelShape, b_is_pinned: bool) -> bool {
        if a.pose().is_some() || b.pose().is_some() {
            let padded = |shape| (shape, self.site(shape).1.padding);
            return self.turned.overlap(padded(a), padded(b))
                || self.spoil_each_other(a, b, b_is_pinned);
        }
        (!self.scene.crowding.ties_markers_to_labels() && !self.has_leaders)
            || a.ink().overlaps(&b.ink())
            || self.collide_nearby(a, b, b_is_pinned)
    }

    fn collide_nearby(&self, a: &LabelShape, b: &LabelShape, b_is_pinned: bool) -> bool {
        let (a_look, b_look) = (self.site(a).1, self.site(b).1);
        let [across, down] = [0, 1].map(|axis| a_look.padding[axis] + b_look.padding[axis]);
        a.ink().grown(across, down).overlaps(&b.ink()) || self.spoil_each_other(a, b, b_is_pinned)
    }

    /// Through their markers or their leaders.
    #[inline]
    fn spoil_each_other(&self, a: &LabelShape, b: &LabelShape, b_is_pinned: bool) -> bool {
        let ((a_site, _), (b_site, b_look)) = (self.site(a), self.site(b));
        let (a_marker, b_marker) = (self.marker_of(a_site), self.marker_of(b_site));
        let b_keeps_off = || {
            // Where a clearance is asked for, a pin that is still beside its marker keeps it.
            let beside = b_site.reach + b_look.style.gap + f64::from(b.size) / 2.0;
            if b_is_pinned && (self.clearance == 0.0 || f64::from(b.distance) > beside) {
                self.keep_off(b).waiving_ambiguity()
            } else {
                self.keep_off(b)
            }
        };
        if b_marker.is_some_and(|disc| self.keep_off(a).is_broken_by(&disc))
            || a_marker.is_some_and(|disc| b_keeps_off().is_broken_by(&disc))
            || self.markers_clash(a_site, b_site)
        {
            return true;
        }

        let (a_leader, b_leader) = (self.leader(a), self.leader(b));
        a_leader.is_some_and(|leader| spoils(self.turned, leader, a.size, b, b_marker))
            || b_leader.is_some_and(|leader| spoils(self.turned, leader, b.size, a, a_marker))
            || a_leader
                .zip(b_leader)
                .is_some_and(|(ours, theirs)| leaders_meet(ours, theirs))
    }
}

/// Kept out of line, so that it does not slow the test of an upright label.
#[inline(never)]
fn comes_within(pose: &Pose, disc: &MarkerDisc, distance: f64) -> bool {
    (pose.boxes.iter()).any(|one| one.distance_squared(disc.at) < distance * distance)
}

/// Whether a leader touches another label, or seems to end at that one's marker.
fn spoils(
    turned: &TurnedLabels,
    leader: Leader,
    font_size: f32,
    other: &LabelShape,
    marker: Option<MarkerDisc>,
) -> bool {
    let near_ink = other.ink().grown(LEADER_CLEARANCE, LEADER_CLEARANCE);
    let touches = |one: &TurnedBox| one.grown([LEADER_CLEARANCE; 2]).meets_segment(leader);
    (clip_segment(leader[0], leader[1], &near_ink).is_some()
        && (other.pose().is_none() || turned.any_box(other, touches)))
        || marker.is_some_and(|disc| misleads(leader, &disc, font_size))
}

/// Whether one marker covers the other's centre. Equal markers on the very same spot are one, with
/// two names.
fn hides(a: MarkerDisc, b: MarkerDisc) -> bool {
    a != b
        && (a.at[0] - b.at[0]).powi(2) + (a.at[1] - b.at[1]).powi(2) < a.reach.max(b.reach).powi(2)
}
