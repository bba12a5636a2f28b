//! Thins a crowd, so that work and memory follow the size of the canvas and not the number of
//! features.

pub(super) mod cells;
pub(super) mod load;
pub(super) mod pool;
