//! The masked genetic algorithm.
//!
//! A chromosome has one gene for each feature: the number of its chosen candidate. A mask tells the
//! genes that are settled from those worth changing, so that the search spends its time where
//! labels compete. The idea is that of Verner, Wainwright and Schoenefeld, "Placing Text Labels on
//! Maps and Diagrams using Genetic Algorithms with Masking".
//!
//! - `evolve` runs the generations, whatever the goal.
//! - `selection_operators` seek the heaviest labels that are free of conflict. Their mask comes
//!   from the prices of the upper bound. In a crowd it is made first, in `selection/mask.rs`.
//! - `overlap_operators` keep every label and seek the fewest collisions, with the paper's mask.
//! - `paper` is the algorithm as published, kept for comparison.

pub(super) mod evolve;
pub(super) mod overlap_operators;
pub(super) mod overlap_state;
pub(super) mod paper;
pub(super) mod selection_operators;
