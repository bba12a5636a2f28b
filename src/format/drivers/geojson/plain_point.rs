//! A short cut for the commonest feature: a flat point whose members stand in a usual order.
//!
//! Matching the fixed words directly saves a quarter of the time of reading. Anything unexpected,
//! an error or the end of the window included, gives none and is left to the full parser.

use serde::de::{DeserializeSeed, IgnoredAny};
use serde_json::Deserializer;

use crate::format::codec::json::{AttributeSeed, Properties};
use crate::format::core::fields::Fields;
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Schema};

/// The feature at the start of the text, and its length.
pub(super) fn parse(
    text: &str,
    fields: &mut Fields,
    schema: &mut Schema,
) -> Option<(Feature, usize)> {
    let mut rest = Rest(text);
    rest.take(["{", "\"type\"", ":", "\"Feature\""])?;

    let mut feature = Feature::default();
    while rest.take([","]).is_some() {
        if rest.take(["\"properties\"", ":"]).is_some() {
            feature.values = rest.json(Properties { fields, schema })?;
        } else if rest.take(["\"id\"", ":"]).is_some() {
            feature.id = rest.json(AttributeSeed)?;
        } else {
            rest.take([
                "\"geometry\"",
                ":",
                "{",
                "\"type\"",
                ":",
                "\"Point\"",
                ",",
                "\"coordinates\"",
                ":",
                "[",
            ])?;
            let x = rest.number()?;
            rest.take([","])?;
            let y = rest.number()?;
            feature.geometry = Some(Geometry::Point(Coord::new(x, y)));
            rest.take(["]", "}"])?;
        }
    }

    rest.take(["}"])?;
    Some((feature, text.len() - rest.0.len()))
}

/// The text that is not yet read.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    /// Reads past all the tokens, or none. Inlined, so that each comparison is of a known length.
    #[inline(always)]
    fn take<const N: usize>(&mut self, tokens: [&str; N]) -> Option<()> {
        let mut rest = self.0;
        for token in tokens {
            rest = rest
                .strip_prefix(token)
                .or_else(|| rest.trim_ascii_start().strip_prefix(token))?;
        }
        self.0 = rest;
        Some(())
    }

    fn number(&mut self) -> Option<f64> {
        let text = self.0.trim_ascii_start();
        let length = text
            .bytes()
            .position(|byte| !matches!(byte, b'0'..=b'9' | b'.' | b'-'))?;
        self.0 = &text[length..];
        text[..length].parse().ok()
    }

    fn json<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Option<S::Value> {
        let mut deserializer = Deserializer::from_str(self.0);
        let value = seed.deserialize(&mut deserializer).ok()?;
        self.0 = &self.0[deserializer.into_iter::<IgnoredAny>().byte_offset()..];
        Some(value)
    }
}
