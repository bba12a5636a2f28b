//! One font face: its bytes, coverage, vertical metrics and outlines.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use skrifa::font::attribute::Style;
use skrifa::font::name::NameId;
use skrifa::{DrawMemory, Font, FontRef, GlyphId, PathSink, ScalerFont, Tag};
use tiny_skia::{Path, PathBuilder, Transform};

use super::ink::{Ink, NO_INK, measure};

pub(crate) type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// In ems, all positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metrics {
    pub ascent: f64,
    pub descent: f64,
    pub cap_height: f64,
}

/// A weight and a slant within a family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cut {
    /// As in CSS: 400 is regular.
    pub weight: u16,
    pub italic: bool,
}

pub(super) fn family_of(font: &Font) -> Option<String> {
    let names = font.names();
    let name = names
        .get(NameId::TYPOGRAPHIC_FAMILY_NAME)
        .or_else(|| names.get(NameId::FAMILY_NAME))?;
    Some(name.english_or_first()?.name().chars().collect())
}

/// The nearest that a font comes to a cut, and the axes to set for it.
pub(super) fn nearest_cut(font: &Font, wanted: Cut) -> (Cut, Vec<(Tag, f32)>) {
    // The lean of most italics, in degrees anticlockwise.
    const SLANT: f32 = -12.0;
    let attributes = font.default_attributes();
    let mut cut = Cut {
        weight: attributes.weight.value() as u16,
        italic: attributes.style != Style::Normal,
    };

    let mut variations = Vec::new();
    let mut set = |tag: &[u8; 4], value: f32| {
        let axis = font.axes().get_by_tag(Tag::new(tag))?;
        let value = value.min(axis.max_value()).max(axis.min_value());
        if value != axis.default_value() {
            variations.push((axis.tag(), value));
        }
        Some(value)
    };

    cut.weight = set(b"wght", wanted.weight.into()).map_or(cut.weight, |weight| weight as u16);
    let lean = set(b"ital", u8::from(wanted.italic).into());
    let lean = lean.or_else(|| set(b"slnt", if wanted.italic { SLANT } else { 0.0 }));
    cut.italic = lean.map_or(cut.italic, |lean| lean != 0.0);
    (cut, variations)
}

/// Lengths are in ems, with y down.
pub(crate) struct Face {
    pub bytes: Bytes,
    /// Which face of a collection it is.
    pub index: u32,
    pub font: Font,
    /// For a variable font, the value on each axis that is not left at its default.
    pub variations: Vec<(Tag, f32)>,
    pub cut: Cut,
    pub family: String,
    pub units_per_em: f32,
    pub metrics: Metrics,
    has_color: bool,
    inks: Mutex<HashMap<u16, Ink>>,
    outlines: Mutex<HashMap<u16, Option<Arc<Path>>>>,
}

impl Face {
    /// `None` unless this is a TrueType or OpenType font with outlines that can be measured.
    pub fn new(bytes: Bytes, index: u32, wanted: Cut) -> Option<Self> {
        let mut font = Font::new(bytes.clone(), index)?;
        let (cut, variations) = nearest_cut(&font, wanted);
        if !variations.is_empty() {
            font = font.instance_builder().variations(&variations).build();
        }
        ScalerFont::force_unhinted(font.clone(), None).outline_source()?;

        let face = Self {
            family: family_of(&font).unwrap_or_default(),
            units_per_em: font.units_per_em().into(),
            metrics: metrics_of(&font)?,
            has_color: has_color_tables(&bytes, index),
            inks: Mutex::default(),
            outlines: Mutex::default(),
            font,
            variations,
            cut,
            bytes,
            index,
        };

        // OpenType allows no fewer units.
        let is_sound = face.units_per_em >= 16.0
            && face.font.charmap().has_unicode()
            && face.inks(&[0]).is_some();
        is_sound.then_some(face)
    }

    pub fn covers(&self, character: char) -> bool {
        let glyph = self
            .font
            .charmap()
            .map_unicode(character)
            .filter(|glyph| *glyph != GlyphId::NOTDEF);
        glyph.is_some_and(|glyph| character.is_whitespace() || !self.is_only_in_color(glyph))
    }

    /// Text is drawn from outlines, and a colour emoji has layers or a picture in place of one.
    fn is_only_in_color(&self, glyph: GlyphId) -> bool {
        self.has_color && self.outline(glyph.to_u32() as u16).is_none()
    }

    /// The ink boxes of these glyphs, in order.
    pub fn inks(&self, glyphs: &[u16]) -> Option<Vec<Ink>> {
        let mut known = self.inks.lock().unwrap_or_else(PoisonError::into_inner);
        let new: Vec<_> = glyphs
            .iter()
            .copied()
            .filter(|glyph| !known.contains_key(glyph))
            .collect();
        if !self.variations.is_empty() {
            // fontdue knows only a variable font's default.
            known.extend(new.iter().map(|&glyph| (glyph, self.ink_of_outline(glyph))));
        } else if !new.is_empty() {
            known.extend(new.iter().copied().zip(measure(
                (*self.bytes).as_ref(),
                self.index,
                &new,
            )?));
        }
        glyphs
            .iter()
            .map(|glyph| known.get(glyph).copied())
            .collect()
    }

    fn ink_of_outline(&self, glyph: u16) -> Ink {
        let bounds = self
            .outline(glyph)
            .and_then(|outline| outline.compute_tight_bounds());
        bounds.map_or(NO_INK, |bounds| {
            [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()]
        })
    }

    /// `None` for a blank glyph.
    pub fn outline(&self, glyph: u16) -> Option<Arc<Path>> {
        let mut known = self.outlines.lock().unwrap_or_else(PoisonError::into_inner);
        let trace = || {
            let mut pen = Pen(PathBuilder::new());
            let scaler = ScalerFont::force_unhinted(self.font.clone(), None);
            scaler
                .outline(GlyphId::from(glyph))?
                .draw(DrawMemory::Scratch, &mut pen)
                .ok()?;
            let to_ems = Transform::from_scale(1.0 / self.units_per_em, -1.0 / self.units_per_em);
            pen.0.finish()?.transform(to_ems).map(Arc::new)
        };
        known.entry(glyph).or_insert_with(trace).clone()
    }
}

/// Values far from those of any real font are taken for damage, and brought into range.
fn metrics_of(font: &Font) -> Option<Metrics> {
    const USUAL_CAP_HEIGHT: f32 = 0.7;
    let units_per_em = f32::from(font.units_per_em());
    let metrics = font.metrics();
    let line = metrics.hhea_line?;

    let ascent = line.ascender.to_f32() / units_per_em;
    let descent = line.descender.to_f32() / units_per_em;
    let cap_height = metrics
        .cap_height
        .map(|height| height.to_f32() / units_per_em);
    let cap_height = cap_height.filter(|height| (0.3..1.5).contains(height));

    Some(Metrics {
        ascent: ascent.clamp(0.3, 3.0).into(),
        descent: descent.abs().min(3.0).into(),
        cap_height: cap_height.unwrap_or(USUAL_CAP_HEIGHT).into(),
    })
}

fn has_color_tables(bytes: &Bytes, index: u32) -> bool {
    let Ok(tables) = FontRef::from_index((**bytes).as_ref(), index) else {
        return false;
    };
    let tags = [b"COLR", b"sbix", b"CBDT", b"SVG "].map(Tag::new);
    tags.into_iter().any(|tag| tables.table_data(tag).is_some())
}

struct Pen(PathBuilder);

impl PathSink for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
