//! Breaks a label into lines no wider than a limit, where Unicode's rules allow (UAX #14).
//!
//! Method: the fewest lines that fit, and of those the most even, so that no word is left alone.
//! Breaks that Unicode allows but a name should not have are used only when there is no other way.
//!
//! Limits: a word wider than the limit stays whole. Thai and its neighbours, which need a
//! dictionary, break only at spaces.

use super::line::{Line, Typeset};
use super::shape::Shaper;

/// A line more must make the block this much narrower, or it gains too little.
const MOST_OF_WIDTH: f32 = 0.8;
/// A word of so few letters ("La", "St.") would dangle on a line of its own.
const SHORT_WORD: usize = 3;

/// `widest` is in ems. The stacked form has one line more.
pub(super) fn wrapped(shaper: &mut Shaper, text: &str, widest: f32, may_stack: bool) -> Typeset {
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let whole = shaper.line(paragraph);
        if whole.advance <= widest {
            lines.push(whole);
        } else {
            lines.extend(Words::new(shaper, &whole).within(shaper, widest));
        }
    }

    let given = lines.len();
    if may_stack && !text.contains('\n') && unicode_linebreak::linebreaks(text).count() > given {
        let whole = if given == 1 {
            lines[0].clone()
        } else {
            shaper.line(text)
        };
        let stacked = Words::new(shaper, &whole)
            .tied()
            .on_lines(shaper, given + 1);
        if stacked.len() > given && width_of(&stacked) <= MOST_OF_WIDTH * width_of(&lines) {
            lines.extend(stacked);
        }
    }
    Typeset {
        lines: lines.into(),
        given,
    }
}

fn width_of(lines: &[Line]) -> f32 {
    lines
        .iter()
        .fold(0.0, |widest, line| line.advance.max(widest))
}

/// The pieces between a text's breaks.
#[derive(Clone)]
struct Words<'a> {
    text: &'a str,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// In the text, in bytes.
    end: usize,
    /// In ems: without the space after it, and with.
    bare: f32,
    spaced: f32,
}

impl<'a> Words<'a> {
    fn new(shaper: &mut Shaper, whole: &'a Line) -> Self {
        let text = whole.text.as_str();
        let space = shaper.line(" ").advance;

        let (mut pieces, mut start) = (Vec::new(), 0);
        // A break at a soft hyphen would need a hyphen drawn.
        let breaks = unicode_linebreak::linebreaks(text).map(|(end, _)| end);
        for end in breaks.filter(|&end| end == text.len() || !text[..end].ends_with('\u{ad}')) {
            let word = text[start..end].trim_end();
            let bare = shaper.line(word).advance;
            let spaced = bare + space * (end - start - word.len()) as f32;
            pieces.push(Piece { end, bare, spaced });
            start = end;
        }
        Self { text, pieces }
    }

    /// Without the breaks inside brackets, before a dash, or beside a short word at either end.
    fn tied(&self) -> Self {
        let is_short = |part: &str| part.trim().chars().count() <= SHORT_WORD && part.is_ascii();
        let is_good = |end: usize| {
            let (head, tail) = self.text.split_at(end);
            let in_brackets = head.matches('(').count() > head.matches(')').count();
            !(in_brackets || tail.starts_with(['-', '–', '—']) || is_short(head) || is_short(tail))
        };

        let (mut pieces, mut carried) = (Vec::new(), 0.0);
        for piece in &self.pieces {
            if piece.end == self.text.len() || is_good(piece.end) {
                pieces.push(Piece {
                    end: piece.end,
                    bare: carried + piece.bare,
                    spaced: carried + piece.spaced,
                });
                carried = 0.0;
            } else {
                carried += piece.spaced;
            }
        }
        Self { pieces, ..*self }
    }

    fn within(&self, shaper: &mut Shaper, widest: f32) -> Vec<Line> {
        let tied = self.tied();
        let fits = tied.pieces.iter().all(|piece| piece.bare <= widest);
        let words = if fits { &tied } else { self };
        words.evenly(shaper, words.ends(widest).len(), widest)
    }

    fn on_lines(&self, shaper: &mut Shaper, count: usize) -> Vec<Line> {
        self.evenly(
            shaper,
            count,
            self.pieces.iter().map(|piece| piece.spaced).sum(),
        )
    }

    /// At the narrowest measure up to `wide` that needs no more than `count` lines.
    fn evenly(&self, shaper: &mut Shaper, count: usize, mut wide: f32) -> Vec<Line> {
        let mut narrow = 0.0;
        // Enough halvings to come within a fraction of a letter.
        for _ in 0..12 {
            let middle = f32::midpoint(narrow, wide);
            if self.ends(middle).len() <= count {
                wide = middle;
            } else {
                narrow = middle;
            }
        }

        let mut start = 0;
        let line =
            |end: usize| shaper.line(self.text[std::mem::replace(&mut start, end)..end].trim());
        self.ends(wide).into_iter().map(line).collect()
    }

    /// Where each line ends, if each takes all that fits the measure.
    fn ends(&self, measure: f32) -> Vec<usize> {
        let (mut ends, mut used) = (Vec::new(), 0.0);
        for piece in &self.pieces {
            if used + piece.bare <= measure {
                ends.pop();
            } else {
                used = 0.0;
            }
            ends.push(piece.end);
            used += piece.spaced;
        }
        ends
    }
}
