//! Turns one line of text into positioned glyphs: bidirectional runs, then runs of one face and
//! script.
//!
//! The runs follow Unicode's bidirectional algorithm (UAX 9), and harfrust, a port of HarfBuzz,
//! shapes each. Text is horizontal only, and nothing kerns across a change of face.

use std::ops::Range;
use std::sync::Arc;

use harfrust::{Buffer, Direction, Feature, Language, ShapeOptions, ShapePlan, ShaperFont, Tag};
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use super::face::Face;
use super::fallback::is_invisible;
use super::ink::NO_INK;
use super::line::{Glyph, Line};

/// A typeface with its faces found.
#[derive(Clone, PartialEq)]
pub(super) struct Chain {
    /// Indexes into the map's faces, in the order to try.
    pub faces: Vec<u16>,
    pub language: Option<Language>,
    /// In ems.
    pub letter_spacing: f32,
    /// Whether the first face has all of printable ASCII.
    pub covers_ascii: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct RunKind {
    face: u16,
    script: Script,
    right_to_left: bool,
}

/// One thread's shaper for one chain. Plans are dear to make, so they are kept.
pub(super) struct Shaper<'a> {
    faces: &'a [Arc<Face>],
    chain: &'a Chain,
    plans: Vec<(RunKind, ShaperFont<'a, 'a>, ShapePlan)>,
    buffer: Buffer,
    glyphs: Vec<Glyph>,
    pen: f32,
}

impl<'a> Shaper<'a> {
    pub fn new(faces: &'a [Arc<Face>], chain: &'a Chain) -> Self {
        Self {
            faces,
            chain,
            plans: Vec::new(),
            buffer: Buffer::new(),
            glyphs: Vec::new(),
            pen: 0.0,
        }
    }

    /// The line's ink is left to be measured.
    pub fn line(&mut self, text: &str) -> Line {
        self.glyphs.clear();
        self.pen = 0.0;

        let mut right_to_left = false;
        if self.is_plain_latin(text) {
            self.run(
                text,
                0..text.len(),
                RunKind {
                    face: self.chain.faces[0],
                    script: Script::Latin,
                    right_to_left,
                },
            );
        } else if !text.is_empty() {
            let bidi = ParagraphBidiInfo::new(text, None);
            right_to_left = bidi.paragraph_level.is_rtl();
            let (levels, spans) = bidi.visual_runs(0..text.len());
            for span in spans {
                for (range, kind) in self.split(text, span.clone(), levels[span.start].is_rtl()) {
                    self.run(text, range, kind);
                }
            }
        }
        Line {
            text: text.into(),
            glyphs: self.glyphs.as_slice().into(),
            advance: self.pen,
            ink: NO_INK,
            right_to_left,
        }
    }

    /// Whether it is one run of the first face, as most names are. That spares the search for runs.
    fn is_plain_latin(&self, text: &str) -> bool {
        let first = &self.faces[usize::from(self.chain.faces[0])];
        let is_letter = |c: char| matches!(c, 'À'..='ʯ' | 'Ḁ'..='ỿ') && first.covers(c);
        self.chain.covers_ascii && text.chars().all(|c| c.is_ascii() || is_letter(c))
    }

    /// Runs of one face and script, from left to right.
    fn split(
        &self,
        text: &str,
        span: Range<usize>,
        right_to_left: bool,
    ) -> Vec<(Range<usize>, RunKind)> {
        let own_script = |text: &str| {
            text.chars()
                .map(|c| c.script())
                .find(|script| !matches!(script, Script::Common | Script::Inherited))
        };
        let mut script = own_script(&text[span.clone()]).unwrap_or(Script::Latin);

        let mut runs: Vec<(Range<usize>, RunKind)> = Vec::new();
        for (offset, cluster) in text[span.clone()].grapheme_indices(true) {
            script = own_script(cluster).unwrap_or(script);
            let previous = runs
                .last()
                .map(|(_, kind)| kind.face)
                .filter(|_| cluster.chars().all(is_invisible));
            let kind = RunKind {
                face: previous.unwrap_or_else(|| self.face_for(cluster)),
                script,
                right_to_left,
            };

            let range = span.start + offset..span.start + offset + cluster.len();
            match runs.last_mut() {
                Some((last, last_kind)) if *last_kind == kind => last.end = range.end,
                _ => runs.push((range, kind)),
            }
        }
        if right_to_left {
            runs.reverse();
        }
        runs
    }

