//! The exit codes that `--help` lists.

pub const DONE: u8 = 0;
/// Also for a file that cannot be read or written.
pub const BAD_DATA: u8 = 1;
/// The code with which clap, too, ends on a bad argument.
pub const BAD_USAGE: u8 = 2;
/// Only under `--require-all`.
pub const LABEL_DROPPED: u8 = 3;
/// What a shell reports for a process ended by Ctrl-C: 128 plus the number of SIGINT.
pub const INTERRUPTED: u8 = 130;
