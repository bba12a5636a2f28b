//! The labels of a web map as a layer: each feature, with its label's box and first zoom.

use rayon::prelude::*;

use super::anchors::input_fields;
use super::coordinates::{ToFile, warn_of_losses};
use super::input::LayerExport;
use crate::crs::Crs;
use crate::error::{Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Schema, Table, Value};
use crate::scene::{Entry, Reason, Scene};
use crate::tiles::{ShownLabel, ZoomLabelling};

/// The fields that follow the input's own.
const FIELDS: [(&str, FieldType); 11] = [
    ("lbl_layer", FieldType::Text),
    ("lbl_index", FieldType::Integer),
    ("lbl_text", FieldType::Text),
    ("lbl_size", FieldType::Real),
    ("lbl_reason", FieldType::Text),
    ("lbl_pos", FieldType::Text),
    ("lbl_minzoom", FieldType::Real),
    ("lbl_left", FieldType::Real),
    ("lbl_top", FieldType::Real),
    ("lbl_right", FieldType::Real),
    ("lbl_bottom", FieldType::Real),
];

type Status<'a> = Option<std::result::Result<&'a ShownLabel, Reason>>;

pub(crate) fn zooms_table(
    scene: &Scene,
    labelling: &ZoomLabelling,
    crs: Option<Crs>,
    placed_only: bool,
    warnings: &mut Warnings,
) -> Result<Table> {
    let mut fields = input_fields(scene);
    fields.retain(|field| {
        FIELDS
            .iter()
            .all(|(own, _)| !own.eq_ignore_ascii_case(&field.name))
    });
    let exports = scene
        .layers
        .iter()
        .map(|layer| LayerExport::new(layer, &fields, crs.as_ref()));
    let exports = exports.collect::<Result<Vec<_>>>()?;
    let from_map = ToFile::new(scene.view.crs.as_ref(), crs.as_ref())?;

    let row = |entry: &Entry| {
        let status = labelling.status(scene, entry);
        if (placed_only || entry.repeat > 0) && !matches!(status, Some(Ok(_))) {
            return None;
        }

        // A box is measured from a point, so that takes the place of a polygon or a multipoint.
        let (source, export) = (scene.feature(entry), &exports[scene.look(entry.look).layer]);
        let geometry = match (&source.geometry, labelling.point_of(scene, entry)) {
            (Some(Geometry::Point(_)), _) | (_, None) => source
                .geometry
                .clone()
                .and_then(|own| export.to_file.geometry(own)),
            (_, Some(px)) => from_map
                .point(scene.view.to_map(px))
                .map(|[x, y]| Geometry::Point(Coord::new(x, y))),
        };
        let is_lost = source.geometry.is_some() && geometry.is_none();

        let id = if entry.repeat == 0 {
            source.id.clone()
        } else {
            Value::Null
        };
        let values = export
            .values(source)
            .chain(label_values(scene, entry, status))
            .collect();
        Some((
            Feature {
                id,
                geometry,
                values,
            },
            is_lost,
        ))
    };
    let (features, lost): (Vec<_>, Vec<bool>) = scene.entries.par_iter().filter_map(row).unzip();

    let of_layers = exports.iter().map(|export| &export.to_file);
    warn_of_losses(of_layers.chain([&from_map]), &lost, warnings);

    fields.extend(FIELDS.map(|(name, kind)| Field::new(name, kind)));
    Ok(Table {
        name: "labels".into(),
        crs,
        schema: Schema::new(fields),
        features,
        ..Table::default()
    })
}

fn label_values(scene: &Scene, entry: &Entry, status: Status) -> Vec<Value> {
    let label = status.and_then(|status| status.ok());
    let text = label.map_or_else(|| scene.text(entry), |label| label.text.clone());
    let reason = status.map_or(Some("line"), |status| status.err().map(Reason::name));
    let mut values = vec![
        Value::Text(scene.layer_of(entry.look).name.as_str().into()),
        Value::Integer(entry.feature.into()),
        if text.is_empty() {
            Value::Null
        } else {
            Value::Text(text)
        },
        Value::Real(scene.look(entry.look).style.typeface.size),
        reason.map_or(Value::Null, |reason| Value::Text(reason.into())),
    ];

    if let Some(label) = label {
        values.extend([
            Value::Text(label.position.name().into()),
            Value::Real(label.step.zoom()),
        ]);
        values.extend(
            label
                .sides
                .map(|px| Value::Real((f64::from(px) * 100.0).round() / 100.0)),
        );
    }
    values.resize(FIELDS.len(), Value::Null);
    values
}
