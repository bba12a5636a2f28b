//! Puts one table into a GeoPackage that exists, and leaves all else in it alone.
//!
//! The table is first written to a file of its own. It is then copied over in one transaction,
//! under SQLite's own lock and log. So the lock is held briefly, and a program that has the file
//! open sees a whole change or none.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::types::Value;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params, params_from_iter};

use super::database::{Database, distrust, failed, has_column, has_table};
use super::styles::add_style;
use super::{CUSTOM_SRS_ID, LAST_CHANGE, STYLES_TABLE, functions, identifier, index};
use crate::error::Result;
use crate::format::core::fault::{Fault, Outcome, refuse};
use crate::format::core::target::Target;
use crate::sidecars::STYLE_SIGNATURE;
use crate::staging::Transaction;

/// Long enough for another program's save, and short enough not to seem hung.
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);

/// The tables that describe others, by their `table_name`.
const CATALOGUES: [&str; 6] = [
    "gpkg_geometry_columns",
    "gpkg_data_columns",
    "gpkg_extensions",
    "gpkg_ogr_contents",
    "gpkg_metadata_reference",
    "gpkg_contents",
];

pub(super) fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && start == *b"SQLite format 3\0"
}

/// Where the new table goes.
pub(super) struct Destination {
    pub table: String,
    /// Our earlier table, which may have had another name.
    replaced: Option<String>,
}

impl Destination {
    /// The table named `wanted`, unless that is somebody else's.
    pub fn find(wanted: &str, target: &mut Target) -> Outcome<Self> {
        let database = Database::open(target.path).map_err(|fault| match fault {
            Fault::Data(cause) => {
                Fault::Data(format!("{cause}; or remove it, or choose another name"))
            }
            other => other,
        })?;
        let connection = &database.connection;
        if !has_table(connection, "gpkg_contents")? {
            return refuse(
                "it is an SQLite database but no GeoPackage; remove it, or choose another name",
            );
        }

        let layers = layers(connection)?;
        if let Some(may_replace) = target.options.replaces_layer {
            return Self::named(wanted, may_replace, &layers, connection);
        }

        let destination = Self::choose(wanted, &layers, connection, target)?;
        if destination.replaced.is_none() && !layers.is_empty() {
            let kept: Vec<_> = layers.iter().map(|layer| layer.name.as_str()).collect();
            target.warn(format!(
                "the layer \"{}\" is added, and these are kept: {}",
                destination.table,
                kept.join(", ")
            ));
        }
        Ok(destination)
    }

    /// The table that the user has named, and no other.
    fn named(
        wanted: &str,
        may_replace: bool,
        layers: &[Contents],
        connection: &Connection,
    ) -> Outcome<Self> {
        let taken = layers
            .iter()
            .find(|own| own.is_feature_table && own.name.eq_ignore_ascii_case(wanted));
        let problem = match taken {
            Some(_) if !may_replace => "a layer; give --overwrite to replace it",
            None if has_table(connection, wanted)? => {
                "a table that is no layer; give --output-layer another name"
            }
            _ => {
                return Ok(Self {
                    table: wanted.into(),
                    replaced: taken.map(|own| own.name.clone()),
                });
            }
        };
        Err(Fault::Usage(format!("\"{wanted}\" is already {problem}")))
    }

