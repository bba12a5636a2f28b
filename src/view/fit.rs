//! Chooses the projection, the extent and the canvas from the settings and the data.
//!
//! The projection is the one given, else that of projected data, else one that suits the data's
//! place. The extent is the one given, else the bounds of the layers that the map is about, with
//! margins for their labels. The cost is a few passes over the vertices. The margins rest on
//! a guess of each label's size, since no text is shaped yet.

use super::bands::Bands;
use super::chart::fit_chart;
use super::projection::Globe;
use super::route::Conversion;
use super::subject::{Shape, Subject, fold_shapes, spread};
use super::suit::{Spread, suitable_crs};
use super::{View, metres_per_unit};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::layer::Feature;
use crate::plane::Xy;
use crate::style::{CrsChoice, Framing, MAX_SIDE, MapStyle, PX_PER_MM, Size};

/// A base map is framed with the labelled layers unless that would shrink them by more than this.
const MOST_SHRINKING: f64 = 1.6;
/// Around a lone point.
const LEAST_SPAN_METRES: f64 = 2_000.0;
/// Margins come in steps, so that a few more points seldom change the frame.
const MARGIN_STEP: f64 = 16.0;
/// The tallest canvas, in widths, for a frame that was given and for one fitted to the data.
const TALLEST_GIVEN: f64 = 4.0;
const TALLEST_FITTED: f64 = 1.5;

/// The view that shows the `subjects`. It leaves the `inner` bands of its canvas free, and the
/// `outer` ones of the page lie round that.
pub(crate) fn fit(
    style: &MapStyle,
    subjects: &[Subject],
    inner: Bands,
    outer: Bands,
) -> Result<View> {
    let size = size_within(style.size, outer)?;
    let view = match style.chart.scales() {
        Some(scales) => fit_chart(style, size, scales, subjects)?,
        None => fit_map(style, size, subjects, inner)?,
    };

    let mut view = view.within(outer);
    // What was rounded off the canvas goes to the margin.
    view.page.max_x = style.size.width;
    view.page.max_y = style.size.height.unwrap_or(view.page.max_y);
    Ok(view)
}

fn size_within(page: Size, outer: Bands) -> Result<Size> {
    /// In px. A smaller map would show nothing.
    const LEAST_SIDE: f64 = 20.0;
    if outer == Bands::default() {
        return Ok(page);
    }

    let width = (page.width - outer.across()).floor();
    let height = page.height.map(|height| (height - outer.down()).floor());
    if width.min(height.unwrap_or(width)) < LEAST_SIDE {
        return Err(Error::usage(
            "the margin and what stands in it leave no room for the map; give a larger --size or \
             a smaller --margin",
        ));
    }
    Ok(Size {
        width,
        height,
        ..page
    })
}

fn fit_map(style: &MapStyle, size: Size, subjects: &[Subject], bands: Bands) -> Result<View> {
    let has_leader = subjects
        .iter()
        .any(|subject| subject.leads && !subject.members.is_empty());
    let (leaders, others): (Vec<_>, Vec<_>) = subjects
        .iter()
        .partition(|subject| subject.leads || !has_leader);

    let own_crs = leaders
        .iter()
        .rev()
        .chain(&others)
        .find_map(|subject| subject.crs);
    let is_suited = matches!(style.crs, CrsChoice::Suited) && own_crs.is_some();
    let is_projected = !is_suited && own_crs.is_none_or(|crs| !crs.is_geographic());

    let mut data = Spread::default();
    let degrees = match (style.framing, style.center) {
        (Framing::Degrees(bounds), _) => Some(bounds),
        (Framing::Scale(_), Some([x, y])) => Some(Bounds::new(x, y, x, y)),
        (Framing::Extent(_), _) => None,
        _ if is_projected && matches!(style.crs, CrsChoice::Automatic) => None,
        _ => {
            data = spread(&leaders)?;
            Some(data.bounds())
        }
    };

    let base_crs = if matches!(style.crs, CrsChoice::Automatic) {
        projection_around(&others, degrees)
    } else {
        None
    };
    let crs = match (&style.crs, degrees) {
        (CrsChoice::Plain, _) => None,
        (CrsChoice::Given(crs), _) => Some(crs.with_any_grid(style.grid.as_ref())),
        _ if is_projected => own_crs.cloned(),
        _ if base_crs.is_some() => base_crs.cloned(),
        (_, Some(degrees)) => Some(suitable_crs(degrees, data.bulk_center())?),
        (_, None) => {
            return Err(Error::usage(
                "--extent is in the map's CRS, so it needs --crs; for degrees use --bbox",
            ));
        }
    };
    let globe = match &crs {
        Some(crs) => globe_facing(crs, style, degrees)?,
        None => None,
    };

    let fitting = Fitting {
        style,
        size,
        crs: crs.as_ref(),
        globe: globe.as_ref(),
    };
    let (extent, canvas) = fitting.solve(&leaders, &others, bands)?;

    if !(extent.width() / canvas.width()).is_normal() || !extent.height().is_normal() {
        return Err(Error::data(
            "the frame is too small or too large to compute; check --extent, or the data's \
             coordinates",
        ));
    }
    Ok(View::new(crs, globe, extent, canvas))
}

