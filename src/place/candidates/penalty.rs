//! What each way of fitting costs in looks.
//!
//! Only the order of these and of their sums matters. A penalty decides between a label's own
//! candidates, and never outweighs placing another label.

/// A name on two lines is the smallest concession.
pub(crate) const STACKED: u16 = 2;
/// Text across a soft obstacle is harder to read than stacked text.
pub(crate) const ON_SOFT_OBSTACLE: u16 = 3;
/// A smaller name suggests a lesser place, which is worse than either.
pub(crate) const SHRUNK: u16 = 4;
/// Above the most that shrinking and stacking cost together, so a name overhangs only after both.
pub(crate) const OVERHANGING: u16 = 8;
/// Above any position beside the marker, even on a soft obstacle: a leader is the last resort.
pub(crate) const CALLOUT: u16 = 12;
/// For each step in a leader's length.
pub(crate) const LONGER_LEADER: u16 = 2;
/// More than one such step, so that a longer leader is taken to miss a marker.
pub(crate) const LEADER_OVER_MARKER: u16 = 3;

// The rest are faults, allowed only to labels that must be placed. The worse to read, the dearer.

pub(crate) const ON_MARKER: u16 = 5;
pub(crate) const ON_HARD_OBSTACLE: u16 = 2 * ON_SOFT_OBSTACLE;
pub(crate) const ON_PANEL: u16 = 4 * CALLOUT;
pub(crate) const MISLEADING_LEADER: u16 = 4 * CALLOUT;
pub(crate) const ON_FIXED_LABEL: u16 = 8 * CALLOUT;
