//! Reads one feature table or view.
//!
//! The catalogue tables of the OGC GeoPackage standard name the geometry column and its CRS. The
//! rows come from one query, in the order of the key. `--bbox` uses the spatial index.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OptionalExtension};

use super::blob::read_geometry;
use super::database::{Database, has_column, has_table};
use super::index::{self, Names};
use super::{
    CARTESIAN_SRS_ID, JSON_MIME_TYPE, ROW_NUMBER_TITLE, identifier, without_zero_fraction,
};
use crate::format::core::columns::ID_TITLE;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Input;
use crate::format::core::losses::Losses;
use crate::format::core::receiver::{Receiver, choose_layer, is_local_crs};
use crate::format::core::search;
use crate::layer::{Feature, Field, FieldType, Value};

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    read_database(&Database::from_input(input)?.connection, out)
}

#[derive(Clone)]
struct Column {
    name: String,
    kind: FieldType,
    /// Declared FLOAT, which holds 32 bits.
    is_single: bool,
    is_key: bool,
    title: Option<String>,
}

fn read_database(database: &Connection, out: &mut Receiver) -> Outcome {
    let (table, geometry, srs_id) = choose_table(database, out)?;
    out.header.name.clone_from(&table);
    declare_crs(database, srs_id, out)?;

    let mut fields = columns(database, &table)?;
    fields.retain(|column| !column.name.eq_ignore_ascii_case(&geometry));
    let key = fields.iter().find(|column| column.is_key).cloned();
    let marked = fields
        .iter()
        .find(|column| column.title.as_deref() == Some(ID_TITLE))
        .cloned();
    let id = marked.as_ref().or(key
        .as_ref()
        .filter(|key| key.title.as_deref() != Some(ROW_NUMBER_TITLE)));

    fields.retain(Column::is_field);
    out.declare_fields(
        fields
            .iter()
            .map(|column| (column.name.clone(), column.kind)),
    )?;
    out.header.schema.id = id.map(|id| Field::new(&id.name, id.kind));

    if let Some(key) = id.filter(|id| id.is_key) {
        out.header.ids_count_rows = counts_rows(database, &table, &key.name)?;
    }

    let mut condition = None;
    if let Some((boxes, key)) = search::boxes(out).zip(key.as_ref()) {
        let names = Names {
            table: table.clone(),
            key: key.name.clone(),
            geometry: geometry.clone(),
        };
        condition = index::condition(database, &names, &boxes)?;
    }
    let query = select(
        &table,
        &geometry,
        id,
        &fields,
        key.as_ref(),
        condition.as_deref(),
    );
    emit_rows(database, &query, id, &fields, out)?;

    if condition.is_some() {
        let all: i64 = database.query_row(
            &format!("SELECT count(*) FROM {}", identifier(&table)),
            [],
            |row| row.get(0),
        )?;
        out.header.skipped = all.unsigned_abs().saturating_sub(out.header.count);
    }
    Ok(())
}

fn declare_crs(database: &Connection, srs_id: i64, out: &mut Receiver) -> Outcome {
    let definitions = crs_definitions(database, srs_id)?;
    if srs_id == CARTESIAN_SRS_ID {
        out.declare_plain();
    } else if definitions.iter().any(|wkt| is_local_crs(wkt)) {
        out.declare_local_crs();
    } else {
        out.declare_crs(definitions);
    }
    Ok(())
}

/// Whether the keys run from 1 without a gap.
fn counts_rows(database: &Connection, table: &str, key: &str) -> rusqlite::Result<bool> {
    let table = identifier(table);
    let key = identifier(key);
    let query =
        format!("SELECT coalesce(min({key}) = 1 AND max({key}) = count(*), 0) FROM {table}");
    database.query_row(&query, [], |row| row.get(0))
}

/// The query for the geometry, the id and the fields, in that order.
fn select(
    table: &str,
    geometry: &str,
    id: Option<&Column>,
    fields: &[Column],
    key: Option<&Column>,
    condition: Option<&str>,
) -> String {
    let mut selected = vec![
        match geometry {
            "" => "NULL".into(),
            name => identifier(name),
        },
        id.map_or("NULL".into(), |id| identifier(&id.name)),
    ];
    selected.extend(fields.iter().map(|column| identifier(&column.name)));
    let order = match key {
        Some(key) => format!(" ORDER BY {}", identifier(&key.name)),
        None => String::new(),
    };
    let condition = condition
        .map(|own| format!(" WHERE {own}"))
        .unwrap_or_default();
    format!(
        "SELECT {} FROM {}{condition}{order}",
        selected.join(", "),
        identifier(table)
    )
}

