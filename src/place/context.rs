//! Makes each site's candidates, and offers them to the solver.

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::candidates::around_point::{LEADER_LENGTHS, leader_directions, origin_at};
use super::candidates::inside_area::{overhanging_spots, spots};
use super::leaders::{misleads, runs_over};
use super::markers::{MarkerDisc, MarkerGrid};
use super::obstacles::Obstacles;
use super::rules::{ConflictRules, ShapedLabels};
use super::shape::{Align, LabelShape, Layout};
use crate::geometry::Bounds;
use crate::plane::{Xy, bounds_of, clip_segment};
use crate::scene::Reason;
use crate::solve::{Candidate, CandidateSource, Importance, envelope};
use crate::style::{Crowding, Obstacle, Position};

// What each way of fitting costs in looks. Only their order and sums matter.
const STACKED: u16 = 2;
const ON_OBSTACLE: u16 = 3;
const SHRUNK: u16 = 4;
const OVERHANGING: u16 = 8;
const CALLOUT: u16 = 12;
const LEADER_OVER_MARKER: u16 = 3;
const ON_MARKER: u16 = 5;

/// Everything that stands still while labels are chosen.
pub(super) struct PlacementContext<'a> {
    pub rules: ConflictRules<'a>,
    pub shaped: &'a ShapedLabels,
    /// The title, the legend and the like.
    panels: &'a [Bounds],
    markers: MarkerGrid,
    obstacles: Obstacles,
    /// Pinned and forced labels; true for the pinned.
    fixed: RTree<GeomWithData<Rectangle<Xy>, (LabelShape, bool)>>,
    /// The paper's solver ranks positions by their order alone.
    keeps_order: bool,
    /// For each site, why it would be dropped, noted when its candidates are first made.
    drop_reasons: Vec<OnceLock<Reason>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// Beside the marker only.
    Near,
    WithCallouts,
    /// Where nothing else fits, also over markers and fixed labels.
    Forced,
}

impl<'a> PlacementContext<'a> {
    pub fn new(
        rules: ConflictRules<'a>,
        shaped: &'a ShapedLabels,
        panels: &'a [Bounds],
        keeps_order: bool,
    ) -> Self {
        let scene = rules.scene;
        // In `drop-points` a labelled marker comes and goes with its label. A multipoint's others
        // keep their room.
        let may_be_drawn = |marker: &&crate::scene::Marker| {
            let has_site = |entry: u32| scene.entries[entry as usize].site.is_ok();
            scene.crowding != Crowding::DropPoints
                || marker
                    .entry
                    .is_none_or(|entry| has_site(entry) && !marker.bears_label)
        };
        let discs = scene
            .markers
            .iter()
            .filter(may_be_drawn)
            .map(|marker| MarkerDisc {
                at: marker.at,
                reach: scene.marker_reach(marker),
            });
        let markers = MarkerGrid::new(
            discs.filter(|disc| disc.reach > 0.0).collect(),
            scene.view.canvas,
        );
        Self {
            rules,
            shaped,
            panels,
            markers,
            obstacles: Obstacles::new(scene),
            fixed: RTree::new(),
            keeps_order,
            drop_reasons: vec![OnceLock::new(); scene.sites.len()],
        }
    }

    pub fn fix(&mut self, shape: LabelShape, pinned: bool) {
        self.fixed.insert(GeomWithData::new(
            envelope(&self.rules.bounds(&shape)).into(),
            (shape, pinned),
        ));
    }

    fn meets_fixed(&self, shape: &LabelShape, bounds: &Bounds) -> bool {
        self.fixed.size() > 0
            && self
                .fixed
                .locate_in_envelope_intersecting(envelope(bounds))
                .any(|found| {
                    let (fixed, pinned) = &found.data;
                    self.rules.bounds(fixed).overlaps(bounds)
                        && self.rules.collide(shape, fixed, *pinned)
                })
    }

