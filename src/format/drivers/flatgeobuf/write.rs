//! Writes FlatGeobuf. An index reorders the features, so there is none unless it is asked for.

use std::io::Write;

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::{
    ColumnArgs, ColumnType, CrsArgs, FeatureArgs, GeometryArgs, GeometryType, HeaderArgs,
};

use super::index::{NODE_SIZE, Unsorted};
use super::{DATE_WIDTH, MAGIC};
use crate::crs::Crs;
use crate::format::core::columns::{self, Column, ID_TITLE, Ids};
use crate::format::core::fault::Outcome;
use crate::format::core::input::push_counted;
use crate::format::core::survey::kind_index;
use crate::format::core::target::{Layer, Target};
use crate::geometry::{Bounds, Coord, Geometry};
use crate::layer::{FieldType, Value};

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let columns = columns::of_layer(layer, Ids::Marked, target);
    columns::warn_of_missing_heights(layer, target);

    let mut out = target.staging.stream(target.path)?;
    let mut builder = FlatBufferBuilder::new();
    let has_index = target.options.index && !layer.survey.bounds.is_empty();
    let mut unsorted =
        has_index.then(|| Unsorted::new(layer.survey.bounds, layer.survey.features as usize));
    build_header(
        &mut builder,
        &target.layer_name(layer),
        layer,
        &columns,
        has_index,
    );
    out.write_all(&MAGIC)?;
    out.write_all(builder.finished_data())?;

    let with_z = layer.survey.any_z;
    let mut properties = Vec::new();
    (layer.replay)(&mut |feature| {
        properties.clear();
        for (index, column) in (0_u16..).zip(&columns) {
            let value = column.value(feature);
            if !value.is_null() {
                properties.extend(index.to_le_bytes());
                push_value(&mut properties, value, column.kind);
            }
        }

        builder.reset();
        let geometry = feature
            .geometry
            .as_ref()
            .map(|geometry| build_geometry(&mut builder, geometry, with_z));
        let properties = (!properties.is_empty()).then(|| builder.create_vector(&properties));
        let encoded = flatgeobuf::Feature::create(
            &mut builder,
            &FeatureArgs {
                geometry,
                properties,
                columns: None,
            },
        );
        builder.finish_size_prefixed(encoded, None);
        match &mut unsorted {
            Some(unsorted) => unsorted.push(
                builder.finished_data(),
                feature
                    .geometry
                    .as_ref()
                    .map_or(Bounds::EMPTY, Geometry::bounds),
            ),
            None => Ok(out.write_all(builder.finished_data())?),
        }
    })?;

    if let Some(unsorted) = unsorted {
        unsorted.write(&mut out)?;
    }
    Ok(out.flush()?)
}

fn geometry_type(kind_index: usize) -> GeometryType {
    GeometryType(kind_index as u8 + 1)
}

fn build_header(
    builder: &mut FlatBufferBuilder,
    name: &str,
    layer: &Layer,
    columns: &[Column],
    has_index: bool,
) {
    let columns: Vec<_> = columns
        .iter()
        .map(|column| build_column(builder, column))
        .collect();
    let crs = layer.crs.map(|crs| build_crs(builder, crs));

    let survey = layer.survey;
    let args = HeaderArgs {
        name: Some(builder.create_string(name)),
        envelope: (!survey.bounds.is_empty())
            .then(|| builder.create_vector(&survey.bounds.to_array())),
        geometry_type: survey
            .sole_geometry()
            .map_or(GeometryType::Unknown, |(index, _)| geometry_type(index)),
        has_z: survey.any_z,
        columns: Some(builder.create_vector(&columns)),
        features_count: survey.features,
        index_node_size: if has_index { NODE_SIZE } else { 0 },
        crs,
        ..HeaderArgs::default()
    };
    let header = flatgeobuf::Header::create(builder, &args);
    builder.finish_size_prefixed(header, None);
}

