//! Leaves far parts out of a frame: those that an inset shows, and a country's distant islands.
//!
//! A main part grows from the largest polygon. Another joins it if it widens the frame little for
//! its size, so that Corsica and Borneo are kept, and Guiana and Alaska are not.
//!
//! Limits: only bounds and areas are looked at, and nothing is known of where people live.

use super::near;
use super::subject::{Shape, Subject, shape_of, spread};
use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::{Bounds, Part};
use crate::layer::Feature;
use crate::plane::{Xy, bounds_of, distance, ring_area_and_centroid};
use crate::style::{Framing, MapStyle};

/// A point that lies so many times as far from the middle as three in four do is a stray.
const STRAY: f64 = 4.0;
/// An islet is kept if the frame grows by at most this factor for it.
const NEAR: f64 = 1.15;
/// Each round can take in what the last one brought near. A chain of islands needs a few.
const MOST_ROUNDS: usize = 12;

/// A part in degrees, or in its own units if it has no CRS.
#[derive(Clone, Copy)]
struct Piece {
    bounds: Bounds,
    /// Its area; for a line the square of its span, and for a point nothing.
    size: f64,
}

impl Piece {
    fn of(part: Part, to_degrees: Option<&Transform>) -> Option<Self> {
        let (bounds, size) = match shape_of(part, to_degrees)? {
            Shape::Point(point) => (bounds_of(&[point]), 0.0),
            Shape::Line {
                points,
                is_ring: true,
            } => (bounds_of(&points), ring_area_and_centroid(&points).0),
            Shape::Line { points, .. } => {
                let bounds = bounds_of(&points);
                (bounds, bounds.width().hypot(bounds.height()).powi(2))
            }
        };
        let narrowing = to_degrees.map_or(1.0, |_| bounds.center()[1].to_radians().cos());
        (!bounds.is_empty()).then_some(Self {
            bounds,
            size: size * narrowing,
        })
    }

    fn all_of(feature: &Feature, to_degrees: Option<&Transform>) -> Vec<Self> {
        let mut pieces = Vec::new();
        if let Some(geometry) = &feature.geometry {
            geometry.for_each_part(&mut |part| pieces.extend(Self::of(part, to_degrees)));
        }
        pieces
    }

    /// On the turn of the globe that is nearest to a longitude.
    fn beside(self, longitude: f64) -> Self {
        let own = self.bounds.center()[0];
        Self {
            bounds: self.bounds.shifted(near(own, longitude) - own, 0.0),
            ..self
        }
    }

    fn lies_in(self, degrees: &Bounds) -> bool {
        let [x, y] = self.beside(degrees.center()[0]).bounds.center();
        degrees.contains(x, y)
    }
}

fn to_degrees(subject: &Subject) -> Result<Option<Transform>> {
    subject
        .crs
        .map(|crs| Transform::new(crs, &Crs::wgs84()))
        .transpose()
}

/// A frame that follows the data leaves out what lies in an inset apart from the rest. An inset
/// among the rest shows a detail, which the main map needs too.
pub(crate) fn leave_to_insets(subjects: &mut [Subject], style: &MapStyle) -> Result<()> {
    let mut boxes: Vec<_> = (style.insets.iter())
        .filter_map(|inset| match inset.framing {
            Framing::Degrees(degrees) => Some(degrees),
            _ => None,
        })
        .collect();
    let follows_data = matches!(style.framing, Framing::Data | Framing::Scale(_));
    if boxes.is_empty() || !follows_data || subjects.iter().any(|one| one.counts.is_some()) {
        return Ok(());
    }

    leave_out(subjects, &boxes)?;
    let has_leader = subjects.iter().any(|subject| subject.leads);
    let leaders: Vec<_> = subjects
        .iter()
        .filter(|one| one.leads || !has_leader)
        .collect();
    let rest = spread(&leaders)?.bounds();

    boxes.retain(|&bounds| {
        let inset = Piece { bounds, size: 0.0 };
        !rest.is_empty() && !inset.beside(rest.center()[0]).bounds.intersects(&rest)
    });
    leave_out(subjects, &boxes)
}

