//! Reads one feature table or view. The database is a stranger's, so it is opened read-only and on a budget.

use std::io::Write;
use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension};

use super::{JSON_MIME_TYPE, ROW_NUMBER_TITLE, identifier, without_zero_fraction};
use crate::format::columns::ID_TITLE;
use crate::format::fault::{DAMAGED, Fault, Outcome, refuse};
use crate::format::input::{Bytes, Input, for_each_chunk, scratch_error};
use crate::format::losses::Losses;
use crate::format::read::{Receiver, choose_layer};
use crate::format::wkb;
use crate::geometry::Geometry;
use crate::layer::{Feature, FieldType, Value};

/// A view can compute for ever. Plain reading takes about one step a byte.
const FREE_STEPS: u64 = 5_000_000;
const STEPS_PER_BYTE: u64 = 100;
const STEPS_PER_CHECK: u16 = 10_000;

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        Self::Data(match error.sqlite_error_code() {
            Some(ErrorCode::OperationInterrupted) => {
                "its view takes more work than the limit allows; export it as a table".into()
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
                "another program is writing to it; close that first".into()
            }
            _ => format!("it cannot be read as a GeoPackage ({error}); {DAMAGED}"),
        })
    }
}

pub(in crate::format) fn read(input: Input, out: &mut Receiver) -> Outcome {
    if let Some(path) = &input.file {
        return read_database(&open(path)?, out);
    }
    let mut copy = tempfile::NamedTempFile::new().map_err(scratch_error)?;
    for_each_chunk(input.into_reader(), |chunk| Ok(copy.write_all(chunk).map_err(scratch_error)?))?;
    let path = copy.into_temp_path();
    let database = open(&path)?;
    read_database(&database, out)
}

fn open(path: &Path) -> Outcome<Connection> {
    let size_with = |suffix: &str| {
        let mut name = path.as_os_str().to_owned();
        name.push(suffix);
        std::fs::metadata(name).map_or(0, |found| found.len())
    };
    // Even a read-only connection leaves files beside a database in WAL mode, unless it is told that nothing
    // will change. But a log that is there holds the latest edits.
    let pending = size_with("-wal") + size_with("-journal");
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(pending == 0));
    let mut database = Connection::open_with_flags(uri, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    // A quoted name that is no column must be an error, and not a string.
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    // SQLite would fill a cut page with zeros.
    let page_bytes: u32 = database.pragma_query_value(None, "page_size", |row| row.get(0))?;
    if !size_with("").is_multiple_of(page_bytes.into()) {
        return refuse(format!("it ends in the middle of a page; {DAMAGED}"));
    }
    let size = size_with("") + pending;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, size.max(1 << 16).try_into().unwrap_or(i32::MAX))?;
    let mut checks = (FREE_STEPS + STEPS_PER_BYTE * size) / u64::from(STEPS_PER_CHECK);
    let is_spent = move || {
        checks = checks.saturating_sub(1);
        checks == 0
    };
    database.progress_handler(STEPS_PER_CHECK.into(), Some(is_spent))?;
    database.pragma_update(None, "cell_size_check", true)?;
    Ok(database)
}

struct Column {
    name: String,
    kind: FieldType,
    /// Declared FLOAT, which holds 32 bits.
    is_single: bool,
    is_key: bool,
    title: Option<String>,
}

fn read_database(database: &Connection, out: &mut Receiver) -> Outcome {
    let (table, geometry, srs_id) = choose_table(database, out.options.layer.as_deref())?;
    out.header.name.clone_from(&table);
    out.declare_crs(crs_definitions(database, srs_id)?);
    let mut fields = columns(database, &table)?;
    fields.retain(|column| !column.name.eq_ignore_ascii_case(&geometry));
    let mut take = |wanted: &dyn Fn(&Column) -> bool| fields.iter().position(wanted).map(|index| fields.remove(index));
    let key = take(&|column| column.is_key);
    let marked = take(&|column| column.title.as_deref() == Some(ID_TITLE));
    let id = marked.as_ref().or(key.as_ref().filter(|key| key.title.as_deref() != Some(ROW_NUMBER_TITLE)));
    out.declare_fields(fields.iter().map(|column| (column.name.clone(), column.kind)))?;

    let table = identifier(&table);
    let order = key.as_ref().map(|key| format!(" ORDER BY {}", identifier(&key.name))).unwrap_or_default();
    if let Some(key) = id.filter(|id| id.is_key).map(|key| identifier(&key.name)) {
        let query = format!("SELECT coalesce(min({key}) = 1 AND max({key}) = count(*), 0) FROM {table}");
        out.header.ids_count_rows = database.query_row(&query, [], |row| row.get(0))?;
    }
    let first = [identifier(&geometry), id.map_or("NULL".into(), |id| identifier(&id.name))];
    let selected: Vec<_> = first.into_iter().chain(fields.iter().map(|column| identifier(&column.name))).collect();
    let mut statement = database.prepare(&format!("SELECT {} FROM {table}{order}", selected.join(", ")))?;
    let mut rows = statement.query([])?;
    let mut losses = Losses::default();
    while let Some(row) = rows.next()? {
        let geometry = match row.get_ref(0)? {
            ValueRef::Null => Ok(None),
            ValueRef::Blob(blob) => read_geometry(blob, &mut losses),
            _ => refuse(format!("its geometry is not binary; {DAMAGED}")),
        };
        let geometry = geometry.map_err(|fault| fault.at(format_args!("feature {}", out.next_number())))?;
        let mut value = |index: usize, column: &Column| Ok(column.value(row.get_ref(index)?, &mut losses));
        let id = id.map_or(Ok(Value::Null), |column| value(1, column))?;
        let values =
            fields.iter().enumerate().map(|(index, column)| value(index + 2, column)).collect::<Outcome<_>>()?;
        out.emit(Feature { id, geometry, values })?;
    }
    losses.report(out);
    Ok(())
}

