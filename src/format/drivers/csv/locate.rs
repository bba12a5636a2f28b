//! Makes a row's geometry from the cells that hold its position.

use csv::StringRecord;

use super::cell::{self, Decimal, Guess, split_pair};
use super::columns::convention;
use super::position::{self, Position};
use super::rows::{Table, cell_at};
use crate::crs::Crs;
use crate::format::codec::wkt;
use crate::format::core::fault::{Fault, Outcome, excerpt};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::geometry::{Coord, Geometry};

pub(super) enum Locator {
    Text(usize),
    Pair([Axis; 2]),
    Joined { column: usize, is_reversed: bool },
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
            Position::Joined(column) => return Self::joined(table, column, out),
            Position::Pair { x, y, in_degrees } => (x, y, in_degrees),
        };
        if in_degrees && out.wants_crs() {
            out.header.crs = Some(Crs::wgs84());
        }

        // Three decimals are ordinary in a coordinate, so its mark is a decimal one unless the file
        // shows otherwise.
        let axis = |column: usize| {
            let guess = &guesses[column];
            let own = guess.ambiguous_cell().map(|cell| {
                if cell.contains(',') {
                    Decimal::Comma
                } else {
                    Decimal::Point
                }
            });
            let decimal = guess
                .evidence()
                .or(own.filter(|_| in_degrees))
                .or(convention(guesses, position))
                .or(own);
            let hemisphere = position::hemisphere_column(&table.layout.names, column, column == x);
            Axis {
                column,
                decimal: decimal.unwrap_or(Decimal::Point),
                hemisphere: hemisphere.filter(|_| in_degrees),
            }
        };
        Ok(Self::Pair([axis(x), axis(y)]))
    }

    /// People write a pair in both orders, so the order must be proved or told.
    fn joined(table: &mut Table, column: usize, out: &mut Receiver) -> Outcome<Self> {
        // How many pairs can be degrees only with the latitude first, only with it last, either
        // way, and neither.
        let [mut first, mut last, mut either, mut neither] = [0_u64; 4];
        table.for_each_row(|row, _| {
            if let Some([(a, a_text), (b, b_text)]) = split_pair(cell_at(row, column)) {
                let may_be_latitude =
                    |value: f64, text: &str| value.abs() <= 90.0 && !text.contains(['E', 'W']);
                let may_be_longitude =
                    |value: f64, text: &str| value.abs() <= 360.0 && !text.contains(['N', 'S']);
                *match (
                    may_be_latitude(a, a_text) && may_be_longitude(b, b_text),
                    may_be_longitude(a, a_text) && may_be_latitude(b, b_text),
                ) {
                    (true, false) => &mut first,
                    (false, true) => &mut last,
                    (true, true) => &mut either,
                    (false, false) => &mut neither,
                } += 1;
            }
            Ok(())
        })?;

        let (name, options) = (&table.layout.names[column], out.options);
        let is_projected = options.no_crs
            || options
                .input_crs
                .as_ref()
                .is_some_and(|crs| !crs.is_geographic());
        let in_degrees = !is_projected && neither <= first + last + either;
        // One pair among many may be a slip.
        let is_proved = 20 * (first + last) > either && (first + last > 1 || either == 0);
        let by_range = (first.min(last) == 0 && is_proved).then_some(first > 0);
        let latitude_first = match position::names_latitude_first(name) {
            _ if options.swap_xy || options.x_field.is_some() => options.swap_xy,
            Some(named) => named,
            None if !in_degrees => false,
            None => by_range.ok_or_else(|| {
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
        if in_degrees && out.wants_crs() {
            out.header.crs = Some(Crs::wgs84());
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
            Self::Text(_) => false,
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
