//! Cuts a layer's merits into tiers, and gives each tier its look.
//!
//! Method: tiers grow geometrically from the top, as the classes of an atlas's key do. Each cut
//! lies near its ideal count, and is drawn toward a gap in the values and toward a round number.
//! So a few more features seldom move it.

use super::appearance::Appearance;

/// Values whose largest is this many times their smallest are compared by their logarithms.
const WIDE_RANGE: f64 = 20.0;
/// The share of the values that may lie under the floor of the scale, as errors and zeros do.
const OUTLIERS: f64 = 0.02;
/// The share of the names that are above the lowest tier.
const ABOVE_LOWEST: f64 = 0.3;
/// A top tier with this many times its ideal count is no elite.
const CROWDED_TOP: f64 = 3.0;
/// What a cut loses for each factor of e between its count and the ideal, and what it gains from a
/// gap as wide as the whole scale. A power of ten gains 1.
const COST_OF_STRAYING: f64 = 1.0;
const WORTH_OF_GAP: f64 = 4.0;

/// The top tier's type and marker, as multiples of the lowest's. Two tiers need less to differ.
const TYPE_RANGE: f64 = 1.6;
const TYPE_RANGE_OF_TWO: f64 = 1.4;
const MARKER_RANGE: f64 = 2.1;
/// The share of the ground in the lowest tier's colour, which leaves a contrast of about 7 to 1.
const RECEDING: f64 = 0.2;

/// Some values in falling order, and a scale on which they are spread about evenly.
pub(super) struct Merits {
    values: Vec<f64>,
    floor: f64,
    is_logarithmic: bool,
}

impl Merits {
    pub fn new(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        let floor_of = |values: &[f64]| {
            let above = (values.len() as f64 * (1.0 - OUTLIERS)).ceil() as usize;
            values[..above].last().copied()
        };

        let positive = &values[..values.partition_point(|value| *value > 0.0)];
        let wide_floor = floor_of(positive).filter(|floor| positive[0] > WIDE_RANGE * floor);
        Self {
            floor: wide_floor.or(values.last().copied()).unwrap_or(0.0),
            is_logarithmic: wide_floor.is_some(),
            values,
        }
    }

    /// From 0 at the floor to 1 at the top.
    pub fn height_of(&self, value: f64) -> f64 {
        // Halves and logarithms keep the differences of the largest numbers finite.
        let scaled = |value: f64| {
            if self.is_logarithmic {
                value.ln()
            } else {
                value / 2.0
            }
        };
        match self.values.first() {
            Some(&top) if top > self.floor && value > self.floor => {
                (scaled(value) - scaled(self.floor)) / (scaled(top) - scaled(self.floor))
            }
            _ => 0.0,
        }
    }
}

/// The least merit of each tier above the lowest, in rising order. There are fewer where the values
/// are too much alike.
pub(super) fn floors(merits: &Merits, tiers: usize) -> Vec<f64> {
    let values = &merits.values;
    let total = values.len() as f64;
    let top = ideal_top(merits);
    let last = (ABOVE_LOWEST * total).max((tiers - 1) as f64);

    let mut floors = Vec::new();
    let mut taken = 0;
    for cut in 0..tiers - 1 {
        let along = if tiers > 2 {
            cut as f64 / (tiers - 2) as f64
        } else {
            0.5
        };
        let ideal = top * (last / top).powf(along);

        let counts = (taken + 1..values.len()).filter(|&count| values[count - 1] > values[count]);
        let scored = counts.map(|count| {
            let (above, below) = (values[count - 1], values[count]);
            let (floor, roundness) = roundest(below, above);
            let gap = merits.height_of(above) - merits.height_of(below);
            let straying = (count as f64 / ideal).ln().abs();
            (
                roundness + WORTH_OF_GAP * gap - COST_OF_STRAYING * straying,
                count,
                floor,
            )
        });
        if let Some((_, count, floor)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            floors.insert(0, floor);
            taken = count;
        }
    }
    floors
}

/// The top tier stays a handful, however many names there are.
fn ideal_top(merits: &Merits) -> f64 {
    (0.6 * (merits.values.len() as f64).sqrt()).max(1.0)
}

