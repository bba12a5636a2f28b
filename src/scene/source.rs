//! A layer's file, read at most once however many maps draw it.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::error::{Result, Warnings};
use crate::format::{ReadOptions, read_table};
use crate::geometry::{Bounds, Part};
use crate::layer::Table;

pub(crate) struct Loaded {
    pub table: Table,
    pub warnings: Warnings,
    pub bounds: Bounds,
    pub has_points: bool,
    pub has_polygons: bool,
    pub label_guess: Option<usize>,
}

/// Clones share the data, which lives as long as the last of them.
#[derive(Clone, Default)]
pub(crate) struct Source(Arc<OnceLock<(ReadOptions, Result<Arc<Loaded>>)>>);

impl Source {
    pub fn load(&self, path: &Path, options: &ReadOptions) -> Result<Arc<Loaded>> {
        let (used, data) = self.0.get_or_init(|| (options.clone(), read(path, options).map(Arc::new)));
        if used == options { data.clone() } else { read(path, options).map(Arc::new) }
    }
}

fn read(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let mut warnings = Warnings::default();
    let table = read_table(path, options, &mut warnings)?;
    let (mut bounds, mut has_points, mut has_polygons) = (Bounds::EMPTY, false, false);
    for geometry in table.features.iter().filter_map(|feature| feature.geometry.as_ref()) {
        bounds = bounds.union(&geometry.bounds());
        geometry.for_each_part(&mut |part| match part {
            Part::Point(_) => has_points = true,
            Part::Line(_) => {}
            Part::Polygon(_) => has_polygons = true,
        });
    }
    Ok(Loaded { label_guess: table.guess_label_field(), table, warnings, bounds, has_points, has_polygons })
}
