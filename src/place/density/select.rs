//! Selects the places that may be named.
//!
//! Method: the points come in order of importance. Each that is let in spreads its label's area
//! over its surroundings, as a Gaussian, and a point is let in only where that load is still under
//! the limit. So a lone place always stays, and a crowd keeps its leaders, evenly spread.
//!
//! Cost: one sort, two looks at a grid for each point, and some hundred cells for each that is let
//! in.

use rayon::prelude::*;

use crate::geometry::Bounds;
use crate::place::problem::LabelProblem;
use crate::plane::Xy;
use crate::solve::CandidateSource;

/// The Gaussian's deviation, in ems of the smallest type: about half a name. So the load tells of
/// the next few names, and not of the whole page.
const SPREAD: f64 = 2.8;
/// Large names would slip between each other's loads, so a second load is spread this many times as
/// wide. It counts the newcomer too, and so may rise to this many times the limit.
const WIDER: f64 = 2.0;
const WIDE_LIMIT: f64 = 1.45;
/// What the heaviest place adds to its limit, so that a great city is named beside a greater.
const LEEWAY: f64 = 1.3;
/// To a deviation, and to the edge of the Gaussian on each side.
const CELLS_TO_SPREAD: f64 = 2.5;
const CELLS_TO_EDGE: i32 = 6;
/// Small type on a poster gets a wider spread, so that the grid stays within 16 MB.
const MOST_CELLS: f64 = 4e6;

/// For each of the problem's features, whether it may be named. Polygons always may, and so may the
/// sites that `must_stay`.
pub(super) fn select(
    problem: &LabelProblem,
    limit: f64,
    must_stay: impl Fn(u32) -> bool,
) -> Vec<bool> {
    let scene = problem.context.rules.scene;
    let site = |feature: usize| &scene.sites[problem.sites[feature] as usize];
    let mut points: Vec<_> = (0..problem.sites.len())
        .filter(|&at| site(at).is_point())
        .collect();
    points.par_sort_by(|&a, &b| site(a).importance.compare(&site(b).importance));

    let sizes = points.iter().map(|&feature| scene.font_size(site(feature)));
    let Some(smallest) = sizes.reduce(f64::min) else {
        return vec![true; problem.sites.len()];
    };
    let [mut near, mut wide] =
        [1.0, WIDER].map(|times| Load::new(&scene.view.page, times * SPREAD * smallest));
    let weights = points
        .iter()
        .map(|&feature| site(feature).importance.weight);
    let (lightest, heaviest) = (
        weights.clone().fold(f64::MAX, f64::min),
        weights.fold(0.0, f64::max),
    );

    let mut is_selected = vec![true; problem.sites.len()];
    for feature in points {
        let (at, label) = (site(feature).at, problem.footprint(feature));
        // However long its name, a place with no others round it stays.
        let own = wide.peak_of(&label).min(limit);
        let height = (site(feature).importance.weight - lightest)
            / (heaviest - lightest).max(f64::MIN_POSITIVE);
        let has_room = near.at(at) < (1.0 + LEEWAY * height.sqrt()) * limit
            && wide.highest_with(at, own) < WIDE_LIMIT * limit;

        is_selected[feature] = has_room || must_stay(problem.sites[feature]);
        if is_selected[feature] {
            near.add(&label);
            wide.add(&label);
        }
    }
    is_selected
}

/// The share of the ground round each spot that labels will cover.
struct Load {
    cells: Vec<f32>,
    columns: i32,
    rows: i32,
    /// In px.
    cell: f64,
}

impl Load {
    fn new(canvas: &Bounds, spread: f64) -> Self {
        let least = (canvas.width() * canvas.height() / MOST_CELLS).sqrt();
        let cell = (spread / CELLS_TO_SPREAD).max(least);
        let [columns, rows] =
            [canvas.width(), canvas.height()].map(|side| (side / cell) as i32 + 1);
        Self {
            cells: vec![0.0; (columns * rows) as usize],
            columns,
            rows,
            cell,
        }
    }

    fn at(&self, point: Xy) -> f64 {
        let [column, row] = point.map(|px| (px / self.cell) as i32);
        let (column, row) = (
            column.clamp(0, self.columns - 1),
            row.clamp(0, self.rows - 1),
        );
        self.cells[(row * self.columns + column) as usize].into()
    }

    /// The highest load within a deviation of a spot, once a label with this `peak` is there. A
    /// name at the edge of a crowd adds to its middle too.
    fn highest_with(&self, [x, y]: Xy, peak: f64) -> f64 {
        let spread = CELLS_TO_SPREAD * self.cell;
        let loads = (0..9).map(|step| {
            let [across, down] = [step % 3, step / 3].map(|place| f64::from(place - 1));
            let own = peak * (-(across * across + down * down) / 2.0).exp();
            self.at([x + across * spread, y + down * spread]) + own
        });
        loads.fold(0.0, f64::max)
    }

    /// The load of one label at its own middle.
    fn peak_of(&self, label: &Bounds) -> f64 {
        let spread = CELLS_TO_SPREAD * self.cell;
        label.width() * label.height() / (std::f64::consts::TAU * spread * spread)
    }

    fn add(&mut self, label: &Bounds) {
        let [x, y] = label.center().map(|px| px / self.cell);
        let (variance, peak) = (CELLS_TO_SPREAD * CELLS_TO_SPREAD, self.peak_of(label));

        let near = |middle: f64, count: i32| {
            let (first, last) = (middle as i32 - CELLS_TO_EDGE, middle as i32 + CELLS_TO_EDGE);
            (first.max(0)..=last.min(count - 1)).map(move |at| {
                let offset = f64::from(at) + 0.5 - middle;
                (at, (-offset * offset / (2.0 * variance)).exp())
            })
        };
        let across: Vec<_> = near(x, self.columns).collect();
        for (row, down) in near(y, self.rows) {
            for (column, across) in &across {
                self.cells[(row * self.columns + column) as usize] += (peak * down * across) as f32;
            }
        }
    }
}
