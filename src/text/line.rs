//! Text that has been shaped: glyphs, lines and blocks, in ems.

use compact_str::CompactString;

use super::ink::{Ink, NO_INK};

/// In ems from the line's origin, y down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Glyph {
    /// An index into the typesetter's faces.
    pub face: u16,
    pub id: u16,
    /// Where its text starts in the line, in bytes.
    pub cluster: u16,
    pub x: f32,
    pub y: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub text: CompactString,
    /// From left to right. A crowd's lines have none until they are to be drawn.
    pub glyphs: Box<[Glyph]>,
    pub advance: f32,
    pub ink: Ink,
    pub right_to_left: bool,
}

/// Lines from top to bottom.
pub(crate) type Block = [Line];

/// A text as given and, where that helps, stacked on one line more.
#[derive(Clone, Debug, Default)]
pub(crate) struct Typeset {
    pub(super) lines: Box<[Line]>,
    /// How many of the lines are the text as given, once it is wrapped.
    pub(super) given: usize,
}

impl Typeset {
    pub fn block(&self, stacked: bool) -> &Block {
        if stacked {
            &self.lines[self.given..]
        } else {
            &self.lines[..self.given]
        }
    }

    pub fn has_ink(&self) -> bool {
        self.lines.iter().any(|line| line.ink != NO_INK)
    }
}

/// A text to be shaped.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub text: &'a str,
    /// An index into the typefaces.
    pub typeface: usize,
    pub may_stack: bool,
    /// The widest line, in ems.
    pub wrap: Option<f32>,
}