/// The table's name, its geometry column and its CRS.
fn choose_table(database: &Connection, wanted: Option<&str>) -> Outcome<(String, String, i64)> {
    let mut tables: Vec<(String, String, i64)> = Vec::new();
    if has_table(database, "gpkg_geometry_columns")? {
        let mut statement =
            database.prepare("SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns ORDER BY 1")?;
        tables = statement.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?;
    }
    if tables.is_empty() {
        return refuse("it has no layer of features; tiles, plain tables and other SQLite databases are not supported");
    }
    let names: Vec<_> = tables.iter().map(|(name, ..)| name.clone()).collect();
    Ok(tables.swap_remove(choose_layer(&names, wanted)?))
}

fn has_table(database: &Connection, name: &str) -> Outcome<bool> {
    Ok(database.query_row("SELECT count(*) > 0 FROM sqlite_master WHERE name = ?", [name], |row| row.get(0))?)
}

/// The code, then the WKT 2 and WKT 1, as far as they are there.
fn crs_definitions(database: &Connection, srs_id: i64) -> Outcome<Vec<String>> {
    let definitions = |row: &rusqlite::Row| {
        let text = |column: &str| row.get::<_, String>(column).ok();
        let authority = text("organization").filter(|name| ["EPSG", "ESRI"].contains(&name.to_uppercase().as_str()));
        let code = authority
            .zip(row.get::<_, i64>("organization_coordsys_id").ok())
            .map(|(name, code)| format!("{name}:{code}"));
        let is_defined = |wkt: &String| {
            !["undefined", "local_cs", "engcrs"].iter().any(|start| wkt.to_lowercase().starts_with(start))
        };
        Ok([code, text("definition_12_063"), text("definition")].into_iter().flatten().filter(is_defined).collect())
    };
    // The ids 0 and -1 stand for undefined systems.
    let query = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ? AND srs_id NOT IN (0, -1)";
    Ok(database.query_row(query, [srs_id], definitions).optional()?.unwrap_or_default())
}

fn columns(database: &Connection, table: &str) -> Outcome<Vec<Column>> {
    let mut statement = database.prepare("SELECT name, upper(type), pk FROM pragma_table_xinfo(?)")?;
    let found: Vec<(String, String, i64)> =
        statement.query_map([table], |row| row.try_into())?.collect::<Result<_, _>>()?;
    let has_sole_key = found.iter().filter(|(.., key)| *key > 0).count() == 1;
    let has_notes = has_table(database, "gpkg_data_columns")?;
    let column = |(name, declared, key): (String, String, i64)| {
        let query = "SELECT title, mime_type FROM gpkg_data_columns WHERE table_name = ? AND column_name = ?";
        let notes = has_notes.then(|| database.query_row(query, [table, &name], |row| row.try_into()).optional());
        let (title, mime_type): (Option<String>, Option<String>) = notes.transpose()?.flatten().unwrap_or_default();
        let kind = match declared.split('(').next().unwrap_or_default().trim() {
            _ if mime_type.as_deref() == Some(JSON_MIME_TYPE) => FieldType::Json,
            "BOOLEAN" => FieldType::Bool,
            "FLOAT" | "DOUBLE" | "REAL" | "NUMERIC" => FieldType::Real,
            "DATE" => FieldType::Date,
            "DATETIME" => FieldType::DateTime,
            "BLOB" => FieldType::Blob,
            integer if integer.contains("INT") && !integer.contains("POINT") => FieldType::Integer,
            _ => FieldType::Text,
        };
        let is_key = has_sole_key && key > 0 && kind == FieldType::Integer;
        Ok(Column { name, kind, is_single: declared == "FLOAT", is_key, title })
    };
    found.into_iter().map(column).collect()
}

impl Column {
    /// SQLite lets any cell hold any type, and the cell's own is believed.
    fn value(&self, cell: ValueRef, losses: &mut Losses) -> Value {
        match cell {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(flag @ (0 | 1)) if self.kind == FieldType::Bool => Value::Bool(flag == 1),
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) if self.is_single && f64::from(number as f32) == number => {
                Value::single(number as f32)
            }
            ValueRef::Real(number) => Value::real(number),
            ValueRef::Blob(bytes) => Value::Blob(bytes.into()),
            ValueRef::Text(bytes) => match self.kind {
                FieldType::Json => Value::from_json_text(&losses.text(bytes)),
                FieldType::DateTime => Value::Text(without_zero_fraction(&losses.text(bytes)).into()),
                _ => Value::Text(losses.text(bytes).into()),
            },
        }
    }
}

/// A header with flags, the CRS and perhaps an envelope, then WKB.
fn read_geometry(blob: &[u8], losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let mut bytes = Bytes(blob);
    let [b'G', b'P', _version, flags, ..] = bytes.array::<8>()? else {
        return refuse(format!("its geometry lacks the GeoPackage header; {DAMAGED}"));
    };
    let envelope_numbers = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 0b111)).filter(|_| flags & 0x20 == 0);
    bytes.take(8 * envelope_numbers.ok_or("its geometry is of an extended kind that is not supported")?)?;
    wkb::read(&mut bytes, losses)
}
