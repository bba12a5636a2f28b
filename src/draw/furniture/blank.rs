//! Finds blank room on the canvas for a panel that has none in a corner.
//!
//! The data is marked on a grid, whose running totals tell at once whether a box holds any. Of the
//! empty boxes, one at the edge and near a corner wins.

use super::dimensions::INSET;
use crate::geometry::Bounds;
use crate::plane::{Xy, between, distance};
use crate::scene::{RegionMap, Scene};

/// Along the canvas's longer side.
const CELLS: f64 = 250.0;

/// How far to move the panel, if there is room for it clear of the data and the `others`. With
/// `at_edge`, room in the midst of the map will not do.
pub(super) fn find(panel: &Bounds, others: &[Bounds], at_edge: bool, scene: &Scene) -> Option<Xy> {
    let inside = scene.view.canvas.grown(-INSET, -INSET);
    let grid = Grid::of(scene, others, inside)?;
    let [wide, high] =
        [panel.width(), panel.height()].map(|side| (side / grid.cell).ceil() as usize);
    let [last_column, last_row] = [
        grid.columns.checked_sub(wide)?,
        grid.rows.checked_sub(high)?,
    ];

    let spots = (0..=last_row).flat_map(|row| (0..=last_column).map(move |column| [column, row]));
    let from_edges = |[column, row]: [usize; 2]| {
        let [across, down] = [column.min(last_column - column), row.min(last_row - row)];
        (across.min(down), across.max(down))
    };
    let [column, row] = spots
        .filter(|&spot| (!at_edge || from_edges(spot).0 == 0) && grid.is_blank(spot, [wide, high]))
        .min_by_key(|&spot| from_edges(spot))?;
    let x = inside.min_x + column as f64 * grid.cell - panel.min_x;
    let y = inside.min_y + row as f64 * grid.cell - panel.min_y;
    Some([x.round(), y.round()])
}

struct Grid {
    cell: f64,
    columns: usize,
    rows: usize,
    /// For each corner of a cell, how many of the cells above it and to its left are taken.
    totals: Vec<u32>,
}

impl Grid {
    fn of(scene: &Scene, others: &[Bounds], area: Bounds) -> Option<Self> {
        let cell = (area.width().max(area.height()) / CELLS).max(2.0);
        let [columns, rows] = [area.width(), area.height()].map(|side| (side / cell) as usize);
        let mut is_taken = vec![false; columns * rows];
        let mut take = |bounds: Bounds| {
            let near = bounds
                .grown(INSET / 2.0, INSET / 2.0)
                .shifted(-area.min_x, -area.min_y);
            let [left, top] = [near.min_x, near.min_y].map(|px| (px / cell) as usize);
            let [right, bottom] = [near.max_x, near.max_y].map(|px| (px / cell).ceil() as usize);
            for row in top..bottom.min(rows) {
                is_taken[row * columns..][left.min(columns)..right.min(columns)].fill(true);
            }
        };
        let around = |[x, y]: Xy, reach: f64| Bounds::new(x, y, x, y).grown(reach, reach);

        others.iter().for_each(|other| take(*other));
        for marker in &scene.markers {
            take(around(marker.at, scene.marker_reach(marker)));
        }

        // Lines and outlines are followed, and the insides of polygons sampled.
        let mut fills = RegionMap::<bool>::blank(&scene.view.page)?;
        for shape in scene
            .shapes
            .iter()
            .filter(|shape| shape.frame == 0 && scene.is_data(shape))
        {
            fills.paint(shape.outline.polygons.iter().flatten(), true);
            let lines = shape.outline.lines.iter().chain(&shape.outline.edges);
            for ends in lines.flat_map(|line| line.windows(2)) {
                let steps = (distance(ends[0], ends[1]) / cell).ceil().max(1.0);
                for step in 0..=steps as u32 {
                    take(around(
                        between(ends[0], ends[1], f64::from(step) / steps),
                        0.0,
                    ));
                }
            }
        }

        let stride = columns + 1;
        let mut totals = vec![0; stride * (rows + 1)];
        for (at, is_taken) in is_taken.into_iter().enumerate() {
            let (row, column) = (at / columns, at % columns);
            let x = area.min_x + (column as f64 + 0.5) * cell;
            let own = u32::from(is_taken || fills.at([x, area.min_y + (row as f64 + 0.5) * cell]));
            let corner = row * stride + column;
            totals[corner + stride + 1] =
                own + totals[corner + 1] + totals[corner + stride] - totals[corner];
        }
        Some(Self {
            cell,
            columns,
            rows,
            totals,
        })
    }

    fn is_blank(&self, [column, row]: [usize; 2], [wide, high]: [usize; 2]) -> bool {
        let at = |column: usize, row: usize| self.totals[row * (self.columns + 1) + column];
        at(column + wide, row + high) + at(column, row)
            == at(column + wide, row) + at(column, row + high)
    }
}
