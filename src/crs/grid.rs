//! An NTv2 file: the surveyed shift from one datum to another, at each node of a lattice.
//!
//! A position takes the shift of the finest lattice that covers it, interpolated between four
//! nodes. The way back is found by iteration. The file names no codes, so it is matched to a CRS by
//! its ellipsoid.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::datum::WGS84_RADIUS;
use super::longitude::near;
use super::wkt_node::plain;
use crate::error::{Error, Result};
use crate::geometry::Bounds;

/// A record is a name and a value of eight bytes each, or the four numbers of a node.
const RECORD_BYTES: usize = 16;
const HEADER_RECORDS: usize = 11;
/// The largest published grids have a third of this.
const MOST_BYTES: u64 = 1 << 30;
/// In metres. Files round the axes of their ellipsoids.
const AXIS_TOLERANCE: f64 = 0.5;
/// In degrees, about a centimetre.
const EDGE_TOLERANCE: f64 = 1e-7;
/// Each step of the way back gains about four digits.
const INVERSE_STEPS: usize = 4;

type Record = [u8; RECORD_BYTES];

#[derive(Clone)]
pub(crate) struct Grid(Arc<Content>);

struct Content {
    /// The file's name, for messages.
    name: String,
    /// Of the datum that it shifts from, and of the one that it shifts to.
    datums: [String; 2],
    axes: [(f64, f64); 2],
    /// The finest first.
    lattices: Vec<Lattice>,
}

struct Lattice {
    /// In degrees, with longitudes counted westward as the format does.
    bounds: Bounds,
    step: [f64; 2],
    columns: usize,
    /// Westward and northward, in degrees. Row by row from the south-east.
    shifts: Vec<[f32; 2]>,
    unit: f64,
}

/// The records of a file, in its byte order.
struct Records<'a> {
    rest: &'a [Record],
    is_big_endian: bool,
}

impl<'a> Records<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [Record]> {
        self.rest.split_off(..count)
    }

    fn bytes<const N: usize>(&self, record: &Record, at: usize) -> [u8; N] {
        std::array::from_fn(|index| {
            record[at
                + if self.is_big_endian {
                    N - 1 - index
                } else {
                    index
                }]
        })
    }

    fn count(&self, record: &Record) -> usize {
        u32::from_le_bytes(self.bytes(record, 8)) as usize
    }

    fn real(&self, record: &Record) -> f64 {
        f64::from_le_bytes(self.bytes(record, 8))
    }

    /// `unit` is the degrees in one of the file's units.
    fn lattice(&mut self, unit: f64) -> Option<Lattice> {
        let header = self.take(HEADER_RECORDS)?;
        let [south, north, east, west, up, across] =
            [4, 5, 6, 7, 8, 9].map(|index| self.real(&header[index]) * unit);
        let nodes = |span: f64, step: f64| {
            Some((span / step).round() + 1.0)
                .filter(|count| step > 0.0 && (2.0..1e9).contains(count))
        };
        let (columns, rows) = (
            nodes(west - east, across)? as usize,
            nodes(north - south, up)? as usize,
        );

        let count = columns
            .checked_mul(rows)
            .filter(|count| *count == self.count(&header[10]))?;
        let shift = |node: &Record| [4, 0].map(|at| f32::from_le_bytes(self.bytes(node, at)));
        let shifts = self.rest.get(..count)?.iter().map(shift).collect();
        self.take(count)?;
        Some(Lattice {
            bounds: Bounds::new(east, south, west, north),
            step: [across, up],
            columns,
            shifts,
            unit,
        })
    }
}

impl Content {
    fn parse(bytes: &[u8], name: String) -> Option<Self> {
        let is_big_endian = bytes.strip_prefix(b"NUM_OREC")?.first() == Some(&0);
        let mut records = Records {
            rest: bytes.as_chunks().0,
            is_big_endian,
        };
        let header = records.take(HEADER_RECORDS)?;
        let word = |index: usize| plain(&String::from_utf8_lossy(&header[index][8..]));
        let unit = match word(3).as_str() {
            "seconds" => 1.0 / 3600.0,
            "minutes" => 1.0 / 60.0,
            "degrees" => 1.0,
            _ => return None,
        };

        let mut lattices = (0..records.count(&header[2]))
            .map(|_| records.lattice(unit))
            .collect::<Option<Vec<_>>>()?;
        lattices.sort_by(|a, b| (a.step[0] * a.step[1]).total_cmp(&(b.step[0] * b.step[1])));
        let datum = |index: usize| {
            String::from_utf8_lossy(&header[index][8..])
                .trim_matches([' ', '\0'])
                .to_string()
        };
        let axes = [7, 9].map(|index| {
            (
                records.real(&header[index]),
                records.real(&header[index + 1]),
            )
        });
        (!lattices.is_empty()).then(|| Self {
            name,
            datums: [datum(5), datum(6)],
            axes,
            lattices,
        })
    }
}

