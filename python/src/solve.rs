//! Chooses among the caller's own boxes.

use maplabel::solve::{Options, Problem};
use pyo3::prelude::*;

use crate::work::{to_json, work};

/// A weight, and boxes that each have a penalty.
type Feature = (f64, Vec<([f64; 4], f64)>);

#[pyfunction]
pub fn solve(
    py: Python,
    features: Vec<Feature>,
    solver: &str,
    effort: &str,
    seed: u64,
    overlap: bool,
) -> PyResult<String> {
    work(py, || {
        let mut options = Options::default();
        options.solver = solver.parse()?;
        options.effort = effort.parse()?;
        options.seed = seed;
        options.overlap = overlap;

        let mut problem = Problem::new();
        for (weight, candidates) in &features {
            problem.add_with_penalties(*weight, candidates)?;
        }
        to_json(&problem.solve(&options)?)
    })
}
