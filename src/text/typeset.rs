//! Shapes and measures many texts at once.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;
use harfrust::Language;
use rayon::prelude::*;

use super::breaks::best_split;
use super::cache::ShapingCache;
use super::face::Face;
use super::fallback::{Missing, chain};
use super::ink::{Ink, NO_INK};
use super::library::{FontLibrary, cut_of};
use super::line::{Line, Request, Typeset};
use super::shape::{Chain, Shaper};
use super::wrap::wrapped;
use crate::error::{Error, Result, Warnings};
use crate::style::Typeface;

/// Texts for one thread at a time: enough to repay the making of its shaping plans.
const BATCH: usize = 400;
const MOST_BATCHES: usize = 32;

/// The faces of one map.
pub(crate) struct Typesetter<'a> {
    library: &'a FontLibrary,
    pub faces: Vec<Arc<Face>>,
    missing: Missing,
}

impl<'a> Typesetter<'a> {
    pub fn new(library: &'a FontLibrary) -> Self {
        Self {
            library,
            faces: Vec::new(),
            missing: Missing::new(),
        }
    }

    pub fn first_face(&self, typeface: &Typeface) -> Result<Arc<Face>> {
        typeface.fonts.first().map_or_else(
            || self.library.bundled(0, typeface),
            |name| self.library.named(name, typeface),
        )
    }

    /// Shapes and measures each request.
    pub fn set(&mut self, typefaces: &[&Typeface], requests: &[Request]) -> Result<Vec<Typeset>> {
        let chains = self.chains(typefaces, requests)?;
        self.shape_all(&chains, requests)
    }

    /// Like [`Self::set`], but takes from the cache what it can, and leaves the rest there.
    pub fn set_with_cache(
        &mut self,
        typefaces: &[&Typeface],
        requests: &[Request],
        cache: &ShapingCache,
    ) -> Result<Vec<Typeset>> {
        let chains = self.chains(typefaces, requests)?;
        cache.get_or_shape(&chains, &self.faces, requests, |missing| {
            self.shape_all(&chains, missing)
        })
    }

    /// Like [`Self::set`], but keeps only the measures. The glyphs are most of a text's memory, and
    /// few of a crowd's names are drawn. Each text is shown to `inspect` while it has them.
    pub fn measure_only(
        &mut self,
        typefaces: &[&Typeface],
        requests: &[Request],
        mut inspect: impl FnMut(&Self, &[Request], &[Typeset]),
    ) -> Result<(Vec<Typeset>, Reshaper)> {
        let chains = self.chains(typefaces, requests)?;
        let mut texts = Vec::with_capacity(requests.len());
        for requests in requests.chunks(BATCH * MOST_BATCHES * 2) {
            let mut some = self.shape_all(&chains, requests)?;
            inspect(self, requests, &some);
            some.par_iter_mut()
                .flat_map_iter(|text| text.lines.iter_mut())
                .for_each(|line| line.glyphs = Box::default());
            texts.append(&mut some);
        }
        let faces = self.faces.clone();
        Ok((texts, Reshaper { faces, chains }))
    }

    /// For each typeface, the faces that its texts need.
    fn chains(&mut self, typefaces: &[&Typeface], requests: &[Request]) -> Result<Vec<Chain>> {
        let mut characters = vec![HashSet::default(); typefaces.len()];
        for request in requests.iter().filter(|request| !request.text.is_ascii()) {
            characters[request.typeface].extend(
                request
                    .text
                    .chars()
                    .filter(|character| !character.is_ascii()),
            );
        }

        let needs = typefaces.iter().zip(characters);
        needs
            .map(|(typeface, characters)| self.resolve(typeface, characters.into_iter().collect()))
            .collect()
    }

    fn shape_all(&self, chains: &[Chain], requests: &[Request]) -> Result<Vec<Typeset>> {
        let shapers = || shapers(&self.faces, chains);
        let mut texts = vec![Typeset::default(); requests.len()];
        texts
            .par_iter_mut()
            .zip(requests)
            .with_min_len(BATCH.max(requests.len() / MOST_BATCHES))
            .for_each_init(shapers, |shapers, (text, request)| {
                crate::interrupt::check();
                *text = shape(&mut shapers[request.typeface], request);
            });

        self.measure(&mut texts)?;
        Ok(texts)
    }

    pub fn warn_of_missing_glyphs(&self, warnings: &mut Warnings) {
        if !self.missing.is_empty() {
            let name = |script| {
                if matches!(script, "Common" | "Inherited" | "Unknown") {
                    "symbols"
                } else {
                    script
                }
            };
            let list: Vec<_> = self
                .missing
                .iter()
                .map(|(script, c)| format!("{} ({c}, U+{:04X})", name(script), *c as u32))
                .collect();
            warnings.push(format!(
                "no font has glyphs for {}, so boxes stand in; add one that does with --font",
                list.join(", ")
            ));
        }
    }

