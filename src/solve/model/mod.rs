//! What every method works on: the options, the candidates, and their conflicts as a table or as a
//! graph.

pub(super) mod conflicts;
pub(super) mod graph;
pub(super) mod groups;
pub(super) mod lists;
pub(super) mod options;
pub(super) mod overlap_table;
pub(super) mod reduce;
pub(super) mod rtree;
mod solids;
pub(super) mod source;
pub(super) mod weights;
pub(super) mod worths;
