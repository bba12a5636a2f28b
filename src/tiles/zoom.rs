//! Zooms, their fine steps, and their scales. The scale is 2 to the power of the zoom.

/// The width of the world at zoom 0, and of a tile at its own, in px.
pub(super) const WORLD: f64 = 512.0;
/// Each step that is used costs a style two layers. With half as many, labels wait longer and 3%
/// fewer are shown. Sixteenths are exact in binary, so a style's filter finds them again.
pub(super) const STEPS_PER_ZOOM: u16 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step(pub u16);

impl Step {
    pub fn of_zoom(zoom: u8) -> Self {
        Self(u16::from(zoom) * STEPS_PER_ZOOM)
    }

    /// The first step that has at least this scale.
    pub fn reaching(scale: f32) -> Self {
        // So that a step's own scale gives that step, whatever the rounding.
        const HAIR: f32 = 1e-4;
        Self((scale.log2() * f32::from(STEPS_PER_ZOOM) - HAIR).ceil() as u16)
    }

    pub fn zoom(self) -> f64 {
        f64::from(self.0) / f64::from(STEPS_PER_ZOOM)
    }

    /// The zoom of the tiles that are on the screen at this step.
    pub fn level(self) -> u8 {
        (self.0 / STEPS_PER_ZOOM) as u8
    }

    pub fn scale(self) -> f32 {
        self.zoom().exp2() as f32
    }
}

/// The longitude and latitude of a place.
pub(super) fn degrees([x, y]: [f64; 2]) -> [f64; 2] {
    let northing = std::f64::consts::PI * (1.0 - 2.0 * y / WORLD);
    [
        x / WORLD * 360.0 - 180.0,
        northing.sinh().atan().to_degrees(),
    ]
}

/// Places that are near each other mostly are in the order of this key too. Work that is done in
/// that order finds what it needs in the cache.
pub(super) fn z_order(at: [f64; 2]) -> u32 {
    let [x, y] = at.map(|px| u32::from((px / WORLD * 65_536.0) as u16));
    (0..16).fold(0, |key, bit| {
        key | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1)
    })
}
