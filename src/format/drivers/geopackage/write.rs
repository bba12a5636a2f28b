//! Writes a feature table: to a new GeoPackage, or by way of one into a file that exists.
//!
//! The file follows GeoPackage 1.2. One transaction takes all rows.

use std::io::{self, Write};
use std::path::Path;

use rusqlite::types::Null;
use rusqlite::{Connection, OpenFlags, Statement, params};

use super::blob::encode;
use super::database::{LOG_SUFFIXES, beside, failed};
use super::index::{self, Entry, Names};
use super::merge::{Destination, Merge, is_database};
use super::styles::add_style;
use super::{
    CARTESIAN_SRS_ID, CUSTOM_SRS_ID, JSON_MIME_TYPE, LAST_CHANGE, ROW_NUMBER_TITLE, STYLES_TABLE,
    identifier, with_fraction,
};
use crate::crs::Crs;
use crate::format::core::columns::{self, Column, ID_TITLE, Ids, free_name};
use crate::format::core::fault::{Fault, Outcome, refuse};
use crate::format::core::input::scratch_error;
use crate::format::core::target::{Layer, Target};
use crate::geometry::Geometry;
use crate::layer::{FieldType, Value};
use crate::staging::is_standard_stream;

/// SQLite's 2,000 columns, less the key and the geometry.
const MOST_COLUMNS: usize = 1998;
/// How many values one statement inserts.
const BATCH_VALUES: usize = 256;

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let table = table_name(layer, target);
    let style = target.options.qgis_style.as_deref();

    // SQLite must seek, so a pipe gets a copy of a finished file.
    if is_standard_stream(target.path) || (target.path.exists() && !target.path.is_file()) {
        let mut copy = tempfile::NamedTempFile::new().map_err(scratch_error)?;
        fill(copy.path(), table, style, layer, target)?;
        let mut out = target.staging.stream(target.path)?;
        io::copy(&mut copy, &mut out)?;
        return Ok(out.flush()?);
    }

    if is_database(target.path) {
        let destination = Destination::find(&table, target)?;
        let (_, source) = target.staging.scratch_beside(target.path)?;
        fill(&source, destination.table.clone(), None, layer, target)?;
        target
            .staging
            .defer(Merge::new(source, destination, target));
        return Ok(());
    }

    if target.options.replaces_layer == Some(false) && target.path.is_file() {
        return Err(Fault::Usage(
            "it exists already, and is no GeoPackage; give --overwrite to replace it".into(),
        ));
    }

    // SQLite would apply the log of a database that is gone to the new one.
    for suffix in LOG_SUFFIXES.into_iter().chain(["-shm"]) {
        target.staging.remove(beside(target.path, suffix));
    }
    let (_, staged) = target.staging.create(target.path)?;
    fill(&staged, table, style, layer, target)
}

fn table_name(layer: &Layer, target: &Target) -> String {
    let name = target
        .options
        .layer
        .clone()
        .unwrap_or_else(|| target.layer_name(layer))
        .replace('\0', "_");
    let is_reserved = ["gpkg", "sqlite_", "rtree_", STYLES_TABLE]
        .iter()
        .any(|own| name.to_lowercase().starts_with(own));
    if is_reserved {
        format!("layer_{name}")
    } else {
        name
    }
}

/// Writes a new file.
fn fill(
    path: &Path,
    table: String,
    style: Option<&str>,
    layer: &mut Layer,
    target: &mut Target,
) -> Outcome {
    // The key orders the rows, so it can be the id only where the ids ascend.
    let ids_are_keys = layer.survey.ascending_id.is_some() && layer.survey.features > 0;
    let ids = if ids_are_keys {
        Ids::Elsewhere
    } else {
        Ids::Marked
    };
    let mut columns = columns::of_layer(layer, ids, target);
    if columns.len() > MOST_COLUMNS {
        return refuse(format!(
            "a GeoPackage holds {MOST_COLUMNS} fields at most; choose some with --select"
        ));
    }
    columns::fit_names(&mut columns, usize::MAX, target);

    let key = if ids_are_keys {
        take_former_key(&mut columns, layer)
    } else {
        None
    };
    let names = Names {
        table,
        key: key.unwrap_or_else(|| free_name("fid", &columns)),
        geometry: free_name("geom", &columns),
    };

    // An absolute path cannot be taken for a URI.
    let database = Connection::open_with_flags(
        std::path::absolute(path)?,
        OpenFlags::SQLITE_OPEN_READ_WRITE,
    )
    .map_err(failed)?;
    let srs_id = create_tables(&database, &names, &columns, ids_are_keys, layer).map_err(failed)?;
    let mut entries = target.options.index.then(Vec::new);
    let rows = Rows {
        table: &names.table,
        columns: &columns,
        ids_are_keys,
        srs_id,
    };
    rows.insert(&database, layer, entries.as_mut())?;
    if let Some(entries) = entries {
        index::create(&database, &names)
            .and_then(|()| index::pack(&database, &names, entries))
            .map_err(failed)?;
    }
    if let Some(style) = style {
        add_style(&database, &names.table, style).map_err(failed)?;
    }
    database.execute_batch("COMMIT").map_err(failed)
}

