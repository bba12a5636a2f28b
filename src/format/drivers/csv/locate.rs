//! Makes a row's geometry from the cells that hold its position.

use csv::StringRecord;

use super::cell::{self, Decimal, Guess, split_pair};
use super::columns::convention;
use super::position::{self, Position};
use super::rows::{Table, cell_at};
use crate::format::codec::wkt;
use crate::format::core::fault::{Fault, Outcome, excerpt};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::geometry::{Coord, Geometry};

pub(super) enum Locator {
    Text(usize),
    Pair([Axis; 2]),
    Joined { column: usize, is_reversed: bool },
    Nowhere,
}

pub(super) struct Axis {
    column: usize,
    decimal: Decimal,
    /// The column that says N or S, or E or W.
    hemisphere: Option<usize>,
}

impl Locator {
    /// Also declares WGS 84 where the position is a longitude and a latitude.
    pub fn new(table: &mut Table, guesses: &[Guess], out: &mut Receiver) -> Outcome<Self> {
        let position = table.layout.position;
        let (x, y, in_degrees) = match position {
            Position::Text(column) => return Ok(Self::Text(column)),
            Position::Nowhere => return Ok(Self::Nowhere),
            Position::Joined(column) => return Self::joined(table, column, out),
            Position::Pair { x, y, in_degrees } => (x, y, in_degrees),
        };
        if in_degrees {
            out.declare_wgs84();
        }

        let names = &table.layout.names;
        let columns = if out.options.swap_xy { [y, x] } else { [x, y] };
        out.header.axis_names = Some(columns.map(|column| names[column].clone()));

        let axis = |column: usize| Axis {
            column,
            decimal: coordinate_mark(&guesses[column], convention(guesses, position), in_degrees),
            hemisphere: position::hemisphere_column(names, column, column == x)
                .filter(|_| in_degrees),
        };
        Ok(Self::Pair([axis(x), axis(y)]))
    }

    /// People write a pair in both orders, so the order must be proved or told.
    fn joined(table: &mut Table, column: usize, out: &mut Receiver) -> Outcome<Self> {
        let orders = OrderCounts::of_column(table, column)?;

        let name = &table.layout.names[column];
        let options = out.options;
        let is_projected = options.no_crs
            || options
                .input_crs
                .as_ref()
                .is_some_and(|crs| !crs.is_geographic());
        let in_degrees = !is_projected && orders.are_mostly_degrees();
        let latitude_first = match position::names_latitude_first(name) {
            _ if options.swap_xy || options.x_field.is_some() => options.swap_xy,
            Some(named) => named,
            None if !in_degrees => false,
            None => orders.latitude_first().ok_or_else(|| {
                Fault::Usage(format!(
                    "the pairs in \"{name}\" could be in either order; give --swap-xy if the \
                     latitude comes first, or --x-field \"{name}\" --y-field \"{name}\" if the \
                     longitude does"
                ))
            })?,
        };

        let order = match (in_degrees, latitude_first) {
            (true, true) => "latitude, longitude",
            (true, false) => "longitude, latitude",
            (false, true) => "y, x",
            (false, false) => "x, y",
        };
        out.header
            .notes
            .push(format!("the pairs in \"{name}\" are read as {order}"));
        if in_degrees {
            out.declare_wgs84();
        }
        // `--swap-xy` itself is applied later, as for every format.
        Ok(Self::Joined {
            column,
            is_reversed: latitude_first && !options.swap_xy,
        })
    }

    /// Whether the row's coordinates are left out. A WKT column may be empty without remark.
    pub fn is_missing(&self, row: &StringRecord) -> bool {
        match self {
            Self::Text(_) | Self::Nowhere => false,
            Self::Pair(axes) => axes.iter().all(|axis| is_blank(cell_at(row, axis.column))),
            Self::Joined { column, .. } => is_blank(cell_at(row, *column)),
        }
    }

