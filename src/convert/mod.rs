//! `convert` and `info`.
