//! The exit codes that `--help` lists.

/// Also for a file that cannot be read or written.
pub const BAD_DATA: u8 = 1;
/// The code with which clap, too, ends on a bad argument.
pub const BAD_USAGE: u8 = 2;
/// Only under `--require-all`.
pub const LABEL_DROPPED: u8 = 3;
