//! What one pass over a layer learns: the types, widths and extent that a header must state.

use crate::geometry::{Bounds, Geometry};
use crate::layer::{Feature, Field, FieldType, Value};

/// In the order of [`kind_index`], which is also the order of WKB's and FlatGeobuf's codes from 1.
const GEOMETRY_NAMES: [&str; 7] = [
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
];
/// The largest integer that a real holds along with all below it.
const EXACT_INTEGERS: u64 = 1 << 53;

pub(crate) fn kind_index(geometry: &Geometry) -> usize {
    match geometry {
        Geometry::Point(_) => 0,
        Geometry::LineString(_) => 1,
        Geometry::Polygon(_) => 2,
        Geometry::MultiPoint(_) => 3,
        Geometry::MultiLineString(_) => 4,
        Geometry::MultiPolygon(_) => 5,
        Geometry::Collection(_) => 6,
    }
}

pub(crate) fn kind_name(geometry: &Geometry) -> &'static str {
    GEOMETRY_NAMES[kind_index(geometry)]
}

pub(crate) fn has_z(geometry: &Geometry) -> bool {
    let mut found = false;
    geometry.for_each_coord(|coord| found |= coord.has_z());
    found
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub features: u64,
    pub bounds: Bounds,
    pub any_z: bool,
    pub(crate) any_without_z: bool,
    pub(crate) geometries: [u64; 7],
    pub(crate) ids: ColumnSurvey,
    /// The last id, while every feature has an integer id above the one before.
    pub(crate) ascending_id: Option<i64>,
    /// The fields that have equalled the id in every feature so far.
    pub(crate) fields_equal_to_id: Vec<usize>,
    columns: Vec<ColumnSurvey>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ColumnSurvey {
    pub filled: u64,
    /// The type that holds every value.
    pub kind: Option<FieldType>,
    /// Whether any value is not text.
    pub any_typed: bool,
    /// In bytes, as text.
    pub width: usize,
    /// Of numbers written without an exponent, the most characters before the point and after it.
    pub digits: (usize, usize),
    pub any_huge_integer: bool,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            features: 0,
            bounds: Bounds::EMPTY,
            any_z: false,
            any_without_z: false,
            geometries: [0; 7],
            ids: ColumnSurvey::default(),
            ascending_id: Some(-1),
            fields_equal_to_id: Vec::new(),
            columns: Vec::new(),
        }
    }
}

impl Survey {
    pub fn add(&mut self, feature: &Feature) {
        if let Some(geometry) = &feature.geometry {
            self.geometries[kind_index(geometry)] += 1;
            geometry.for_each_coord(|coord| {
                self.bounds.include(coord.x, coord.y);
                if coord.has_z() {
                    self.any_z = true;
                } else {
                    self.any_without_z = true;
                }
            });
        }

        if self.columns.len() < feature.values.len() {
            self.columns
                .resize_with(feature.values.len(), ColumnSurvey::default);
        }
        for (column, value) in self.columns.iter_mut().zip(&feature.values) {
            column.add(value);
        }

        self.ids.add(&feature.id);
        self.ascending_id = match (self.ascending_id, &feature.id) {
            (Some(last), Value::Integer(id)) if *id > last => Some(*id),
            _ => None,
        };
        if self.features == 0 {
            self.fields_equal_to_id = (0..feature.values.len()).collect();
        }
        self.fields_equal_to_id
            .retain(|field| *feature.value(*field) == feature.id);

        self.features += 1;
    }

    /// Each type of geometry that occurs, with its count.
    pub fn geometry_counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        GEOMETRY_NAMES
            .into_iter()
            .zip(self.geometries)
            .filter(|(_, count)| *count > 0)
    }

    /// The index and name of the type that every geometry has.
    pub(crate) fn sole_geometry(&self) -> Option<(usize, &'static str)> {
        let mut present = (0..GEOMETRY_NAMES.len()).filter(|index| self.geometries[*index] > 0);
        match (present.next(), present.next()) {
            (Some(index), None) => Some((index, GEOMETRY_NAMES[index])),
            _ => None,
        }
    }

    /// How many features have a value in the field.
    pub fn filled(&self, field: usize) -> u64 {
        self.columns.get(field).map_or(0, |column| column.filled)
    }

    /// What was found in a field, with its type widened to the declared one.
    pub(crate) fn column(&self, index: usize, field: &Field) -> ColumnSurvey {
        let found = self.columns.get(index).cloned().unwrap_or_default();
        ColumnSurvey {
            kind: Some(found.kind.map_or(field.kind, |kind| kind.merge(field.kind))),
            ..found
        }
    }
}

impl ColumnSurvey {
    fn add(&mut self, value: &Value) {
        let Some(kind) = value.kind() else { return };
        self.filled += 1;
        self.kind = Some(self.kind.map_or(kind, |own| own.merge(kind)));
        self.any_typed |= !kind.is_text();

        let width = match value {
            Value::Text(text) => text.len(),
            Value::Integer(number) => {
                let width = itoa::Buffer::new().format(*number).len();
                self.any_huge_integer |= number.unsigned_abs() > EXACT_INTEGERS;
                self.digits.0 = self.digits.0.max(width);
                width
            }
            Value::Real(number) => {
                let mut buffer = zmij::Buffer::new();
                let text = buffer.format(*number);
                if let Some((whole, fraction)) = text
                    .split_once('.')
                    .filter(|(_, fraction)| !fraction.contains('e'))
                {
                    self.digits.0 = self.digits.0.max(whole.len());
                    self.digits.1 = self.digits.1.max(fraction.len());
                }
                text.len()
            }
            other => other.to_text().len(),
        };
        self.width = self.width.max(width);
    }
}