/// Runs a query that [`select`] made.
fn emit_rows(
    database: &Connection,
    query: &str,
    id: Option<&Column>,
    fields: &[Column],
    out: &mut Receiver,
) -> Outcome {
    let mut statement = database.prepare(query)?;
    let mut rows = statement.query([])?;
    let mut losses = Losses::default();
    while let Some(row) = rows.next()? {
        let geometry = match row.get_ref(0)? {
            ValueRef::Null => Ok(None),
            ValueRef::Blob(blob) => read_geometry(blob, &mut losses),
            _ => refuse(format!("its geometry is not binary; {DAMAGED}")),
        };
        let geometry = out.salvage(geometry)?;

        let mut value =
            |index: usize, column: &Column| Ok(column.value(row.get_ref(index)?, &mut losses));
        let id = id.map_or(Ok(Value::Null), |column| value(1, column))?;
        let values = fields
            .iter()
            .enumerate()
            .map(|(index, column)| value(index + 2, column))
            .collect::<Outcome<_>>()?;
        out.emit(Feature {
            id,
            geometry,
            values,
        })?;
    }
    losses.report(out);
    Ok(())
}

/// The table's name, its geometry column and its CRS.
fn choose_table(database: &Connection, out: &Receiver) -> Outcome<(String, String, i64)> {
    let mut tables: Vec<(String, String, i64)> = Vec::new();
    if has_table(database, "gpkg_geometry_columns")? {
        let mut statement = database.prepare(
            "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns ORDER BY 1",
        )?;
        tables = statement
            .query_map([], |row| row.try_into())?
            .collect::<Result<_, _>>()?;
    }
    if out.options.as_table && has_table(database, "gpkg_contents")? {
        let mut statement = database.prepare(
            "SELECT table_name, '', 0 FROM gpkg_contents WHERE data_type IN ('attributes', \
             'aspatial') AND table_name <> 'layer_styles' ORDER BY 1",
        )?;
        for table in statement.query_map([], |row| row.try_into())? {
            tables.push(table?);
        }
    }
    if tables.is_empty() {
        return refuse(
            "it has no layer of features; tiles, plain tables and other SQLite databases are not \
             supported",
        );
    }

    let wanted = out.options.layer.as_deref();
    if let Some(field) = out.options.signature_field.filter(|_| wanted.is_none()) {
        let is_signed = |(name, ..): &(String, String, i64)| has_column(database, name, field);
        if tables.iter().any(is_signed) {
            tables.retain(is_signed);
        }
        // Of several, the one named after the file is the one that we write.
        if let Some(own) = tables
            .iter()
            .position(|(name, ..)| name.eq_ignore_ascii_case(&out.header.name))
        {
            return Ok(tables.swap_remove(own));
        }
    }
    let names: Vec<_> = tables.iter().map(|(name, ..)| name.clone()).collect();
    Ok(tables.swap_remove(choose_layer(&names, wanted)?))
}

/// The code, then the WKT 2 and WKT 1, as far as they are there.
fn crs_definitions(database: &Connection, srs_id: i64) -> Outcome<Vec<String>> {
    // The ids 0 and -1 stand for undefined systems.
    let query = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ? AND srs_id NOT IN (0, -1)";
    Ok(database
        .query_row(query, [srs_id], |row| Ok(definitions_in(row)))
        .optional()?
        .unwrap_or_default())
}

fn definitions_in(row: &rusqlite::Row) -> Vec<String> {
    let text = |column: &str| row.get::<_, String>(column).ok();
    let authority = text("organization")
        .filter(|name| ["EPSG", "ESRI"].contains(&name.to_uppercase().as_str()));
    let number = row.get::<_, i64>("organization_coordsys_id").ok();
    let code = authority
        .zip(number)
        .map(|(name, number)| format!("{name}:{number}"));

    [code, text("definition_12_063"), text("definition")]
        .into_iter()
        .flatten()
        .filter(|wkt| !wkt.to_lowercase().starts_with("undefined"))
        .collect()
}

