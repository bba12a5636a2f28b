//! Chooses among candidate boxes. It knows boxes, conflicts and weights, and nothing of maps.

mod allowance;
mod board;
mod cells;
mod conflicts;
mod dropping;
mod evolve;
mod groups;
mod keeping;
mod lists;
mod options;
mod overlap;
mod paper;
mod polish;
mod pool;
mod problem;
mod read;
mod reduce;
mod repair;
mod rtree;
mod select;
mod shortlist;
mod source;
mod weights;

pub use options::{Effort, Options, Solver};
pub use problem::{Problem, Solution};

pub(crate) use problem::plainly;
pub(crate) use repair::{Prior, repair};
pub(crate) use rtree::{envelope, overlapping};
pub(crate) use source::{Candidate, Importance, Outcome, Progress, Proof, Source};

pub(crate) fn place<S: Source>(source: &S, options: &Options, progress: Progress) -> Outcome<S::Detail> {
    match options.keeps_every_label() {
        true => keeping::place(source, options, progress),
        false => dropping::place(source, options, progress),
    }
}

#[cfg(test)]
mod tests;