/// A key that was read as the first field becomes the key again. Gives its name.
fn take_former_key(columns: &mut Vec<Column>, layer: &Layer) -> Option<String> {
    let first = columns.first()?;
    let id = layer.schema.id.as_ref()?;
    let was_key = id.name == first.name
        && id.kind == FieldType::Integer
        && layer.survey.fields_equal_to_id.contains(&first.field?);
    was_key.then(|| columns.remove(0).name)
}

struct Rows<'a> {
    table: &'a str,
    columns: &'a [Column],
    ids_are_keys: bool,
    srs_id: i32,
}

impl Rows<'_> {
    /// `entries` gains the box of each row that has one.
    fn insert(
        &self,
        database: &Connection,
        layer: &mut Layer,
        mut entries: Option<&mut Vec<Entry>>,
    ) -> Outcome {
        let width = self.columns.len() + 2;
        let prepare = |rows: usize| {
            let row = format!("({})", vec!["?"; width].join(", "));
            let insert = format!(
                "INSERT INTO {} VALUES {}",
                identifier(self.table),
                vec![row; rows].join(", ")
            );
            database.prepare(&insert).map_err(failed)
        };
        // A statement costs more than a row, so rows go in by batches, and the last few singly.
        let batch_rows = (BATCH_VALUES / width).max(1);
        let batched = layer.survey.features - layer.survey.features % batch_rows as u64;
        let (mut batch, mut single) = (prepare(batch_rows)?, prepare(1)?);

        let (extent, mut blob, mut count) = (layer.survey.bounds, Vec::new(), 0);
        (layer.replay)(&mut |feature| {
            let (insert, row, rows) = match count < batched {
                true => (&mut batch, count as usize % batch_rows, batch_rows),
                false => (&mut single, 0, 1),
            };
            count += 1;
            let key = match feature.id {
                Value::Integer(id) if self.ids_are_keys => id,
                _ => count as i64,
            };

            let bounds = feature
                .geometry
                .as_ref()
                .map(Geometry::bounds)
                .filter(|bounds| !bounds.is_empty());
            if let Some((entries, bounds)) = entries.as_mut().zip(bounds) {
                entries.push(Entry::new(key, &bounds, &extent));
            }
            let geometry = bounds
                .and(feature.geometry.as_ref())
                .map(|geometry| encode(geometry, self.srs_id, &mut blob));

            let first = row * width + 1;
            insert.raw_bind_parameter(first, key).map_err(failed)?;
            insert
                .raw_bind_parameter(first + 1, geometry)
                .map_err(failed)?;
            for (place, column) in (first + 2..).zip(self.columns) {
                bind(insert, place, column.value(feature), column.kind).map_err(failed)?;
            }
            if row + 1 == rows {
                insert.raw_execute().map_err(failed)?;
            }
            Ok(())
        })
    }
}

