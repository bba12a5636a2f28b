//! Writes GeoParquet 1.1: the fields, the geometry as WKB, and its box as a covering column.
//!
//! One row group is in memory at a time.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnPath, Type, TypePtr};
use serde_json::{Value as Json, json};

use super::errors::failed;
use super::{EDGES, ID_KEY};
use crate::format::codec::{time, wkb};
use crate::format::core::columns::{self, Column, Ids};
use crate::format::core::fault::Outcome;
use crate::format::core::survey::{has_z, kind_name};
use crate::format::core::target::{Layer, Target};
use crate::layer::{Feature, FieldType, Value};

/// A row group ends at whichever comes first.
const GROUP_ROWS: usize = 1 << 16;
const GROUP_BYTES: usize = 32 << 20;
const MICROS_PER_DAY: i64 = 86_400_000_000;

/// How a field is stored.
#[derive(Clone, Copy, PartialEq)]
enum Storage {
    As(FieldType),
    /// Microseconds since 1970.
    Timestamp {
        is_utc: bool,
    },
}

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let columns = columns::of_layer(layer, Ids::Marked, target);
    let storages = storages(layer, &columns)?;
    let is_demoted = |index: usize| {
        columns[index].kind == FieldType::DateTime
            && storages[index] == Storage::As(FieldType::Text)
    };
    columns::warn_of(
        &columns,
        is_demoted,
        target,
        "Parquet's times have no offsets, so text is written in",
    );
    columns::warn_of_missing_heights(layer, target);

    let names = ["geometry", "bbox"].map(|stem| columns::free_name(stem, &columns));
    let schema = schema(&columns, &storages, &names).map_err(failed)?;
    let out = target.staging.stream(target.path)?;
    let mut writer = SerializedFileWriter::new(out, schema, properties(&names)).map_err(failed)?;

    let mut group = Group::new(columns.len());
    let mut types = BTreeSet::new();
    (layer.replay)(&mut |feature| {
        types.extend(
            feature
                .geometry
                .as_ref()
                .map(|own| (kind_name(own), has_z(own))),
        );
        group.push(feature, &columns, &storages);
        if group.rows == GROUP_ROWS || group.bytes >= GROUP_BYTES {
            std::mem::replace(&mut group, Group::new(columns.len()))
                .write(&mut writer)
                .map_err(failed)?;
        }
        Ok(())
    })?;
    if group.rows > 0 {
        group.write(&mut writer).map_err(failed)?;
    }

    let geo = geo_metadata(layer, &names, &types, target);
    writer.append_key_value_metadata(KeyValue::new("geo".into(), geo.to_string()));
    if let Some(ids) = columns.iter().find(|column| column.field.is_none()) {
        writer.append_key_value_metadata(KeyValue::new(ID_KEY.into(), ids.name.clone()));
    }
    Ok(writer.into_inner().map_err(failed)?.flush()?)
}

/// A column of times is all in UTC or all local. Any other is text.
fn storages(layer: &mut Layer, columns: &[Column]) -> Outcome<Vec<Storage>> {
    let mut storages: Vec<Option<Storage>> = columns
        .iter()
        .map(|column| (column.kind != FieldType::DateTime).then_some(Storage::As(column.kind)))
        .collect();
    let of_times: Vec<_> = (0..columns.len())
        .filter(|index| storages[*index].is_none())
        .collect();

    if !of_times.is_empty() {
        (layer.replay)(&mut |feature| {
            for &index in &of_times {
                if let Value::Text(text) = columns[index].value(feature) {
                    let own = Storage::Timestamp {
                        is_utc: text.ends_with('Z'),
                    };
                    let fits =
                        micros(text).is_some() && storages[index].is_none_or(|known| known == own);
                    storages[index] = Some(if fits {
                        own
                    } else {
                        Storage::As(FieldType::Text)
                    });
                }
            }
            Ok(())
        })?;
    }
    Ok(storages
        .into_iter()
        .map(|own| own.unwrap_or(Storage::Timestamp { is_utc: false }))
        .collect())
}

