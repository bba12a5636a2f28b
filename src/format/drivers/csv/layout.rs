//! Finds a file's delimiter and its header, which is the first row that has a position in it.
//!
//! A sample is split by each delimiter in turn, a header is sought in each result, and the one with
//! the best [`Fit`] wins. Only the first megabyte and 500 rows are seen, so the cost does not grow
//! with the file. A table without a header is not read.

use std::cmp::Reverse;

use csv::{ByteRecord, ReaderBuilder};

use super::cell::{self, Decimal, split_pair};
use super::csvt::ColumnTypes;
use super::position::{self, Content, Position};
use crate::format::codec::wkt;
use crate::format::core::fault::{Fault, Outcome, excerpt, refuse};
use crate::format::core::limits::{MOST_FIELDS, too_many_fields};
use crate::format::core::options::ReadOptions;
use crate::layer::Value;
use crate::words::folded;

/// How much of the file is looked at.
pub(super) const SAMPLE_BYTES: u64 = 1 << 20;
const SAMPLE_ROWS: usize = 500;
/// How many rows of titles and comments may stand above the header.
const MOST_TITLE_ROWS: usize = 100;
/// Of those that fit alike, the first is taken.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

const EMPTY: &str = "it is empty; copy or export it again";

pub(super) struct Layout {
    pub delimiter: u8,
    /// How many rows lie above the header, blank lines aside.
    pub title_rows: usize,
    /// Whether one of those is as full as the header, and so may be more than a title.
    pub has_full_title: bool,
    pub names: Vec<String>,
    pub position: Position,
}

pub(super) fn reader_builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    builder
}

/// Excel's way to name the delimiter: a first line such as `sep=;`.
fn declared_delimiter(sample: &[u8]) -> Option<u8> {
    let (start, rest) = sample
        .strip_prefix(b"\"")
        .unwrap_or(sample)
        .split_at_checked(4)?;
    rest.first()
        .copied()
        .filter(|delimiter| start.eq_ignore_ascii_case(b"sep=") && delimiter.is_ascii())
}

fn rows(sample: &[u8], delimiter: u8) -> Outcome<Vec<Vec<String>>> {
    let records = reader_builder(delimiter)
        .from_reader(sample)
        .into_byte_records()
        .take(SAMPLE_ROWS)
        .flatten();
    let cells = |record: ByteRecord| match record.len() {
        0..=MOST_FIELDS => Ok(record
            .iter()
            .map(|text| cell::name(&String::from_utf8_lossy(text)))
            .collect()),
        _ => refuse(too_many_fields()),
    };
    records.map(cells).collect()
}

/// How well a delimiter suits the file. The greater is better, and an earlier field counts first.
///
/// The right delimiter finds the position by name, and early; it splits the header, and the rows
/// alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    is_named: bool,
    title_rows: Reverse<usize>,
    splits_header: bool,
    rows_of_same_width: usize,
    width: usize,
}

impl Fit {
    fn of(layout: &Layout, rows: &[Vec<String>]) -> Self {
        let width = layout.names.len();
        Self {
            is_named: match layout.position {
                Position::Text(column) => position::is_geometry_name(&layout.names[column]),
                Position::Pair { .. } | Position::Joined(_) | Position::Nowhere => true,
            },
            title_rows: Reverse(layout.title_rows),
            splits_header: width > 1,
            rows_of_same_width: rows.iter().filter(|row| row.len() == width).count(),
            width,
        }
    }
}

pub(super) fn find(sample: &[u8], types: &ColumnTypes, options: &ReadOptions) -> Outcome<Layout> {
    let delimiters =
        declared_delimiter(sample).map_or(DELIMITERS.to_vec(), |declared| vec![declared]);
    find_with(&delimiters, sample, types, options)
}

pub(super) fn find_with(
    delimiters: &[u8],
    sample: &[u8],
    types: &ColumnTypes,
    options: &ReadOptions,
) -> Outcome<Layout> {
    // A wrong delimiter can split a long geometry into any number of cells, so a failure counts
    // only if no other delimiter works.
    let mut tables = Vec::new();
    let mut first_failure = None;
    for &delimiter in delimiters {
        match rows(sample, delimiter) {
            Ok(rows) => tables.push((delimiter, rows)),
            Err(fault) => first_failure = first_failure.or(Some(fault)),
        }
    }

    if options.as_table {
        let found = plain_table(&tables, options.known_column.as_deref());
        return found.ok_or_else(|| first_failure.unwrap_or_else(|| EMPTY.into()));
    }

    let mut found = Vec::new();
    let mut doubts = Vec::new();
    for (delimiter, rows) in &tables {
        match header_among(rows, *delimiter, types, options) {
            Ok(Some(layout)) => found.push((Fit::of(&layout, rows), layout)),
            Ok(None) => {}
            Err(doubt) => doubts.push(doubt),
        }
    }
    // Reversed, so that the first of equals wins.
    let best = found.into_iter().rev().max_by_key(|(fit, _)| *fit);

    // Under a wrong delimiter, text below the real header can look like a header that names two
    // positions.
    let settled_at = match &best {
        Some((fit, layout)) if fit.is_named => layout.title_rows,
        _ => usize::MAX,
    };
    if let Some((_, fault)) = doubts.into_iter().find(|(row, _)| *row <= settled_at) {
        return Err(fault);
    }

    match best {
        Some((_, layout)) => Ok(layout),
        None => Err(first_failure.unwrap_or_else(|| no_position(&tables, options))),
    }
}

