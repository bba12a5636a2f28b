//! What a conversion does to the coordinates: transform, cut at the antimeridian, round.
//!
//! No corners are added along the edges of lines and outlines.

use std::convert::Infallible;
use std::path::Path;

use super::antimeridian;
use super::options::ConvertOptions;
use super::window::Window;
use crate::crs::{Crs, Grid, Transform};
use crate::error::{Error, Result, Warnings};
use crate::format::{Ability, Format, Header, Tally};
use crate::geometry::Geometry;
use crate::layer::Feature;
use crate::text_file::shown_input;

/// A 64-bit real has no more digits.
const MOST_DECIMALS: u8 = 17;

/// What the options ask for, before the input's CRS is known.
pub(super) struct Request<'a> {
    input: &'a Path,
    format: Format,
    options: &'a ConvertOptions,
    /// None keeps the input's.
    wanted_crs: Option<Crs>,
    grid: Option<Grid>,
}

/// What is done to the coordinates.
pub(super) struct CrsPlan {
    pub crs: Option<Crs>,
    transform: Option<Transform>,
    /// Whether the transform goes from a projection to degrees.
    unprojects: bool,
    cuts: bool,
    /// Ten to the power of `--precision`.
    rounding: Option<f64>,
    pub window: Option<Window>,
    /// Whether positions that cannot be degrees are copied as they are.
    pub copies_faithfully: bool,
}

/// How the geometries have fared in the transform.
#[derive(Default)]
pub(super) struct TransformOutcomes {
    any_succeeded: bool,
    failed: Tally,
    across_antimeridian: Tally,
}

impl CrsPlan {
    /// Whether `--bbox` and `--geometry` let the feature through.
    pub fn admits(&self, feature: &Feature, dimension: Option<usize>) -> bool {
        match (&feature.geometry, &self.window) {
            (Some(geometry), Some(window)) => window.touches(geometry),
            (Some(_), None) => true,
            (None, window) => window.is_none() && dimension.is_none(),
        }
    }

    pub fn apply(&self, header: &Header, feature: &mut Feature, outcomes: &mut TransformOutcomes) {
        self.transform(header, feature, outcomes);
        let Some(geometry) = &mut feature.geometry else {
            return;
        };
        if self.cuts {
            antimeridian::cut(geometry);
        }
        if let Some(scale) = self.rounding {
            round(geometry, scale);
        }
    }

    /// A geometry with a position that cannot be transformed is taken away.
    fn transform(&self, header: &Header, feature: &mut Feature, outcomes: &mut TransformOutcomes) {
        let (Some(transform), Some(geometry)) = (&self.transform, &mut feature.geometry) else {
            return;
        };
        let transformed = geometry.try_edit(&mut |at| {
            (at.x, at.y) = transform.apply(at.x, at.y).ok_or((at.x, at.y))?;
            Ok::<(), (f64, f64)>(())
        });

        match transformed {
            Ok(()) => {
                outcomes.any_succeeded = true;
                if self.unprojects && !self.cuts && antimeridian::leaps(geometry) {
                    outcomes.across_antimeridian.add(|| header.place());
                }
            }
            Err((x, y)) => {
                outcomes
                    .failed
                    .add(|| format!("{} at ({x}, {y})", header.place()));
                feature.geometry = None;
            }
        }
    }
}

/// Whether the format spells its coordinates out.
pub(super) fn has_decimals(format: Format) -> bool {
    format.has(Ability::Text) || format.has(Ability::Zipped)
}

fn round(geometry: &mut Geometry, scale: f64) {
    /// From here on, a real has no fraction left to round away.
    const WHOLE: f64 = (1_u64 << 52) as f64;
    let Ok(()) = geometry.try_edit(&mut |at| {
        for number in [&mut at.x, &mut at.y, &mut at.z] {
            if (*number * scale).abs() < WHOLE {
                // Adding zero turns -0 into 0.
                *number = (*number * scale).round() / scale + 0.0;
            }
        }
        Ok::<(), Infallible>(())
    });
}

impl<'a> Request<'a> {
    pub fn new(input: &'a Path, format: Format, options: &'a ConvertOptions) -> Result<Self> {
        let wanted_crs = match options.crs.as_deref() {
            Some(word) if ["keep", "none"].contains(&word.to_lowercase().as_str()) => None,
            Some(text) => Some(Crs::parse(text).map_err(|error| error.at("--crs"))?),
            None => format.has(Ability::DefaultsToWgs84).then(Crs::wgs84),
        };
        if options
            .precision
            .is_some_and(|decimals| decimals > MOST_DECIMALS)
        {
            return Err(Error::usage(format!(
                "--precision takes 0 to {MOST_DECIMALS} decimals"
            )));
        }
        let grid = options.grid.as_deref().map(Grid::open).transpose()?;
        Ok(Self {
            input,
            format,
            options,
            wanted_crs,
            grid,
        })
    }

