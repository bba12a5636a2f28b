//! A layer's features, from a file or from memory, read at most once however many maps draw them.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::error::{Result, Warnings};
use crate::format::{FeaturesInMemory, ReadOptions, read_table};
use crate::geometry::{Bounds, Part};
use crate::join::{Join, JoinTable, KeyList};
use crate::layer::Table;
use crate::staging::is_standard_stream;
use crate::text_file::shown_input;

/// The features, and what every map needs to know of them.
pub(crate) struct Dataset {
    pub table: Table,
    /// Of reading it. Each map that draws it repeats them.
    pub warnings: Warnings,
    pub bounds: Bounds,
    pub has_points: bool,
    pub has_lines: bool,
    pub has_polygons: bool,
    pub label_guess: Option<usize>,
    /// How many of its keys found a row in a joined table.
    pub joined_keys: usize,
}

impl Dataset {
    fn new(table: Table, warnings: Warnings) -> Self {
        let mut bounds = Bounds::EMPTY;
        let (mut has_points, mut has_lines, mut has_polygons) = (false, false, false);
        for geometry in table
            .features
            .iter()
            .filter_map(|feature| feature.geometry.as_ref())
        {
            bounds = bounds.union(&geometry.bounds());
            geometry.for_each_part(&mut |part| match part {
                Part::Point(_) => has_points = true,
                Part::Line(_) => has_lines = true,
                Part::Polygon(_) => has_polygons = true,
            });
        }

        Self {
            label_guess: table.guess_label_field(),
            joined_keys: 0,
            table,
            warnings,
            bounds,
            has_points,
            has_lines,
            has_polygons,
        }
    }

    /// A copy with the table's columns. `name` is the layer's in messages.
    fn with_table(&self, join: &Join, name: &str) -> Result<Self> {
        let mut warnings = self.warnings.clone();
        let rows = JoinTable::read(join, &mut warnings)?;
        let fields @ [key, _] = rows.key_fields(&self.table.schema, name)?;

        let mut keys = KeyList::default();
        for feature in &self.table.features {
            keys.add(feature.value(key));
        }
        let joined = rows.join((name, &self.table.schema), fields, &keys, &mut warnings);

        let mut table = self.table.clone();
        for feature in &mut table.features {
            joined.complete(feature);
        }
        table.schema.clone_from(&joined.schema);
        Ok(Self {
            joined_keys: joined.matches(),
            ..Self::new(table, warnings)
        })
    }

    /// Whether the coordinates could be longitudes and latitudes.
    pub fn fits_degrees(&self) -> bool {
        // Longitudes may run from 0 to 360, and outlines often overshoot a little.
        !self.table.is_plain && Bounds::new(-181.0, -90.5, 361.0, 90.5).encloses(&self.bounds)
    }
}

/// Filled by the first thread that asks. The others wait for it.
type Reading = Arc<OnceLock<Result<Arc<Dataset>>>>;

/// How a layer is read, and what is then joined to it.
type Recipe = (ReadOptions, Option<Join>);

/// One layer's dataset, for each way in which it has been read. Clones share the data, which lives
/// as long as the last of them.
#[derive(Clone, Default)]
pub(crate) struct DatasetCache {
    /// The features of a layer that has no file.
    features: Option<FeaturesInMemory>,
    readings: Arc<Mutex<Vec<(Recipe, Reading)>>>,
}

impl DatasetCache {
    pub fn of_features(features: FeaturesInMemory) -> Self {
        Self {
            features: Some(features),
            ..Self::default()
        }
    }

    pub fn is_in_memory(&self) -> bool {
        self.features.is_some()
    }

    /// For a layer in memory, `path` is only its name.
    pub fn load(&self, path: &Path, options: &ReadOptions) -> Result<Arc<Dataset>> {
        self.once(path, (options.clone(), None), || self.read(path, options))
    }

    pub fn load_joined(
        &self,
        path: &Path,
        options: &ReadOptions,
        join: &Join,
    ) -> Result<Arc<Dataset>> {
        let data = self.load(path, options)?;
        let name = shown_input(path).display().to_string();
        self.once(&join.path, (options.clone(), Some(join.clone())), || {
            data.with_table(join, &name).map(Arc::new)
        })
    }

    /// `path` is the file that `make` reads.
    fn once(
        &self,
        path: &Path,
        recipe: Recipe,
        make: impl FnOnce() -> Result<Arc<Dataset>>,
    ) -> Result<Arc<Dataset>> {
        let reading = self.reading(recipe);
        let result = reading.get_or_init(make).clone();
        // The file may be mended before the next try. A pipe cannot be read again.
        if result.is_err() && !is_standard_stream(path) {
            let mut readings = self.readings.lock().unwrap_or_else(PoisonError::into_inner);
            readings.retain(|(_, other)| !Arc::ptr_eq(other, &reading));
        }
        result
    }

    fn reading(&self, recipe: Recipe) -> Reading {
        let mut readings = self.readings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = readings.iter().find(|(used, _)| *used == recipe) {
            return known.clone();
        }

        let reading = Reading::default();
        readings.push((recipe, reading.clone()));
        reading
    }

    fn read(&self, path: &Path, options: &ReadOptions) -> Result<Arc<Dataset>> {
        let mut warnings = Warnings::default();
        let options = match &self.features {
            Some(features) => &features.in_place_of_file(options.clone())?,
            None => options,
        };
        let table = read_table(path, options, &mut warnings)?;
        Ok(Arc::new(Dataset::new(table, warnings)))
    }
}