    fn choose(
        wanted: &str,
        layers: &[Contents],
        connection: &Connection,
        target: &mut Target,
    ) -> Outcome<Self> {
        let signature = target.options.signature_field;
        let may_replace = |layer: &&Contents| {
            layer.is_feature_table
                && signature.is_none_or(|field| has_column(connection, &layer.name, field))
        };
        let ours_named = |name: &str| {
            layers
                .iter()
                .filter(may_replace)
                .find(|own| own.name.eq_ignore_ascii_case(name))
        };

        // Through a link, our table has the name of the real file.
        let real_path = target.path.canonicalize()?;
        let real_stem = real_path.file_stem().unwrap_or_default().to_string_lossy();
        if let Some(own) = ours_named(wanted).or_else(|| ours_named(&real_stem)) {
            return Ok(Self {
                table: own.name.clone(),
                replaced: Some(own.name.clone()),
            });
        }

        // A file that holds just what we wrote is ours under any name: it was copied or renamed.
        if let [own] = layers
            && may_replace(&own)
            && own.last_change == LAST_CHANGE
        {
            target.warn(format!(
                "its layer \"{}\", which maplabel wrote, is replaced by \"{wanted}\"",
                own.name
            ));
            return Ok(Self {
                table: wanted.into(),
                replaced: Some(own.name.clone()),
            });
        }

        // Otherwise, the first name that is free or ours.
        let mut table = wanted.to_string();
        let mut number = 1;
        while has_table(connection, &table)? && ours_named(&table).is_none() {
            number += 1;
            table = format!("{wanted}_{number}");
        }
        Ok(Self {
            replaced: ours_named(&table).map(|own| own.name.clone()),
            table,
        })
    }
}

/// A row of `gpkg_contents`.
struct Contents {
    name: String,
    is_feature_table: bool,
    last_change: String,
}

fn layers(connection: &Connection) -> rusqlite::Result<Vec<Contents>> {
    let mut statement = connection.prepare(
        "SELECT table_name, data_type = 'features' AND type IS 'table', coalesce(last_change, '')
         FROM gpkg_contents LEFT JOIN sqlite_master ON name = table_name COLLATE NOCASE
         WHERE table_name <> ? ORDER BY 1",
    )?;
    let rows = statement.query_map([STYLES_TABLE], |row| {
        Ok(Contents {
            name: row.get(0)?,
            is_feature_table: row.get(1)?,
            last_change: row.get(2)?,
        })
    })?;
    rows.collect()
}

pub(super) struct Merge {
    path: PathBuf,
    /// A GeoPackage that holds just the new table.
    source: PathBuf,
    destination: Destination,
    style: Option<String>,
    /// Open from `prepare` on. Closing it takes back what is not committed.
    connection: Option<Connection>,
}

impl Merge {
    pub fn new(source: PathBuf, destination: Destination, target: &Target) -> Self {
        Self {
            path: target.path.into(),
            source,
            destination,
            style: target.options.qgis_style.clone(),
            connection: None,
        }
    }

    fn begin(&self) -> rusqlite::Result<Connection> {
        // An absolute path cannot be taken for a URI.
        let open = |path: &Path, flags| {
            Connection::open_with_flags(std::path::absolute(path).unwrap_or_default(), flags)
        };
        let source = open(&self.source, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        let connection = open(&self.path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;

        distrust(&connection)?;
        functions::register(&connection)?;
        connection.busy_timeout(LOCK_TIMEOUT)?;
        wait_for_readers(&connection)?;
        // With foreign keys on, dropping our table could delete rows of the user's.
        connection.execute_batch("PRAGMA foreign_keys = OFF; BEGIN EXCLUSIVE")?;

        let table = &self.destination.table;
        if let Some(old) = &self.destination.replaced {
            drop_table(&connection, old, table)?;
        }
        connection.execute_batch(include_str!("schema.sql"))?;
        let srs_id = copy_crs(&source, &connection)?;
        copy_table(&source, &connection, table, srs_id)?;
        copy_catalogue_rows(&source, &connection, table, srs_id)?;
        copy_index(&source, &connection, table)?;
        if let Some(style) = &self.style {
            add_style(&connection, table, style)?;
        }
        Ok(connection)
    }

    fn explain(&self, error: rusqlite::Error) -> crate::error::Error {
        let fault = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
                Fault::Io(std::io::Error::other(
                    "another program has it locked; end the editing there, or close the file, \
                     and run this again",
                ))
            }
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) => {
                Fault::Io(std::io::ErrorKind::PermissionDenied.into())
            }
            _ => failed(error),
        };
        fault.in_writing(&self.path)
    }
}

impl Transaction for Merge {
    fn prepare(&mut self) -> Result<()> {
        self.connection = Some(self.begin().map_err(|error| self.explain(error))?);
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        let committed = self
            .connection
            .take()
            .map_or(Ok(()), |connection| connection.execute_batch("COMMIT"));
        committed.map_err(|error| self.explain(error))
    }
}

