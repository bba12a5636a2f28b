//! Directions and distances on a sphere. All angles are in degrees.

use crate::plane::Xy;

/// A point of the unit sphere, along the east, the north and the vertical of `origin`.
pub(super) fn seen_from(origin: Xy, [longitude, latitude]: Xy) -> [f64; 3] {
    let (origin_sine, origin_cosine) = origin[1].to_radians().sin_cos();
    let (height, level) = latitude.to_radians().sin_cos();
    let (east, front) = (longitude - origin[0]).to_radians().sin_cos();
    let (east, front) = (east * level, front * level);
    [
        east,
        height * origin_cosine - front * origin_sine,
        height * origin_sine + front * origin_cosine,
    ]
}

/// The inverse of [`seen_from`].
pub(super) fn position_from(origin: Xy, [east, north, up]: [f64; 3]) -> Xy {
    let (origin_sine, origin_cosine) = origin[1].to_radians().sin_cos();
    let height = north * origin_cosine + up * origin_sine;
    let front = up * origin_cosine - north * origin_sine;
    [
        origin[0] + east.atan2(front).to_degrees(),
        height.atan2(east.hypot(front)).to_degrees(),
    ]
}

/// The end of a great circle's arc that leaves `origin` at an azimuth from north.
pub(super) fn destination(origin: Xy, azimuth: f64, distance: f64) -> Xy {
    let (east, north) = azimuth.to_radians().sin_cos();
    let (outward, up) = distance.to_radians().sin_cos();
    position_from(origin, [east * outward, north * outward, up])
}