    /// Every way to set the site's label on the canvas, with its cost, most preferred first within
    /// a cost. It stops when `offer` says false.
    pub fn shapes(
        &self,
        index: u32,
        scope: Scope,
        mut offer: impl FnMut(LabelShape, u16) -> bool,
    ) -> Option<()> {
        let scene = self.rules.scene;
        let (site, text) = (
            &scene.sites[index as usize],
            &self.shaped.typeset[index as usize],
        );
        let (look, metrics) = (
            scene.look(site.look),
            &self.shaped.metrics[usize::from(site.look)],
        );
        let inside = scene.view.canvas.grown(-look.clearance, -look.clearance);
        let mut offer = |shape: LabelShape, cost| {
            (!inside.encloses(&shape.ink()) || offer(shape, cost)).then_some(())
        };
        let may_overhang =
            look.style.overhang || scope == Scope::Forced || scene.crowding == Crowding::Overlap;
        let full = look.style.typeface.size;
        let least = look.style.min_font_size.filter(|least| *least < full);
        let halfway = least
            .filter(|least| full - least >= 2.0)
            .map(|least| full.midpoint(least));
        let shrunk = [
            halfway.map(|size| (size, false, SHRUNK)),
            least.map(|size| (size, false, SHRUNK + 1)),
            least.map(|size| (size, true, SHRUNK + 1 + STACKED)),
        ];
        let variants = [Some((full, false, 0)), Some((full, true, STACKED))]
            .into_iter()
            .chain(shrunk)
            .flatten();
        for (size, stacked, cost) in
            variants.filter(|(_, stacked, _)| text.has_ink() && !text.block(*stacked).is_empty())
        {
            let layouts = Align::ALL.map(|align| {
                Layout::new(text.block(stacked), f64::from(size as f32), align, metrics)
            });
            let layout_for = |position| &layouts[Align::of(position) as usize];
            let shape = |position, origin| {
                LabelShape::new(
                    index,
                    site.at,
                    layout_for(position),
                    origin,
                    position,
                    stacked,
                )
            };
            if let Some(area) = &site.area {
                let layout = layout_for(Position::CENTER);
                // The text is centred by its capitals, and its baseline moves by up to half a px.
                let middle = layout.height() / 2.0 - layout.cap_height;
                let height = 2.0 * (middle - layout.ink.min_y).max(layout.ink.max_y - middle) + 1.1;
                let extent = [layout.ink.width() + 1.0, height];
                let (mut found, mut cost) = (spots(area, site.at, extent), cost);
                // A name that does not fit must not be larger than a neighbour that shrank to fit.
                if found.is_empty() && may_overhang && size == least.unwrap_or(full) {
                    (found, cost) = (overhanging_spots(area, site.at, extent), cost + OVERHANGING);
                }
                for spot in found {
                    offer(shape(Position::CENTER, layout.centered_at(spot)), cost)?;
                }
                continue;
            }
            let beside = |position, point, reach, gap| {
                shape(
                    position,
                    origin_at(position, layout_for(position), point, reach, gap),
                )
            };
            for &position in look
                .positions
                .iter()
                .filter(|position| cost == 0 || position.rounded() == **position)
            {
                offer(beside(position, site.at, site.reach, look.style.gap), cost)?;
            }
            for (ring, length) in LEADER_LENGTHS
                .iter()
                .enumerate()
                .filter(|_| scope != Scope::Near && look.style.callouts && cost == 0)
            {
                for [x, y] in leader_directions(ring) {
                    let distance = site.reach + look.style.gap + length * size;
                    let tip = [site.at[0] + x * distance, site.at[1] + y * distance];
                    // A leader reads best when it runs into an end of the name.
                    let position = if x.abs() > 0.5 {
                        Position::toward(x, 0.0)
                    } else {
                        Position::toward(x * 2.0, y)
                    };
                    let mut shape = beside(position, tip, 0.0, 0.0);
                    shape.has_leader = true;
                    offer(shape, CALLOUT + 2 * ring as u16)?;
                }
            }
        }
        Some(())
    }

    /// What a pose costs more for what it lies on, or `None` where it may not lie.
    #[inline]
    fn judge(&self, shape: &LabelShape, lenient: bool) -> Option<u16> {
        let (site, look) = self.rules.site(shape);
        let ink = shape.ink();
        let mut cost = 0;
        let offence = |price: u16| lenient.then_some(price);
        let keep_off = self.rules.keep_off(shape);
        if !self.keeps_order
            && self
                .markers
                .any(&keep_off.zone(self.markers.largest_reach), |disc| {
                    keep_off.is_broken_by(disc)
                })
        {
            cost += offence(ON_MARKER)?;
        }
        let margin = look.clearance;
        if self.panels.iter().any(|panel| {
            panel.grown(margin, margin).overlaps(&ink)
                || (site.area.is_none() && panel.contains(site.at[0], site.at[1]))
        }) {
            cost += offence(4 * CALLOUT)?;
        }
        match self.obstacles.worst(
            &ink,
            (site.area.is_none() && !shape.has_leader).then_some(site.at),
        ) {
            Obstacle::Hard => cost += offence(2 * ON_OBSTACLE)?,
            Obstacle::Soft => cost += ON_OBSTACLE,
            Obstacle::None => {}
        }
        if let Some(leader) = shape.leader(site.at) {
            let zone = bounds_of(&leader).grown(
                self.markers.largest_reach + 1.0,
                self.markers.largest_reach + 1.0,
            );
            let meets_panel = self
                .panels
                .iter()
                .any(|panel| clip_segment(leader[0], leader[1], panel).is_some());
            if meets_panel
                || self
                    .markers
                    .any(&zone, |disc| misleads(leader, disc, shape.size))
            {
                cost += offence(4 * CALLOUT)?;
            }
            cost += LEADER_OVER_MARKER
                * u16::from(self.markers.any(&zone, |disc| runs_over(leader, disc)));
        }
        Some(cost)
    }