/// In WAL mode a reader does not stop a writer. But one that is in a transaction can then no longer
/// write, and QGIS loses that save without a word. So such a reader counts as a lock.
fn wait_for_readers(connection: &Connection) -> rusqlite::Result<()> {
    let (is_busy, frames): (bool, i64) =
        connection.query_row("PRAGMA wal_checkpoint(RESTART)", [], |row| {
            Ok((row.get(0)?, row.get(1)?))
        })?;
    if is_busy {
        return Err(rusqlite::Error::SqliteFailure(
            rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_BUSY),
            None,
        ));
    }

    // A checkpoint does not see the readers of an empty log, so then nobody else may have the file
    // open.
    if frames == 0 {
        connection.pragma_update_and_check(None, "locking_mode", "EXCLUSIVE", |_| Ok(()))?;
    }
    Ok(())
}

/// Drops a table with its index and our style of it. The user's styles and metadata pass to its
/// `successor`.
fn drop_table(connection: &Connection, table: &str, successor: &str) -> rusqlite::Result<()> {
    let query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE";
    let geometry: Option<String> = connection
        .query_row(query, [table], |row| row.get(0))
        .optional()?;
    let index = index::index_name(table, &geometry.unwrap_or_default());
    connection.execute_batch(&format!(
        "DROP TABLE {}; DROP TABLE IF EXISTS {}",
        identifier(table),
        identifier(&index)
    ))?;

    for catalogue in CATALOGUES {
        if has_table(connection, catalogue)? {
            let spared = if catalogue == "gpkg_metadata_reference" {
                " AND reference_scope <> 'table'"
            } else {
                ""
            };
            connection.execute(
                &format!("DELETE FROM {catalogue} WHERE table_name = ? COLLATE NOCASE{spared}"),
                [table],
            )?;
        }
    }

    if table != successor && has_table(connection, "gpkg_metadata_reference")? {
        connection.execute(
            "UPDATE gpkg_metadata_reference SET table_name = ? WHERE table_name = ?",
            [successor, table],
        )?;
    }
    if has_table(connection, STYLES_TABLE)? {
        let ours = "DELETE FROM layer_styles WHERE f_table_name = ? AND instr(styleQML, ?) > 0";
        connection.execute(ours, [table, STYLE_SIGNATURE])?;
        connection.execute(
            "UPDATE layer_styles SET f_table_name = ? WHERE f_table_name = ?",
            [successor, table],
        )?;
    }
    Ok(())
}

/// The id that the new table's CRS has in the old file, where the same number may mean another.
fn copy_crs(source: &Connection, connection: &Connection) -> rusqlite::Result<i32> {
    let query = "SELECT srs_name, srs_id, organization, organization_coordsys_id, definition
                 FROM gpkg_spatial_ref_sys JOIN gpkg_geometry_columns USING (srs_id)";
    let (name, id, organization, code, definition): (String, i32, String, i32, String) =
        source.query_row(query, [], |row| row.try_into())?;
    if id <= 0 {
        return Ok(id);
    }

    let same =
        "SELECT srs_id FROM gpkg_spatial_ref_sys WHERE CASE ?1 WHEN 'NONE' THEN definition = ?3
                ELSE upper(organization) = ?1 AND organization_coordsys_id = ?2 END";
    if let Some(known) = connection
        .query_row(same, params![organization, code, definition], |row| {
            row.get(0)
        })
        .optional()?
    {
        return Ok(known);
    }

    let free = "SELECT CASE WHEN max(srs_id = ?1) THEN max(max(srs_id) + 1, ?2) ELSE ?1 END FROM \
         gpkg_spatial_ref_sys";
    let id = connection.query_row(free, [id, CUSTOM_SRS_ID], |row| row.get(0))?;

    // A file with the extension for WKT 2 has one more column, which may not be null.
    let has_wkt_2 = has_column(connection, "gpkg_spatial_ref_sys", "definition_12_063");
    let (column, value) = if has_wkt_2 {
        (", definition_12_063", ", 'undefined'")
    } else {
        ("", "")
    };
    let insert = format!(
        "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, \
         organization_coordsys_id, definition{column})
         VALUES (?, ?, ?, ?, ?{value})"
    );
    connection
        .execute(&insert, params![name, id, organization, code, definition])
        .map(|_| id)
}

