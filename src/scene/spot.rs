//! Finds where in a frame a feature's label belongs, and which of several frames shows it best.

use super::{Appearance, Area, Chain, Course, Figure, Inset, InsetRole, Marker};
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, clip_line, clip_ring, ring_area_and_centroid};
use crate::view::{Outline, Route, View};

/// A frame that shows this share of what the fullest one does shows the feature whole.
const NEARLY_ALL: f64 = 0.75;
/// In px. A point nearer to an inset's edge has too little room there.
const EDGE: f64 = 5.0;

/// Where a label belongs.
pub(super) struct Spot {
    pub frame: u8,
    pub at: Xy,
    pub reach: f64,
    pub figure: Option<Box<Figure>>,
}

/// One frame, as one layer reaches it.
pub(super) struct Frame<'a> {
    pub number: u8,
    pub view: &'a View,
    pub route: Route<'a>,
    pub takes_labels: bool,
    /// The insets that stand on it.
    hidden: Vec<Bounds>,
}

impl<'a> Frame<'a> {
    /// The main view comes first.
    pub fn all((main, insets): (&'a View, &'a [Inset]), crs: Option<&Crs>) -> Result<Vec<Self>> {
        let mut frames = vec![Self {
            number: 0,
            view: main,
            route: Route::new(main, crs)?,
            takes_labels: true,
            hidden: insets.iter().map(|inset| inset.view.canvas).collect(),
        }];
        for (number, inset) in (1..).zip(insets) {
            frames.push(Self {
                number,
                view: &inset.view,
                route: Route::new(&inset.view, crs)?,
                takes_labels: inset.role != InsetRole::Overview,
                hidden: Vec::new(),
            });
        }
        Ok(frames)
    }

    /// Whether a marker would be out of sight: under an inset, or outside its own.
    #[inline]
    pub fn hides(&self, [x, y]: Xy) -> bool {
        (self.number > 0 && !self.view.canvas.contains(x, y))
            || self.hidden.iter().any(|inset| inset.contains(x, y))
    }

    /// How much of a feature the frame shows, and the length of a px on the ground there.
    fn showing(&self, spot: &Spot) -> (f64, f64) {
        let per_px = self
            .view
            .metres_per_px_at(spot.at)
            .unwrap_or(self.view.units_per_px());
        let is_clear = self
            .view
            .canvas
            .grown(-EDGE, -EDGE)
            .contains(spot.at[0], spot.at[1]);
        let amount = match spot.figure.as_deref() {
            _ if self.hides(spot.at) => 0.0,
            Some(Figure::Area(area)) => area.size * per_px * per_px,
            Some(Figure::Line(course)) => course.length() * per_px,
            None if is_clear => 1.0,
            None => 0.5,
        };
        (amount, per_px)
    }

    pub fn vertex_on_canvas(&self, outline: &Outline) -> Option<Xy> {
        let mut vertices = outline.edges.iter().flatten().copied();
        vertices.find(|&[x, y]| self.view.canvas.contains(x, y))
    }

    /// What the canvas shows of a line, not yet joined to any other.
    pub fn visible_way(&self, outline: &Outline) -> Option<Spot> {
        let pieces = outline
            .lines
            .iter()
            .flat_map(|line| clip_line(line, &self.view.canvas, |from, to| from != to));
        let chains: Vec<_> = pieces
            .map(|points| Chain {
                points,
                junctions: Vec::new(),
            })
            .collect();
        Some(Spot {
            frame: self.number,
            at: chains.first()?.points[0],
            reach: 0.0,
            figure: Some(Box::new(Figure::Line(Course {
                chains,
                ..Course::default()
            }))),
        })
    }

    /// A polygon too small to draw, which a leader can still point to.
    pub fn speck(&self, outline: &Outline) -> Option<Spot> {
        let at = self.vertex_on_canvas(outline)?;
        Some(Spot {
            frame: self.number,
            at,
            reach: 0.0,
            figure: Some(Box::new(Figure::Area(Area::new([vec![at, at]].into())))),
        })
    }

    /// A multipoint is labelled once, at the visible point nearest their middle.
    pub fn central_marker(&self, markers: &mut [Marker], look: &Appearance) -> Option<Spot> {
        let is_visible = |marker: &Marker| self.view.canvas.contains(marker.at[0], marker.at[1]);
        let (mut count, mut x, mut y) = (0.0, 0.0, 0.0);
        for marker in markers.iter().filter(|marker| is_visible(marker)) {
            count += 1.0;
            x += marker.at[0];
            y += marker.at[1];
        }

        let off_center = |marker: &Marker| {
            (marker.at[0] - x / count).powi(2) + (marker.at[1] - y / count).powi(2)
        };
        let marker = markers
            .iter_mut()
            .filter(|marker| is_visible(marker))
            .min_by(|a, b| off_center(a).total_cmp(&off_center(b)))?;

        marker.bears_label = true;
        Some(Spot {
            frame: self.number,
            at: marker.at,
            reach: f64::from(marker.radius) * look.style.symbol.reach(),
            figure: None,
        })
    }

    /// A multipolygon is labelled once, in the piece of which most is on the canvas.
    pub fn largest_piece(&self, outline: &Outline) -> Option<Spot> {
        outline
            .polygons
            .iter()
            .filter_map(|rings| self.visible_piece(rings))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, spot)| spot)
    }

    /// What the canvas shows of a polygon: its area, and a spot at its centroid.
    pub fn visible_piece(&self, rings: &[Polyline]) -> Option<(f64, Spot)> {
        let clipped = rings
            .iter()
            .map(|ring| clip_ring(ring.clone(), &self.view.canvas));
        let rings: Box<[_]> = clipped.filter(|ring| !ring.is_empty()).collect();
        let (area, centroid) = rings
            .iter()
            .map(|ring| ring_area_and_centroid(ring))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;

        let spot = Spot {
            frame: self.number,
            at: centroid,
            reach: 0.0,
            figure: Some(Box::new(Figure::Area(Area::new(rings)))),
        };
        (area > 0.0).then_some((area, spot))
    }
}

/// The place among `spots` of the one whose frame has the largest scale, of those that show about
/// the whole feature.
pub(super) fn best(spots: &[(&Frame, Spot)]) -> Option<usize> {
    if spots.len() < 2 {
        return spots.len().checked_sub(1);
    }

    let showings: Vec<_> = spots
        .iter()
        .map(|(frame, spot)| frame.showing(spot))
        .collect();
    let most = showings
        .iter()
        .fold(0.0, |most, (amount, _)| amount.max(most));
    let whole = (0..spots.len()).filter(|&at| showings[at].0 >= NEARLY_ALL * most);
    whole.min_by(|&a, &b| showings[a].1.total_cmp(&showings[b].1))
}
