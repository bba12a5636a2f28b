//! Problems given as boxes or as a conflict graph, and their solutions.

mod boxes;
mod graph;
mod read;

use serde::{Serialize, Serializer};

use super::model::conflicts::Row;
use super::model::options::Options;
use super::model::source::CandidateSource;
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
    /// True only when it is proven that no placement scores more.
    pub optimal: bool,
    /// What is maximised: the weight placed, less the penalties of the chosen candidates.
    #[serde(serialize_with = "plainly")]
    pub score: f64,
    /// Proven: no placement free of conflict scores more.
    #[serde(serialize_with = "plainly")]
    pub score_bound: Option<f64>,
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

    /// Like [`Self::add`], with a penalty from 0 to 1 for each candidate. A candidate is worth its
    /// feature's weight times (1 - penalty).
    ///
    /// ```
    /// use maplabel::solve::{Options, Problem};
    ///
    /// let (best, worse) = ([0.0, 0.0, 40.0, 10.0], [0.0, 20.0, 40.0, 30.0]);
    /// let mut problem = Problem::new();
    /// problem.add_with_penalties(10.0, &[(best, 0.0), (worse, 0.25)])?;
    /// problem.add(1.0, &[best])?;
    /// let solution = problem.solve(&Options::default())?;
    /// assert_eq!((solution.choice, solution.score), (vec![Some(0), None], 10.0));
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn add_with_penalties(
        &mut self,
        weight: f64,
        candidates: &[([f64; 4], f64)],
    ) -> Result<()> {
        let feature = self.boxes.weights.len();
        let (boxes, penalties): (Vec<_>, Vec<_>) = candidates.iter().copied().unzip();
        if let Some(index) = penalties
            .iter()
            .position(|share| !(0.0..=1.0).contains(share))
        {
            return Err(Error::data(format!(
                "feature {feature}: the penalty of candidate {index} is {:?}; give a number from 0 \
                 to 1",
                penalties[index]
            )));
        }

        self.add(weight, &boxes)?;
        if penalties.iter().any(|share| *share > 0.0) {
            let first = self.boxes.candidates.range(feature).start;
            self.boxes.penalties.resize(first, 0.0);
            // Adding zero makes a negative zero sort as zero.
            self.boxes
                .penalties
                .extend(penalties.iter().map(|share| share + 0.0));
        }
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
        let progress = &|share| {
            crate::interrupt::check();
            progress(share);
        };
        let (outcome, count) = match &self.graph {
            Some(rows) => (solve_graph(rows, options, progress), rows.len()),
            None => (
                super::place(&self.boxes, options, progress),
                self.boxes.weights.len(),
            ),
        };

        let mut choice = vec![None; count];
        let (mut weight, mut score) = (0.0, 0.0);
        for &(feature, number) in &outcome.chosen {
            let (own, first) = match self.graph {
                Some(_) => (1.0, 0),
                None => (
                    self.boxes.weights[feature],
                    self.boxes.candidates.range(feature).start,
                ),
            };
            choice[feature] = Some(number - first);
            weight += own;
            score += own * (1.0 - self.boxes.penalty(number));
        }

        let (score_bound, optimal) = outcome.certificate(score);
        let upper_bound = match score_bound {
            Some(_) if self.boxes.trades() => self.weight_bound(options)?,
            same => same,
        };
        Ok(Solution {
            choice,
            placed: outcome.chosen.len(),
            overlapping: outcome.overlapping,
            weight,
            upper_bound,
            optimal: optimal || (options.keeps_every_label() && outcome.overlapping == 0),
            score,
            score_bound,
        })
    }

    /// A bound on the score is none on the weight, so the boxes are solved again without penalties.
    fn weight_bound(&self, options: &Options) -> Result<Option<f64>> {
        let mut plain = self.clone();
        plain.boxes.penalties.clear();
        Ok(plain.solve(options)?.upper_bound)
    }
}
