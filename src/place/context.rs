//! Weighs candidates against all that stands still: markers, panels, obstacles and fixed labels.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::candidates::penalty::{Penalties, WHOLE_WEIGHT};
use super::candidates::{Scope, generate};
use super::leaders::{Leader, misleads, runs_over};
use super::markers::{MarkerDisc, MarkerGrid};
use super::obstacles::Obstacles;
use super::rules::ConflictRules;
use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use super::terrain;
use super::turned_box::TurnedBox;
use crate::geometry::Bounds;
use crate::plane::{Xy, bounds_of, clip_segment};
use crate::scene::{Marker, Reason, Scene};
use crate::solve::{Candidate, MAX_CANDIDATES, envelope};
use crate::style::{Crowding, LinePlacement, Obstacle, Position};

pub(super) struct PlacementContext<'a> {
    pub rules: ConflictRules<'a>,
    pub shaped: &'a ShapedLabels,
    costs: &'static Penalties,
    /// The title, the legend and the like.
    panels: &'a [Bounds],
    markers: MarkerGrid,
    obstacles: Obstacles,
    /// Pinned and forced labels; true for the pinned.
    fixed: RTree<GeomWithData<Rectangle<Xy>, (LabelShape, bool)>>,
    /// The paper's solver ranks positions by their order alone.
    ignores_markers: bool,
    /// For each site, why it would be dropped, noted when its candidates are first made.
    drop_reasons: Vec<OnceLock<Reason>>,
}

impl<'a> PlacementContext<'a> {
    pub fn new(
        rules: ConflictRules<'a>,
        shaped: &'a ShapedLabels,
        panels: &'a [Bounds],
        ignores_markers: bool,
    ) -> Self {
        let scene = rules.scene;
        Self {
            rules,
            shaped,
            costs: Penalties::of(scene),
            panels,
            markers: MarkerGrid::new(standing_markers(scene), scene.view.canvas),
            obstacles: Obstacles::new(scene),
            fixed: RTree::new(),
            ignores_markers,
            drop_reasons: vec![OnceLock::new(); scene.sites.len()],
        }
    }

    /// Makes a label one of the things that stand still.
    pub fn fix(&mut self, shape: LabelShape, pinned: bool) {
        let hull = envelope(&self.rules.hull(&shape));
        self.fixed
            .insert(GeomWithData::new(hull.into(), (shape, pinned)));
    }

    /// Appends a site's candidates, in order of penalty.
    pub fn candidates(&self, site: u32, scope: Scope, list: &mut Vec<Candidate<LabelShape>>) {
        let start = list.len();
        let may_overlap = self.rules.scene.crowding == Crowding::Overlap;
        let mut reason = self.collect(site, scope, may_overlap, list);
        if scope == Scope::Forced && list.len() == start {
            reason = self.collect(site, scope, true, list);
        }

        if scope != Scope::Near {
            self.drop_reasons[site as usize].get_or_init(|| reason);
        }
        if !list[start..].is_sorted_by_key(|candidate| candidate.penalty) {
            list[start..].sort_by_key(|candidate| candidate.penalty);
        }

        // A polygon has many spots much alike, and with more than these the map has no bound.
        if self.rules.scene.trades() && self.rules.scene.sites[site as usize].area().is_some() {
            list.truncate(start + MAX_CANDIDATES);
        }
    }

    /// Appends those that lie on nothing, even where labels may overlap, in order of penalty.
    pub fn free_candidates(&self, site: u32, list: &mut Vec<Candidate<LabelShape>>) {
        self.collect(site, Scope::Near, false, list);
        list.sort_by_key(|candidate| candidate.penalty);
    }