/// Opens the transaction, and gives the id of the layer's CRS.
fn create_tables(
    database: &Connection,
    names: &Names,
    columns: &[Column],
    ids_are_keys: bool,
    layer: &Layer,
) -> rusqlite::Result<i32> {
    // The file is renamed only when whole, which makes a journal needless.
    database.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")?;
    // "GPKG" in ASCII, and version 1.2.
    database.execute_batch("PRAGMA application_id = 1196444487; PRAGMA user_version = 10200")?;
    database.execute_batch(include_str!("schema.sql"))?;

    add_crs(database, &Crs::wgs84())?;
    let srs_id = layer
        .crs
        .map_or(Ok(CARTESIAN_SRS_ID as i32), |crs| add_crs(database, crs))?;

    let survey = layer.survey;
    let geometry_type = survey
        .sole_geometry()
        .map_or("Geometry", |(_, name)| name)
        .to_uppercase();
    let fields: String = columns
        .iter()
        .map(|column| format!(", {} {}", identifier(&column.name), sql_type(column.kind)))
        .collect();
    let [table, key, geometry] =
        [&names.table, &names.key, &names.geometry].map(|name| identifier(name));
    database.execute(
        &format!(
            "CREATE TABLE {table} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {geometry} \
             {geometry_type}{fields})"
        ),
        [],
    )?;

    let [min_x, min_y, max_x, max_y] = survey
        .bounds
        .to_array()
        .map(|edge| Some(edge).filter(|edge| edge.is_finite()));
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, '', ?2, ?3, ?4, ?5, ?6, ?7)",
        params![names.table, LAST_CHANGE, min_x, min_y, max_x, max_y, srs_id],
    )?;

    // Heights are prohibited (0), mandatory (1) or optional (2).
    let heights = u8::from(survey.any_z) + u8::from(survey.any_z && survey.any_without_z);
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)",
        params![names.table, names.geometry, geometry_type, srs_id, heights],
    )?;

    add_column_notes(database, names, columns, ids_are_keys)?;
    Ok(srs_id)
}

/// Marks the columns that SQL's types do not describe: ids, JSON, and a key that we made up.
fn add_column_notes(
    database: &Connection,
    names: &Names,
    columns: &[Column],
    ids_are_keys: bool,
) -> rusqlite::Result<()> {
    let insert = "INSERT INTO gpkg_data_columns (table_name, column_name, title, mime_type) \
                  VALUES (?, ?, ?, ?)";
    for column in columns {
        let title = column.field.is_none().then_some(ID_TITLE);
        let mime_type = (column.kind == FieldType::Json).then_some(JSON_MIME_TYPE);
        if title.is_some() || mime_type.is_some() {
            database.execute(insert, params![names.table, column.name, title, mime_type])?;
        }
    }
    if !ids_are_keys {
        database.execute(
            insert,
            params![names.table, names.key, ROW_NUMBER_TITLE, Null],
        )?;
    }
    Ok(())
}

fn add_crs(database: &Connection, crs: &Crs) -> rusqlite::Result<i32> {
    let (authority, id) = crs.code().map_or(("NONE", CUSTOM_SRS_ID), |code| {
        (code.authority(), code.0 as i32)
    });
    let definition = crs.to_wkt().unwrap_or("undefined".into());
    let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
    database
        .execute(
            insert,
            params![crs.title().unwrap_or("unknown"), id, authority, definition],
        )
        .map(|_| id)
}

fn sql_type(kind: FieldType) -> &'static str {
    match kind {
        FieldType::Bool => "BOOLEAN",
        FieldType::Integer => "INTEGER",
        FieldType::Real => "REAL",
        FieldType::Text | FieldType::Json => "TEXT",
        FieldType::Date => "DATE",
        FieldType::DateTime => "DATETIME",
        FieldType::Blob => "BLOB",
    }
}

fn bind(
    insert: &mut Statement,
    place: usize,
    value: &Value,
    kind: FieldType,
) -> rusqlite::Result<()> {
    match (value, kind) {
        (Value::Null | Value::Absent, _) => insert.raw_bind_parameter(place, Null),
        (_, FieldType::Json) => insert.raw_bind_parameter(place, value.to_json_text().as_str()),
        (Value::Text(time), FieldType::DateTime) => {
            insert.raw_bind_parameter(place, with_fraction(time))
        }
        (Value::Text(text), _) => insert.raw_bind_parameter(place, text.as_str()),
        (Value::Bool(flag), FieldType::Bool) => insert.raw_bind_parameter(place, flag),
        (Value::Integer(number), FieldType::Integer | FieldType::Real) => {
            insert.raw_bind_parameter(place, number)
        }
        (Value::Real(number), FieldType::Real) => insert.raw_bind_parameter(place, number),
        (Value::Blob(bytes), FieldType::Blob) => insert.raw_bind_parameter(place, &bytes[..]),
        _ => insert.raw_bind_parameter(place, value.to_text().as_str()),
    }
}
