//! A label as the search sees it, and the boxes that it may take round its point.

use super::zoom::WORLD;
use crate::plane::Xy;
use crate::style::Position;

/// Eight positions, for the text as given and then for it stacked on one line more.
pub(super) const LANES: usize = 2 * POSITIONS;
pub(super) const POSITIONS: usize = 8;
/// A number for each of a label's candidates, side by side so that one instruction serves several.
pub(super) type Lanes = [f32; LANES];

/// In ems, between the lines of a label. It is also the height of MapLibre's box for one.
pub(super) const LINE_HEIGHT: f32 = 1.1;
/// In ems: how far MapLibre sets the baseline below the middle of that box.
pub(super) const BASELINE: f32 = 10.5 / 24.0;

// What a candidate's looks cost, as the growth in scale that a label would wait for a better one.
// A stacked text must come a fifth of a zoom sooner, and the order of positions only breaks ties.
const HANDICAP_PER_POSITION: f32 = 0.003;
const HANDICAP_OF_WORDING: [f32; 2] = [1.0, 1.15];

/// Left, top, right and bottom, in px from a point, with y down.
pub(super) type Sides = [f32; 4];
const OUTWARD: Sides = [-1.0, -1.0, 1.0, 1.0];

/// The size of a text as MapLibre lays it out, in px.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub size: [f32; 2],
    /// How far the ink reaches beyond that on each side. Above and below, it mostly falls short.
    pub overhang: Sides,
}

/// A point at which a label may stand.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub at: Xy,
    /// For each wording, the scale from which it fits there.
    pub fits_from: [f32; 2],
    /// In zooms.
    pub cost: f32,
}

/// Where the labels of one look may stand, and the room that they keep.
pub(super) struct Spacing {
    pub positions: Vec<Position>,
    pub size: f32,
    pub gap: f32,
    /// Clear space round the text, across and down. Two labels' paddings add up.
    pub padding: [f32; 2],
    /// Between the text and another label's marker.
    pub margin: f32,
}

pub(super) struct Label<'a> {
    pub spacing: &'a Spacing,
    /// One for a point. A polygon has several, the best first.
    pub spots: smallvec::SmallVec<[Spot; 1]>,
    pub extents: [Option<Extent>; 2],
    /// How far its marker reaches, in px. It is zero if there is none.
    pub reach: f32,
    pub is_area: bool,
    /// A lower one always comes first. The weight counts only among equals.
    pub rank: u32,
    pub weight: f32,
}

/// All that a label may be at one spot. A lane that is not in use is free from no scale on.
#[derive(Clone, Default)]
pub(super) struct Candidates {
    pub at: Xy,
    /// The text's box with its padding: each of the four sides, for each lane.
    pub sides: [Lanes; 4],
    pub marker: Marker,
    pub free_from: Lanes,
    /// 2 to the power of the cost in zooms, by which a scale is multiplied to compare lanes.
    pub handicap: Lanes,
    /// Round the marker and all the boxes.
    pub hull: Sides,
}

/// A marker's room, and what else is needed to test one against a padded box.
#[derive(Clone, Copy, Default)]
pub(super) struct Marker {
    /// Half the side of its square; zero if there is none.
    pub reach: f32,
    /// The same with the margin that texts keep.
    pub clear: f32,
    /// Of its own label.
    pub padding: [f32; 2],
}

/// Where MapLibre is to hold the text's box, in px from the point: by the side or the corner that
/// faces the marker. A text that it sets a little wider than we do then grows outward.
pub(super) fn offset(position: Position, reach: f32, spacing: &Spacing) -> [f32; 2] {
    // In ems: half the height of a capital, and the depth of a descender.
    const HALF_CAPITAL: f32 = 0.36;
    const DESCENDER: f32 = 0.24;
    let (em, apart) = (spacing.size, reach + spacing.gap);
    let below_baseline = (LINE_HEIGHT / 2.0 - BASELINE) * em;
    let above_capitals = (LINE_HEIGHT / 2.0 + BASELINE - 2.0 * HALF_CAPITAL) * em;

    let across = if position.y == 0 {
        apart
    } else {
        reach + 0.5 * spacing.gap
    };
    let down = match (position.y.signum(), position.x == 0) {
        (0, _) => (HALF_CAPITAL - BASELINE) * em,
        (-1, true) => below_baseline - DESCENDER * em - (reach + 0.5 * spacing.gap),
        (-1, false) => below_baseline - 0.7 * apart,
        (_, true) => (apart - above_capitals).max(reach + 0.25 * spacing.gap),
        (_, false) => 0.7 * apart - above_capitals,
    };
    [f32::from(position.x.signum()) * across, down]
}

impl Label<'_> {
    pub fn positions(&self) -> &[Position] {
        if self.is_area {
            &[Position::CENTER]
        } else {
            &self.spacing.positions
        }
    }

    /// MapLibre's own box, which is whole lines high, and the box of the ink. None for a lane that
    /// is not in use.
    pub fn boxes(&self, lane: usize) -> Option<(Sides, Sides)> {
        let position = *self.positions().get(lane % POSITIONS)?;
        let Extent { size, overhang } = self.extents[lane / POSITIONS]?;
        let [x, y] = offset(position, self.reach, self.spacing);
        let left = x + f32::from(position.x.signum() - 1) / 2.0 * size[0];
        let top = y + f32::from(position.y.signum() - 1) / 2.0 * size[1];
        let lines = [left, top, left + size[0], top + size[1]];
        Some((
            lines,
            std::array::from_fn(|side| lines[side] + OUTWARD[side] * overhang[side]),
        ))
    }

    pub fn candidates(&self, spot: &Spot, least_scale: f32) -> Candidates {
        // In px. A tile moves each point by up to a 16th, at the largest that it is drawn.
        const ROUNDING: f32 = 0.07;
        let padding = self.spacing.padding.map(|padding| padding + ROUNDING);
        let reach = if self.reach > 0.0 {
            self.reach + ROUNDING
        } else {
            0.0
        };
        let clear = if self.reach > 0.0 {
            reach + self.spacing.margin + ROUNDING
        } else {
            0.0
        };
        let mut all = Candidates {
            at: spot.at,
            sides: [[0.0; LANES]; 4],
            marker: Marker {
                reach,
                clear,
                padding,
            },
            free_from: [f32::INFINITY; LANES],
            handicap: [1.0; LANES],
            hull: [-clear, -clear, clear, clear],
        };

        let of_spot = spot.cost.exp2();
        for lane in 0..LANES {
            let Some((lines, text)) = self.boxes(lane) else {
                continue;
            };
            // The padding counts from the ink, as on a page. MapLibre's boxes stay apart too, so a
            // style may have it test them.
            for (side, outward) in OUTWARD.into_iter().enumerate() {
                let out = (outward * text[side] + padding[side % 2])
                    .max(outward * lines[side] + ROUNDING);
                all.sides[side][lane] = outward * out;
                all.hull[side] = outward * out.max(outward * all.hull[side]);
            }

            // The world repeats, and a label must not meet itself.
            let round_world =
                (text[2] - text[0] + 2.0 * (padding[0] + clear + self.spacing.gap)) / WORLD as f32;
            let wording = lane / POSITIONS;
            all.free_from[lane] = least_scale.max(spot.fits_from[wording]).max(round_world);
            all.handicap[lane] = of_spot
                * HANDICAP_OF_WORDING[wording]
                * (1.0 + HANDICAP_PER_POSITION * (lane % POSITIONS) as f32);
        }
        all
    }
}