/// The projection, with its seam moved out of the frame where that can be done.
fn globe_facing(crs: &Crs, style: &MapStyle, degrees: Option<Bounds>) -> Result<Option<Globe>> {
    let degrees = degrees.unwrap_or(Bounds::EMPTY);
    let mut globe = match Globe::new(crs, &degrees) {
        Ok(globe) => globe,
        Err(error) if matches!(style.crs, CrsChoice::Given(_)) => return Err(error),
        // A CRS that cannot be transformed still serves for layers that are already in it.
        Err(_) => return Ok(None),
    };

    if let Framing::Extent(extent) = style.framing {
        globe.face_extent(&extent);
    } else if !degrees.is_empty() {
        globe.face(degrees.min_x, degrees.max_x);
    }
    Ok(Some(globe))
}

/// Finds the extent and the canvas, once the projection is chosen.
struct Fitting<'a> {
    style: &'a MapStyle,
    /// Of the canvas.
    size: Size,
    crs: Option<&'a Crs>,
    globe: Option<&'a Globe>,
}

impl Fitting<'_> {
    /// The extent and the canvas.
    fn solve(
        &self,
        leaders: &[&Subject],
        others: &[&Subject],
        bands: Bands,
    ) -> Result<(Bounds, Bounds)> {
        let center = match self.style.center {
            Some([x, y]) => Some(
                self.of_degrees(Bounds::new(x, y, x, y), "--center")?
                    .center(),
            ),
            None => None,
        };

        let (given, most_headroom) = match self.style.framing {
            // An extent is kept exactly, so the title lies on it.
            Framing::Extent(extent) => (extent, 0.0),
            Framing::Degrees(degrees) => {
                let height = self.size.height.unwrap_or(f64::MAX);
                (self.of_degrees(degrees, "--bbox")?, height / 4.0)
            }
            Framing::Scale(denominator) => {
                let center = match center {
                    Some(center) => center,
                    None => self.spanned(self.bounds(leaders)?).center(),
                };
                return self.at_scale(denominator, center);
            }
            Framing::Data => {
                let data = self.data_to_show(leaders, others, center)?;
                return self.with_margins(data, leaders, bands);
            }
        };

        if center.is_some() {
            return Err(Error::usage(
                "--center cannot move a frame given by --extent or --bbox; use it with --scale",
            ));
        }
        let bands = Bands::at_top(bands.top.min(most_headroom));
        Ok(self.framed(self.spanned(given), [0.0; 2], bands, TALLEST_GIVEN))
    }

    /// The bounds of the leaders, and of each other layer that is not much larger.
    fn data_to_show(
        &self,
        leaders: &[&Subject],
        others: &[&Subject],
        center: Option<Xy>,
    ) -> Result<Bounds> {
        let span = |bounds: Bounds| bounds.width().max(bounds.height());
        let mut data = self.bounds(leaders)?;
        for other in others {
            let both = data.union(&self.bounds(&[other])?);
            if span(data) == 0.0 || data.is_empty() || span(both) <= MOST_SHRINKING * span(data) {
                data = both;
            }
        }

        // With their mirror image, the bounds have the centre in their middle.
        if let Some([x, y]) = center
            && !data.is_empty()
        {
            data = data.union(&Bounds::new(
                2.0 * x - data.max_x,
                2.0 * y - data.max_y,
                2.0 * x - data.min_x,
                2.0 * y - data.min_y,
            ));
        }
        Ok(self.spanned(data))
    }

    /// The extent and the canvas that show `data`, with room for the labels at its edges.
    fn with_margins(
        &self,
        data: Bounds,
        leaders: &[&Subject],
        bands: Bands,
    ) -> Result<(Bounds, Bounds)> {
        let size = self.size;
        let most = [size.width, size.height.unwrap_or(size.width)].map(|side| side / 4.0);

        // The scale is underestimated, so that the room found is enough.
        let (tight, canvas) = self.framed(data, most, Bands::default(), TALLEST_FITTED);
        let room = self.room(leaders, data, canvas.width() / tight.width())?;
        let margins = [0, 1]
            .map(|axis| (((room[axis] + 8.0) / MARGIN_STEP).ceil() * MARGIN_STEP).min(most[axis]));

        let bands = Bands {
            top: bands.top.min(most[1]),
            left: beyond_margin(bands.left, margins[0]),
            right: beyond_margin(bands.right, margins[0]),
            ..bands
        };
        Ok(self.framed(data, margins, bands, TALLEST_FITTED))
    }

    /// Grows `data` to the canvas's shape. A canvas with no given height is at most `tallest`
    /// widths high.
    fn framed(
        &self,
        data: Bounds,
        [across, down]: Xy,
        bands: Bands,
        tallest: f64,
    ) -> (Bounds, Bounds) {
        let width = self.size.width;
        let free_width = width - 2.0 * across - bands.across();
        let height = self.size.height.unwrap_or_else(|| {
            let natural = free_width * data.height() / data.width() + 2.0 * down + bands.down();
            let least = (width / 8.0).max(4.0 * down + bands.down()).min(width);
            natural
                .clamp(least, tallest * width)
                .round()
                .clamp(1.0, MAX_SIDE)
        });
        let free_height = height - 2.0 * down - bands.down();

        let per_px = (data.width() / free_width).max(data.height() / free_height);
        let grown = data.grown(
            (width * per_px - data.width()) / 2.0,
            (height * per_px - data.height()) / 2.0,
        );
        let extent = grown.shifted(
            (bands.right - bands.left) * per_px / 2.0,
            (bands.top - bands.bottom) * per_px / 2.0,
        );
        (extent, Bounds::new(0.0, 0.0, width, height))
    }

    fn at_scale(&self, denominator: f64, [x, y]: Xy) -> Result<(Bounds, Bounds)> {
        let crs = self.crs.ok_or_else(|| {
            Error::usage("--scale needs a CRS; give the input's with --input-crs, or use --extent")
        })?;
        let nominal = metres_per_unit(crs);

        // On a national grid the scale is the grid's own, as on printed sheets; on Mercator it is
        // the ground's.
        let on_ground = self
            .globe
            .and_then(|globe| globe.metres_per_unit_at([x, y]));
        let metres_per_unit = on_ground
            .filter(|metres| (metres / nominal - 1.0).abs() > 0.01)
            .unwrap_or(nominal);
        let per_px = denominator / (PX_PER_MM * 1000.0) / metres_per_unit;

        let size = self.size;
        let height = size.height.unwrap_or((size.width * 0.75).round().max(1.0));
        let canvas = Bounds::new(0.0, 0.0, size.width, height);
        let extent = Bounds::new(x, y, x, y).grown(
            canvas.width() * per_px / 2.0,
            canvas.height() * per_px / 2.0,
        );
        Ok((extent, canvas))
    }

    /// With no CRS, the numbers are taken as they are.
    fn of_degrees(&self, degrees: Bounds, flag: &str) -> Result<Bounds> {
        if self.crs.is_none() {
            return Ok(degrees);
        }

        let globe = self
            .globe
            .filter(|_| degrees.max_y.abs() <= 90.0 && degrees.min_x.abs() <= 360.0);
        let bounds = globe.map_or(Bounds::EMPTY, |globe| globe.project_bounds(degrees));
        if bounds.is_empty() {
            return Err(Error::usage(format!(
                "{flag} lies where the map's CRS cannot show it; give longitude first, in \
                 degrees, or another --crs"
            )));
        }
        Ok(bounds)
    }

    /// Gives a lone point, or nothing, some extent.
    fn spanned(&self, bounds: Bounds) -> Bounds {
        let bounds = if bounds.is_empty() {
            Bounds::new(0.0, 0.0, 0.0, 0.0)
        } else {
            bounds
        };

        let magnitude = bounds.min_x.abs().max(bounds.min_y.abs());
        let least = self.crs.map_or((magnitude * 1e-6).max(1.0), |crs| {
            LEAST_SPAN_METRES / metres_per_unit(crs)
        });
        let negligible = if self.crs.is_some() {
            least * 1e-6
        } else {
            magnitude * 1e-12
        };

        if bounds.width().max(bounds.height()) <= negligible {
            bounds.grown(least / 2.0, least / 3.0)
        } else {
            bounds
        }
    }

    fn bounds(&self, subjects: &[&Subject]) -> Result<Bounds> {
        let include = |bounds: &mut Bounds, _: Option<&Feature>, [x, y]: Xy| bounds.include(x, y);
        let mut all = Bounds::EMPTY;
        for subject in subjects {
            all = all.union(&self.fold(subject, Bounds::EMPTY, include, |a, b| a.union(&b))?);
        }
        Ok(all)
    }

    /// How far labels would stick out of `data`, in px.
    fn room(&self, subjects: &[&Subject], data: Bounds, px_per_unit: f64) -> Result<Xy> {
        let larger = |a: Xy, b: Xy| [a[0].max(b[0]), a[1].max(b[1])];
        let mut room = [0.0; 2];
        for subject in subjects {
            let include = |room: &mut Xy, point: Option<&Feature>, [x, y]: Xy| {
                let inset = [
                    (x - data.min_x).min(data.max_x - x),
                    (y - data.min_y).min(data.max_y - y),
                ];
                let [across, down] = inset.map(|inset| inset * px_per_unit);
                // The rest could not stick out unless their labels were very long.
                if let Some(feature) = point.filter(|_| across < 200.0 || down < 50.0) {
                    let reach = (subject.room)(feature);
                    *room = larger(*room, [reach[0] - across, reach[1] - down]);
                }
            };
            room = larger(
                room,
                self.fold(subject, subject.least_room, include, larger)?,
            );
        }
        Ok(room)
    }

    /// Folds a subject's points in the map's CRS.
    fn fold<T: Clone + Send + Sync>(
        &self,
        subject: &Subject,
        start: T,
        include: impl Fn(&mut T, Option<&Feature>, Xy) + Sync,
        merge: impl Fn(T, T) -> T + Sync + Send,
    ) -> Result<T> {
        let conversion = Conversion::new(subject.crs, self.crs)?;
        let to_degrees = match &conversion {
            Conversion::ThroughDegrees(transform) => Some(&**transform),
            Conversion::Direct => None,
        };
        let globe = to_degrees.and(self.globe);

        let add = |total: &mut T, feature: &Feature, shape: Shape| match (shape, globe) {
            (Shape::Point(point), Some(globe)) => {
                if let Some(point) = globe.project_within(point) {
                    include(total, Some(feature), point);
                }
            }
            (Shape::Line { points, is_ring }, Some(globe)) => {
                globe.trace(points, is_ring, |point| include(total, None, point));
            }
            // The layer cannot be projected, which `Route::new` reports.
            (_, None) if to_degrees.is_some() => {}
            (Shape::Point(point), None) => include(total, Some(feature), point),
            (Shape::Line { points, .. }, None) => {
                for point in points {
                    include(total, None, point);
                }
            }
        };
        Ok(fold_shapes(subject, to_degrees, start, add, merge))
    }
}

/// The margins at the sides are as wide as a name. A panel may lie in them, up to a step from the
/// data, so its band need only be the rest.
fn beyond_margin(band: f64, margin: f64) -> f64 {
    if band > 0.0 {
        (band + 2.0 * MARGIN_STEP - margin).clamp(0.0, band)
    } else {
        0.0
    }
}

/// The CRS of the topmost projected layer that is a map of the region in `degrees`.
fn projection_around<'a>(subjects: &[&Subject<'a>], degrees: Option<Bounds>) -> Option<&'a Crs> {
    let is_around = |subject: &Subject, degrees: Bounds| {
        let own = spread(&[subject]).map(|spread| spread.bounds());
        own.is_ok_and(|own| {
            own.grown(own.width() / 2.0, own.height() / 2.0)
                .encloses(&degrees)
        })
    };

    let mut projected = subjects
        .iter()
        .rev()
        .filter(|subject| subject.crs.is_some_and(|crs| !crs.is_geographic()));
    projected
        .find(|subject| degrees.is_none_or(|degrees| is_around(subject, degrees)))?
        .crs
}
