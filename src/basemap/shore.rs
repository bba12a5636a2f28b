//! Moves a shore out to take in the towns that it leaves in the water.
//!
//! A coast made for small scales is a kilometre or two off, which shows on the map of a province.
//! A cartographer then displaces the line, since the town's position is the true one.
//!
//! Method: a place is wet if it lies on the water's side of the nearest shore. That shore gets a
//! rounded cape which reaches just past it. Coordinates are in px, with y up.
//!
//! Cost: one search of an R-tree of the shores for each place.
//!
//! Limits: a place on an island that the data lacks stays in the sea, and so may one within a few
//! px of where a border meets the shore.

use rayon::prelude::*;
use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::plane::{Polyline, Xy, between, distance, distance_squared_to_segment};

/// In px. How far inland a place should lie, which is about the radius of a small marker.
const INLAND: f64 = 1.5;
/// In px: short enough for a cape to look round.
const STEP: f64 = 2.0;
/// A cape's width on each side, in its heights.
const SPREAD: f64 = 2.5;
/// Layers with more of their places in the water, or far out in it, are of things that belong
/// there, such as buoys or wrecks.
const MOST_WET: f64 = 0.6;
const MOST_OFFSHORE: f64 = 0.25;

/// Segments to a leaf of the R-tree. With one each, building it takes longer than all else here.
const SEGMENTS: usize = 24;

/// A few segments in a row, with the numbers of their shore and of their first vertex.
struct Stretch<'a> {
    shore: usize,
    first: usize,
    points: &'a [Xy],
    envelope: AABB<Xy>,
}

impl Stretch<'_> {
    /// The nearest segment's squared distance, and its first vertex on the shore.
    fn nearest(&self, place: &Xy) -> (f64, usize) {
        let segments = self
            .points
            .windows(2)
            .zip(self.first..)
            .filter(|(ends, _)| ends[0] != ends[1]);
        let distances = segments
            .map(|(ends, at)| (distance_squared_to_segment(*place, [ends[0], ends[1]]), at));
        distances
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::MAX, self.first))
    }
}

impl RTreeObject for Stretch<'_> {
    type Envelope = AABB<Xy>;

    fn envelope(&self) -> AABB<Xy> {
        self.envelope
    }
}

impl PointDistance for Stretch<'_> {
    fn distance_2(&self, place: &Xy) -> f64 {
        self.nearest(place).0
    }
}

/// Each of the `shores` has the land on its left. `error` is how far off they may be.
pub(super) fn take_in(mut shores: Vec<&mut Polyline>, places: &[Xy], error: f64) {
    let tree = stretches_of(&shores);
    let depths = places
        .par_iter()
        .filter_map(|&place| depth_of(place, &tree, &shores));
    let wet: Vec<_> = depths.collect();

    let share = |count: usize| count as f64 / places.len() as f64;
    let offshore = wet.iter().filter(|wet| wet.depth > error).count();
    if share(wet.len()) > MOST_WET || share(offshore) > MOST_OFFSHORE {
        return;
    }

    let mut by_shore = vec![Vec::new(); shores.len()];
    for wet in wet.iter().filter(|wet| wet.depth <= error) {
        by_shore[wet.shore].push(wet);
    }
    for (shore, places) in shores.iter_mut().zip(by_shore) {
        if !places.is_empty() {
            **shore = with_capes(shore, &places);
        }
    }
}

fn stretches_of<'a>(shores: &'a [&mut Polyline]) -> RTree<Stretch<'a>> {
    let mut stretches = Vec::new();
    for (shore, line) in shores.iter().enumerate() {
        for first in (0..line.len().saturating_sub(1)).step_by(SEGMENTS) {
            let points = &line[first..line.len().min(first + SEGMENTS + 1)];
            stretches.push(Stretch {
                shore,
                first,
                points,
                envelope: AABB::from_points(points),
            });
        }
    }
    RTree::bulk_load(stretches)
}

struct Wet {
    place: Xy,
    shore: usize,
    /// The first vertex of the nearest segment.
    vertex: usize,
    /// How far out it lies.
    depth: f64,
}

