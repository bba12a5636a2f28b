//! Opens a database for reading. It is a stranger's, so it is opened read-only and on a budget.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use tempfile::TempDir;

use super::functions;
use crate::format::core::fault::{DAMAGED, Fault, Outcome, refuse};
use crate::format::core::input::{Input, for_each_chunk, scratch_error};

/// SQLite's two kinds of log. Where one lies beside a database, the database alone is out of date
/// or half changed.
pub(super) const LOG_SUFFIXES: [&str; 2] = ["-wal", "-journal"];

/// A view can compute for ever. Plain reading takes about one step a byte.
const FREE_STEPS: u64 = 5_000_000;
const STEPS_PER_BYTE: u64 = 100;
/// How often SQLite asks whether the budget is spent.
const STEPS_PER_CHECK: u16 = 10_000;

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        let message = error.to_string();
        let missing = ["no such function: ", "no such module: "]
            .iter()
            .find_map(|start| message.split_once(start));
        Self::Data(match (error.sqlite_error_code(), missing) {
            (_, Some((_, name))) => {
                let name = name.split(' ').next().unwrap_or_default();
                format!(
                    "its view needs {name}, which maplabel's SQLite lacks; export the view as a \
                     table"
                )
            }
            (Some(ErrorCode::OperationInterrupted), _) => {
                "its view takes more work than the limit allows; export it as a table".into()
            }
            (Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked), _) => {
                "another program is writing to it; close that first".into()
            }
            _ => format!("it cannot be read as a GeoPackage ({error}); {DAMAGED}"),
        })
    }
}

pub(super) struct Database {
    pub connection: Connection,
    /// Holds the copy that is open, if it is one. It is dropped after the connection.
    _copy: Option<TempDir>,
}

/// The file that SQLite keeps beside a database. Through a link, it lies beside the real one.
pub(super) fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut name = fs::canonicalize(database)
        .unwrap_or(database.into())
        .into_os_string();
    name.push(suffix);
    name.into()
}

impl Database {
    pub fn from_input(mut input: Input) -> Outcome<Self> {
        match input.file.take() {
            Some(path) => Self::open(&path),
            None => {
                let logs = LOG_SUFFIXES.map(|suffix| input.take_sidecar(&format!("gpkg{suffix}")));
                Self::from_copy(input.into_reader(), logs)
            }
        }
    }

    pub fn open(path: &Path) -> Outcome<Self> {
        match connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY) {
            Ok(connection) => Self::checked(connection, path, None),
            // A log can be applied only where one may write, so that is done to a copy.
            Err(error)
                if matches!(
                    error.sqlite_error_code(),
                    Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)
                ) =>
            {
                Self::from_copy(
                    File::open(path)?,
                    LOG_SUFFIXES.map(|suffix| File::open(beside(path, suffix)).ok()),
                )
            }
            Err(error) => Err(error.into()),
        }
    }

    fn from_copy(main: impl Read, logs: [Option<impl Read>; 2]) -> Outcome<Self> {
        let folder = tempfile::tempdir().map_err(scratch_error)?;
        let path = folder.path().join("copy.gpkg");
        copy(main, &path)?;
        for (log, suffix) in logs.into_iter().zip(LOG_SUFFIXES) {
            if let Some(log) = log {
                copy(log, &beside(&path, suffix))?;
            }
        }
        Self::checked(
            connect(&path, OpenFlags::SQLITE_OPEN_READ_WRITE)?,
            &path,
            Some(folder),
        )
    }

    fn checked(mut connection: Connection, path: &Path, copy: Option<TempDir>) -> Outcome<Self> {
        // SQLite would fill a cut page with zeros.
        let page_bytes: u32 = connection.pragma_query_value(None, "page_size", |row| row.get(0))?;
        if !size_of_file(path).is_multiple_of(page_bytes.into()) {
            return refuse(format!("it ends in the middle of a page; {DAMAGED}"));
        }

        set_budget(&mut connection, size_of_file(path) + size_of_logs(path))?;
        functions::register(&connection)?;
        Ok(Self {
            connection,
            _copy: copy,
        })
    }
}

fn copy(from: impl Read, to: &Path) -> Outcome {
    let mut file = File::create(to).map_err(scratch_error)?;
    for_each_chunk(from, |chunk| {
        Ok(io::Write::write_all(&mut file, chunk).map_err(scratch_error)?)
    })
}

fn size_of_file(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |found| found.len())
}

fn size_of_logs(path: &Path) -> u64 {
    LOG_SUFFIXES
        .iter()
        .map(|suffix| size_of_file(&beside(path, suffix)))
        .sum()
}

fn connect(path: &Path, access: OpenFlags) -> rusqlite::Result<Connection> {
    // Even a read-only connection leaves files beside a database in WAL mode, unless it is told
    // that nothing will change. But a log that is there holds the latest edits.
    let escaped: String = path
        .as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|byte| format!("%{byte:02x}"))
        .collect();
    let uri = format!(
        "file:{escaped}?immutable={}",
        u8::from(size_of_logs(path) == 0)
    );

    let connection = Connection::open_with_flags(uri, access | OpenFlags::SQLITE_OPEN_URI)?;
    distrust(&connection)?;

    // SQLite turns to the log at the first reading.
    connection.pragma_query_value(None, "schema_version", |row| row.get::<_, i64>(0))?;
    Ok(connection)
}

/// Keeps the file's own views and triggers from doing harm.
pub(super) fn distrust(connection: &Connection) -> rusqlite::Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    // A quoted name that is no column must be an error, and not a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    connection.pragma_update(None, "cell_size_check", true)
}

/// Limits the size of a value and the steps of all queries by the size of the file.
fn set_budget(connection: &mut Connection, file_bytes: u64) -> rusqlite::Result<()> {
    connection.set_limit(
        Limit::SQLITE_LIMIT_LENGTH,
        file_bytes.max(1 << 16).try_into().unwrap_or(i32::MAX),
    )?;

    let mut checks = (FREE_STEPS + STEPS_PER_BYTE * file_bytes) / u64::from(STEPS_PER_CHECK);
    let is_spent = move || {
        checks = checks.saturating_sub(1);
        checks == 0
    };
    connection.progress_handler(STEPS_PER_CHECK.into(), Some(is_spent))
}

pub(super) fn has_table(connection: &Connection, name: &str) -> rusqlite::Result<bool> {
    let query = "SELECT count(*) > 0 FROM sqlite_master WHERE name = ? COLLATE NOCASE";
    connection.query_row(query, [name], |row| row.get(0))
}

pub(super) fn has_column(connection: &Connection, table: &str, column: &str) -> bool {
    // A view that cannot be evaluated has no columns to speak of.
    let query = "SELECT count(*) > 0 FROM pragma_table_xinfo(?) WHERE name = ? COLLATE NOCASE";
    connection
        .query_row(query, [table, column], |row| row.get(0))
        .unwrap_or(false)
}

/// An error in writing, which is a fault of the disk or the file and not of the data.
pub(super) fn failed(error: rusqlite::Error) -> Fault {
    let is_full = matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure)
    );
    let kind = if is_full {
        io::ErrorKind::StorageFull
    } else {
        io::ErrorKind::Other
    };
    Fault::Io(io::Error::new(kind, error.to_string()))
}
