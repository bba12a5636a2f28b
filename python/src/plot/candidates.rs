//! Each label's spots that are clear of the obstacles, with what they cost in looks.

use std::ops::Range;

use rayon::prelude::*;
use rstar::{AABB, RTree, primitives::GeomWithData};

use super::geometry::{Footprint, Rect, Xy, along};
use super::obstacles::Obstacles;
use super::scene::{Label, Scene};
use super::spots::{DIRECTIONS, GAP, Spot, spots, unit};

/// Between two labels, across and up. Two words that are closer read as one.
pub const SPACING: Xy = [2.5, 0.4];
/// Between a label and another's leader.
pub const LANE: f32 = 0.6;
/// Between a label and an obstacle. Text grows by less than this at another resolution.
const MARGIN: Xy = [0.6, 0.3];
/// With thousands of labels, each gets fewer spots. Long leaders would find no room anyway.
const MOST_CANDIDATES: usize = 280_000;

// The costs, where the lightest label is worth 1. They are small, so looks seldom cost a label.
const COST_OF_LEADER: f32 = 0.01;
const COST_PER_POINT_OF_LEADER: f32 = 0.0012;
/// For each point of its length that lies on markers, as far as `MOST_ON_MARKERS`.
const COST_ON_MARKERS: f32 = 0.003;
const MOST_ON_MARKERS: usize = 25;
/// For a label that has no leader, and another marker as near as its own.
const COST_OF_DOUBT: f32 = 0.08;
const COST_PER_RANK_BESIDE: f32 = 0.0005;
/// For leaving a spot that is to be kept. It is more than a better look can gain.
const COST_OF_MOVE: f32 = 0.2;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub label: u32,
    pub spot: u32,
    pub footprint: Footprint,
    pub cost: f32,
}

pub struct Candidates<'a> {
    pub scene: &'a Scene,
    obstacles: &'a Obstacles,
    pub spots: Vec<Spot>,
    /// Of each label's marker.
    pub radii: Vec<f32>,
    /// Label by label, and the cheapest first.
    pub all: Vec<Candidate>,
    pub of_label: Vec<Range<usize>>,
}

impl<'a> Candidates<'a> {
    /// `kept` has the spots that labels should stay in, and may be empty.
    pub fn new(scene: &'a Scene, obstacles: &'a Obstacles, kept: &[Option<usize>]) -> Self {
        let longest = match scene.has_leaders {
            true => 0.42 * scene.size[0].max(scene.size[1]),
            false => 0.0,
        };
        let mut made = Self {
            scene,
            obstacles,
            spots: spots(longest, MOST_CANDIDATES / scene.labels.len().max(1)),
            radii: marker_radii(scene),
            all: Vec::new(),
            of_label: Vec::new(),
        };

        let labels = (0..scene.labels.len()).into_par_iter();
        let clear_spots = |label| made.clear_spots(label, kept.get(label).copied().flatten());
        let lists: Vec<_> = labels.map(clear_spots).collect();
        made.all.reserve(lists.iter().map(Vec::len).sum());
        for list in lists {
            made.of_label
                .push(made.all.len()..made.all.len() + list.len());
            made.all.extend(list);
        }
        made
    }

    /// Whether labels in these spots touch nothing, though they may have eaten into their spacing.
    pub fn are_still_clear(&self, spots: &[Option<usize>]) -> bool {
        let mut placed: Vec<Footprint> = Vec::new();
        for (label, spot) in spots.iter().enumerate() {
            let Some(spot) = *spot else { continue };
            let Some((body, own)) = self.shape(label, spot) else {
                return false;
            };

            // A cell that a box only touches counts as covered.
            let core = body.grown(MARGIN.map(|margin| -margin / 2.0));
            let touches = |other: &Footprint| other.conflicts(&own, [0.0; 2], 0.0);
            if !self.is_clear(core) || placed.iter().any(touches) {
                return false;
            }
            placed.push(own);
        }
        true
    }

    /// A label's box in one spot, and its whole footprint.
    fn shape(&self, label: usize, number: usize) -> Option<(Rect, Footprint)> {
        let (own, spot) = (self.scene.labels.get(label)?, self.spots.get(number)?);
        let at = own.at.filter(|_| spot.suits(own))?;
        let held = along(at, spot.offset(own, self.radii[label]), 1.0);
        let body = spot.body(own, held);
        Some((
            body,
            Footprint::new(body, spot.has_leader().then_some([at, held])),
        ))
    }

