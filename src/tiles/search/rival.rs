//! By how much each position of one label would delay another.

use super::conflict::{Parting, Shown, least, may_meet, raise_to, way};
use crate::tiles::label::{Candidates, LANES, Lanes};
use crate::tiles::zoom::Step;

/// A label that is delayed beyond this scale is not shown at all, and is delayed no more.
pub(super) fn never_after(last: Step) -> f32 {
    2.0 * last.scale()
}

/// A label whose turn is yet to come.
pub(super) struct Rival<'a> {
    pub candidates: &'a Candidates,
    /// The scale from which each of its lanes is clear of all but the label in question.
    pub clear_from: Lanes,
    /// From [`never_after`].
    pub never: f32,
}

impl Rival<'_> {
    /// By how many zooms each option of a label would delay it, by the option's lane.
    pub fn delays(&self, own: &Candidates, options: &[(usize, Shown)]) -> Lanes {
        let mut delays = [0.0; LANES];
        let way = way(own.at, self.candidates.at);
        if !may_meet(own.hull, self.candidates.hull, way, least(&self.clear_from)) {
            return delays;
        }

        let unhindered = self.score([0.0; LANES]);
        let parting = Parting::of(way);
        let of_marker = parting.clear_of_marker(&own.marker, self.candidates);
        for (lane, shown) in options {
            let hindered = self.score(parting.clear_of_text(shown, self.candidates, of_marker));
            if hindered > unhindered {
                delays[*lane] = (hindered / unhindered).log2();
            }
        }
        delays
    }

    /// The scale at which it would appear if it waited for these too, with the cost of its looks.
    fn score(&self, mut scales: Lanes) -> f32 {
        raise_to(&mut scales, &self.clear_from);
        let scores = std::array::from_fn(|lane| scales[lane] * self.candidates.handicap[lane]);
        least(&scores).min(self.never)
    }
}
