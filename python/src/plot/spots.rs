//! The places that a label may have, relative to its point. They are the same for every label.

use std::f32::consts::TAU;

use super::geometry::{Rect, Xy, along};
use super::scene::Label;

/// Between a marker and a label beside it.
pub const GAP: f32 = 1.5;
pub const DIRECTIONS: usize = 128;
/// The lengths of leaders. Each step is about a line of text, and more far out.
const RINGS: [f32; 15] = [
    6.0, 11.0, 17.0, 24.0, 32.0, 41.0, 51.0, 62.0, 75.0, 90.0, 107.0, 126.0, 148.0, 174.0, 205.0,
];
/// The longest way between two neighbours on a ring, as far as the directions allow.
const ARC: f32 = 6.0;

/// Where a box is held that lies east of its leader, then north-east, and so on round.
const HOLDS: [Xy; 8] = [
    [0.0, 0.5],
    [0.0, 0.0],
    [0.5, 0.0],
    [1.0, 0.0],
    [1.0, 0.5],
    [1.0, 1.0],
    [0.5, 1.0],
    [0.0, 1.0],
];
/// The quarter and the hold of each spot beside the marker, the easiest to read first.
const BESIDE: [(usize, usize); 12] = [
    (0, 1),
    (0, 0),
    (1, 2),
    (2, 3),
    (2, 4),
    (0, 7),
    (3, 6),
    (2, 5),
    (1, 1),
    (1, 3),
    (3, 7),
    (3, 5),
];

#[derive(Clone, Copy)]
pub struct Spot {
    /// Anticlockwise from east, out of [`DIRECTIONS`].
    pub direction: usize,
    unit: Xy,
    /// Of its leader, or zero.
    pub length: f32,
    /// The place of the text's box that is nearest to the point, in shares of its size.
    pub hold: Xy,
}

pub fn unit(direction: usize) -> Xy {
    let (sine, cosine) = (TAU * direction as f32 / DIRECTIONS as f32).sin_cos();
    [cosine, sine]
}

/// Nearest first, so that a spot keeps its number when the longest leader changes.
pub fn spots(longest_leader: f32, most: usize) -> Vec<Spot> {
    let spot = |direction, length, hold: usize| Spot {
        direction,
        unit: unit(direction),
        length,
        hold: HOLDS[hold % HOLDS.len()],
    };
    let mut spots = BESIDE
        .map(|(quarter, hold)| spot(quarter * DIRECTIONS / 4, 0.0, hold))
        .to_vec();

    // Where there must be fewer, coarser directions cost fewer labels than shorter leaders do.
    let finest = if most >= DIRECTIONS * RINGS.len() {
        DIRECTIONS
    } else {
        DIRECTIONS / 2
    };
    for length in RINGS {
        if length > longest_leader || spots.len() >= most {
            break;
        }
        let count = ((TAU * length / ARC) as usize)
            .next_power_of_two()
            .clamp(16, finest);
        for direction in (0..DIRECTIONS).step_by(DIRECTIONS / count) {
            // Between two of the eight winds, either one's hold keeps the leader off its own text.
            let (wind, rest) = (direction / (DIRECTIONS / 8), direction % (DIRECTIONS / 8));
            spots.push(spot(direction, length, wind));
            if rest > 0 {
                spots.push(spot(direction, length, wind + 1));
            }
        }
    }
    spots
}

impl Spot {
    pub fn has_leader(&self) -> bool {
        self.length > 0.0
    }

    /// A turned text is held only by a corner at which it begins or ends.
    pub fn suits(&self, label: &Label) -> bool {
        // A text that is no further from a corner still seems to start there.
        const SLIGHT: f32 = 4.0;
        let ends = match label.slant {
            slant if slant > SLIGHT => [[0.0, 0.0], [1.0, 1.0]],
            slant if slant < -SLIGHT => [[0.0, 1.0], [1.0, 0.0]],
            _ => return true,
        };
        ends.contains(&self.hold)
    }

    /// From the point to where the text is held. `radius` is that of the marker.
    pub fn offset(&self, label: &Label, radius: f32) -> Xy {
        along(
            [0.0; 2],
            self.unit,
            radius + GAP + label.frame + self.length,
        )
    }

    /// The label's box, with its frame, when it is held at `held`.
    pub fn body(&self, label: &Label, held: Xy) -> Rect {
        let min = [0, 1].map(|axis| held[axis] - self.hold[axis] * label.size[axis]);
        let max = along(min, label.size, 1.0);
        Rect { min, max }.grown([label.frame; 2])
    }
}
