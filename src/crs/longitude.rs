//! Longitudes, which repeat every full turn.

/// The same longitude, within half a turn of `center`.
pub(crate) fn near(longitude: f64, center: f64) -> f64 {
    if (longitude - center).abs() <= 180.0 {
        longitude
    } else {
        (longitude - center + 180.0).rem_euclid(360.0) - 180.0 + center
    }
}
