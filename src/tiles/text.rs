//! Measures texts as MapLibre sets them: a grapheme at a time, with no kerning and no ligatures.

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use super::fonts::WebFonts;
use super::label::{BASELINE, Extent, LINE_HEIGHT};
use crate::error::{Result, Warnings};
use crate::scene::{Scene, Site};
use crate::style::Typeface;
use crate::text::{Block, Line, Request, Typeset, Typesetter};

/// Texts are shaped this many at a time, so that a million never hold their glyphs at once.
const BATCH: usize = 50_000;
/// The px of an em at which a browser draws MapLibre's glyphs. It may round their advances.
const DRAWN_AT: f32 = 48.0;
/// In ems: how far MapLibre moves each glyph to the right.
const SHIFT: f32 = 0.5 / 24.0;

/// A text as given and wrapped, and perhaps on one line more.
pub(super) struct Wordings {
    /// With its line breaks.
    pub texts: [CompactString; 2],
    pub extents: [Option<Extent>; 2],
}

/// A grapheme's advance and ink, in ems.
type Letter = (f32, [f32; 4]);

pub(super) struct Measurer<'a, 'b> {
    scene: &'a Scene,
    typesetter: &'a mut Typesetter<'b>,
    /// For each look.
    typefaces: Vec<Typeface>,
    letters: Vec<HashMap<CompactString, Letter>>,
    pub fonts: WebFonts,
}

impl<'a, 'b> Measurer<'a, 'b> {
    pub fn new(
        scene: &'a Scene,
        typesetter: &'a mut Typesetter<'b>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut typefaces = Vec::new();
        let mut fonts = WebFonts::default();
        for look in &scene.looks {
            let mut typeface = look.style.typeface.clone();
            let face = typesetter.first_face(&typeface)?;
            if !face.variations.is_empty() && (typeface.weight != 400 || typeface.italic) {
                warnings.push(format!(
                    "MapLibre draws the variable font {:?} only regular and upright; give --font a \
                     static file for another weight or an italic",
                    face.family
                ));
                (typeface.weight, typeface.italic) = (400, false);
            }
            fonts.add_look(&typeface, typesetter.first_face(&typeface)?);
            typefaces.push(typeface);
        }

        let letters = vec![HashMap::default(); typefaces.len()];
        Ok(Self {
            scene,
            typesetter,
            typefaces,
            letters,
            fonts,
        })
    }

    /// One for each site.
    pub fn measure(&mut self, sites: &[&Site], warnings: &mut Warnings) -> Result<Vec<Wordings>> {
        let mut all = Vec::with_capacity(sites.len());
        for sites in sites.chunks(BATCH) {
            let requests: Vec<_> = sites.iter().map(|site| self.request(site)).collect();
            let typefaces: Vec<_> = self.typefaces.iter().collect();
            let texts = self.typesetter.set(&typefaces, &requests)?;
            let asked_for = requests.iter().map(|request| typefaces[request.typeface]);
            self.typesetter
                .warn_of_missing_cuts(asked_for.zip(&texts), warnings);

            self.learn_letters(&requests, &texts)?;
            let pairs = requests.par_iter().zip(&texts);
            all.par_extend(pairs.map(|(request, text)| self.wordings(request.typeface, text)));
        }
        self.typesetter.warn_of_missing_glyphs(warnings);
        Ok(all)
    }

