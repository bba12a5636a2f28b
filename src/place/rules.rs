//! The sites' texts, and when two labels cannot both be on the map.

use super::leaders::{Leader, leaders_meet, misleads};
use super::markers::Dot;
use super::shape::{Align, Layout, Pose};
use crate::error::{Result, Warnings};
use crate::geometry::{Bounds, larger, smaller};
use crate::plane::clip_segment;
use crate::scene::{Appearance, Scene, Site};
use crate::style::Crowding;
use crate::text::{Block, Metrics, Request, Typeset, Typesetter};

/// Absorbs rounding, so that a marker on the very spot of a label's own is not "nearer".
const SLACK: f64 = 1e-4;

/// Between a leader and any other label's ink. Nearer, it would look like an underline.
const LEADER_CLEARANCE: f64 = 2.0;

/// The text of every site, shaped.
pub(crate) struct Texts {
    pub(super) typeset: Vec<Typeset>,
    /// For each look.
    pub metrics: Vec<Metrics>,
    pub families: Vec<String>,
}

impl Texts {
    pub fn new(scene: &Scene, typesetter: &mut Typesetter, warnings: &mut Warnings) -> Result<Self> {
        let typefaces: Vec<_> = scene.looks.iter().map(|look| &look.style.typeface).collect();
        let requests: Vec<_> = scene
            .sites
            .iter()
            .map(|site| Request {
                text: &site.text,
                typeface: site.look.into(),
                may_stack: scene.look(site.look).style.stack,
            })
            .collect();
        let faces = typefaces.iter().map(|typeface| typesetter.first_face(typeface)).collect::<Result<Vec<_>>>()?;
        let (metrics, families) = faces.iter().map(|face| (face.metrics, face.family.clone())).unzip();
        let typeset = typesetter.set(&typefaces, &requests)?;
        typesetter
            .warn_of_missing_cuts(requests.iter().map(|request| typefaces[request.typeface]).zip(&typeset), warnings);
        Ok(Self { typeset, metrics, families })
    }

    pub fn block(&self, pose: &Pose) -> &Block {
        self.typeset[pose.site as usize].block(pose.stacked)
    }

    /// With its line breaks.
    pub fn text(&self, pose: &Pose) -> String {
        self.block(pose).iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join("\n")
    }

    pub fn layout(&self, scene: &Scene, pose: &Pose) -> Layout {
        let metrics = &self.metrics[usize::from(scene.sites[pose.site as usize].look)];
        Layout::new(self.block(pose), pose.size.into(), Align::of(pose.position), metrics)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub scene: &'a Scene,
    pub allow_ambiguous: bool,
    /// Whether any label can have a leader.
    pub has_leaders: bool,
}

/// How near other markers may come to one label's ink.
#[derive(Clone, Copy)]
pub(super) struct KeepOff {
    ink: Bounds,
    from_center: f64,
    from_edge: f64,
}

impl KeepOff {
    #[inline]
    pub fn is_broken_by(&self, dot: &Dot) -> bool {
        let least = larger(self.from_center, dot.reach + self.from_edge) - SLACK;
        least > 0.0 && self.ink.distance_squared(dot.at) < least * least
    }

    /// Holds the centre of every marker up to this `reach` that could break it.
    #[inline]
    pub fn zone(&self, reach: f64) -> Bounds {
        let margin = larger(self.from_center, reach + self.from_edge);
        self.ink.grown(margin, margin)
    }

    pub fn waiving_ambiguity(self) -> Self {
        Self { from_center: 0.0, ..self }
    }
}

impl<'a> Rules<'a> {
    #[inline]
    pub fn site(&self, pose: &Pose) -> (&'a Site, &'a Appearance) {
        let site = &self.scene.sites[pose.site as usize];
        (site, self.scene.look(site.look))
    }

