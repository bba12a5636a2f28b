//! Prices the room on a map, with no table of conflicts. That bounds a crowd of any thickness, and
//! tells the search which candidates are worth its time.
//!
//! A placement takes at most one of the candidates that cover one spot. So for any prices of at
//! least zero on spots, it is worth at most their sum plus each feature's surplus: the most by
//! which one of its candidates is worth more than its spots cost. That is a Lagrangian relaxation,
//! and all else here only looks for good prices, and cannot make the bound wrong.
//!
//! Method: column and row generation on the linear program over spots. In each round of `market`,
//! every feature brings in its most profitable candidate, `overfull` finds new spots, and `ascent`
//! moves the prices.
//!
//! Cost: a round prices each candidate against the spots near it, four at a time. It takes about
//! half as many rounds as a feature has positions.
//!
//! Limits: a spot knows of boxes and markers. Where leaders or turned text conflict, the bound is
//! true but loose.

mod ascent;
mod bidder;
mod grid;
mod market;
mod overfull;
mod program;
mod quote;
mod spots;

pub(crate) use market::{Estimate, Market, Prices, Verdict};
