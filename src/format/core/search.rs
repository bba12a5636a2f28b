//! What a reader asks of its spatial index for `--bbox`. The boxes are generous, since each feature
//! that is found is tested again.

use super::receiver::Receiver;
use crate::crs::{Crs, Transform};
use crate::geometry::Bounds;

/// A window is carried into another CRS by a lattice of this many steps each way.
const STEPS: u8 = 32;
/// In degrees. Over a larger window, a projection may run wild between the lattice's points.
const WIDEST_PROJECTED: f64 = 60.0;
/// The share by which a carried window is widened, which is several steps.
const SLACK: f64 = 0.1;

/// Whether the edges of `--bbox` can be longitudes and latitudes.
pub(crate) fn are_degrees([west, south, east, north]: [f64; 4]) -> bool {
    west.abs().max(east.abs()) <= 360.0 && south.abs().max(north.abs()) <= 90.0
}

/// Boxes in the layer's own coordinates, outside which nothing is wanted. None to read everything.
pub(crate) fn boxes(out: &Receiver) -> Option<Vec<Bounds>> {
    let bbox @ [west, south, east, north] = out.options.window.filter(|_| !out.options.swap_xy)?;
    let window = Bounds::new(
        west,
        south,
        if west > east { east + 360.0 } else { east },
        north,
    );

    let own = match &out.header.crs {
        Some(crs) if are_degrees(bbox) && *crs != Crs::wgs84() => carried(&window, crs)?,
        _ => window,
    };
    let wraps = west > east || out.header.crs.as_ref().is_some_and(Crs::is_geographic);
    let turns: &[f64] = if wraps { &[0.0, -360.0, 360.0] } else { &[0.0] };
    Some(turns.iter().map(|turn| own.shifted(*turn, 0.0)).collect())
}

fn carried(window: &Bounds, crs: &Crs) -> Option<Bounds> {
    if window.width().max(window.height()) > WIDEST_PROJECTED {
        return None;
    }

    let transform = Transform::new(&Crs::wgs84(), crs).ok()?;
    let shares = || (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    let mut bounds = Bounds::EMPTY;
    for across in shares() {
        for up in shares() {
            let (x, y) = transform.probe(
                window.min_x + across * window.width(),
                window.min_y + up * window.height(),
            )?;
            bounds.include(x, y);
        }
    }

    // A shift of datum and its inverse may differ by some metres.
    let slack = SLACK * bounds.width().max(bounds.height()) + 1000.0 / crs.metres_per_unit();
    Some(bounds.grown(slack, slack))
}
