//! Local moves: one label at a time, on a placement that stays free of conflict.

pub(super) mod eviction;
pub(super) mod incumbent;
pub(super) mod polish;
pub(super) mod repair;