fn columns(database: &Connection, table: &str) -> Outcome<Vec<Column>> {
    let mut statement =
        database.prepare("SELECT name, upper(type), pk FROM pragma_table_xinfo(?)")?;
    let found: Vec<(String, String, i64)> = statement
        .query_map([table], |row| row.try_into())?
        .collect::<Result<_, _>>()?;
    let has_sole_key = found.iter().filter(|(.., key)| *key > 0).count() == 1;
    let has_notes = has_table(database, "gpkg_data_columns")?;

    let mut columns = Vec::new();
    for (name, mut declared, key) in found {
        let (title, mime_type) = if has_notes {
            title_and_mime_type(database, table, &name)?
        } else {
            (None, None)
        };
        // A view's computed column has no declared type, so its first value's is taken.
        if declared.is_empty() {
            declared = type_of_first_value(database, table, &name)?;
        }

        let kind = if mime_type.as_deref() == Some(JSON_MIME_TYPE) {
            FieldType::Json
        } else {
            field_type(&declared)
        };
        columns.push(Column {
            name,
            kind,
            is_single: declared == "FLOAT",
            is_key: has_sole_key && key > 0 && kind == FieldType::Integer,
            title,
        });
    }
    Ok(columns)
}

fn title_and_mime_type(
    database: &Connection,
    table: &str,
    column: &str,
) -> rusqlite::Result<(Option<String>, Option<String>)> {
    let query =
        "SELECT title, mime_type FROM gpkg_data_columns WHERE table_name = ? AND column_name = ?";
    let notes = database.query_row(query, [table, column], |row| row.try_into());
    Ok(notes.optional()?.unwrap_or_default())
}

/// Empty if all the values are null.
fn type_of_first_value(
    database: &Connection,
    table: &str,
    column: &str,
) -> rusqlite::Result<String> {
    let query = format!(
        "SELECT upper(typeof({0})) FROM {1} WHERE {0} NOT NULL",
        identifier(column),
        identifier(table)
    );
    let found = database.query_row(&query, [], |row| row.get(0));
    Ok(found.optional()?.unwrap_or_default())
}

/// Takes an SQL type in upper case, perhaps with a width.
fn field_type(declared: &str) -> FieldType {
    match declared.split('(').next().unwrap_or_default().trim() {
        "BOOLEAN" => FieldType::Bool,
        "FLOAT" | "DOUBLE" | "REAL" | "NUMERIC" => FieldType::Real,
        "DATE" => FieldType::Date,
        "DATETIME" => FieldType::DateTime,
        "BLOB" => FieldType::Blob,
        integer if integer.contains("INT") && !integer.contains("POINT") => FieldType::Integer,
        _ => FieldType::Text,
    }
}

impl Column {
    /// A key that somebody has named means something. One that a program has named is only the
    /// feature's id.
    fn is_field(&self) -> bool {
        let is_made_up = ["fid", "ogc_fid"]
            .iter()
            .any(|name| self.name.eq_ignore_ascii_case(name));
        !(self.is_key && is_made_up
            || matches!(self.title.as_deref(), Some(ID_TITLE | ROW_NUMBER_TITLE)))
    }

    /// SQLite lets any cell hold any type, and the cell's own is believed.
    fn value(&self, cell: ValueRef, losses: &mut Losses) -> Value {
        match cell {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(flag @ (0 | 1)) if self.kind == FieldType::Bool => {
                Value::Bool(flag == 1)
            }
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) if self.is_single && f64::from(number as f32) == number => {
                Value::single(number as f32)
            }
            ValueRef::Real(number) => Value::real(number),
            ValueRef::Blob(bytes) => Value::Blob(bytes.into()),
            ValueRef::Text(bytes) => match self.kind {
                FieldType::Json => Value::from_json_text(&losses.text(bytes)),
                FieldType::DateTime => {
                    Value::Text(without_zero_fraction(&losses.text(bytes)).into())
                }
                _ => Value::Text(losses.text(bytes).into()),
            },
        }
    }
}