    /// Names each face in `texts` that is not of the weight or the slant that its typeface asks
    /// for.
    pub fn warn_of_missing_cuts<'t>(
        &self,
        texts: impl Iterator<Item = (&'t Typeface, &'t Typeset)>,
        warnings: &mut Warnings,
    ) {
        // Regular and upright are the defaults, which a font that was named as bold need not meet.
        let plain = cut_of(&Typeface::default());
        let mut used = BTreeSet::new();
        for (typeface, text) in texts.filter(|(typeface, _)| cut_of(typeface) != plain) {
            let faces = text
                .lines
                .iter()
                .flat_map(|line| &line.glyphs)
                .map(|glyph| glyph.face);
            faces.for_each(|face| _ = used.insert((face, typeface.weight, typeface.italic)));
        }

        for (face, weight, italic) in used {
            let Face { family, cut, .. } = &*self.faces[usize::from(face)];
            // Weights come in steps of 100.
            if weight != plain.weight && cut.weight.abs_diff(weight) > 50 {
                let found = cut.weight;
                warnings.push(format!(
                    "the font {family:?} has no weight {weight}, so {found} is used; give --font \
                     one that has it"
                ));
            }
            if italic && !cut.italic {
                warnings.push(format!(
                    "the font {family:?} has no italic, so its text is upright; give --font one \
                     that has"
                ));
            }
        }
    }

    fn resolve(&mut self, typeface: &Typeface, characters: BTreeSet<char>) -> Result<Chain> {
        let found = chain(self.library, typeface, characters, &mut self.missing)?;
        Ok(Chain {
            covers_ascii: (' '..='~').all(|character| found[0].covers(character)),
            faces: found.into_iter().map(|face| self.index_of(face)).collect(),
            language: typeface.language.as_ref().and_then(Language::new),
            letter_spacing: (typeface.letter_spacing / typeface.size) as f32,
        })
    }

    /// Adds the face if it is new.
    fn index_of(&mut self, face: Arc<Face>) -> u16 {
        let known = self
            .faces
            .iter()
            .position(|known| Arc::ptr_eq(known, &face));
        known.unwrap_or_else(|| {
            self.faces.push(face);
            self.faces.len() - 1
        }) as u16
    }

    /// Gives each line its ink. Each glyph in use is outlined once.
    fn measure(&self, texts: &mut [Typeset]) -> Result<()> {
        let mut used: Vec<Vec<bool>> = self.faces.iter().map(|_| vec![false; 1 << 16]).collect();
        for glyph in texts
            .iter()
            .flat_map(|text| &text.lines)
            .flat_map(|line| &line.glyphs)
        {
            used[usize::from(glyph.face)][usize::from(glyph.id)] = true;
        }

        let faces = self.faces.iter().zip(&used);
        let inks = faces
            .map(|(face, used)| ink_table(face, used))
            .collect::<Result<Vec<_>>>()?;

        texts
            .par_iter_mut()
            .with_min_len(BATCH)
            .flat_map_iter(|text| text.lines.iter_mut())
            .for_each(|line| line.ink = ink_of(line, &inks));
        Ok(())
    }
}

/// Gives lines that were only measured their glyphs again.
pub(crate) struct Reshaper {
    faces: Vec<Arc<Face>>,
    chains: Vec<Chain>,
}

impl Reshaper {
    /// Each block comes with the number of its typeface.
    pub fn restore(&self, blocks: Vec<(usize, &mut [Line])>) {
        let batch = BATCH.max(blocks.len() / MOST_BATCHES);
        blocks.into_par_iter().with_min_len(batch).for_each_init(
            || shapers(&self.faces, &self.chains),
            |shapers, (typeface, lines)| {
                for line in lines {
                    line.glyphs = shapers[typeface].line(&line.text).glyphs;
                }
            },
        );
    }
}

fn shapers<'a>(faces: &'a [Arc<Face>], chains: &'a [Chain]) -> Vec<Shaper<'a>> {
    chains
        .iter()
        .map(|chain| Shaper::new(faces, chain))
        .collect()
}

/// The ink of each glyph that is `used`, by its id.
fn ink_table(face: &Face, used: &[bool]) -> Result<Vec<Ink>> {
    let glyphs: Vec<u16> = (0..=u16::MAX)
        .filter(|&glyph| used[usize::from(glyph)])
        .collect();
    let Some(inks) = face.inks(&glyphs) else {
        return Err(Error::data(format!(
            "the font {:?} is damaged; give --font another",
            face.family
        )));
    };

    let mut table = vec![NO_INK; glyphs.last().map_or(0, |&last| usize::from(last) + 1)];
    for (&glyph, ink) in glyphs.iter().zip(inks) {
        table[usize::from(glyph)] = ink;
    }
    Ok(table)
}

/// `inks` has the table of each face.
fn ink_of(line: &Line, inks: &[Vec<Ink>]) -> Ink {
    line.glyphs
        .iter()
        .fold(NO_INK, |[left, top, right, bottom], glyph| {
            let ink = inks[usize::from(glyph.face)][usize::from(glyph.id)];
            [
                left.min(glyph.x + ink[0]),
                top.min(glyph.y + ink[1]),
                right.max(glyph.x + ink[2]),
                bottom.max(glyph.y + ink[3]),
            ]
        })
}

fn shape(shaper: &mut Shaper, request: &Request) -> Typeset {
    if let Some(widest) = request.wrap {
        return wrapped(shaper, request.text, widest, request.may_stack);
    }
    if request.text.contains('\n') {
        let lines: Box<[_]> = request
            .text
            .split('\n')
            .map(|text| shaper.line(text))
            .collect();
        return Typeset {
            given: lines.len(),
            lines,
        };
    }

    let line = shaper.line(request.text);
    let stacked = best_split(&line)
        .filter(|_| request.may_stack)
        .map(|(head, tail)| [shaper.line(head), shaper.line(tail)]);
    let lines: Box<[_]> = match stacked {
        Some([head, tail]) => Box::new([line, head, tail]),
        None => Box::new([line]),
    };
    Typeset { lines, given: 1 }
}

#[cfg(test)]
mod tests;