/// A feature whose largest part is in a box is left out whole, as Alaska is with the Aleutians.
fn leave_out(subjects: &mut [Subject], boxes: &[Bounds]) -> Result<()> {
    for subject in subjects {
        let Some(transform) = to_degrees(subject)? else {
            continue;
        };
        let boxes = boxes.to_vec();
        let is_in_box = move |piece: Piece| boxes.iter().any(|degrees| piece.lies_in(degrees));

        let features = subject
            .members
            .iter()
            .map(|&member| &subject.features[member as usize]);
        let is_left_out = |feature: &&Feature| {
            let pieces = Piece::all_of(feature, Some(&transform));
            let largest = pieces.iter().max_by(|a, b| a.size.total_cmp(&b.size));
            pieces.len() > 1 && largest.is_some_and(|piece| piece.size > 0.0 && is_in_box(*piece))
        };
        let address = |feature: &Feature| std::ptr::from_ref(feature).addr();
        let whole: foldhash::HashSet<_> = features.filter(is_left_out).map(address).collect();

        subject.counts = Some(Box::new(move |feature, part| {
            let piece = Piece::of(part, Some(&transform));
            !whole.contains(&address(feature)) && !piece.is_some_and(&is_in_box)
        }));
    }
    Ok(())
}

/// Lets only the main part of the subject's features count.
pub(crate) fn keep_main_part(subject: &mut Subject) -> Result<()> {
    let transform = to_degrees(subject)?;
    let features = subject
        .members
        .iter()
        .map(|&member| &subject.features[member as usize]);
    let mut pieces: Vec<_> = features
        .flat_map(|one| Piece::all_of(one, transform.as_ref()))
        .collect();
    let Some(&largest) = pieces.iter().max_by(|a, b| a.size.total_cmp(&b.size)) else {
        return Ok(());
    };

    let [longitude, latitude] = largest.bounds.center();
    let mut narrowing = 1.0;
    if transform.is_some() {
        pieces
            .iter_mut()
            .for_each(|piece| *piece = piece.beside(longitude));
        narrowing = latitude.to_radians().cos().max(0.2);
    }
    let main = if largest.size > 0.0 {
        grown_from(largest, pieces, narrowing)
    } else {
        without_strays(&pieces, narrowing)
    };

    let main = main.grown(1e-9, 1e-9);
    subject.counts = Some(Box::new(move |_, part| {
        Piece::of(part, transform.as_ref()).is_some_and(|piece| match transform {
            Some(_) => main.encloses(&piece.beside(longitude).bounds),
            None => main.encloses(&piece.bounds),
        })
    }));
    Ok(())
}

/// `narrowing` is the length of a step along x, where one along y is 1.
fn grown_from(largest: Piece, mut pieces: Vec<Piece>, narrowing: f64) -> Bounds {
    let span = |bounds: &Bounds| (narrowing * bounds.width()).max(bounds.height());
    let apart = |piece: &Piece| largest.bounds.distance_squared(piece.bounds.center());
    pieces.sort_by(|a, b| apart(a).total_cmp(&apart(b)));

    let (mut main, mut size) = (largest.bounds, 0.0_f64);
    for _ in 0..MOST_ROUNDS {
        pieces.retain(|piece| {
            // A speck may widen the frame by a fiftieth, and an equal may treble it.
            let share = piece.size / size.max(largest.size);
            let allowed = 1.02 + 0.9 * share.sqrt() + 1.2 * share;
            let both = main.union(&piece.bounds);

            let joins = main.intersects(&piece.bounds) || span(&both) <= allowed * span(&main);
            if joins {
                (main, size) = (both, size + piece.size);
            }
            !joins
        });
    }

    // An islet just beyond would be cut by the frame, unless it lies off a part that is left out.
    let is_near = |piece: &&Piece| span(&main.union(&piece.bounds)) <= NEAR * span(&main);
    let is_apart = |piece: &&Piece| {
        let mut larger = pieces.iter().filter(|other| other.size > piece.size);
        !larger
            .any(|other| other.bounds.grown(1.0, 1.0).intersects(&piece.bounds) && !is_near(&other))
    };
    let islets = pieces.iter().filter(is_near).filter(is_apart);
    islets.fold(main, |all, piece| all.union(&piece.bounds))
}

fn without_strays(pieces: &[Piece], narrowing: f64) -> Bounds {
    let at_share = |mut values: Vec<f64>, share: f64| {
        values.sort_by(f64::total_cmp);
        values[(share * (values.len() - 1) as f64).round() as usize]
    };
    let points: Vec<Xy> = pieces.iter().map(|piece| piece.bounds.center()).collect();
    let [x, y] = [0, 1].map(|axis| at_share(points.iter().map(|at| at[axis]).collect(), 0.5));

    let apart = |at: &Xy| distance([narrowing * at[0], at[1]], [narrowing * x, y]);
    let reach = STRAY * at_share(points.iter().map(apart).collect(), 0.75);
    bounds_of(&Vec::from_iter(
        points.iter().copied().filter(|at| apart(at) <= reach),
    ))
}
