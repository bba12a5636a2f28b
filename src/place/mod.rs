//! Decides where each label goes.
//!
//! `shaped` holds the labels' text. `candidates` makes the ways to set each, `context` weighs those
//! against all that stands still, and `problem` offers them to the solver. `labelling` runs that
//! and holds the answer. `pins`, `matching` and `history` carry an earlier answer over.

mod anchor;
mod candidates;
mod context;
mod density;
mod history;
mod key;
mod labelling;
mod leaders;
mod line_repeats;
mod markers;
mod matching;
mod obstacles;
mod pinned;
mod pinned_turned;
mod pins;
mod pose;
mod problem;
mod recall;
mod repeats;
mod rules;
mod shape;
mod shaped;
mod status;
mod terrain;
mod turned;
mod turned_box;

pub(crate) use anchor::Anchor;
pub(crate) use candidates::find_turned;
pub(crate) use key::recall_numbers;
pub(crate) use labelling::{Labelling, Premise, Task};
pub(crate) use pinned_turned::anchor_of;
pub(crate) use pins::{Record, SIGNATURE_FIELD, read_records};
pub(crate) use pose::Pose;
pub(crate) use shape::{Align, LEADER_OPACITY, LEADER_WIDTH, LabelShape, line_step};
pub(crate) use shaped::ShapedLabels;
pub(crate) use status::LabelStatus;
pub(crate) use turned_box::Frame;
