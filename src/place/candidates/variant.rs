//! The forms that a label's text can take: as given, stacked or short, at full size or shrunk.

use super::penalty::Penalties;
use crate::place::shape::{Align, LabelShape, Layout, Wording};
use crate::place::shaped::ShapedLabels;
use crate::plane::Xy;
use crate::scene::{Appearance, Scene, Site};
use crate::style::Position;
use crate::text::Block;

/// In px. A smaller range has no size halfway that the eye could tell from both ends.
const LEAST_RANGE_FOR_HALFWAY: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Form {
    pub size: f64,
    pub wording: Wording,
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

/// The forms that a site's look allows, the most preferred first.
#[inline]
pub(super) fn forms(scene: &Scene, site: &Site) -> impl Iterator<Item = Form> {
    let (style, costs) = (&scene.look(site.look).style, Penalties::of(scene));
    let (full, usual) = (scene.font_size(site), style.typeface.size);

    // A polygon's name that has grown may always fall back to the usual size.
    let least = style.min_font_size.map_or(usual, |least| least.min(usual));
    let least = (least < full).then_some(least);
    let halfway = least
        .filter(|least| full - least >= LEAST_RANGE_FOR_HALFWAY)
        .map(|least| full.midpoint(least));
    let has_grown = full > usual;
    let halfway = halfway.map(|size| if has_grown { size.round() } else { size });

    let form = |size, wording, penalty| Form {
        size,
        wording,
        penalty,
        is_smallest: size == least.unwrap_or(full) && wording != Wording::Short,
    };
    let smallest = costs.shrunk + costs.shrunk_further;
    let forms = [
        Some(form(full, Wording::Given, 0)),
        Some(form(full, Wording::Stacked, costs.stacked)),
        halfway.map(|size| form(size, Wording::Given, costs.shrunk)),
        (halfway.filter(|_| has_grown))
            .map(|size| form(size, Wording::Stacked, costs.shrunk + costs.stacked)),
        least.map(|size| form(size, Wording::Given, smallest)),
        least.map(|size| form(size, Wording::Stacked, smallest + costs.stacked)),
        Some(form(usual, Wording::Short, costs.short)),
    ];
    forms.into_iter().flatten()
}

/// One site's text in one form, measured.
pub(super) struct Variant<'a> {
    index: u32,
    pub site: &'a Site,
    pub look: &'a Appearance,
    pub form: Form,
    pub block: &'a Block,
    pub costs: &'static Penalties,
    /// For each alignment of its lines.
    layouts: [Layout; 3],
}

impl<'a> Variant<'a> {
    /// None if the text has no ink, or the site has no such wording.
    #[inline]
    pub fn new(scene: &'a Scene, shaped: &'a ShapedLabels, index: u32, form: Form) -> Option<Self> {
        let (site, text) = (
            &scene.sites[index as usize],
            &shaped.typeset[index as usize],
        );
        let block = shaped.block_of(index, form.wording);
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
            block,
            costs: Penalties::of(scene),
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
            self.form.wording,
        )
    }
}
