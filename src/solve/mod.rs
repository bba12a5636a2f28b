//! Chooses among candidate boxes. It knows boxes, conflicts and weights, and nothing of maps.
//!
//! The method is a masked genetic algorithm. [`Problem`] is the way in.

// Read `masked_ga` first. `selection` and `overlap` prepare its input for the two goals, and finish
// its answer.
mod masked_ga;
mod overlap;
mod selection;

// The stages that they share, and how much work each may do.
mod budgets;
mod local;
mod pricing;
mod thinning;

// The solver's own terms, and the public problem.
mod model;
mod problem;

#[cfg(test)]
mod tests;

pub use model::options::{Effort, Options, Solver};
pub use problem::{Problem, Solution};

pub(crate) use local::repair::{Prior, repair};
pub(crate) use model::conflicts::MAX_CANDIDATES;
pub(crate) use model::rtree::{envelope, overlapping};
pub(crate) use model::source::{Candidate, CandidateSource, Importance, Outcome, Progress, Solid};
pub(crate) use problem::plainly;

/// Chooses a candidate for as many features as the options' goal allows.
pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Shape> {
    // From within the pool, the many short parallel steps need not each wake it.
    rayon::scope(|_| {
        if options.keeps_every_label() {
            overlap::place(source, options, progress)
        } else {
            selection::place(source, options, progress)
        }
    })
}
