//! What a file holds and our model cannot, noted while reading and reported once.

use std::borrow::Cow;

use super::receiver::Receiver;

/// The largest angle between two corners of the line that replaces an arc.
pub(crate) const ARC_STEP_DEGREES: f64 = 4.0;

#[derive(Default)]
pub(crate) struct Losses {
    pub measures: bool,
    pub arcs: bool,
    pub bad_text: bool,
}

impl Losses {
    /// The text of a format that allows only UTF-8.
    pub fn text<'a>(&mut self, bytes: &'a [u8]) -> Cow<'a, str> {
        let text = String::from_utf8_lossy(bytes);
        self.bad_text |= matches!(text, Cow::Owned(_));
        text
    }

    pub fn report(&self, out: &mut Receiver) {
        if self.measures {
            out.lose("its measures (M values) are left out");
        }
        if self.arcs {
            out.lose(format!(
                "its arcs become lines with a corner every {ARC_STEP_DEGREES} degrees"
            ));
        }
        if self.bad_text {
            out.warn(
                "some text is not UTF-8, as its format requires, and now holds \u{fffd}; export \
                 it again",
            );
        }
    }
}
