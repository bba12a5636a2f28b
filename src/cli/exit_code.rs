//! The exit codes that `--help` lists.

pub const BAD_DATA: u8 = 1;
pub const BAD_USAGE: u8 = 2;
pub const LABEL_DROPPED: u8 = 3;
