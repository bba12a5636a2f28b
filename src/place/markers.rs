//! A grid of the markers that labels must respect.

use rayon::prelude::*;

use crate::geometry::Bounds;
use crate::plane::Xy;

/// In px, about a marker's width. Smaller cells would only make each query visit more.
const SMALLEST_CELL: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct MarkerDisc {
    pub at: Xy,
    pub reach: f64,
}

pub(super) struct MarkerGrid {
    area: Bounds,
    cells_per_px: f64,
    columns: usize,
    rows: usize,
    /// Where each cell's markers start. Cells follow each other along a row, so a run of them is
    /// one slice.
    starts: Vec<u32>,
    discs: Vec<MarkerDisc>,
    pub largest_reach: f64,
}

impl MarkerGrid {
    pub fn new(mut discs: Vec<MarkerDisc>, area: Bounds) -> Self {
        // About four cells for each marker, so that most are empty and a query meets few strangers.
        let side = (area.width() * area.height() / (4 * discs.len() + 1) as f64)
            .sqrt()
            .max(SMALLEST_CELL);
        let (columns, rows) = (
            (area.width() / side) as usize + 1,
            (area.height() / side) as usize + 1,
        );
        let mut grid = Self {
            area,
            cells_per_px: 1.0 / side,
            columns,
            rows,
            starts: vec![0; columns * rows + 1],
            discs: Vec::new(),
            largest_reach: discs
                .iter()
                .fold(0.0, |largest, disc| disc.reach.max(largest)),
        };

        // Within a cell the order is scrambled, so that a search in a pile meets a near marker
        // early.
        let mut keyed: Vec<_> = discs
            .drain(..)
            .map(|disc| (grid.cell(disc.at), scramble(disc), disc))
            .collect();
        keyed.par_sort_unstable_by_key(|(cell, scrambled, _)| (*cell, *scrambled));
        keyed.dedup();

        for (cell, _, disc) in keyed {
            grid.starts[cell as usize + 1] += 1;
            discs.push(disc);
        }
        for cell in 1..grid.starts.len() {
            grid.starts[cell] += grid.starts[cell - 1];
        }
        Self { discs, ..grid }
    }

    fn cell(&self, [x, y]: Xy) -> u32 {
        (self.row(y) * self.columns + self.column(x)) as u32
    }

    fn column(&self, x: f64) -> usize {
        (((x - self.area.min_x) * self.cells_per_px) as usize).min(self.columns - 1)
    }

    fn row(&self, y: f64) -> usize {
        (((y - self.area.min_y) * self.cells_per_px) as usize).min(self.rows - 1)
    }

    /// Tests every marker whose centre is in `bounds`, and some near it, until one passes.
    #[inline]
    pub fn any(&self, bounds: &Bounds, mut test: impl FnMut(&MarkerDisc) -> bool) -> bool {
        let (first, last) = (self.column(bounds.min_x), self.column(bounds.max_x));
        let (top, bottom) = (self.row(bounds.min_y), self.row(bounds.max_y));
        let middle = top.midpoint(bottom);
        // In a crowd the middle row has a hit at once.
        !self.discs.is_empty()
            && (middle..=bottom).chain(top..middle).any(|row| {
                let cells = row * self.columns;
                self.discs
                    [self.starts[cells + first] as usize..self.starts[cells + last + 1] as usize]
                    .iter()
                    .any(&mut test)
            })
    }
}

fn scramble(disc: MarkerDisc) -> u32 {
    ((disc.at[0].to_bits() ^ disc.at[1].to_bits().rotate_left(21))
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        >> 32) as u32
}
