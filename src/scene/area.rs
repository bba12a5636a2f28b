//! The piece of a polygon that bears a label.

use std::sync::OnceLock;

use crate::plane::{Polyline, Xy, bounds_of, distance_squared_to_segment, ring_area_and_centroid};
use crate::style::Look;

/// In square ems: a polygon that just holds a name, whose label does not grow yet.
const LEAST_TO_GROW: f64 = 25.0;
/// Type doubles for some 75 times the area, as in atlases.
const GROWTH: f64 = 0.16;
/// Enough to find the body of a ragged shape.
const HEART_ROWS: u32 = 15;

pub(crate) struct Area {
    /// As far as they are on the canvas. There is at least one, with at least one point.
    pub rings: Box<[Polyline]>,
    /// The rings of other polygons that lie on it. Its name would seem to be theirs there.
    pub covers: Vec<Box<[Polyline]>>,
    /// In square px, holes included.
    pub size: f64,
    heart: OnceLock<Xy>,
}

impl Area {
    pub fn new(rings: Box<[Polyline]>) -> Self {
        let sizes = rings.iter().map(|ring| ring_area_and_centroid(ring).0);
        Self {
            size: sizes.fold(0.0, f64::max),
            rings,
            covers: Vec::new(),
            heart: OnceLock::new(),
        }
    }

    /// It grows in whole px, so that neighbours have the same size or plainly another.
    pub fn font_size(&self, look: &Look) -> f64 {
        let usual = look.typeface.size;
        let Some(most) = look.max_font_size else {
            return usual;
        };
        let grown = usual * (self.size / (LEAST_TO_GROW * usual * usual)).powf(GROWTH);
        (usual + (grown - usual).floor()).min(most).max(usual)
    }

    pub fn segments(&self) -> impl Iterator<Item = [Xy; 2]> {
        let pairs = self.rings.iter().flat_map(|ring| ring.windows(2));
        pairs.map(|ends| [ends[0], ends[1]])
    }

    /// A point well inside, which the centroid of a bent shape is not.
    pub fn heart(&self) -> Xy {
        *self.heart.get_or_init(|| {
            let bounds = bounds_of(&self.rings.concat());
            let rows = (0..HEART_ROWS).map(|row| (f64::from(row) + 0.5) / f64::from(HEART_ROWS));
            let middles =
                rows.flat_map(|share| self.middles_at(bounds.min_y + share * bounds.height()));

            let deepest = middles.map(|point| (self.depth_squared(point), point));
            let deepest = deepest.max_by(|a, b| a.0.total_cmp(&b.0));
            deepest.map_or(self.rings[0][0], |(_, point)| point)
        })
    }

    /// The middle of each stretch of a row that lies inside.
    fn middles_at(&self, y: f64) -> Vec<Xy> {
        let crossing = self.segments().filter(|[a, b]| (a[1] > y) != (b[1] > y));
        let mut xs: Vec<_> = crossing
            .map(|[a, b]| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
            .collect();
        xs.sort_by(f64::total_cmp);
        xs.chunks_exact(2)
            .map(|ends| [ends[0].midpoint(ends[1]), y])
            .collect()
    }

    fn depth_squared(&self, point: Xy) -> f64 {
        let distances = self
            .segments()
            .map(|ends| distance_squared_to_segment(point, ends));
        distances.fold(f64::MAX, f64::min)
    }
}
