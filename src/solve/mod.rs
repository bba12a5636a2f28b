//! Chooses among candidate boxes. It knows boxes, conflicts and weights, and nothing of maps.

mod local;
mod masked_ga;
mod model;
mod overlap;
mod problem;
mod selection;
mod thinning;

pub use model::options::{Effort, Options, Solver};
pub use problem::{Problem, Solution};

pub(crate) use local::repair::{Prior, repair};
pub(crate) use model::rtree::{envelope, overlapping};
pub(crate) use model::source::{Candidate, CandidateSource, Importance, Outcome, Progress, Proof};
pub(crate) use problem::plainly;

pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Detail> {
    match options.keeps_every_label() {
        true => overlap::place(source, options, progress),
        false => selection::place(source, options, progress),
    }
}

#[cfg(test)]
mod tests;