/// None for a time with an offset, or with a part of a microsecond.
fn micros(text: &str) -> Option<i64> {
    let time = time::local(text.trim_end_matches('Z'))?.and_utc();
    let nanos = time.timestamp_subsec_nanos();
    (nanos % 1000 == 0 && nanos < 1_000_000_000).then(|| time.timestamp_micros())
}

fn schema(
    columns: &[Column],
    storages: &[Storage],
    [geometry, bbox]: &[String; 2],
) -> Result<TypePtr> {
    let leaf = |name: &str, physical, logical, repetition| {
        Type::primitive_type_builder(name, physical)
            .with_logical_type(logical)
            .with_repetition(repetition)
            .build()
            .map(Arc::new)
    };

    let mut fields = Vec::new();
    for (column, storage) in columns.iter().zip(storages) {
        let (physical, logical) = match storage {
            Storage::As(FieldType::Bool) => (Physical::BOOLEAN, None),
            Storage::As(FieldType::Integer) => (Physical::INT64, None),
            Storage::As(FieldType::Real) => (Physical::DOUBLE, None),
            Storage::As(FieldType::Date) => (Physical::INT32, Some(LogicalType::Date)),
            Storage::As(FieldType::Json) => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
            Storage::As(FieldType::Blob) => (Physical::BYTE_ARRAY, None),
            Storage::As(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Storage::Timestamp { is_utc } => (
                Physical::INT64,
                Some(LogicalType::timestamp(*is_utc, TimeUnit::MICROS)),
            ),
        };
        fields.push(leaf(&column.name, physical, logical, Repetition::OPTIONAL)?);
    }
    fields.push(leaf(
        geometry,
        Physical::BYTE_ARRAY,
        None,
        Repetition::OPTIONAL,
    )?);

    let edges = EDGES
        .iter()
        .map(|edge| leaf(edge, Physical::DOUBLE, None, Repetition::REQUIRED));
    let covering = Type::group_type_builder(bbox)
        .with_repetition(Repetition::OPTIONAL)
        .with_fields(edges.collect::<Result<_>>()?);
    fields.push(Arc::new(covering.build()?));
    Type::group_type_builder("schema")
        .with_fields(fields)
        .build()
        .map(Arc::new)
}

/// Snappy is what every reader has. Positions seldom repeat, so they get no dictionary.
fn properties([geometry, bbox]: &[String; 2]) -> Arc<WriterProperties> {
    let paths = EDGES
        .iter()
        .map(|edge| vec![bbox.clone(), edge.to_string()])
        .chain([vec![geometry.clone()]]);
    let builder = WriterProperties::builder().set_compression(Compression::SNAPPY);
    Arc::new(
        paths
            .fold(builder, |builder, path| {
                builder.set_column_dictionary_enabled(ColumnPath::new(path), false)
            })
            .build(),
    )
}

fn geo_metadata(
    layer: &Layer,
    [geometry, bbox]: &[String; 2],
    types: &BTreeSet<(&str, bool)>,
    target: &mut Target,
) -> Json {
    let crs = layer.crs.and_then(|crs| {
        let found = crs.to_projjson();
        if found.is_none() {
            target.warn(format!("no PROJJSON is known for its CRS, {crs}, so none is written; give that with --input-crs"));
        }
        found
    });
    let types = types
        .iter()
        .map(|(name, has_z)| format!("{name}{}", if *has_z { " Z" } else { "" }));
    let paths: Json = EDGES
        .iter()
        .map(|edge| (*edge, json!([bbox, edge])))
        .collect();

    let mut column = json!({"encoding": "WKB", "geometry_types": Json::from_iter(types), "crs": crs, "covering": {"bbox": paths}});
    if !layer.survey.bounds.is_empty() {
        column["bbox"] = json!(layer.survey.bounds.to_array());
    }
    json!({"version": "1.1.0", "primary_column": geometry, "columns": {geometry: column}})
}

/// One column's part of a row group. Only the list of its own type is used.
#[derive(Clone, Default)]
struct Chunk {
    /// 1 for a row with a value, and 0 for a null.
    definitions: Vec<i16>,
    integers: Vec<i64>,
    reals: Vec<f64>,
    bytes: Vec<ByteArray>,
}

struct Group {
    /// The fields, the geometry, and the four edges.
    chunks: Vec<Chunk>,
    rows: usize,
    bytes: usize,
}

impl Group {
    fn new(fields: usize) -> Self {
        Self {
            chunks: vec![Chunk::default(); fields + 1 + EDGES.len()],
            rows: 0,
            bytes: 0,
        }
    }

    fn push(&mut self, feature: &Feature, columns: &[Column], storages: &[Storage]) {
        let (fields, position) = self.chunks.split_at_mut(columns.len());
        for ((chunk, column), storage) in fields.iter_mut().zip(columns).zip(storages) {
            self.bytes += size_of::<ByteArray>() + chunk.push(column.value(feature), *storage);
        }

        for chunk in position.iter_mut() {
            chunk.definitions.push(feature.geometry.is_some().into());
        }
        if let Some(geometry) = &feature.geometry {
            let mut encoded = Vec::new();
            wkb::write(geometry, has_z(geometry).then_some(0.0), &mut encoded);
            self.bytes += position[0].push_bytes(encoded);
            for (chunk, edge) in position[1..].iter_mut().zip(geometry.bounds().to_array()) {
                chunk.reals.push(edge);
            }
        }
        self.rows += 1;
    }

    fn write(self, writer: &mut SerializedFileWriter<impl Write + Send>) -> Result<()> {
        let mut group = writer.next_row_group()?;
        for chunk in self.chunks {
            if let Some(mut column) = group.next_column()? {
                chunk.write(column.untyped())?;
                column.close()?;
            }
        }
        group.close().map(drop)
    }
}

impl Chunk {
    /// Gives the length of a text or of bytes.
    fn push(&mut self, value: &Value, storage: Storage) -> usize {
        self.definitions.push((!value.is_null()).into());
        let moment = || micros(&value.to_text()).unwrap_or(0);
        match (value, storage) {
            (Value::Null | Value::Absent, _) => {}
            (Value::Bool(flag), Storage::As(FieldType::Bool)) => self.integers.push((*flag).into()),
            (Value::Integer(number), Storage::As(FieldType::Integer)) => {
                self.integers.push(*number)
            }
            (_, Storage::As(FieldType::Real)) => {
                self.reals.push(value.as_number().unwrap_or(f64::NAN))
            }
            (_, Storage::As(FieldType::Date)) => self.integers.push(moment() / MICROS_PER_DAY),
            (_, Storage::Timestamp { .. }) => self.integers.push(moment()),
            (Value::Blob(bytes), Storage::As(FieldType::Blob)) => {
                return self.push_bytes(bytes.to_vec());
            }
            (Value::Json(text), _) => return self.push_bytes(text.as_bytes().into()),
            (_, Storage::As(FieldType::Json)) => {
                return self.push_bytes(value.to_json().to_string().into());
            }
            _ => return self.push_bytes(value.to_text().as_bytes().into()),
        }
        0
    }

    fn push_bytes(&mut self, bytes: Vec<u8>) -> usize {
        let length = bytes.len();
        self.bytes.push(bytes.into());
        length
    }

    fn write(&self, column: &mut ColumnWriter) -> Result<usize> {
        let levels = Some(&self.definitions[..]);
        let integers = || self.integers.iter().copied();
        match column {
            ColumnWriter::BoolColumnWriter(own) => own.write_batch(
                &Vec::from_iter(integers().map(|flag| flag == 1)),
                levels,
                None,
            ),
            ColumnWriter::Int32ColumnWriter(own) => own.write_batch(
                &Vec::from_iter(integers().map(|days| days as i32)),
                levels,
                None,
            ),
            ColumnWriter::Int64ColumnWriter(own) => own.write_batch(&self.integers, levels, None),
            ColumnWriter::DoubleColumnWriter(own) => own.write_batch(&self.reals, levels, None),
            ColumnWriter::ByteArrayColumnWriter(own) => own.write_batch(&self.bytes, levels, None),
            _ => Err(ParquetError::General(
                "a column has a type that is not written".into(),
            )),
        }
    }
}