    /// Returns why the label would be dropped. If `lenient`, a fault is a penalty and not a
    /// refusal.
    fn collect(
        &self,
        site: u32,
        scope: Scope,
        lenient: bool,
        list: &mut Vec<Candidate<LabelShape>>,
    ) -> Reason {
        let mut reason = self.reason_without_shapes(site);
        let mut suspect = None;
        let _ = generate(self.rules.scene, self.shaped, site, scope, |shape, own| {
            reason = reason.min(Reason::Blocked);
            if let Some(own) = self.judge(&shape, own, lenient, &mut suspect) {
                reason = Reason::Crowded;
                let hull = self.rules.hull(&shape);
                let on_fixed = self.meets_fixed(&shape, &hull);
                if lenient || !on_fixed {
                    let penalty = own + self.costs.on_fixed_label * u16::from(on_fixed);
                    list.push(Candidate {
                        hull,
                        shape,
                        penalty,
                    });
                }
            }
            ControlFlow::Continue(())
        });
        reason
    }

    /// Adds to a shape's `own` penalty that for what it lies on. `None` where it may not lie.
    /// `suspect` is the marker that was last in the way of this site's label.
    #[inline]
    fn judge(
        &self,
        shape: &LabelShape,
        own: u16,
        lenient: bool,
        suspect: &mut Option<MarkerDisc>,
    ) -> Option<u16> {
        let (site, look) = self.rules.site(shape);
        let fault = |penalty: u16| lenient.then_some(penalty);
        let mut total = own;

        if !self.ignores_markers && self.meets_marker(shape, suspect) {
            total += fault(self.costs.on_marker)?;
        }
        if self.meets_panel(shape) {
            total += fault(self.costs.on_panel)?;
        }

        let point = (site.is_point() && !shape.has_leader).then_some(site.at);
        let worst = match self.shaped.turned.pose(shape) {
            // A name that is meant to lie on its line cannot keep off it.
            Some(pose) => {
                let is_on =
                    site.course().is_some() && look.line_placement() != LinePlacement::Beside;
                self.obstacles
                    .worst_under(pose, site.frame, is_on.then_some(look.layer))
            }
            None => self.obstacles.worst(&shape.ink(), site.frame, point),
        };
        match worst {
            Obstacle::Hard => total += fault(self.costs.on_hard_obstacle)?,
            Obstacle::Soft => total += self.costs.on_soft_obstacle,
            Obstacle::None => {}
        }

        if let Some(leader) = self.rules.leader(shape) {
            let crosses = |panel| clip_segment(leader[0], leader[1], panel).is_some();
            if self.panels_on(site.frame).any(crosses)
                || self.any_marker_near(leader, |disc| misleads(leader, disc, shape.size))
            {
                total += fault(self.costs.misleading_leader)?;
            }
            if self.any_marker_near(leader, |disc| runs_over(leader, disc)) {
                total += self.costs.leader_over_marker;
            }
        }

        let scene = self.rules.scene;
        if let Some(terrain) = scene
            .terrain
            .as_ref()
            .filter(|_| scene.trades() || shape.has_leader)
        {
            let ground =
                || terrain::penalty(scene, terrain, site, shape, self.shaped.turned.pose(shape));
            if !shape.is_number() {
                total += ground();
            } else if shape.has_leader && site.area().is_some() {
                // On a neighbour it would seem to be that one's. But a number is the last resort,
                // so the ground takes only a share of what it is still worth.
                let left = u32::from(WHOLE_WEIGHT.saturating_sub(total));
                let share = u32::from(ground().min(WHOLE_WEIGHT - 1));
                total += (left * share / u32::from(WHOLE_WEIGHT)) as u16;
            }
        }
        // A polygon's name that costs its whole weight lies where it would mislead.
        (lenient || total < WHOLE_WEIGHT || site.area().is_none()).then_some(total)
    }

    #[inline]
    fn meets_marker(&self, shape: &LabelShape, suspect: &mut Option<MarkerDisc>) -> bool {
        // With a clearance, or on the point, the label's own marker would break the rule too.
        let (site, _) = self.rules.site(shape);
        let spares_own =
            site.is_point() && (self.rules.clearance != 0.0 || shape.position == Position::CENTER);
        let keep_off = self.rules.keep_off(shape);
        let is_in_way =
            |disc: &MarkerDisc| keep_off.is_broken_by(disc) && !(spares_own && disc.at == site.at);

        // One marker is often in the way of several positions.
        suspect.as_ref().is_some_and(is_in_way)
            || self
                .markers
                .any(&keep_off.zone(self.markers.largest_reach), |disc| {
                    is_in_way(disc) && {
                        *suspect = Some(*disc);
                        true
                    }
                })
    }

