//! The genetic algorithms.

pub(super) mod evolve;
pub(super) mod overlap_operators;
pub(super) mod overlap_state;
pub(super) mod paper;
pub(super) mod selection_operators;
