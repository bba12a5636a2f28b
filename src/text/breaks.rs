//! Where a name may be stacked on two lines.

use super::line::Line;

/// The longer line must be this much shorter than the whole, or stacking gains too little.
const MOST_OF_WIDTH: f32 = 0.75;
/// In ems. A shorter line ("La", "St.") would be left dangling.
const LEAST_WIDTH: f32 = 1.5;

/// The two halves at the space that balances them best. A no-break space never splits.
pub(super) fn best_split(line: &Line) -> Option<(&str, &str)> {
    let text = line.text.as_str();
    let longer_half = |at: usize| {
        let (head, tail) = (&text[..at], &text[at + 1..]);
        let x = line
            .glyphs
            .iter()
            .find(|glyph| usize::from(glyph.cluster) == at)?
            .x;
        let (shorter, longer) = (x.min(line.advance - x), x.max(line.advance - x));
        // A mark after the space belongs to it, and a dash or a unit should not start a line.
        let starts_well = tail
            .starts_with(|first: char| first.is_alphanumeric() || "([\"“«".contains(first))
            && !line
                .glyphs
                .iter()
                .all(|glyph| usize::from(glyph.cluster) != at + 1);
        let in_brackets = head.matches('(').count() > head.matches(')').count();
        let worth_it = shorter >= LEAST_WIDTH && longer <= MOST_OF_WIDTH * line.advance;
        (starts_well && !in_brackets && worth_it).then_some((longer, head, tail))
    };
    let best = text
        .match_indices(' ')
        .filter_map(|(at, _)| longer_half(at))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, head, tail)| (head, tail))
}