/// None for a place on land.
fn depth_of(place: Xy, tree: &RTree<Stretch>, shores: &[&mut Polyline]) -> Option<Wet> {
    let stretch = tree.nearest_neighbor(place)?;
    let (shore, (_, at)) = (stretch.shore, stretch.nearest(&place));
    let line = &shores[shore];
    let foot = Line::new(line[at], line[at + 1]).nearest_point(&place);

    // At a vertex, one segment alone can tell the wrong side. Their mean normal cannot.
    let first = at.saturating_sub(usize::from(foot == line[at]));
    let last = (at + 1 + usize::from(foot == line[at + 1])).min(line.len() - 1);
    let rightward = |ends: &[Xy]| {
        let [across, up] = [0, 1].map(|axis| ends[1][axis] - ends[0][axis]);
        (up * (place[0] - foot[0]) - across * (place[1] - foot[1])) / across.hypot(up)
    };

    let side: f64 = line[first..=last].windows(2).map(rightward).sum();
    (side > 0.0).then(|| Wet {
        place,
        shore,
        vertex: at,
        depth: distance(place, foot),
    })
}

fn with_capes(shore: &[Xy], places: &[&Wet]) -> Polyline {
    // In short steps, with a note of where each old vertex has gone.
    let (mut line, mut vertices) = (Polyline::new(), Vec::new());
    for ends in shore.windows(2) {
        let count = (distance(ends[0], ends[1]) / STEP) as usize + 1;
        vertices.push(line.len());
        line.extend((0..count).map(|at| between(ends[0], ends[1], at as f64 / count as f64)));
    }
    vertices.push(line.len());
    line.extend(shore.last());

    let mut steps = vec![[0.0; 2]; line.len()];
    for &&Wet { place, vertex, .. } in places {
        let nearer =
            |a: &usize, b: &usize| distance(line[*a], place).total_cmp(&distance(line[*b], place));
        if let Some(tip) = (vertices[vertex]..=vertices[vertex + 1]).min_by(nearer) {
            raise_cape(&line, tip, place, &mut steps);
        }
    }

    let moved = line.iter().zip(steps);
    moved
        .map(|([x, y], step)| [x + step[0], y + step[1]])
        .collect()
}

/// Where capes overlap, each vertex keeps the longest of its `steps`.
fn raise_cape(line: &[Xy], tip: usize, place: Xy, steps: &mut [Xy]) {
    let depth = distance(line[tip], place).max(f64::EPSILON);
    let height = depth + INLAND;
    let full = [0, 1].map(|axis| (place[axis] - line[tip][axis]) * height / depth);

    // The ends stay, since other arcs join there.
    let reach = (SPREAD * height / STEP) as usize + 2;
    let near = tip.saturating_sub(reach).max(1)..(tip + reach + 1).min(line.len() - 1);
    for at in near {
        let along = at.abs_diff(tip) as f64 / reach as f64;
        let share = (1.0 - along * along).powi(2);
        if share * height > steps[at][0].hypot(steps[at][1]) {
            steps[at] = full.map(|step| step * share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::contains;

    fn island_after(places: &[Xy]) -> [Polyline; 1] {
        let mut island = vec![
            [0.0, 0.0],
            [99.0, 0.0],
            [99.0, 99.0],
            [0.0, 99.0],
            [0.0, 0.0],
        ];
        take_in(vec![&mut island], places, 8.0);
        [island]
    }

    #[test]
    fn a_town_just_offshore_is_taken_in_but_not_a_ship_or_a_line_of_buoys() {
        let (towns, ship) = ([[104.0, 50.0], [102.0, 102.0]], [50.0, 130.0]);
        let inland = [[20.0, 20.0], [50.0, 50.0], [98.0, 10.0]];

        let island = island_after(&[&towns[..], &inland, &[ship]].concat());
        assert!(
            towns
                .iter()
                .chain(&inland)
                .all(|town| contains(&island, *town))
        );
        assert!(!contains(&island, ship) && !contains(&island, [101.0, 20.0]));

        assert!(!contains(&island_after(&towns), towns[0]));
    }
}
