//! What is on the plot already, as grids of cells. Whether a box is clear takes four look-ups,
//! however many points or curves there are.

use std::ops::Range;

use super::geometry::{Rect, Xy, along};
use super::scene::{Ink, Scene};

/// The side of a cell, unless the axes are so large that there would be more than `MOST_CELLS`.
const CELL: f32 = 0.5;
const MOST_CELLS: f32 = 4e6;
/// Half the width of a leader that is there already. No step along another can jump that.
const LEADER_REACH: f32 = 0.75;

pub struct Obstacles {
    pub frame: Rect,
    /// What no label may cover.
    pub hard: Grid,
    /// Every marker.
    pub markers: Grid,
    /// What no leader may cross.
    pub walls: Grid,
}

impl Obstacles {
    pub fn new(scene: &Scene) -> Self {
        let leaders = || scene.leaders.iter().flat_map(|&ends| beads(ends));
        let walls = || scene.panels.iter().chain(leaders());
        let ink = scene.ink.iter().flat_map(runs);
        let markers = scene.points.iter().chain(scene.other_points.iter());
        let (hard, markers) = rayon::join(
            || Grid::new(scene.size, scene.points.iter().chain(walls()).chain(ink)),
            || Grid::new(scene.size, markers),
        );
        Self {
            frame: Rect {
                min: [0.0; 2],
                max: scene.size,
            },
            hard,
            markers,
            walls: Grid::new(scene.size, walls()),
        }
    }
}

/// Small boxes that cover a segment.
fn beads([from, to]: [Xy; 2]) -> impl Iterator<Item = Rect> {
    // One that leaves the page by far still ends.
    const MOST: f32 = 1e4;
    let way = along(to, from, -1.0);
    let steps = (way[0].hypot(way[1]) / LEADER_REACH)
        .ceil()
        .clamp(1.0, MOST);
    (0..=steps as usize)
        .map(move |step| Rect::around(along(from, way, step as f32 / steps), LEADER_REACH))
}

/// A box for each run of inked pixels in a row.
fn runs(ink: &Ink) -> Vec<Rect> {
    let corner =
        |column: usize, row: usize| along(ink.origin, [column as f32, row as f32], ink.step);
    let mut found = Vec::new();
    for (row, pixels) in ink.pixels.chunks(ink.width.max(1)).enumerate() {
        let mut column = 0;
        for run in pixels.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
            if run[0] > 0 {
                found.push(Rect {
                    min: corner(column, row),
                    max: corner(column + run.len(), row + 1),
                });
            }
            column += run.len();
        }
    }
    found
}

/// A summed-area table of the cells that some box touches.
pub struct Grid {
    cells_per_point: f32,
    shape: [usize; 2],
    /// For each corner of a cell, how many cells below and to the left of it are taken. It is empty
    /// if none is.
    sums: Vec<i32>,
}

impl Grid {
    fn new(size: Xy, boxes: impl Iterator<Item = Rect>) -> Self {
        let cell = CELL.max((size[0] * size[1] / MOST_CELLS).sqrt());
        let shape = size.map(|side| (side / cell).ceil() as usize);
        let mut grid = Self {
            cells_per_point: cell.recip(),
            shape,
            sums: Vec::new(),
        };
        let mut boxes = boxes.peekable();
        if boxes.peek().is_none() {
            return grid;
        }

        // Marking only the corners, and summing them up, paints a box of any size in four steps.
        let stride = shape[0] + 1;
        let mut depths = vec![0; stride * (shape[1] + 1)];
        for [columns, rows] in boxes.filter_map(|rect| grid.cells(rect)) {
            depths[rows.start * stride + columns.start] += 1;
            depths[rows.start * stride + columns.end] -= 1;
            depths[rows.end * stride + columns.start] -= 1;
            depths[rows.end * stride + columns.end] += 1;
        }
        sum_up(&mut depths, stride);

        // The last row and column of depths are zero, and become the first of the table.
        depths.rotate_right((stride + 1).min(stride * (shape[1] + 1)));
        grid.sums = depths.into_iter().map(|depth| depth.min(1)).collect();
        sum_up(&mut grid.sums, stride);
        grid
    }

    fn cells(&self, rect: Rect) -> Option<[Range<usize>; 2]> {
        let [columns, rows] = [0, 1].map(|axis| {
            let first = (rect.min[axis] * self.cells_per_point) as u32 as usize;
            let end = (rect.max[axis] * self.cells_per_point + 1.0) as u32 as usize;
            first..end.min(self.shape[axis])
        });
        (!columns.is_empty() && !rows.is_empty()).then_some([columns, rows])
    }

    /// How many taken cells the box touches.
    pub fn count(&self, rect: Rect) -> i32 {
        match self.cells(rect).filter(|_| !self.sums.is_empty()) {
            Some([columns, rows]) => {
                let sum = |column, row: usize| self.sums[row * (self.shape[0] + 1) + column];
                sum(columns.end, rows.end)
                    - sum(columns.start, rows.end)
                    - sum(columns.end, rows.start)
                    + sum(columns.start, rows.start)
            }
            None => 0,
        }
    }

    pub fn touches(&self, rect: Rect) -> bool {
        !self.sums.is_empty() && self.count(rect) > 0
    }
}

fn sum_up(values: &mut [i32], stride: usize) {
    let mut below = vec![0; stride];
    for row in values.chunks_mut(stride) {
        let mut left = 0;
        for (value, below) in row.iter_mut().zip(&mut below) {
            left += *value;
            *below += left;
            *value = *below;
        }
    }
}
