//! Finds a file's delimiter and its header, which is the first row that has a position in it.

use std::cmp::Reverse;

use csv::{ByteRecord, ReaderBuilder};

use super::cell;
use super::position::{self, Position};
use crate::format::fault::{Fault, Outcome, excerpt, refuse};
use crate::format::read::{MOST_FIELDS, ReadOptions, too_many_fields};
use crate::format::wkt;

/// How much of the file is looked at.
pub(super) const SAMPLE_BYTES: u64 = 1 << 20;
const SAMPLE_ROWS: usize = 500;
/// How many rows of titles and comments may stand above the header.
const MOST_TITLE_ROWS: usize = 100;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub(super) struct Layout {
    pub delimiter: u8,
    /// How many rows lie above the header, blank lines aside.
    pub title_rows: usize,
    pub names: Vec<String>,
    pub position: Position,
}

pub(super) fn reader_builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

/// Excel's way to name the delimiter: a first line such as `sep=;`.
fn declared_delimiter(sample: &[u8]) -> Option<u8> {
    let (start, rest) = sample.strip_prefix(b"\"").unwrap_or(sample).split_at_checked(4)?;
    rest.first().copied().filter(|delimiter| start.eq_ignore_ascii_case(b"sep=") && delimiter.is_ascii())
}

fn rows(sample: &[u8], delimiter: u8) -> Outcome<Vec<Vec<String>>> {
    let records = reader_builder(delimiter).from_reader(sample).into_byte_records().take(SAMPLE_ROWS).flatten();
    let cells = |record: ByteRecord| match record.len() {
        0..=MOST_FIELDS => Ok(record.iter().map(|text| cell::name(&String::from_utf8_lossy(text))).collect()),
        _ => refuse(too_many_fields()),
    };
    records.map(cells).collect()
}

pub(super) fn find(sample: &[u8], options: &ReadOptions) -> Outcome<Layout> {
    let delimiters = declared_delimiter(sample).map_or(DELIMITERS.to_vec(), |declared| vec![declared]);
    // A wrong delimiter can split a long geometry into any number of cells.
    let (tables, failures): (Vec<_>, Vec<_>) =
        delimiters.into_iter().map(|delimiter| Ok((delimiter, rows(sample, delimiter)?))).partition(Result::is_ok);
    let tables: Vec<(u8, Vec<Vec<String>>)> = tables.into_iter().flatten().collect();
    let (mut found, mut doubts) = (Vec::new(), Vec::new());
    for (delimiter, rows) in &tables {
        let header = header_among(rows, *delimiter, options);
        if let Some(layout) = header.map_err(|doubt| doubts.push(doubt)).ok().flatten() {
            // The right delimiter finds the position by name, and early; it splits the header, and the rows alike.
            let width = layout.names.len();
            let is_named = !matches!(layout.position, Position::Text(column) if !position::is_geometry_name(&layout.names[column]));
            let alike = rows.iter().filter(|row| row.len() == width).count();
            found.push(((is_named, Reverse(layout.title_rows), width > 1, alike, width), layout));
        }
    }
    let best = found.into_iter().rev().max_by_key(|(fit, _)| *fit);
    // Under a wrong delimiter, text below the real header can look like a header that names two positions.
    let settled_at = best.as_ref().filter(|(fit, _)| fit.0).map_or(usize::MAX, |(_, layout)| layout.title_rows);
    if let Some((_, fault)) = doubts.into_iter().find(|(row, _)| *row <= settled_at) {
        return Err(fault);
    }
    best.map(|(_, layout)| layout)
        .ok_or_else(|| failures.into_iter().find_map(Result::err).unwrap_or_else(|| no_position(&tables, options)))
}

/// A fault comes with the number of its row.
fn header_among(rows: &[Vec<String>], delimiter: u8, options: &ReadOptions) -> Result<Option<Layout>, (usize, Fault)> {
    for (title_rows, names) in rows.iter().enumerate().take(MOST_TITLE_ROWS + 1) {
        // A row with a geometry in it is data, and no header follows data.
        if names.iter().any(|name| wkt::looks_like_geometry(name)) {
            break;
        }
        let holds_geometry = |column: usize| {
            let mut cells = rows[title_rows + 1..].iter().filter_map(|row| row.get(column));
            cells.find(|text| !text.is_empty() && !cell::is_null_word(text)).map(|text| wkt::looks_like_geometry(text))
        };
        if names.iter().any(|name| !name.is_empty())
            && let Some(position) =
                position::find(names, holds_geometry, options).map_err(|fault| (title_rows, fault))?
        {
            return Ok(Some(Layout { delimiter, title_rows, names: names.clone(), position }));
        }
    }
    Ok(None)
}

/// Lists the likeliest header: the first of the fullest rows.
fn no_position(tables: &[(u8, Vec<Vec<String>>)], options: &ReadOptions) -> Fault {
    let filled = |row: &&Vec<String>| row.iter().filter(|name| !name.is_empty()).count();
    let rows = tables.iter().flat_map(|(_, rows)| rows.iter().take(MOST_TITLE_ROWS));
    let Some(names) = rows.rev().max_by_key(filled).filter(|row| filled(row) > 0) else {
        return "it is empty; copy or export it again".into();
    };
    if let (Some(x), Some(y)) = (&options.x_field, &options.y_field)
        && let Err(error) = position::named(names, x, y)
    {
        return Fault::Data(error.to_string());
    }
    let listed: Vec<_> = names.iter().take(100).map(|name| excerpt(name)).collect();
    Fault::Data(format!(
        "no column holds the position; it needs a header row with longitude and latitude, x and y, or a WKT column, \
         or name two columns with --x-field and --y-field. The columns are {}",
        listed.join(", ")
    ))
}