    fn is_clear(&self, body: Rect) -> bool {
        self.obstacles.frame.encloses(body) && !self.obstacles.hard.touches(body)
    }

    fn clear_spots(&self, label: usize, kept: Option<usize>) -> Vec<Candidate> {
        let Some(at) = self.scene.labels[label].at else {
            return Vec::new();
        };
        let radius = self.radii[label];
        let mut rays: Vec<_> = (0..DIRECTIONS)
            .map(|direction| Ray::new(at, direction, radius))
            .collect();

        let (mut clear, mut on_markers) = (Vec::new(), Vec::new());
        for (number, spot) in self.spots.iter().enumerate() {
            let shape = self.shape(label, number);
            let Some((body, footprint)) =
                shape.filter(|(body, _)| self.is_clear(body.grown(MARGIN)))
            else {
                continue;
            };

            let mut cost = if spot.has_leader() {
                let ray = &mut rays[spot.direction];
                if !ray.extend(spot.length + GAP, self.obstacles) {
                    continue;
                }
                COST_OF_LEADER
                    + COST_PER_POINT_OF_LEADER * spot.length
                    + COST_ON_MARKERS * ray.on_markers.min(MOST_ON_MARKERS) as f32
            } else {
                let is_doubtful = self.is_doubtful(body, Rect::around(at, radius));
                COST_PER_RANK_BESIDE * number as f32 + if is_doubtful { COST_OF_DOUBT } else { 0.0 }
            };
            if kept.is_some_and(|kept| kept != number) {
                cost += COST_OF_MOVE;
            }

            let list = match self.obstacles.markers.touches(body.grown(MARGIN)) {
                true => &mut on_markers,
                false => &mut clear,
            };
            list.push(Candidate {
                label: label as u32,
                spot: number as u32,
                footprint,
                cost,
            });
        }

        let mut list = if clear.is_empty() { on_markers } else { clear };
        // No cost is negative, so their bits sort as they do.
        list.sort_unstable_by_key(|candidate| (candidate.cost.to_bits(), candidate.spot));
        list
    }

    fn is_doubtful(&self, body: Rect, own_marker: Rect) -> bool {
        let (near, markers) = (body.grown([2.5 * GAP; 2]), &self.obstacles.markers);
        markers.count(near) > markers.count(near.intersection(own_marker))
    }
}

/// A leader that is made longer a point at a time.
struct Ray {
    start: Xy,
    unit: Xy,
    length: f32,
    on_markers: usize,
}

impl Ray {
    fn new(at: Xy, direction: usize, radius: f32) -> Self {
        let unit = unit(direction);
        Self {
            start: along(at, unit, radius),
            unit,
            length: 0.0,
            on_markers: 0,
        }
    }

    /// False if it meets a wall first.
    fn extend(&mut self, length: f32, obstacles: &Obstacles) -> bool {
        while self.length < length {
            let tip = Rect::around(along(self.start, self.unit, self.length), 0.0);
            if obstacles.walls.touches(tip.grown([0.5; 2])) {
                return false;
            }
            if self.on_markers < MOST_ON_MARKERS && self.length > GAP {
                self.on_markers += usize::from(obstacles.markers.touches(tip));
            }
            self.length += 1.0;
        }
        true
    }
}

/// For each label, the radius of the largest marker on its point.
fn marker_radii(scene: &Scene) -> Vec<f32> {
    // A marker's box need not be centred on its point.
    const ON_POINT: f32 = 0.25;
    let entry = |(index, label): (usize, &Label)| Some(GeomWithData::new(label.at?, index));
    let tree = RTree::bulk_load(scene.labels.iter().enumerate().filter_map(entry).collect());

    let mut radii = vec![0.0_f32; scene.labels.len()];
    for marker in scene.points.iter().chain(scene.other_points.iter()) {
        let near = Rect::around(marker.centre(), ON_POINT);
        for found in tree.locate_in_envelope(AABB::from_corners(near.min, near.max)) {
            radii[found.data] = radii[found.data].max((marker.max[0] - marker.min[0]) / 2.0);
        }
    }
    radii
}
