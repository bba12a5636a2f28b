//! Finds the polygons that lie on a labelled one, as a town on its county or a lake on a country.
//!
//! Overlap is judged from samples: a few points just inside one polygon are looked for in the
//! other. So neighbours that share a border, or overlap by a sliver, do not count. A cover that
//! crosses between the samples is missed.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::{Appearance, Shape, Site};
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

struct Piece<'a> {
    shape: usize,
    rings: &'a [Polyline],
    area: f64,
    samples: Vec<Xy>,
}

pub(super) fn find_covers(sites: &mut [Site], shapes: &[Shape], looks: &[Appearance]) {
    if sites.iter().all(|site| site.area.is_none()) {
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
    let shape_of: foldhash::HashMap<u32, usize> = shapes
        .iter()
        .enumerate()
        .filter_map(|(index, shape)| Some((shape.entry?, index)))
        .collect();

    sites.par_iter_mut().for_each(|site| {
        let (Some(area), Some(&own)) = (&mut site.area, shape_of.get(&site.entry)) else {
            return;
        };
        let own_area = area_of(&area.rings);
        let look_of = |shape: usize| &looks[usize::from(shapes[shape].look)];
        let lies_on_it = |other: &&Piece| {
            let is_filled = shapes[other.shape]
                .color
                .unwrap_or(look_of(other.shape).fill)
                .is_visible();
            let is_inner =
                look_of(other.shape).layer == look_of(own).layer && other.area < own_area;
            other.shape != own
                && (is_inner || other.shape > own && is_filled)
                && other
                    .samples
                    .iter()
                    .any(|sample| contains(&area.rings, *sample))
        };

        let near = tree
            .locate_in_envelope_intersecting(envelope(&hull(&area.rings)))
            .map(|leaf| leaf.data);
        let covers: Vec<_> = near.filter(lies_on_it).collect();
        if !covers.is_empty() && visible_share(&area.rings, &covers) >= LEAST_VISIBLE_SHARE {
            area.covers = covers.iter().map(|cover| cover.rings.into()).collect();
        }
    });
}

impl<'a> Piece<'a> {
    fn new(shape: usize, rings: &'a [Polyline]) -> Option<Self> {
        let area = Some(area_of(rings)).filter(|area| *area >= LEAST_AREA)?;
        let outline = rings.first()?;
        let beside = |edge: &[Xy]| {
            let ([x, y], length) = (
                between(edge[0], edge[1], 0.5),
                (edge[1][0] - edge[0][0]).hypot(edge[1][1] - edge[0][1]),
            );
            let [across, down] = [edge[0][1] - edge[1][1], edge[1][0] - edge[0][0]]
                .map(|step| step * INSET / length);
            [[x + across, y + down], [x - across, y - down]]
                .into_iter()
                .find(|point| contains(rings, *point))
        };
        let samples = outline
            .windows(2)
            .step_by(outline.len() / SAMPLES + 1)
            .filter_map(beside)
            .collect();
        Some(Self {
            shape,
            rings,
            area,
            samples,
        })
    }
}

fn hull(rings: &[Polyline]) -> Bounds {
    rings
        .iter()
        .fold(Bounds::EMPTY, |all, ring| all.union(&bounds_of(ring)))
}

fn area_of(rings: &[Polyline]) -> f64 {
    rings
        .iter()
        .map(|ring| ring_area_and_centroid(ring).0)
        .fold(0.0, f64::max)
}

/// Counted on a grid over the polygon.
fn visible_share(rings: &[Polyline], covers: &[&Piece]) -> f64 {
    const SIDE: u32 = 16;
    let (bounds, hulls) = (
        hull(rings),
        covers
            .iter()
            .map(|cover| hull(cover.rings))
            .collect::<Vec<_>>(),
    );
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
