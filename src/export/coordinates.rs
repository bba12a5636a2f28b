//! Takes positions to the CRS of an anchors file, and writes a curve into one of its fields.

use crate::crs::{Crs, Transform};
use crate::error::{Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::plane::{Xy, length, stretch};
use crate::view::near;
use crate::words::counted;

/// From one CRS to the file's; nothing where either is unknown.
pub(super) struct ToFile(Option<Transform>);

impl ToFile {
    pub fn new(from: Option<&Crs>, to: Option<&Crs>) -> Result<Self> {
        match (from, to) {
            (Some(from), Some(to)) if from != to => Ok(Self(Some(Transform::new(from, to)?))),
            _ => Ok(Self(None)),
        }
    }

    pub fn point(&self, [x, y]: Xy) -> Option<Xy> {
        match &self.0 {
            Some(transform) => transform.apply(x, y).map(Xy::from),
            None => Some([x, y]),
        }
    }

    pub fn geometry(&self, mut geometry: Geometry) -> Option<Geometry> {
        let moved: std::result::Result<(), ()> = geometry.try_edit(&mut |coord| {
            [coord.x, coord.y] = self.point([coord.x, coord.y]).ok_or(())?;
            Ok(())
        });
        moved.ok()?;
        Some(geometry)
    }
}

/// For when all features are done, since only then do the transforms know whether a point lay
/// outside their region. `lost` tells of each feature whether the CRS could not hold some of it.
pub(super) fn warn_of_losses<'a>(
    transforms: impl Iterator<Item = &'a ToFile>,
    lost: &[bool],
    warnings: &mut Warnings,
) {
    for warning in transforms.filter_map(|to_file| to_file.0.as_ref()?.warning()) {
        warnings.push(warning);
    }

    let count = lost.iter().filter(|is_lost| **is_lost).count();
    if count > 0 {
        warnings.push(format!(
            "{} lack a geometry or an anchor, which the anchors' CRS cannot hold; choose another \
             with --anchors-crs",
            counted(count, "feature")
        ));
    }
}

/// So few that they fit the 254 bytes of a Shapefile's field.
pub(super) fn few_points(line: &[Xy]) -> Vec<Xy> {
    const COUNT: u32 = 9;
    let step = length(line) / f64::from(COUNT - 1);
    (0..COUNT)
        .map(|at| stretch(line, f64::from(at) * step, f64::from(at) * step)[0])
        .collect()
}

/// With nine digits, which is about a decimetre on the ground.
pub(super) fn as_wkt(line: &[Coord]) -> String {
    let number = |value: f64| {
        let decimals = (8.0 - value.abs().max(1.0).log10().floor()).max(0.0) as usize;
        format!("{value:.decimals$}")
    };
    let points: Vec<_> = line
        .iter()
        .map(|coord| format!("{} {}", number(coord.x), number(coord.y)))
        .collect();
    format!("LINESTRING({})", points.join(","))
}

/// Moves a point by whole turns to lie near a longitude, if one is given.
pub(super) fn on_turn_of(longitude: Option<f64>, [x, y]: Xy) -> Xy {
    [longitude.map_or(x, |longitude| near(x, longitude)), y]
}
