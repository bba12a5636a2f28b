//! Finds the shown labels near a point, at any scale.
//!
//! On the ground a label covers most when it first appears, and shrinks toward its point from
//! there. So it is filed once, in a grid whose cells suit that zoom, and each cell holds only a
//! few.

use foldhash::HashMap;

use crate::plane::Xy;
use crate::tiles::label::Sides;
use crate::tiles::zoom::{Step, WORLD};

/// In px at the grid's own zoom. A whole number of them goes round the world.
const CELL: Xy = [128.0, 64.0];

#[derive(Default)]
pub(super) struct Grids {
    /// For each whole zoom, the cells that have labels.
    levels: Vec<HashMap<[i32; 2], Vec<Filed>>>,
}

struct Filed {
    number: u32,
    /// In px of the grid, from the cell's corner. Most labels of a cell are ruled out by this
    /// alone.
    hull: Sides,
}

impl Grids {
    pub fn insert(&mut self, number: u32, at: Xy, hull: Sides, step: Step) {
        let level = usize::from(step.level());
        if self.levels.len() <= level {
            self.levels.resize_with(level + 1, HashMap::default);
        }
        for_each_cell(level, at, hull, step.scale(), |cell, hull| {
            self.levels[level]
                .entry(cell)
                .or_default()
                .push(Filed { number, hull });
        });
    }

    /// From the last zoom to the first.
    pub fn levels(&self) -> impl Iterator<Item = usize> {
        (0..self.levels.len())
            .rev()
            .filter(|level| !self.levels[*level].is_empty())
    }

    /// Visits those that appear within one whole zoom and may meet the hull at this scale or a
    /// larger one. Some come twice.
    pub fn visit(&self, level: usize, at: Xy, hull: Sides, scale: f32, mut visit: impl FnMut(u32)) {
        for_each_cell(
            level,
            at,
            hull,
            scale.max((1_u32 << level) as f32),
            |cell, own| {
                let Some(labels) = self.levels[level].get(&cell) else {
                    return;
                };
                for Filed { number, hull } in labels {
                    if (hull[0] <= own[2])
                        & (own[0] <= hull[2])
                        & (hull[1] <= own[3])
                        & (own[1] <= hull[3])
                    {
                        visit(*number);
                    }
                }
            },
        );
    }
}

/// Gives each cell that the hull covers at this scale, and the hull from that cell's corner.
#[inline]
fn for_each_cell(
    level: usize,
    at: Xy,
    hull: Sides,
    scale: f32,
    mut visit: impl FnMut([i32; 2], Sides),
) {
    let own_scale = f64::from(1_u32 << level);
    let shrinking = own_scale / f64::from(scale);
    let side = |side: usize| at[side % 2] * own_scale + f64::from(hull[side]) * shrinking;
    let [left, top, right, bottom] = [side(0), side(1), side(2), side(3)];
    let index = |px: f64, axis: usize| {
        (px as i64 - i64::from(px < 0.0)).div_euclid(CELL[axis] as i64) as i32
    };

    // It is a power of two, so a mask wraps a column round the world.
    let columns = (WORLD * own_scale / CELL[0]) as i32;
    for column in index(left, 0)..index(right, 0) + 1 {
        for row in index(top, 1)..index(bottom, 1) + 1 {
            let (x, y) = (f64::from(column) * CELL[0], f64::from(row) * CELL[1]);
            let within = [
                (left - x) as f32,
                (top - y) as f32,
                (right - x) as f32,
                (bottom - y) as f32,
            ];
            visit([column & (columns - 1), row], within);
        }
    }
}