fn copy_table(
    source: &Connection,
    connection: &Connection,
    table: &str,
    srs_id: i32,
) -> rusqlite::Result<()> {
    // The geometry follows the key in a table of ours, and its header holds the id of the CRS.
    const GEOMETRY_COLUMN: usize = 1;
    const SRS_ID_BYTES: std::ops::Range<usize> = 4..8;

    let create: String = source.query_row(
        "SELECT sql FROM sqlite_master WHERE name = ?",
        [table],
        |row| row.get(0),
    )?;
    connection.execute(&create, [])?;
    copy_rows(
        source,
        connection,
        table,
        &format!("SELECT * FROM {}", identifier(table)),
        |row| {
            if let Value::Blob(geometry) = &mut row[GEOMETRY_COLUMN] {
                geometry[SRS_ID_BYTES].copy_from_slice(&srs_id.to_le_bytes());
            }
        },
    )
}

/// It is packed anew, since the size of its nodes follows that of the file's pages.
fn copy_index(source: &Connection, connection: &Connection, table: &str) -> rusqlite::Result<()> {
    let column = |number: u8| {
        source.query_row(
            "SELECT name FROM pragma_table_info(?) WHERE cid = ?",
            params![table, number],
            |row| row.get(0),
        )
    };
    let names = index::Names {
        table: table.into(),
        key: column(0)?,
        geometry: column(1)?,
    };
    if !has_table(source, &names.index())? {
        return Ok(());
    }

    let entries = index::entries(source, &names)?;
    index::create(connection, &names)?;
    // The tables inside an index are closed to a distrusted connection. These are new, and ours.
    let was_defensive = connection.db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, false)?;
    index::pack(connection, &names, entries)?;
    connection
        .set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, was_defensive)
        .map(drop)
}

fn copy_catalogue_rows(
    source: &Connection,
    connection: &Connection,
    table: &str,
    srs_id: i32,
) -> rusqlite::Result<()> {
    // An identifier must be unique and may be null, and another layer may have this one.
    let query = "SELECT count(*) > 0 FROM gpkg_contents WHERE identifier = ?";
    let is_taken = connection.query_row(query, [table], |row| row.get(0))?;
    let title = if is_taken { "NULL" } else { "identifier" };
    let contents = format!(
        "SELECT table_name, data_type, {title} AS identifier, description, last_change, \
         min_x, min_y, max_x, max_y,
         {srs_id} AS srs_id FROM gpkg_contents"
    );
    let geometry = format!(
        "SELECT table_name, column_name, geometry_type_name, {srs_id} AS srs_id, z, m FROM \
         gpkg_geometry_columns"
    );

    copy_rows(source, connection, "gpkg_contents", &contents, |_| {})?;
    copy_rows(
        source,
        connection,
        "gpkg_geometry_columns",
        &geometry,
        |_| {},
    )?;
    copy_rows(
        source,
        connection,
        "gpkg_data_columns",
        "SELECT * FROM gpkg_data_columns",
        |_| {},
    )
}

/// Inserts what a query of `source` gives into the columns of the same names.
fn copy_rows(
    source: &Connection,
    connection: &Connection,
    table: &str,
    query: &str,
    edit: impl Fn(&mut [Value]),
) -> rusqlite::Result<()> {
    let mut select = source.prepare(query)?;
    let names: Vec<_> = select.column_names().map(identifier).collect();
    let places = vec!["?"; names.len()].join(", ");
    let mut insert = connection.prepare(&format!(
        "INSERT INTO {} ({}) VALUES ({places})",
        identifier(table),
        names.join(", ")
    ))?;

    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        let mut values = (0..names.len())
            .map(|column| row.get(column))
            .collect::<rusqlite::Result<Vec<Value>>>()?;
        edit(&mut values);
        insert.execute(params_from_iter(values))?;
    }
    Ok(())
}
