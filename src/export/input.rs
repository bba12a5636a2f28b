//! The input's own fields and geometries, as they go into a layer of labels.

use super::coordinates::ToFile;
use crate::crs::Crs;
use crate::error::Result;
use crate::layer::{Feature, Field, FieldType, Value};
use crate::scene::{Scene, StyledLayer};

/// How one layer's features go into the file.
pub(super) struct LayerExport {
    pub to_file: ToFile,
    /// For each of the file's columns, the layer's field of that name.
    pub columns: Vec<Option<usize>>,
}

impl LayerExport {
    pub fn new(layer: &StyledLayer, fields: &[Field], crs: Option<&Crs>) -> Result<Self> {
        let own = &layer.data.table.schema.fields;
        let columns = fields
            .iter()
            .map(|field| {
                own.iter()
                    .position(|candidate| candidate.name == field.name)
            })
            .collect();

        // A layer with no labels is not exported, so its CRS cannot be at fault.
        let from = layer.crs.as_ref().filter(|_| layer.label.is_some());
        Ok(Self {
            to_file: ToFile::new(from, crs)?,
            columns,
        })
    }

    /// A feature's own values, in the file's order.
    pub fn values<'a>(&'a self, source: &'a Feature) -> impl Iterator<Item = Value> + 'a {
        let value = |column: &Option<usize>| {
            column.map_or(Value::Null, |field| source.value(field).clone())
        };
        self.columns.iter().map(value)
    }
}

/// Each name once, with a type that holds the values of all layers.
pub(super) fn fields_of_labelled_layers(scene: &Scene) -> Vec<Field> {
    let labelled = scene.layers.iter().filter(|layer| layer.label.is_some());
    let mut fields: Vec<Field> = Vec::new();
    for field in labelled.flat_map(|layer| &layer.data.table.schema.fields) {
        match fields.iter_mut().find(|known| known.name == field.name) {
            Some(known) => known.kind = common_type(known.kind, field.kind),
            None => fields.push(field.clone()),
        }
    }
    fields
}

pub(super) fn common_type(a: FieldType, b: FieldType) -> FieldType {
    match (a, b) {
        _ if a == b => a,
        (FieldType::Integer | FieldType::Real, FieldType::Integer | FieldType::Real) => {
            FieldType::Real
        }
        _ => FieldType::Text,
    }
}