fn build_column<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    column: &Column,
) -> WIPOffset<flatgeobuf::Column<'a>> {
    let holds_ids = column.field.is_none();
    let args = ColumnArgs {
        name: Some(builder.create_string(&column.name)),
        title: holds_ids.then(|| builder.create_string(ID_TITLE)),
        type_: match column.kind {
            FieldType::Bool => ColumnType::Bool,
            FieldType::Integer => ColumnType::Long,
            FieldType::Real => ColumnType::Double,
            FieldType::Text => ColumnType::String,
            FieldType::Date | FieldType::DateTime => ColumnType::DateTime,
            FieldType::Json => ColumnType::Json,
            FieldType::Blob => ColumnType::Binary,
        },
        // The format's own default, -1, means that the width is not known.
        width: if column.kind == FieldType::Date {
            DATE_WIDTH
        } else {
            -1
        },
        ..ColumnArgs::default()
    };
    flatgeobuf::Column::create(builder, &args)
}

fn build_crs<'a>(builder: &mut FlatBufferBuilder<'a>, crs: &Crs) -> WIPOffset<flatgeobuf::Crs<'a>> {
    let args = CrsArgs {
        org: crs
            .code()
            .map(|code| builder.create_string(code.authority())),
        code: crs.code().map_or(0, |code| code.0 as i32),
        name: crs.title().map(|title| builder.create_string(title)),
        wkt: crs.to_wkt().map(|wkt| builder.create_string(&wkt)),
        ..CrsArgs::default()
    };
    flatgeobuf::Crs::create(builder, &args)
}

fn push_value(properties: &mut Vec<u8>, value: &Value, kind: FieldType) {
    match (value, kind) {
        (_, FieldType::Json) => push_counted(properties, value.to_json_text().as_bytes()),
        (_, FieldType::Real) => {
            properties.extend(value.as_number().unwrap_or(f64::NAN).to_le_bytes())
        }
        (Value::Bool(flag), FieldType::Bool) => properties.push(u8::from(*flag)),
        (Value::Integer(number), FieldType::Integer) => properties.extend(number.to_le_bytes()),
        (Value::Blob(bytes), FieldType::Blob) => push_counted(properties, bytes),
        _ => push_counted(properties, value.to_text().as_bytes()),
    }
}

fn build_geometry<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    geometry: &Geometry,
    with_z: bool,
) -> WIPOffset<flatgeobuf::Geometry<'a>> {
    let kind = geometry_type(kind_index(geometry));
    let parts: Vec<_> = match geometry {
        Geometry::Point(point) => return build_runs(builder, kind, &[[*point]], with_z),
        Geometry::MultiPoint(run) | Geometry::LineString(run) => {
            return build_runs(builder, kind, &[run], with_z);
        }
        Geometry::MultiLineString(runs) | Geometry::Polygon(runs) => {
            return build_runs(builder, kind, runs, with_z);
        }
        Geometry::MultiPolygon(all) => all
            .iter()
            .map(|rings| build_runs(builder, GeometryType::Polygon, rings, with_z))
            .collect(),
        Geometry::Collection(members) => members
            .iter()
            .map(|member| build_geometry(builder, member, with_z))
            .collect(),
    };
    let parts = Some(builder.create_vector(&parts));
    flatgeobuf::Geometry::create(
        builder,
        &GeometryArgs {
            type_: kind,
            parts,
            ..GeometryArgs::default()
        },
    )
}

fn build_runs<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    kind: GeometryType,
    runs: &[impl AsRef<[Coord]>],
    with_z: bool,
) -> WIPOffset<flatgeobuf::Geometry<'a>> {
    let coords = || runs.iter().flat_map(AsRef::as_ref);
    let xy: Vec<f64> = coords().flat_map(|at| [at.x, at.y]).collect();
    let heights = || {
        coords()
            .map(|at| if at.has_z() { at.z } else { 0.0 })
            .collect::<Vec<_>>()
    };

    let args = GeometryArgs {
        type_: kind,
        xy: Some(builder.create_vector(&xy)),
        z: with_z.then(|| builder.create_vector(&heights())),
        ends: (runs.len() > 1).then(|| builder.create_vector(&run_ends(runs))),
        ..GeometryArgs::default()
    };
    flatgeobuf::Geometry::create(builder, &args)
}

/// How many positions there are up to the end of each run.
fn run_ends(runs: &[impl AsRef<[Coord]>]) -> Vec<u32> {
    let mut ends = Vec::with_capacity(runs.len());
    let mut total = 0;
    for run in runs {
        total += run.as_ref().len() as u32;
        ends.push(total);
    }
    ends
}