    #[inline]
    pub fn keep_off(&self, pose: &Pose) -> KeepOff {
        let (site, look) = self.site(pose);
        let (ink, distance) = (pose.ink(), f64::from(pose.distance));
        if pose.has_leader || site.area.is_some() {
            // Such a label must not look like the name of a marker beside it.
            return KeepOff { ink, from_center: 0.0, from_edge: look.clearance + look.style.gap };
        }
        let from_center = if self.allow_ambiguous { 0.0 } else { distance };
        KeepOff { ink, from_center, from_edge: larger(smaller(look.clearance, distance - site.reach), 0.0) }
    }

    /// In `drop-points` a label brings its marker with it.
    #[inline]
    pub fn marker_of(&self, site: &Site) -> Option<Dot> {
        (self.scene.crowding == Crowding::DropPoints && site.area.is_none() && site.reach > 0.0)
            .then_some(Dot { at: site.at, reach: site.reach })
    }

    /// All that a pose can conflict through.
    #[inline]
    pub fn bounds(&self, pose: &Pose) -> Bounds {
        let (site, look) = self.site(pose);
        let mut bounds = pose.ink().grown(look.padding[0], look.padding[1]);
        if self.has_leaders {
            bounds = bounds.union(&pose.ink().grown(LEADER_CLEARANCE, LEADER_CLEARANCE));
        }
        if self.scene.crowding == Crowding::DropPoints {
            bounds = bounds.union(&self.keep_off(pose).zone(0.0));
        }
        if pose.has_leader || self.marker_of(site).is_some() {
            let reach = site.reach.max(1.0);
            bounds = bounds.union(&Bounds::new(site.at[0], site.at[1], site.at[0], site.at[1]).grown(reach, reach));
        }
        bounds
    }

    /// Given that their bounds overlap. `b_is_pinned` waives b's claim to lie nearest its own marker.
    #[inline]
    pub fn collide(&self, a: &Pose, b: &Pose, b_is_pinned: bool) -> bool {
        (self.scene.crowding != Crowding::DropPoints && !self.has_leaders)
            || a.ink().overlaps(&b.ink())
            || self.collide_nearby(a, b, b_is_pinned)
    }

    fn collide_nearby(&self, a: &Pose, b: &Pose, b_is_pinned: bool) -> bool {
        let ((a_site, a_look), (b_site, b_look)) = (self.site(a), self.site(b));
        if a.ink()
            .grown(a_look.padding[0] + b_look.padding[0], a_look.padding[1] + b_look.padding[1])
            .overlaps(&b.ink())
        {
            return true;
        }
        let b_keeps_off = || if b_is_pinned { self.keep_off(b).waiving_ambiguity() } else { self.keep_off(b) };
        if self.marker_of(b_site).is_some_and(|dot| self.keep_off(a).is_broken_by(&dot))
            || self.marker_of(a_site).is_some_and(|dot| b_keeps_off().is_broken_by(&dot))
        {
            return true;
        }
        if self.marker_of(a_site).zip(self.marker_of(b_site)).is_some_and(|(a, b)| hides(a, b)) {
            return true;
        }
        let (a_leader, b_leader) = (a.leader(a_site.at), b.leader(b_site.at));
        let spoils = |leader: Option<Leader>, size: f32, other: &Pose, other_site: &Site| {
            leader.is_some_and(|leader| {
                clip_segment(leader[0], leader[1], &other.ink().grown(LEADER_CLEARANCE, LEADER_CLEARANCE)).is_some()
                    || self.marker_of(other_site).is_some_and(|dot| misleads(leader, &dot, size))
            })
        };
        spoils(a_leader, a.size, b, b_site)
            || spoils(b_leader, b.size, a, a_site)
            || a_leader.zip(b_leader).is_some_and(|(ours, theirs)| leaders_meet(ours, theirs))
    }
}

/// Whether one marker covers the other's centre. Equal markers on the very same spot are one, with two names.
fn hides(a: Dot, b: Dot) -> bool {
    a != b && (a.at[0] - b.at[0]).powi(2) + (a.at[1] - b.at[1]).powi(2) < a.reach.max(b.reach).powi(2)
}
