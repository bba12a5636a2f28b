//! What all drivers share: the options, the faults, and the two ends that a reader and a writer
//! talk to.

pub(super) mod columns;
pub(super) mod degrees;
pub(super) mod driver;
pub(super) mod fault;
pub(super) mod fields;
pub(super) mod format;
pub(super) mod guard;
pub(super) mod header;
pub(super) mod hilbert;
pub(super) mod input;
pub(super) mod limits;
pub(super) mod losses;
pub(super) mod options;
pub(super) mod receiver;
pub(super) mod retype;
pub(super) mod search;
pub(super) mod sniff;
pub(super) mod survey;
pub(super) mod target;