/// How many steps of type the tiers stand on. Where ties crowd the top tier, the highest step is
/// left empty, or the map would shout.
pub(super) fn steps(merits: &Merits, floors: &[f64]) -> usize {
    let at_top = |floor: &f64| merits.values.partition_point(|value| value >= floor);
    let is_crowded = floors.last().map_or(0, at_top) as f64 > CROWDED_TOP * ideal_top(merits);
    floors.len() + usize::from(is_crowded && floors.len() > 1)
}

/// The roundest number over `below` and up to `above`, and how round it is, from 0 to 1.
fn roundest(below: f64, above: f64) -> (f64, f64) {
    if above <= 0.0 {
        return (above, 0.0);
    }

    let exponent = above.log10().floor() as i32;
    let with_digits = |digits: f64| {
        // Parsed, since 3 times 0.1 is not 0.3.
        format!("{digits}e{}", exponent - 1)
            .parse()
            .unwrap_or(above)
    };
    let leading = (above / 10_f64.powi(exponent - 1) + 1e-9).floor();
    let tries = [
        (10.0, 1.0),
        (50.0, 0.9),
        (20.0, 0.8),
        (25.0, 0.6),
        ((leading / 10.0).floor() * 10.0, 0.5),
        ((leading / 5.0).floor() * 5.0, 0.35),
        (leading, 0.2),
    ];
    let mut numbers = tries
        .into_iter()
        .map(|(digits, roundness)| (with_digits(digits), roundness));
    numbers
        .find(|(number, _)| *number > below && *number <= above)
        .unwrap_or((above, 0.0))
}

/// The look of the `tier`th of some `steps` above the `base`.
pub(super) fn look_of(base: &Appearance, tier: usize, steps: usize) -> Appearance {
    let height = tier as f64 / steps as f64;
    let range = if steps == 1 {
        TYPE_RANGE_OF_TWO
    } else {
        TYPE_RANGE
    };
    let scale = range.powf(height);
    // In whole px, since QGIS draws no others.
    let scaled = |size: f64| (size * scale).round().max(size);

    let mut look = base.clone();
    look.tier = tier;
    look.name = format!("{}, tier {}", base.name, tier + 1);
    let style = &mut look.style;
    style.typeface.size = scaled(style.typeface.size);
    style.typeface.letter_spacing *= scale;
    style.min_font_size = style.min_font_size.map(scaled);
    style.marker_radius = (style.marker_radius * MARKER_RANGE.powf(height) * 4.0).round() / 4.0;
    if height > 0.6 {
        style.typeface.weight = style.typeface.weight.max(700);
    }
    if style.padding.is_none() {
        look.padding = look.padding.map(|padding| padding * scale);
    }
    look
}

/// Under two tiers or more, the lowest names are a little lighter too, unless their colour is
/// given.
pub(super) fn recede(lowest: &mut Appearance, count: usize) {
    if count > 1 && lowest.style.color.is_none() {
        lowest.text = lowest.text.mix(lowest.ground, RECEDING);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn populations_are_cut_at_round_numbers_with_few_at_the_top() {
        let towns = (1..=900).map(|rank| (3.4e6 / f64::from(rank).powf(0.8)).round());
        // That puts 20 in the top tier, 82 in the upper two, and 195 above the lowest.
        assert_eq!(floors(&Merits::new(towns.collect()), 4), [5e4, 1e5, 3e5]);
    }

    #[test]
    fn a_gap_draws_the_cut_and_equal_values_are_never_parted() {
        let values = vec![95.0, 94.0, 93.0, 92.0, 91.0, 14.0, 13.0, 12.0, 11.0, 10.5];
        assert_eq!(floors(&Merits::new(values), 2), [50.0]);
        assert_eq!(
            floors(&Merits::new(vec![1.0, 0.0, 0.0, 1.0, 0.0]), 4),
            [1.0]
        );
        assert!(floors(&Merits::new(vec![7.0; 9]), 3).is_empty());
        assert!(floors(&Merits::new(Vec::new()), 3).is_empty());
    }
}
