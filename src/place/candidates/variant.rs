//! The forms that a label's text can take: on one line or stacked, at full size or shrunk.

use super::penalty::{SHRUNK, STACKED};
use crate::place::shape::{Align, LabelShape, Layout};
use crate::place::shaped::ShapedLabels;
use crate::plane::Xy;
use crate::scene::{Appearance, Scene, Site};
use crate::style::Position;

/// In px. A smaller range has no size halfway that the eye could tell from both ends.
const LEAST_RANGE_FOR_HALFWAY: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Form {
    pub size: f64,
    pub stacked: bool,
    pub penalty: u16,
    /// Whether the label may not shrink further.
    pub is_smallest: bool,
}

impl Form {
    /// Whether it is the text as it was asked for.
    pub fn is_plain(self) -> bool {
        self.penalty == 0
    }
}

/// The forms that a look allows, the most preferred first.
#[inline]
pub(super) fn forms(look: &Appearance) -> impl Iterator<Item = Form> {
    let full = look.style.typeface.size;
    let least = look.style.min_font_size.filter(|least| *least < full);
    let halfway = least
        .filter(|least| full - least >= LEAST_RANGE_FOR_HALFWAY)
        .map(|least| full.midpoint(least));

    let form = |size, stacked, penalty| Form {
        size,
        stacked,
        penalty,
        is_smallest: size == least.unwrap_or(full),
    };
    let forms = [
        Some(form(full, false, 0)),
        Some(form(full, true, STACKED)),
        halfway.map(|size| form(size, false, SHRUNK)),
        least.map(|size| form(size, false, SHRUNK + 1)),
        least.map(|size| form(size, true, SHRUNK + 1 + STACKED)),
    ];
    forms.into_iter().flatten()
}

/// One site's text in one form, measured.
pub(super) struct Variant<'a> {
    index: u32,
    pub site: &'a Site,
    pub look: &'a Appearance,
    pub form: Form,
    /// For each alignment of its lines.
    layouts: [Layout; 3],
}

impl<'a> Variant<'a> {
    /// None if the text has no ink, or cannot be stacked as the form asks.
    #[inline]
    pub fn new(scene: &'a Scene, shaped: &ShapedLabels, index: u32, form: Form) -> Option<Self> {
        let (site, text) = (
            &scene.sites[index as usize],
            &shaped.typeset[index as usize],
        );
        let block = text.block(form.stacked);
        if block.is_empty() || !text.has_ink() {
            return None;
        }

        // A shape keeps its size in single precision, and must measure the same when it is drawn.
        let size = f64::from(form.size as f32);
        let metrics = &shaped.metrics[usize::from(site.look)];
        let layouts = Align::ALL.map(|align| Layout::new(block, size, align, metrics));
        Some(Self {
            index,
            site,
            look: scene.look(site.look),
            form,
            layouts,
        })
    }

    /// With its lines aligned toward the marker.
    #[inline]
    pub fn layout(&self, position: Position) -> &Layout {
        &self.layouts[Align::of(position) as usize]
    }

    #[inline]
    pub fn shape_at(&self, position: Position, origin: Xy) -> LabelShape {
        LabelShape::new(
            self.index,
            self.site.at,
            self.layout(position),
            origin,
            position,
            self.form.stacked,
        )
    }
}
