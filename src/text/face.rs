//! One font face: its bytes, coverage, vertical metrics and outlines.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use skrifa::font::name::NameId;
use skrifa::{DrawMemory, Font, GlyphId, PathSink, ScalerFont};
use tiny_skia::{Path, PathBuilder, Transform};

use super::ink::{Ink, measure};

pub(crate) type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// In ems, all positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metrics {
    pub ascent: f64,
    pub descent: f64,
    pub cap_height: f64,
}

/// Lengths are in ems, with y down.
pub(crate) struct Face {
    pub bytes: Bytes,
    /// Which face of a collection it is.
    pub index: u32,
    pub font: Font,
    pub family: String,
    pub units_per_em: f32,
    pub metrics: Metrics,
    inks: Mutex<HashMap<u16, Ink>>,
    outlines: Mutex<HashMap<u16, Option<Arc<Path>>>>,
}

impl Face {
    /// `None` unless this is a TrueType or OpenType font with outlines that can be measured.
    pub fn new(bytes: Bytes, index: u32) -> Option<Self> {
        let font = Font::new(bytes.clone(), index)?;
        ScalerFont::force_unhinted(font.clone(), None).outline_source()?;
        let units_per_em = f32::from(font.units_per_em());
        let metrics = font.metrics();
        let line = metrics.hhea_line?;
        let cap_height = metrics.cap_height.map(|height| height.to_f32() / units_per_em);
        let names = font.names();
        let family = names.get(NameId::TYPOGRAPHIC_FAMILY_NAME).or_else(|| names.get(NameId::FAMILY_NAME));
        let face = Self {
            family: family.and_then(|name| Some(name.english_or_first()?.name().chars().collect())).unwrap_or_default(),
            units_per_em,
            metrics: Metrics {
                ascent: (line.ascender.to_f32() / units_per_em).clamp(0.3, 3.0).into(),
                descent: (line.descender.to_f32() / units_per_em).abs().min(3.0).into(),
                cap_height: cap_height.filter(|height| (0.3..1.5).contains(height)).unwrap_or(0.7).into(),
            },
            inks: Mutex::default(),
            outlines: Mutex::default(),
            font: font.clone(),
            bytes,
            index,
        };
        (units_per_em >= 16.0 && face.font.charmap().has_unicode() && face.inks(&[0]).is_some()).then_some(face)
    }

    pub fn covers(&self, character: char) -> bool {
        self.font.charmap().map_unicode(character).is_some_and(|glyph| glyph != GlyphId::NOTDEF)
    }

    /// The ink boxes of these glyphs, in order.
    pub fn inks(&self, glyphs: &[u16]) -> Option<Vec<Ink>> {
        let mut known = self.inks.lock().unwrap_or_else(PoisonError::into_inner);
        let new: Vec<_> = glyphs.iter().copied().filter(|glyph| !known.contains_key(glyph)).collect();
        if !new.is_empty() {
            known.extend(new.iter().copied().zip(measure((*self.bytes).as_ref(), self.index, &new)?));
        }
        glyphs.iter().map(|glyph| known.get(glyph).copied()).collect()
    }

    /// `None` for a blank glyph.
    pub fn outline(&self, glyph: u16) -> Option<Arc<Path>> {
        let mut known = self.outlines.lock().unwrap_or_else(PoisonError::into_inner);
        let trace = || {
            let mut pen = Pen(PathBuilder::new());
            let scaler = ScalerFont::force_unhinted(self.font.clone(), None);
            scaler.outline(GlyphId::from(glyph))?.draw(DrawMemory::Scratch, &mut pen).ok()?;
            let to_ems = Transform::from_scale(1.0 / self.units_per_em, -1.0 / self.units_per_em);
            pen.0.finish()?.transform(to_ems).map(Arc::new)
        };
        known.entry(glyph).or_insert_with(trace).clone()
    }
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
