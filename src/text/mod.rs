//! Fonts, shaping, measured extents and line breaks.

mod breaks;
mod face;
mod fallback;
mod ink;
mod library;
mod shape;
mod typeset;

pub(crate) use face::{Face, Metrics};
pub(crate) use library::FontLibrary;
pub(crate) use shape::spacing_runs;
pub(crate) use typeset::{Block, Glyph, Line, Request, Typeset, Typesetter};
