//! The map's window on the world: its projection, its extent, and the way from a layer to pixels.

mod bands;
mod bulk;
mod chart;
mod degrees;
mod domain;
mod fit;
mod horizon;
mod inset;
mod lattice;
mod mainland;
mod projection;
mod route;
mod sphere;
mod subject;
mod suit;

pub(crate) use crate::crs::near;
pub(crate) use bands::Bands;
pub(crate) use fit::fit;
pub(crate) use mainland::{keep_main_part, leave_to_insets};
pub(crate) use route::{Outline, Route};
pub(crate) use subject::Subject;

use crate::crs::Crs;
use crate::geometry::Bounds;
use crate::plane::{Xy, distance};
use crate::style::AxisScale;
use projection::Globe;

/// How far beyond the canvas things are kept, in px: their strokes and markers may reach in.
const MARGIN: f64 = 48.0;

pub(crate) struct View {
    /// `None` is plain x and y.
    pub crs: Option<Crs>,
    pub extent: Bounds,
    /// Where the frame is on the page, in px with y down.
    pub canvas: Bounds,
    /// From the origin. It is more than the canvas if there is a margin.
    pub page: Bounds,
    /// A chart's. Each of its axes has its own range, where a map has one scale for both.
    pub axes: Option<[AxisScale; 2]>,
    globe: Option<Globe>,
    /// The degrees that the canvas and some margin can show.
    window: Bounds,
}

impl View {
    fn new(crs: Option<Crs>, globe: Option<Globe>, extent: Bounds, canvas: Bounds) -> Self {
        let margin = MARGIN * extent.width() / canvas.width();
        let window = globe.as_ref().map_or(Bounds::EMPTY, |globe| {
            globe.window(&extent.grown(margin, margin))
        });

        // A frame's corners often leave the region of a national datum, so only its middle and its
        // markers count.
        if let Some(globe) = &globe
            && let Some(middle) = globe.unproject(extent.center())
        {
            globe.note_shown(middle);
        }

        Self {
            crs,
            extent,
            canvas,
            page: canvas,
            axes: None,
            globe,
            window,
        }
    }

    /// With these bands of the page round it.
    fn within(self, outer: Bands) -> Self {
        let canvas = self.canvas.shifted(outer.left, outer.top);
        Self {
            canvas,
            page: Bounds::new(
                0.0,
                0.0,
                canvas.max_x + outer.right,
                canvas.max_y + outer.bottom,
            ),
            ..self
        }
    }

    /// With its top left corner at this spot of another view's page.
    pub fn moved_to(self, [x, y]: Xy, page: Bounds) -> Self {
        let canvas = self
            .canvas
            .shifted(x - self.canvas.min_x, y - self.canvas.min_y);
        Self {
            canvas,
            page,
            ..self
        }
    }

    pub fn units_per_px(&self) -> f64 {
        self.extent.width() / self.canvas.width()
    }

    /// It is not finite for what a log scale cannot show.
    #[inline]
    pub fn to_px(&self, [x, y]: Xy) -> Xy {
        let (extent, canvas) = (&self.extent, &self.canvas);
        match self.axes {
            None => [
                canvas.min_x + (x - extent.min_x) / self.units_per_px(),
                canvas.min_y + (extent.max_y - y) / self.units_per_px(),
            ],
            Some([across, up]) => [
                canvas.min_x + canvas.width() * share_of(x, [extent.min_x, extent.max_x], across),
                canvas.max_y - canvas.height() * share_of(y, [extent.min_y, extent.max_y], up),
            ],
        }
    }

    pub fn to_map(&self, [x, y]: Xy) -> Xy {
        let (extent, canvas) = (&self.extent, &self.canvas);
        let [x, y] = [x - canvas.min_x, y - canvas.min_y];
        match self.axes {
            None => [
                extent.min_x + x * self.units_per_px(),
                extent.max_y - y * self.units_per_px(),
            ],
            Some([across, up]) => [
                value_at(x / canvas.width(), [extent.min_x, extent.max_x], across),
                value_at(y / canvas.height(), [extent.max_y, extent.min_y], up),
            ],
        }
    }

    /// The direction of north in the middle of the canvas, as a step of one px.
    pub fn north(&self) -> Option<Xy> {
        let globe = self.globe.as_ref()?;
        let [longitude, latitude] = globe.unproject(self.extent.center())?;
        let ends = [latitude - 1e-3, latitude + 1e-3].map(|latitude| {
            let on_map = globe.project([longitude, latitude]);
            on_map
                .filter(|_| latitude.abs() < 89.9)
                .map(|at| self.to_px(at))
        });

        let (from, to) = (ends[0]?, ends[1]?);
        let length = distance(from, to);
        (length > 0.0).then(|| [(to[0] - from[0]) / length, (to[1] - from[1]) / length])
    }

    /// Longitude and latitude. None off the globe.
    pub fn to_degrees(&self, px: Xy) -> Option<Xy> {
        self.globe.as_ref()?.unproject(self.to_map(px))
    }

    /// The degrees that the canvas and some margin can show. Empty if the map is not of the globe.
    pub fn window(&self) -> Bounds {
        self.window
    }

    /// The greatest scale along the canvas's edges and in its middle, over the least. None if some
    /// of the canvas is off the globe.
    pub fn scale_ratio(&self) -> Option<f64> {
        let globe = self.globe.as_ref()?;
        let (mut least, mut most) = (f64::MAX, 0.0_f64);
        for step in 0..9 {
            let [column, row] = [step % 3, step / 3].map(|place| f64::from(place) / 2.0);
            let x = self.canvas.min_x + column * self.canvas.width();
            let y = self.canvas.min_y + row * self.canvas.height();
            let here = globe.unproject(self.to_map([x, y]))?;

            for next in [[x + 1.0, y], [x, y + 1.0]] {
                let [longitude, latitude] = globe.unproject(self.to_map(next))?;
                let east = (near(longitude, here[0]) - here[0]) * latitude.to_radians().cos();
                let length = east.hypot(latitude - here[1]);
                (least, most) = (least.min(length), most.max(length));
            }
        }
        Some(most / least)
    }

    /// On the ground, from west to east in the middle of the map.
    pub fn metres_per_px(&self) -> Option<f64> {
        let globe = self.globe.as_ref()?;
        Some(globe.metres_per_unit_at(self.extent.center())? * self.units_per_px())
    }

    pub fn metres_per_px_at(&self, px: Xy) -> Option<f64> {
        let globe = self.globe.as_ref()?;
        Some(globe.metres_per_unit_at(self.to_map(px))? * self.units_per_px())
    }
}

fn share_of(value: f64, ends: [f64; 2], scale: AxisScale) -> f64 {
    let [from, to] = ends.map(|end| scale.along(end));
    (scale.along(value) - from) / (to - from)
}

fn value_at(share: f64, ends: [f64; 2], scale: AxisScale) -> f64 {
    let [from, to] = ends.map(|end| scale.along(end));
    scale.value_at(from + share * (to - from))
}

/// Nominally; for degrees, along the equator.
pub(crate) fn metres_per_unit(crs: &Crs) -> f64 {
    /// A 360th of the equator of WGS 84.
    const METRES_PER_DEGREE: f64 = 111_319.49;
    if crs.is_geographic() {
        METRES_PER_DEGREE
    } else {
        crs.metres_per_unit()
    }
}
