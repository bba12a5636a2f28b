//! What each way of fitting costs in looks.

use crate::scene::Scene;

/// Under `--beauty 1`, penalties count in this many parts of the label's weight.
pub(crate) const WHOLE_WEIGHT: u16 = 1_000;

pub(crate) struct Penalties {
    /// For each place in the order of positions. Any later place costs as the last.
    pub positions: &'static [u16],
    pub stacked: u16,
    pub on_soft_obstacle: u16,
    /// For the size halfway to the least, and what the least costs more.
    pub shrunk: u16,
    pub shrunk_further: u16,
    pub short: u16,
    pub overhanging: u16,
    /// For a polygon's name that is not level, and for the worst place along a line.
    pub turned: u16,
    pub along_line: u16,
    pub callout: u16,
    /// For each step in a leader's length.
    pub longer_leader: u16,
    pub leader_over_marker: u16,

    /// For a point's name across a shore or a border.
    pub across_edge: u16,
    /// For one that lies in another polygon than its point.
    pub abroad: u16,
    /// For a coastal town's name on the land, where it takes the room of the towns inland.
    pub ashore: u16,
    /// For a polygon's name that lies wholly off it, and for one wholly on named neighbours.
    pub off_own_area: u16,
    pub on_other_area: u16,
    /// For an overhanging name that is so large as to hide its polygon.
    pub hiding_own_area: u16,
    /// For each em that a polygon's leader runs over named neighbours.
    pub leader_over_area: u16,

    // The rest are faults, allowed only to labels that must be placed. The worse to read, the
    // dearer.
    pub on_marker: u16,
    pub on_hard_obstacle: u16,
    pub on_panel: u16,
    pub misleading_leader: u16,
    pub on_fixed_label: u16,
}

/// Only the order of these and of their sums matters. They decide between a label's own candidates,
/// and never outweigh placing another label.
const BY_ORDER: Penalties = Penalties {
    positions: &[0],
    // A name on two lines is the smallest concession, and text across a line is harder to read.
    stacked: 2,
    on_soft_obstacle: 3,
    // A smaller name suggests a lesser place, which is worse than either.
    shrunk: 4,
    shrunk_further: 1,
    // These come only after both shrinking and stacking.
    short: 8,
    overhanging: 8,
    turned: 1,
    along_line: 3,
    // A leader is the last resort, and takes a longer way to miss a marker.
    callout: 12,
    longer_leader: 2,
    leader_over_marker: 3,

    across_edge: 0,
    abroad: 0,
    ashore: 0,
    off_own_area: 0,
    on_other_area: 12,
    hiding_own_area: 0,
    leader_over_area: 0,

    on_marker: 5,
    on_hard_obstacle: 6,
    on_panel: 48,
    misleading_leader: 48,
    on_fixed_label: 96,
};

/// In thousandths of the label's weight. They follow the order in which Imhof ("Positioning Names
/// on Maps", 1975) gives way, and their sizes were set by looking at maps. A position costs little,
/// so that only a far heavier label keeps its best one at a neighbour's expense.
const AS_SHARES: Penalties = Penalties {
    positions: &[0, 20, 25, 40, 45, 55, 70, 80, 90],
    stacked: 110,
    on_soft_obstacle: 140,
    shrunk: 130,
    shrunk_further: 60,
    short: 430,
    overhanging: 30,
    turned: 95,
    along_line: 400,
    callout: 440,
    longer_leader: 45,
    leader_over_marker: 70,

    across_edge: 140,
    abroad: 160,
    ashore: 90,
    off_own_area: 170,
    on_other_area: 750,
    hiding_own_area: 200,
    leader_over_area: 55,

    on_marker: 500,
    on_hard_obstacle: 600,
    on_panel: 2_000,
    misleading_leader: 2_000,
    on_fixed_label: 4_000,
};

impl Penalties {
    #[inline]
    pub fn of(scene: &Scene) -> &'static Self {
        if scene.trades() {
            &AS_SHARES
        } else {
            &BY_ORDER
        }
    }

    #[inline]
    pub fn position(&self, place: usize) -> u16 {
        self.positions[place.min(self.positions.len() - 1)]
    }
}