/// With no position to look for, the header is the first full row that has the `known` column, or
/// else the first full row. A title fills few cells.
fn plain_table(tables: &[(u8, Vec<Vec<String>>)], known: Option<&str>) -> Option<Layout> {
    let has_known = |row: &[String]| {
        known.is_some_and(|known| row.iter().any(|name| folded(name) == folded(known)))
    };

    let mut found = Vec::new();
    for (delimiter, rows) in tables {
        let top = &rows[..rows.len().min(MOST_TITLE_ROWS + 1)];
        let fullest = top.iter().map(|row| filled(row)).max().unwrap_or(0);
        let is_full = |row: &[String]| filled(row) >= fullest.clamp(1, 2);
        let header = (top.iter().position(|row| is_full(row) && has_known(row)))
            .or_else(|| top.iter().position(|row| 2 * filled(row) > fullest));
        let Some(title_rows) = header else { continue };

        let names = &rows[title_rows];
        let layout = Layout {
            delimiter: *delimiter,
            title_rows,
            has_full_title: false,
            names: names.clone(),
            position: Position::Nowhere,
        };
        // Under a wrong delimiter, a title is as full as any row.
        let fit = Fit {
            is_named: has_known(names),
            title_rows: Reverse(0),
            ..Fit::of(&layout, rows)
        };
        found.push((fit, layout));
    }
    let best = found.into_iter().rev().max_by_key(|(fit, _)| *fit);
    best.map(|(_, layout)| layout)
}

/// A fault comes with the number of its row.
fn header_among(
    rows: &[Vec<String>],
    delimiter: u8,
    types: &ColumnTypes,
    options: &ReadOptions,
) -> Result<Option<Layout>, (usize, Fault)> {
    for (title_rows, names) in rows.iter().enumerate().take(MOST_TITLE_ROWS + 1) {
        // A row with a geometry in it is data, and no header follows data.
        if names.iter().any(|name| wkt::looks_like_geometry(name)) {
            break;
        }

        let above = &rows[..title_rows];
        let below = &rows[title_rows + 1..];
        let declared = types
            .position(names)
            .filter(|_| options.x_field.is_none() && 2 * filled(names) > names.len());
        let found = match declared {
            _ if filled(names) == 0 => None,
            Some(declared) => Some(declared),
            None => position::find(names, |column| content(names, below, column), options)
                .map_err(|fault| (title_rows, fault))?,
        };
        let Some(position) = found else { continue };

        // Below the real header, a row of data may happen to hold "2E" and "N11".
        let has_full_title = above
            .iter()
            .any(|row| row.len() == names.len() && filled(row) >= filled(names).max(2));
        if !(has_full_title && looks_like_data(names, position)) {
            return Ok(Some(Layout {
                delimiter,
                title_rows,
                has_full_title,
                names: names.clone(),
                position,
            }));
        }
    }
    Ok(None)
}

fn filled(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// Years are the only numbers that columns are commonly named by.
fn looks_like_data(row: &[String], position: Position) -> bool {
    let is_quantity = |cell: &String| {
        let number =
            cell::number(cell, Decimal::Point).or_else(|| cell::number(cell, Decimal::Comma));
        number.is_some_and(|number| !matches!(number, Value::Integer(1000..=2999)))
    };
    let is_code =
        |cell: &String| cell.chars().filter(|c| c.is_alphabetic()).count() == 1 && cell.len() > 1;
    row.iter()
        .enumerate()
        .any(|(column, cell)| is_quantity(cell) || position.uses(column) && is_code(cell))
}

/// What a column holds in the `rows` below a header.
fn content(header: &[String], rows: &[Vec<String>], column: usize) -> Content {
    let has_value = |row: &&Vec<String>| {
        row.get(column)
            .is_some_and(|text| !text.is_empty() && !cell::is_null_word(text))
    };
    let rows: Vec<_> = rows.iter().filter(has_value).collect();
    let Some(first) = rows.first() else {
        return Content::Nothing;
    };

    let is_named = position::is_geometry_name(&header[column]);
    // The first values may be bad ones. But under a title, the first is the real header.
    let is_title = filled(first) > filled(header)
        || filled(header) < 2 && !is_named
        || position::is_geometry_name(&first[column]);
    let sample = if is_title { &rows[..1] } else { &rows[..] };

    let count = |test: fn(&str) -> bool| sample.iter().filter(|row| test(&row[column])).count();
    let least = if is_named {
        1
    } else {
        sample.len().div_ceil(2)
    };
    if wkt::looks_like_geometry(&first[column]) || count(wkt::looks_like_geometry) >= least {
        Content::Geometry
    } else if count(|text| split_pair(text).is_some()) >= sample.len().div_ceil(2) {
        Content::NumberPairs
    } else {
        Content::Other
    }
}

/// Lists the likeliest header: the first of the fullest rows.
fn no_position(tables: &[(u8, Vec<Vec<String>>)], options: &ReadOptions) -> Fault {
    let rows = tables
        .iter()
        .flat_map(|(_, rows)| rows.iter().take(MOST_TITLE_ROWS));
    let Some(names) = rows
        .rev()
        .max_by_key(|row| filled(row))
        .filter(|row| filled(row) > 0)
    else {
        return EMPTY.into();
    };

    if let (Some(x), Some(y)) = (&options.x_field, &options.y_field)
        && let Err(error) = position::named(names, x, y)
    {
        return Fault::Data(error.to_string());
    }

    let listed: Vec<_> = names.iter().take(100).map(|name| excerpt(name)).collect();
    Fault::Data(format!(
        "no column holds the position; it needs a header row with longitude and latitude, x and \
         y, or a WKT column, or name two columns with --x-field and --y-field. The columns are {}",
        listed.join(", ")
    ))
}
