//! The map's window on the world: its projection, its extent, and the way from a layer to pixels.

mod bulk;
mod degrees;
mod domain;
mod fit;
mod horizon;
mod lattice;
mod projection;
mod route;
mod sphere;
mod suit;

pub(crate) use crate::crs::near;
pub(crate) use fit::{Bands, Subject, fit};
pub(crate) use route::{Outline, Route};

use crate::crs::Crs;
use crate::geometry::Bounds;
use crate::plane::Xy;
use projection::Globe;

/// How far beyond the canvas things are kept, in px: their strokes and markers may reach in.
const MARGIN: f64 = 48.0;

pub(crate) struct View {
    /// `None` is plain x and y.
    pub crs: Option<Crs>,
    pub extent: Bounds,
    /// The canvas, from the origin, in px with y down.
    pub canvas: Bounds,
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
            globe,
            window,
        }
    }

    pub fn units_per_px(&self) -> f64 {
        self.extent.width() / self.canvas.width()
    }

    pub fn to_px(&self, [x, y]: Xy) -> Xy {
        [
            (x - self.extent.min_x) / self.units_per_px(),
            (self.extent.max_y - y) / self.units_per_px(),
        ]
    }

    pub fn to_map(&self, [x, y]: Xy) -> Xy {
        [
            self.extent.min_x + x * self.units_per_px(),
            self.extent.max_y - y * self.units_per_px(),
        ]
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
            let [x, y] = [column * self.canvas.width(), row * self.canvas.height()];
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