    pub fn geometry(&self, row: &StringRecord, losses: &mut Losses) -> Outcome<Option<Geometry>> {
        let point = |x, y| Ok(Some(Geometry::Point(Coord::new(x, y))));
        match self {
            Self::Text(column) => match cell_at(row, *column) {
                text if is_blank(text) => Ok(None),
                text => wkt::read(text, losses).map_err(|fault| fault.at(excerpt(text))),
            },
            Self::Nowhere => Ok(None),
            Self::Pair([x, y]) => point(x.coordinate(row)?, y.coordinate(row)?),
            Self::Joined {
                column,
                is_reversed,
            } => {
                let text = cell_at(row, *column);
                let [(a, _), (b, _)] = split_pair(text)
                    .ok_or_else(|| format!("{} is not two numbers", excerpt(text)))?;
                if *is_reversed {
                    point(b, a)
                } else {
                    point(a, b)
                }
            }
        }
    }
}

/// How many of a column's pairs can be degrees in which order.
#[derive(Default)]
struct OrderCounts {
    latitude_first: u64,
    latitude_last: u64,
    either: u64,
    neither: u64,
}

impl OrderCounts {
    fn of_column(table: &mut Table, column: usize) -> Outcome<Self> {
        let mut counts = Self::default();
        table.for_each_row(|row, _| {
            if let Some(pair) = split_pair(cell_at(row, column)) {
                counts.add(pair);
            }
            Ok(())
        })?;
        Ok(counts)
    }

    fn add(&mut self, [a, b]: [(f64, &str); 2]) {
        let fits_first = may_be_latitude(a) && may_be_longitude(b);
        let fits_last = may_be_longitude(a) && may_be_latitude(b);
        match (fits_first, fits_last) {
            (true, false) => self.latitude_first += 1,
            (false, true) => self.latitude_last += 1,
            (true, true) => self.either += 1,
            (false, false) => self.neither += 1,
        }
    }

    fn are_mostly_degrees(&self) -> bool {
        self.neither <= self.latitude_first + self.latitude_last + self.either
    }

    /// None unless the ranges prove one order.
    fn latitude_first(&self) -> Option<bool> {
        let decided = self.latitude_first + self.latitude_last;
        // One pair among many may be a slip.
        let is_proved = 20 * decided > self.either && (decided > 1 || self.either == 0);
        let is_unanimous = self.latitude_first == 0 || self.latitude_last == 0;
        (is_unanimous && is_proved).then_some(self.latitude_first > 0)
    }
}

fn may_be_latitude((value, text): (f64, &str)) -> bool {
    value.abs() <= 90.0 && !text.contains(['E', 'W'])
}

fn may_be_longitude((value, text): (f64, &str)) -> bool {
    value.abs() <= 360.0 && !text.contains(['N', 'S'])
}

/// Three decimals are ordinary in a coordinate, so its mark is a decimal one unless the file shows
/// otherwise.
fn coordinate_mark(guess: &Guess, convention: Option<Decimal>, in_degrees: bool) -> Decimal {
    let own = guess.ambiguous_cell().map(Decimal::written_in);
    guess
        .evidence()
        .or(own.filter(|_| in_degrees))
        .or(convention)
        .or(own)
        .unwrap_or(Decimal::Point)
}

impl Axis {
    fn coordinate(&self, row: &StringRecord) -> Outcome<f64> {
        let text = cell_at(row, self.column);
        let number = cell::coordinate(text, self.decimal)
            .ok_or_else(|| format!("{} is not a number", excerpt(text)))?;
        let is_negative = self
            .hemisphere
            .is_some_and(|column| cell_at(row, column).starts_with(['S', 'W', 's', 'w']));
        Ok(if is_negative { -number.abs() } else { number })
    }
}

fn is_blank(text: &str) -> bool {
    text.is_empty() || (!text.ends_with(|c: char| c.is_ascii_digit()) && cell::is_null_word(text))
}
