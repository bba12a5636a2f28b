//! A layer's file, read at most once however many maps draw it.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::error::{Result, Warnings};
use crate::format::{ReadOptions, read_table};
use crate::geometry::{Bounds, Part};
use crate::layer::Table;

pub(crate) struct Dataset {
    pub table: Table,
    pub warnings: Warnings,
    pub bounds: Bounds,
    pub has_points: bool,
    pub has_polygons: bool,
    pub label_guess: Option<usize>,
}

impl Dataset {
    /// Whether the coordinates could be longitudes and latitudes.
    pub fn fits_degrees(&self) -> bool {
        // Longitudes may run from 0 to 360, and outlines often overshoot a little.
        !self.table.is_plain && Bounds::new(-181.0, -90.5, 361.0, 90.5).encloses(&self.bounds)
    }
}

type Reading = Arc<OnceLock<Result<Arc<Dataset>>>>;

/// Clones share the data, which lives as long as the last of them.
#[derive(Clone, Default)]
pub(crate) struct DatasetCache(Arc<Mutex<Vec<(ReadOptions, Reading)>>>);

impl DatasetCache {
    pub fn load(&self, path: &Path, options: &ReadOptions) -> Result<Arc<Dataset>> {
        self.reading(options)
            .get_or_init(|| read(path, options).map(Arc::new))
            .clone()
    }

    fn reading(&self, options: &ReadOptions) -> Reading {
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = readings
            .iter()
            .find(|(used, _)| used == options)
            .map(|(_, reading)| reading.clone());
        known.unwrap_or_else(|| {
            let reading = Reading::default();
            readings.push((options.clone(), reading.clone()));
            reading
        })
    }
}

fn read(path: &Path, options: &ReadOptions) -> Result<Dataset> {
    let mut warnings = Warnings::default();
    let table = read_table(path, options, &mut warnings)?;
    let (mut bounds, mut has_points, mut has_polygons) = (Bounds::EMPTY, false, false);
    for geometry in table
        .features
        .iter()
        .filter_map(|feature| feature.geometry.as_ref())
    {
        bounds = bounds.union(&geometry.bounds());
        geometry.for_each_part(&mut |part| match part {
            Part::Point(_) => has_points = true,
            Part::Line(_) => {}
            Part::Polygon(_) => has_polygons = true,
        });
    }
    Ok(Dataset {
        label_guess: table.guess_label_field(),
        table,
        warnings,
        bounds,
        has_points,
        has_polygons,
    })
}