    /// The first face with the whole cluster, else the first with its base, else one that shows a
    /// box.
    fn face_for(&self, cluster: &str) -> u16 {
        let with = |count: usize| {
            let covers = |face: &Face| {
                cluster
                    .chars()
                    .take(count)
                    .all(|c| face.covers(c) || is_invisible(c))
            };
            self.chain
                .faces
                .iter()
                .copied()
                .find(|&face| covers(&self.faces[usize::from(face)]))
        };

        // A colour font would leave a blank where its glyph should be, and another font shows a
        // box.
        let lacks = |face: &u16| {
            cluster.chars().all(|c| {
                self.faces[usize::from(*face)]
                    .font
                    .charmap()
                    .map_unicode(c)
                    .is_none()
            })
        };
        let with_box = || self.chain.faces.iter().copied().find(lacks);

        with(usize::MAX)
            .or_else(|| with(1))
            .or_else(with_box)
            .unwrap_or(self.chain.faces[0])
    }

    /// Shapes one run, and appends its glyphs at the pen.
    fn run(&mut self, text: &str, range: Range<usize>, kind: RunKind) {
        let face = &self.faces[usize::from(kind.face)];
        let direction = if kind.right_to_left {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        };
        let script = kind.script.short_name().parse().ok();
        let language = &self.chain.language;

        // A ligature would stay tight amid spaced letters.
        let spacing = if letters_join(kind.script) {
            0.0
        } else {
            self.chain.letter_spacing
        };
        let no_ligatures = [b"liga", b"clig"].map(|tag| Feature::new(Tag::new(tag), 0, ..));
        let features = if spacing == 0.0 {
            &[][..]
        } else {
            &no_ligatures
        };

        let known = self.plans.iter().position(|(known, ..)| *known == kind);
        let index = known.unwrap_or_else(|| {
            let plan = ShapePlan::new(&face.font, direction, script, language.as_ref(), features);
            self.plans.push((kind, ShaperFont::new(&face.font), plan));
            self.plans.len() - 1
        });
        let (_, font, plan) = &self.plans[index];

        self.buffer.clear();
        self.buffer.push_str(&text[range.clone()]);
        self.buffer.set_direction(direction);
        self.buffer.set_script(script);
        self.buffer.set_language(language.clone());

        // Only a font whose rules run away fails. The text then has no ink, and is reported as
        // such.
        let options = ShapeOptions::new().features(features).plan(Some(plan));
        if harfrust::shape(font, &mut self.buffer, options).is_ok() {
            self.take_glyphs(kind.face, range.start, spacing);
        }
    }

    /// Moves the buffer's glyphs to the line. `start` is where their run starts in its text.
    fn take_glyphs(&mut self, face: u16, start: usize, spacing: f32) {
        let units_per_em = self.faces[usize::from(face)].units_per_em;
        let ems = |units: i32| units as f32 / units_per_em;

        for (info, position) in self
            .buffer
            .glyph_infos()
            .iter()
            .zip(self.buffer.glyph_positions())
        {
            let cluster = (start + info.cluster as usize) as u16;
            // Spacing goes between letters, and never between a letter and its marks.
            if self
                .glyphs
                .last()
                .is_some_and(|last| last.cluster != cluster)
            {
                self.pen += spacing;
            }

            self.glyphs.push(Glyph {
                face,
                id: info.glyph_id as u16,
                cluster,
                x: self.pen + ems(position.x_offset),
                y: -ems(position.y_offset),
            });
            self.pen += ems(position.x_advance);
        }
    }
}

/// Letter spacing would break these scripts' joining strokes.
fn letters_join(script: Script) -> bool {
    use Script::*;
    matches!(
        script,
        Adlam
            | Arabic
            | Bengali
            | Devanagari
            | Gurmukhi
            | Hanifi_Rohingya
            | Mandaic
            | Mongolian
            | Nko
            | Ogham
            | Phags_Pa
            | Syloti_Nagri
            | Syriac
            | Tirhuta
    )
}

/// A text's stretches, each with whether letter spacing applies to it. Spaces and digits go with
/// what is before them.
pub(crate) fn spacing_runs(text: &str) -> Vec<(&str, bool)> {
    // The scripts that join begin with Arabic.
    if text.chars().all(|character| character < '\u{600}') {
        return vec![(text, true)];
    }

    let own = |c: char| {
        Some(c.script()).filter(|script| !matches!(script, Script::Common | Script::Inherited))
    };
    let mut is_spaced = !text.chars().find_map(own).is_some_and(letters_join);
    let (mut runs, mut start) = (Vec::new(), 0);
    for (at, character) in text.char_indices() {
        if own(character).is_some_and(|script| letters_join(script) == is_spaced) {
            runs.push((&text[start..at], is_spaced));
            (start, is_spaced) = (at, !is_spaced);
        }
    }
    runs.push((&text[start..], is_spaced));
    runs
}
