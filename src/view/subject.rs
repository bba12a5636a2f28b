//! What a frame is fitted to, and the way through its vertices.

use rayon::prelude::*;

use super::degrees::continuous;
use super::suit::Spread;
use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::Part;
use crate::layer::Feature;
use crate::plane::{Polyline, Xy};

/// Features that the frame may have to show.
pub(crate) struct Subject<'a> {
    pub crs: Option<&'a Crs>,
    pub features: &'a [Feature],
    pub members: &'a [u32],
    /// Whether the map is about them, as opposed to being their background.
    pub leads: bool,
    /// About how far a point's marker and label reach, across and up, in px.
    pub room: Box<dyn Fn(&Feature) -> Xy + Sync + 'a>,
    /// The room that is wanted all round, for the leaders of polygons.
    pub least_room: Xy,
    /// Which parts of its features count, if not all do.
    pub counts: Option<PartTest<'a>>,
}

pub(super) type PartTest<'a> = Box<dyn Fn(&Feature, Part) -> bool + Sync + 'a>;

/// Where on the globe the subjects lie. Those with no CRS have no say.
pub(super) fn spread(subjects: &[&Subject]) -> Result<Spread> {
    let add = |spread: &mut Spread, _: &Feature, shape: Shape| match shape {
        Shape::Point(point) => spread.add_point(point),
        Shape::Line { points, .. } => spread.add_line(&points),
    };

    let mut all = Spread::default();
    for subject in subjects {
        if let Some(crs) = subject.crs {
            let to_degrees = Transform::new(crs, &Crs::wgs84())?;
            all = all.merge(fold_shapes(
                subject,
                Some(&to_degrees),
                Spread::default(),
                add,
                Spread::merge,
            ));
        }
    }
    Ok(all)
}

/// What counts for the frame of one part of a feature. Of a polygon, that is its outer ring.
pub(super) enum Shape {
    Point(Xy),
    Line { points: Polyline, is_ring: bool },
}

/// The shapes are in degrees if `to_degrees` is given, and otherwise in the subject's own units.
pub(super) fn fold_shapes<T: Clone + Send + Sync>(
    subject: &Subject,
    to_degrees: Option<&Transform>,
    start: T,
    add: impl Fn(&mut T, &Feature, Shape) + Sync,
    merge: impl Fn(T, T) -> T + Sync + Send,
) -> T {
    let add_feature = |mut total: T, &member: &u32| {
        let feature = &subject.features[member as usize];
        let Some(geometry) = &feature.geometry else {
            return total;
        };
        geometry.for_each_part(&mut |part| {
            let counts = subject
                .counts
                .as_ref()
                .is_none_or(|counts| counts(feature, part));
            if counts && let Some(shape) = shape_of(part, to_degrees) {
                add(&mut total, feature, shape);
            }
        });
        total
    };

    subject
        .members
        .par_iter()
        .with_min_len(32)
        .fold(|| start.clone(), add_feature)
        .reduce(|| start.clone(), merge)
}

pub(super) fn shape_of(part: Part, to_degrees: Option<&Transform>) -> Option<Shape> {
    let (coords, is_ring) = match part {
        Part::Point(coord) => {
            let point = to_degrees.map_or(Some((coord.x, coord.y)), |transform| {
                transform.apply(coord.x, coord.y)
            })?;
            return Some(Shape::Point(point.into()));
        }
        Part::Line(line) => (line, false),
        Part::Polygon(rings) => (rings.first()?.as_slice(), true),
    };

    let points = match to_degrees {
        Some(transform) => continuous(coords, transform),
        None => coords.iter().map(|coord| [coord.x, coord.y]).collect(),
    };
    Some(Shape::Line { points, is_ring })
}
