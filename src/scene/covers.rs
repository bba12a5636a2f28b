//! Finds the polygons that lie on a labelled one, as a town on its county or a lake on a country.
//!
//! Overlap is judged from samples: a few points just inside one polygon are looked for in the
//! other. So neighbours that share a border, or overlap by a sliver, do not count. A cover that
//! crosses between the samples is missed. An R-tree limits the tests to polygons whose boxes meet.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::{Appearance, Entry, Figure, Shape, Site};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, between, bounds_of, contains, ring_area_and_centroid};
use crate::solve::envelope;

/// For each polygon.
const SAMPLES: usize = 12;
/// How far inside its edge a sample lies, in px. A narrower overlap cannot be seen.
const INSET: f64 = 1.5;
/// In square px. A name may lie over a pond or a speck that is smaller than one of its letters.
const LEAST_AREA: f64 = 60.0;
/// A polygon with less than this share left to see is only the ground of its parts, and is named
/// across them.
const LEAST_VISIBLE_SHARE: f64 = 0.05;

/// One polygon of a shape.
struct Piece<'a> {
    shape: usize,
    rings: &'a [Polyline],
    area: f64,
    samples: Vec<Xy>,
}

pub(super) fn find_covers(
    sites: &mut [Site],
    shapes: &[Shape],
    entries: &[Entry],
    looks: &[Appearance],
) {
    if sites.iter().all(|site| site.area().is_none()) {
        return;
    }

    let pieces = shapes.par_iter().enumerate().flat_map_iter(|(shape, own)| {
        own.outline
            .polygons
            .iter()
            .filter_map(move |rings| Piece::new(shape, rings))
    });
    let pieces: Vec<_> = pieces.collect();
    let leaves = pieces
        .iter()
        .map(|piece| GeomWithData::new(Rectangle::from(envelope(&hull(piece.rings))), piece));
    let tree = RTree::bulk_load(leaves.collect());

    let shape_of: foldhash::HashMap<_, _> = shapes
        .iter()
        .enumerate()
        .filter_map(|(index, shape)| Some(((shape.entry?, shape.frame), index)))
        .collect();

    sites.par_iter_mut().for_each(|site| {
        let first_entry = site.entry - u32::from(entries[site.entry as usize].repeat);
        let (Some(Figure::Area(area)), Some(&own)) = (
            site.figure.as_deref_mut(),
            shape_of.get(&(first_entry, site.frame)),
        ) else {
            return;
        };

        let own_area = area.size;
        let near = tree
            .locate_in_envelope_intersecting(envelope(&hull(&area.rings)))
            .map(|leaf| leaf.data);
        let covers: Vec<_> = near
            .filter(|other| other.is_above(own, own_area, shapes, looks))
            .filter(|other| other.reaches_into(&area.rings))
            .collect();

        if !covers.is_empty() && visible_share(&area.rings, &covers) >= LEAST_VISIBLE_SHARE {
            area.covers = covers.iter().map(|cover| cover.rings.into()).collect();
        }
    });
}

impl<'a> Piece<'a> {
    fn new(shape: usize, rings: &'a [Polyline]) -> Option<Self> {
        let area = area_of(rings);
        if area < LEAST_AREA {
            return None;
        }

        let outline = rings.first()?;
        let samples = outline
            .windows(2)
            .step_by(outline.len() / SAMPLES + 1)
            .filter_map(|edge| sample_beside(edge[0], edge[1], rings))
            .collect();
        Some(Self {
            shape,
            rings,
            area,
            samples,
        })
    }

    /// Whether it is filled and drawn after the shape `own`, or is a smaller part of its layer.
    fn is_above(&self, own: usize, own_area: f64, shapes: &[Shape], looks: &[Appearance]) -> bool {
        let shape = &shapes[self.shape];
        let look = &looks[usize::from(shape.look)];
        let own_layer = looks[usize::from(shapes[own].look)].layer;

        let is_filled = shape.color.unwrap_or(look.fill).is_visible();
        let is_inner = look.layer == own_layer && self.area < own_area;
        let is_other = self.shape != own && shape.frame == shapes[own].frame;
        is_other && (is_inner || (self.shape > own && is_filled))
    }

    fn reaches_into(&self, rings: &[Polyline]) -> bool {
        self.samples.iter().any(|sample| contains(rings, *sample))
    }
}

/// The point [`INSET`] from the middle of an edge, on whichever side is inside the rings.
fn sample_beside(from: Xy, to: Xy, rings: &[Polyline]) -> Option<Xy> {
    let [x, y] = between(from, to, 0.5);
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let [across, down] = [from[1] - to[1], to[0] - from[0]].map(|step| step * INSET / length);
    [[x + across, y + down], [x - across, y - down]]
        .into_iter()
        .find(|point| contains(rings, *point))
}

fn hull(rings: &[Polyline]) -> Bounds {
    rings
        .iter()
        .fold(Bounds::EMPTY, |all, ring| all.union(&bounds_of(ring)))
}

/// Of the largest ring, which is the outline. Holes are not taken off.
fn area_of(rings: &[Polyline]) -> f64 {
    rings
        .iter()
        .map(|ring| ring_area_and_centroid(ring).0)
        .fold(0.0, f64::max)
}

/// Counted on a grid over the polygon.
fn visible_share(rings: &[Polyline], covers: &[&Piece]) -> f64 {
    const SIDE: u32 = 16;
    let bounds = hull(rings);
    let hulls: Vec<_> = covers.iter().map(|cover| hull(cover.rings)).collect();

    let share = |step: u32| (f64::from(step) + 0.5) / f64::from(SIDE);
    let grid = (0..SIDE * SIDE).map(|at| {
        [
            bounds.min_x + bounds.width() * share(at % SIDE),
            bounds.min_y + bounds.height() * share(at / SIDE),
        ]
    });
    let inside: Vec<_> = grid.filter(|point| contains(rings, *point)).collect();

    let is_covered = |&[x, y]: &Xy| {
        covers
            .iter()
            .zip(&hulls)
            .any(|(cover, hull)| hull.contains(x, y) && contains(cover.rings, [x, y]))
    };
    inside.iter().filter(|point| !is_covered(point)).count() as f64 / inside.len().max(1) as f64
}