    /// The two ends of the transform. The grid goes to the first that it fits.
    fn with_grid(&self, from: &Crs, to: &Crs) -> Result<(Crs, Crs)> {
        let Some(grid) = &self.grid else {
            return Ok((from.clone(), to.clone()));
        };
        let forward = from.with_grid(grid).map(|from| (from, to.clone()));
        forward
            .or_else(|| Some((from.clone(), to.with_grid(grid)?)))
            .ok_or_else(|| grid.misfit())
    }

    pub fn plan(&self, header: &Header) -> Result<CrsPlan> {
        let shown = shown_input(self.input).display();
        let (crs, transform) = match (&header.crs, &self.wanted_crs) {
            (Some(from), Some(to)) if from != to => {
                let gridded = self.with_grid(from, to)?;
                let remedy = |error| match Transform::new(&Crs::wgs84(), to) {
                    Ok(_) => Error::data(format!(
                        "{shown}: {error}; --crs keep copies the coordinates as they are"
                    )),
                    Err(_) => Error::data(format!("{shown}: {error}; give --crs another")),
                };
                (
                    Some(to.clone()),
                    Some(Transform::new(&gridded.0, &gridded.1).map_err(remedy)?),
                )
            }
            (None, Some(to)) if self.options.crs.is_some() => {
                let message = format!(
                    "its CRS is not known, so it cannot be turned into {to}; name it with \
                     --input-crs"
                );
                return Err(Error::usage(message).at(shown));
            }
            (Some(_), Some(same)) => (Some(same.clone()), None),
            (own, _) => (own.clone(), None),
        };

        let window = self
            .options
            .bbox
            .map(|bbox| Window::new(bbox, header.crs.as_ref()))
            .transpose()?;
        let was_geographic = header.crs.as_ref().is_some_and(Crs::is_geographic);
        let crs_is_degrees = crs.as_ref().is_some_and(Crs::is_geographic);
        let unprojects = !was_geographic && crs_is_degrees;

        // A file that itself claims degrees can be copied with all that it holds, and a warning.
        let copies_faithfully = self.options.input.crs.is_none()
            && !header.format.has(Ability::Text)
            && transform.is_none();
        Ok(CrsPlan {
            crs,
            transform,
            unprojects,
            cuts: self.options.cut_antimeridian && crs_is_degrees,
            rounding: self
                .options
                .precision
                .filter(|_| has_decimals(self.format))
                .map(|decimals| 10_f64.powi(decimals.into())),
            window,
            copies_faithfully,
        })
    }

    /// Tells what became of the coordinates. Fails if none could be transformed.
    pub fn report(
        &self,
        header: &Header,
        plan: &CrsPlan,
        outcomes: &TransformOutcomes,
        notes: &mut Vec<String>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let shown = shown_input(self.input).display();
        if let (Some(from), Some(to), Some(transform)) = (&header.crs, &plan.crs, &plan.transform) {
            notes.push(format!("transformed from {from} to {to}"));
            if let Some(warning) = transform.warning() {
                warnings.push(warning);
            }
            if let Some(features) = outcomes.failed.summary() {
                let problem =
                    format!("{shown}: {features} cannot be transformed from {from} to {to}");
                if !outcomes.any_succeeded {
                    return Err(Error::data(format!(
                        "{problem}; check --input-crs and --crs"
                    )));
                }
                warnings.push(format!(
                    "{problem}; such features are kept without geometry"
                ));
            }
        }

        let needs_crs = !header.is_plain || self.format.has(Ability::DefaultsToWgs84);
        if header.crs.is_none() && self.options.input.crs.is_none() && needs_crs {
            warnings.push(format!(
                "{shown}: its CRS is not known, so the coordinates pass through unchanged; name \
                 it with --input-crs"
            ));
        }

        if let Some(features) = outcomes.across_antimeridian.summary() {
            warnings.push(format!(
                "{shown}: lines and outlines that cross the antimeridian are not cut there: \
                 {features}; --cut-antimeridian cuts them"
            ));
        }
        if self.options.cut_antimeridian && !plan.cuts {
            warnings.push(
                "--cut-antimeridian has no effect, as the output is not in longitude and latitude",
            );
        }
        if self.grid.is_some() && !plan.transform.as_ref().is_some_and(Transform::shifts_datum) {
            warnings.push("--grid has no effect, as the datum does not change; give --crs");
        }
        Ok(())
    }
}