    fn request<'s>(&self, site: &'s Site) -> Request<'s> {
        let style = &self.scene.look(site.look).style;
        Request {
            text: &site.text,
            typeface: site.look.into(),
            may_stack: style.stack,
            wrap: style.wrap.map(|px| (px / style.typeface.size) as f32),
        }
    }

    /// Shapes each new grapheme by itself, and notes the font that has it.
    fn learn_letters(&mut self, requests: &[Request], texts: &[Typeset]) -> Result<()> {
        let mut new = HashSet::default();
        for (request, text) in requests.iter().zip(texts) {
            let known = &self.letters[request.typeface];
            let lines = text.block(false).iter().chain(text.block(true));
            let unknown = lines
                .flat_map(|line| graphemes(&line.text))
                .filter(|one| !known.contains_key(*one));
            new.extend(unknown.map(|grapheme| (request.typeface, grapheme)));
        }
        let mut new = Vec::from_iter(new);
        new.sort_unstable();

        let alone = |&(typeface, text): &(usize, _)| Request {
            text,
            typeface,
            may_stack: false,
            wrap: None,
        };
        let requests: Vec<_> = new.iter().map(alone).collect();
        let shaped = self
            .typesetter
            .set(&Vec::from_iter(&self.typefaces), &requests)?;
        for ((look, grapheme), text) in new.into_iter().zip(&shaped) {
            let Some(line) = text.block(false).first() else {
                continue;
            };
            if let Some(glyph) = line.glyphs.first() {
                self.fonts.add_letter(
                    look,
                    grapheme,
                    &self.typesetter.faces[usize::from(glyph.face)],
                );
            }
            let advance = line
                .advance
                .max((line.advance * DRAWN_AT).round() / DRAWN_AT);
            self.letters[look].insert(grapheme.into(), (advance, line.ink));
        }
        Ok(())
    }

    fn wordings(&self, look: usize, text: &Typeset) -> Wordings {
        let blocks = [false, true].map(|stacked| text.block(stacked));
        let joined = |block: &Block| {
            let mut text = CompactString::default();
            for (number, line) in block.iter().enumerate() {
                text.extend([if number > 0 { "\n" } else { "" }, line.text.trim()]);
            }
            text
        };
        Wordings {
            texts: blocks.map(joined),
            extents: blocks.map(|block| {
                (text.has_ink() && !block.is_empty()).then(|| self.extent(look, block))
            }),
        }
    }

    fn extent(&self, look: usize, block: &Block) -> Extent {
        let height = LINE_HEIGHT * block.len() as f32;
        let (mut width, mut overhang) = (0.0_f32, [0.0, -LINE_HEIGHT, 0.0, -LINE_HEIGHT]);
        for (number, line) in block.iter().enumerate() {
            let (advance, [left, top, right, bottom]) = self.line(look, line);
            let baseline = LINE_HEIGHT * (number as f32 + 0.5) + BASELINE;
            let beyond = [
                -left,
                -(baseline + top),
                right - advance,
                baseline + bottom - height,
            ];
            width = width.max(advance);
            overhang = std::array::from_fn(|side| overhang[side].max(beyond[side]));
        }

        let em = self.typefaces[look].size as f32;
        Extent {
            size: [width * em, height * em],
            overhang: overhang.map(|ems| ems * em),
        }
    }

    fn line(&self, look: usize, line: &Line) -> Letter {
        // MapLibre joins Arabic by its presentation forms, which are near to what a shaper gives.
        const ARABIC_ALLOWANCE: f32 = 1.1;
        let typeface = &self.typefaces[look];
        let spacing = (typeface.letter_spacing / typeface.size) as f32;

        let (mut pen, mut ink) = (0.0, [f32::MAX, line.ink[1], f32::MIN, line.ink[3]]);
        for (advance, own) in
            graphemes(line.text.trim()).filter_map(|one| self.letters[look].get(one))
        {
            let [left, right] = [own[0], own[2]].map(|side| pen + side + SHIFT);
            ink = [
                ink[0].min(left),
                ink[1].min(own[1]),
                ink[2].max(right),
                ink[3].max(own[3]),
            ];
            pen += advance + spacing;
        }

        if !line.text.is_ascii() && line.text.chars().any(|c| c.script() == Script::Arabic) {
            let advance = line.advance * ARABIC_ALLOWANCE;
            return (advance, [line.ink[0], ink[1], advance + SHIFT, ink[3]]);
        }
        (pen - spacing, ink)
    }
}

/// The same as `graphemes(true)`, and many times as fast for ASCII.
fn graphemes(text: &str) -> impl Iterator<Item = &str> {
    let (ascii, other) = if text.is_ascii() {
        (text, "")
    } else {
        ("", text)
    };
    (0..ascii.len())
        .map(move |at| &ascii[at..=at])
        .chain(other.graphemes(true))
}