impl Lattice {
    /// Eastward and northward, in degrees.
    fn shift_at(&self, [longitude, latitude]: [f64; 2]) -> Option<[f64; 2]> {
        let westward = near(-longitude, self.bounds.min_x.midpoint(self.bounds.max_x));
        if !self
            .bounds
            .grown(EDGE_TOLERANCE, EDGE_TOLERANCE)
            .contains(westward, latitude)
        {
            return None;
        }

        let cell = |offset: f64, step: f64, nodes: usize| {
            let index = ((offset / step) as usize).min(nodes - 2);
            (index, offset / step - index as f64)
        };
        let (column, across) = cell(westward - self.bounds.min_x, self.step[0], self.columns);
        let (row, up) = cell(
            latitude - self.bounds.min_y,
            self.step[1],
            self.shifts.len() / self.columns,
        );

        let [west, north] = [0, 1].map(|axis| {
            let node = |row: usize, column: usize| {
                f64::from(self.shifts[row * self.columns + column][axis])
            };
            let along = |row| node(row, column) * (1.0 - across) + node(row, column + 1) * across;
            (along(row) * (1.0 - up) + along(row + 1) * up) * self.unit
        });
        Some([-west, north])
    }
}

impl Grid {
    pub fn open(path: &Path) -> Result<Self> {
        let reading = |error| Error::reading(path, &error);
        let is_sound = std::fs::metadata(path)
            .map_err(reading)
            .map(|own| own.is_file() && own.len() <= MOST_BYTES)?;
        let bytes = if is_sound {
            std::fs::read(path).map_err(reading)?
        } else {
            Vec::new()
        };

        let content = Content::parse(&bytes, path.display().to_string()).ok_or_else(|| {
            Error::data(
                "it is not a whole NTv2 grid of at most 1 GB; give the .gsb file, as a .tif or a \
                 text grid is not read",
            )
            .at(path.display())
        })?;
        Ok(Self(Arc::new(content)))
    }

    /// Whether it starts from the datum of a CRS with these semi-axes and this name.
    pub(super) fn starts_from(&self, (major, minor): (f64, f64), title: &str) -> bool {
        let (own_major, own_minor) = self.0.axes[0];
        // Both of its datums may have one ellipsoid, as CH1903 and CH1903+ do.
        let [from, to] = self.0.datums.each_ref().map(|datum| {
            title
                .split([' ', '/'])
                .any(|word| word.eq_ignore_ascii_case(datum))
        });
        (major - own_major).abs().max((minor - own_minor).abs()) < AXIS_TOLERANCE && (from || !to)
    }

    /// Whether it ends in a modern datum, which is taken for WGS 84.
    pub(super) fn reaches_wgs84(&self) -> bool {
        (self.0.axes[1].0 - WGS84_RADIUS).abs() < AXIS_TOLERANCE
    }

    fn shift_at(&self, position: [f64; 2]) -> Option<[f64; 2]> {
        self.0
            .lattices
            .iter()
            .find_map(|lattice| lattice.shift_at(position))
    }

    /// In degrees. None outside the grid.
    pub(super) fn forward(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        self.shift_at([x, y])
            .map(|[east, north]| [x + east, y + north])
    }

    pub(super) fn inverse(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        (0..INVERSE_STEPS).try_fold([x, y], |guess, _| {
            self.shift_at(guess)
                .map(|[east, north]| [x - east, y - north])
        })
    }

    /// The error for a grid that suits none of the CRSs in use.
    pub fn misfit(&self) -> Error {
        let [from, to] = &self.0.datums;
        let message = format!(
            "it shifts {from} to {to}, and no CRS here is on the datum {from}; give another grid, or the right CRS"
        );
        Error::usage(message).at(self)
    }
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        self.0.name == other.0.name
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.name)
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Grid({self})")
    }
}
