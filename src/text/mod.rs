//! Fonts, shaping, measured extents and line breaks.

mod breaks;
mod cache;
mod face;
mod fallback;
mod ink;
mod library;
mod line;
mod shape;
mod typeset;
mod wrap;

pub(crate) use cache::ShapingCache;
pub(crate) use face::{Face, Metrics};
pub(crate) use library::FontLibrary;
pub(crate) use line::{Block, Glyph, Line, Request, Typeset};
pub(crate) use shape::spacing_runs;
pub(crate) use typeset::{Reshaper, Typesetter};
