//! Problems given as boxes or as a conflict graph, and their solutions.

mod boxes;
mod graph;
mod read;

use serde::{Serialize, Serializer};

use super::model::conflicts::Row;
use super::model::options::Options;
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use boxes::Boxes;
use graph::solve_graph;

/// Sums and areas of values this large are still finite.
const LARGEST: f64 = 1e100;

/// Features that each want one of their candidate boxes.
///
/// ```
/// use maplabel::solve::{Options, Problem};
///
/// let mut problem = Problem::new();
/// problem.add(1.0, &[[0.0, 0.0, 40.0, 10.0], [0.0, 20.0, 40.0, 30.0]])?;
/// problem.add(5.0, &[[30.0, 5.0, 70.0, 15.0]])?;
/// let solution = problem.solve(&Options::default())?;
/// assert_eq!(solution.choice, [Some(1), Some(0)]);
/// assert!(solution.optimal);
/// # Ok::<(), maplabel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    boxes: Boxes,
    /// Set instead of `boxes` for a bare conflict graph.
    graph: Option<Vec<Row>>,
}

/// The answer to a [`Problem`]. It serialises as `maplabel solve` prints it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solution {
    /// Each feature's candidate index, or `None` where it is dropped.
    pub choice: Vec<Option<usize>>,
    /// How many features have a candidate.
    pub placed: usize,
    /// How many of those collide with another.
    pub overlapping: usize,
    /// The total weight placed.
    #[serde(serialize_with = "plainly")]
    pub weight: f64,
    /// Proven: no placement free of conflict weighs more.
    #[serde(serialize_with = "plainly")]
    pub upper_bound: Option<f64>,
    /// True only when proven.
    pub optimal: bool,
}

/// Writes a whole number without ".0".
pub(crate) fn plainly<S: Serializer>(
    number: &(impl Into<Option<f64>> + Copy),
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    match (*number).into() {
        Some(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
            serializer.serialize_i64(number as i64)
        }
        other => other.serialize(serializer),
    }
}

impl Solution {
    /// Writes it as one line of JSON, whole or not at all. `-` is standard output.
    pub fn write(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        let mut staging = crate::staging::Staging::default();
        staging.write(path.as_ref(), |out| {
            writeln!(out, "{}", serde_json::to_string(self)?)
        })?;
        staging.commit()
    }
}

impl Problem {
    /// A problem with no features yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn from_graph(rows: Vec<Row>) -> Self {
        Self {
            graph: Some(rows),
            ..Self::default()
        }
    }

    /// Adds a feature. Its candidates are `[left, top, right, bottom]`, most preferred first; two
    /// conflict when their interiors meet.
    pub fn add(&mut self, weight: f64, candidates: &[[f64; 4]]) -> Result<()> {
        let refuse = |fault: String| {
            Err(Error::data(fault).at(format_args!("feature {}", self.boxes.weights.len())))
        };
        if self.graph.is_some() {
            return Err(Error::usage(
                "a conflict graph takes no boxes; start from `Problem::new`",
            ));
        }
        if !(0.0..=LARGEST).contains(&weight) {
            return refuse(format!(
                "the weight is {weight:?}; give a number from 0 to {LARGEST:e}"
            ));
        }
        for (index, sides @ [left, top, right, bottom]) in candidates.iter().enumerate() {
            if !sides.iter().all(|side| side.abs() <= LARGEST) {
                return refuse(format!(
                    "candidate {index} is {sides:?}; give finite numbers within ±{LARGEST:e}"
                ));
            }
            if left > right || top > bottom {
                return refuse(format!(
                    "candidate {index} is inverted: {sides:?}; give [left, top, right, bottom] \
                     with left ≤ right and top ≤ bottom"
                ));
            }
        }

        self.boxes.weights.push(weight);
        self.boxes.candidates.push(
            candidates
                .iter()
                .map(|&[left, top, right, bottom]| Bounds::new(left, top, right, bottom)),
        );
        Ok(())
    }

    /// Solves on rayon's current thread pool.
    pub fn solve(&self, options: &Options) -> Result<Solution> {
        self.solve_with_progress(options, &|_| {})
    }

    /// Like [`Self::solve`]. `progress` receives each share of the work as it is finished.
    pub fn solve_with_progress(
        &self,
        options: &Options,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Solution> {
        options.validate()?;
        let (outcome, count) = match &self.graph {
            Some(rows) => (solve_graph(rows, options, progress), rows.len()),
            None => (
                super::place(&self.boxes, options, progress),
                self.boxes.weights.len(),
            ),
        };

        let mut choice = vec![None; count];
        let mut weight = 0.0;
        for &(feature, candidate) in &outcome.chosen {
            choice[feature] = Some(candidate);
            weight += self.boxes.weights.get(feature).unwrap_or(&1.0);
        }

        let (upper_bound, optimal) = outcome.certificate(weight);
        let optimal = optimal || (options.keeps_every_label() && outcome.overlapping == 0);
        Ok(Solution {
            choice,
            placed: outcome.chosen.len(),
            overlapping: outcome.overlapping,
            weight,
            upper_bound,
            optimal,
        })
    }
}