    /// An inset is a panel to the main frame's labels, and not to its own.
    #[inline]
    fn panels_on(&self, frame: u8) -> impl Iterator<Item = &Bounds> {
        let canvas = &self.rules.scene.frame(frame).canvas;
        self.panels
            .iter()
            .filter(move |panel| frame == 0 || !panel.encloses(canvas))
    }

    /// A point under a panel counts too, since its name would stand by nothing.
    #[inline]
    fn meets_panel(&self, shape: &LabelShape) -> bool {
        let (site, look) = self.rules.site(shape);
        self.panels_on(site.frame).any(|panel| {
            let near = panel.grown(look.margin, look.margin);
            let covers = |one: &TurnedBox| one.overlaps(&TurnedBox::upright(near));
            (near.overlaps(&shape.ink())
                && (shape.pose().is_none() || self.shaped.turned.any_box(shape, covers)))
                || (site.is_point() && panel.contains(site.at[0], site.at[1]))
        })
    }

    fn any_marker_near(&self, leader: Leader, test: impl FnMut(&MarkerDisc) -> bool) -> bool {
        let reach = self.markers.largest_reach + 1.0;
        self.markers
            .any(&bounds_of(&leader).grown(reach, reach), test)
    }

    fn meets_fixed(&self, shape: &LabelShape, hull: &Bounds) -> bool {
        self.fixed.size() > 0
            && self
                .fixed
                .locate_in_envelope_intersecting(envelope(hull))
                .any(|found| {
                    let (fixed, pinned) = &found.data;
                    self.rules.hull(fixed).overlaps(hull)
                        && self.rules.collide(shape, fixed, *pinned)
                })
    }

    fn reason_without_shapes(&self, site: u32) -> Reason {
        if !self.shaped.typeset[site as usize].has_ink() {
            Reason::NoText
        } else if let Some(turned) = self.shaped.turned.by_site.get(&site) {
            turned.reason
        } else if self.rules.scene.sites[site as usize].area().is_some() {
            Reason::TooSmall
        } else {
            Reason::Outside
        }
    }

    pub fn why_dropped(&self, site: u32) -> Reason {
        if let Some(reason) = self.drop_reasons[site as usize].get() {
            return *reason;
        }

        // The solver never asked for its candidates. One that is allowed settles the question.
        let mut reason = self.reason_without_shapes(site);
        let mut suspect = None;
        let _ = generate(
            self.rules.scene,
            self.shaped,
            site,
            Scope::WithCallouts,
            |shape, own| {
                if self.judge(&shape, own, false, &mut suspect).is_some() {
                    reason = Reason::Crowded;
                    ControlFlow::Break(())
                } else {
                    reason = Reason::Blocked;
                    ControlFlow::Continue(())
                }
            },
        );
        reason
    }

    /// Where a label would lie on an empty map.
    pub fn first_shape(&self, site: u32) -> Option<LabelShape> {
        let mut first = None;
        let _ = generate(
            self.rules.scene,
            self.shaped,
            site,
            Scope::Near,
            |shape, _| {
                first = Some(shape);
                ControlFlow::Break(())
            },
        );
        first
    }
}

/// The markers that are drawn whatever becomes of the labels.
fn standing_markers(scene: &Scene) -> Vec<MarkerDisc> {
    // A labelled marker may come and go with its label. A multipoint's others keep their room.
    let stands = |marker: &&Marker| {
        let has_site = |entry: u32| scene.entries[entry as usize].site.is_ok();
        !scene.crowding.ties_markers_to_labels()
            || marker
                .entry
                .is_none_or(|entry| has_site(entry) && !marker.bears_label)
    };

    scene
        .markers
        .iter()
        .filter(stands)
        .map(|marker| MarkerDisc {
            at: marker.at,
            reach: scene.marker_reach(marker),
        })
        .filter(|disc| disc.reach > 0.0)
        .collect()
}