    pub fn candidates(&self, site: u32, scope: Scope, list: &mut Vec<Candidate<LabelShape>>) {
        let overlap = self.rules.scene.crowding == Crowding::Overlap;
        let start = list.len();
        let mut reason = self.reason_without_shapes(site);
        for lenient in [overlap, true]
            .into_iter()
            .take(if scope == Scope::Forced { 2 } else { 1 })
        {
            self.shapes(site, scope, |shape, cost| {
                reason = reason.min(Reason::Blocked);
                if let Some(more) = self.judge(&shape, lenient) {
                    reason = Reason::Crowded;
                    let bounds = self.rules.bounds(&shape);
                    let on_fixed = self.meets_fixed(&shape, &bounds);
                    let cost = cost + more + 8 * CALLOUT * u16::from(on_fixed);
                    list.extend((lenient || !on_fixed).then_some(Candidate {
                        hull: bounds,
                        penalty: cost,
                        shape,
                    }));
                }
                true
            });
            if list.len() > start {
                break;
            }
        }
        if scope != Scope::Near {
            self.drop_reasons[site as usize].get_or_init(|| reason);
        }
        if !list[start..].is_sorted_by_key(|candidate| candidate.penalty) {
            list[start..].sort_by_key(|candidate| candidate.penalty);
        }
    }

    fn reason_without_shapes(&self, index: u32) -> Reason {
        match &self.rules.scene.sites[index as usize] {
            _ if !self.shaped.typeset[index as usize].has_ink() => Reason::NoText,
            site if site.area.is_some() => Reason::TooSmall,
            _ => Reason::Outside,
        }
    }

    pub fn why_dropped(&self, index: u32) -> Reason {
        self.drop_reasons[index as usize]
            .get()
            .copied()
            .unwrap_or_else(|| {
                let mut reason = self.reason_without_shapes(index);
                self.shapes(index, Scope::WithCallouts, |shape, _| {
                    reason = if self.judge(&shape, false).is_some() {
                        Reason::Crowded
                    } else {
                        Reason::Blocked
                    };
                    reason != Reason::Crowded
                });
                reason
            })
    }
}

/// Some of the sites, as the solver sees them.
pub(super) struct LabelProblem<'a> {
    pub context: &'a PlacementContext<'a>,
    pub sites: &'a [u32],
    pub scope: Scope,
    /// For each site of the scene, the one pose that it must keep, if any. It may be empty.
    pub held: &'a [Option<LabelShape>],
}

impl CandidateSource for LabelProblem<'_> {
    type Shape = LabelShape;

    fn feature_count(&self) -> usize {
        self.sites.len()
    }

    fn importance(&self, feature: usize) -> Importance {
        self.context.rules.scene.sites[self.sites[feature] as usize].importance
    }

    fn footprint(&self, feature: usize) -> Bounds {
        let (scene, index) = (self.context.rules.scene, self.sites[feature] as usize);
        let (site, block) = (
            &scene.sites[index],
            self.context.shaped.typeset[index].block(false),
        );
        let look = scene.look(site.look);
        let size = look.style.typeface.size;
        let width = block
            .iter()
            .fold(0.0, |widest, line| line.advance.max(widest));
        let [x, y] = site.at;
        Bounds::new(x, y, x, y).grown(
            f64::from(width) * size / 2.0 + look.padding[0],
            block.len() as f64 * size / 2.0 + look.padding[1],
        )
    }

    fn candidates(&self, feature: usize, list: &mut Vec<Candidate<LabelShape>>) {
        match self.held.get(self.sites[feature] as usize) {
            Some(&Some(detail)) => list.push(Candidate {
                hull: self.context.rules.bounds(&detail),
                penalty: 0,
                shape: detail,
            }),
            _ => self
                .context
                .candidates(self.sites[feature], self.scope, list),
        }
    }

    /// In `drop-points`, the marker alone.
    fn core(&self, feature: usize) -> Option<Candidate<LabelShape>> {
        let (rules, index) = (self.context.rules, self.sites[feature]);
        let (site, detail) = (
            &rules.scene.sites[index as usize],
            LabelShape::without_text(index),
        );
        rules
            .marker_of(site)
            .map(|MarkerDisc { at: [x, y], reach }| Candidate {
                hull: Bounds::new(x, y, x, y).grown(reach, reach),
                penalty: 0,
                shape: detail,
            })
    }

    #[inline]
    fn collide(&self, a: &LabelShape, b: &LabelShape) -> bool {
        self.context.rules.collide(a, b, false)
    }

    fn keeps_heaviest(&self) -> bool {
        (1..self.sites.len()).any(|feature| self.importance(feature) != self.importance(0))
    }
}
