//! A layer whose style is tied to its data, and what that says of each feature.

use std::sync::Arc;

use compact_str::CompactString;

use super::appearance::Appearance;
use super::dataset::Dataset;
use super::palette::Palette;
use super::scales::{ColorScale, ScalesShown, SizeScale};
use crate::crs::Crs;
use crate::expression::Filter;
use crate::layer::Feature;
use crate::plane::Xy;
use crate::style::{Abbreviations, Color, Look, MapStyle, Named, Obstacle, Template};
use crate::view::Subject;

pub(crate) struct StyledLayer {
    /// Unique within the map.
    pub name: String,
    /// The file, for messages.
    pub path: String,
    pub data: Arc<Dataset>,
    pub crs: Option<Crs>,
    /// The features that pass the filter.
    pub members: Vec<u32>,
    /// Where its own look is among the map's; its classes' follow.
    pub first_look: u16,
    pub(super) classes: Vec<Option<Filter>>,
    /// The template, and how the user wrote it.
    pub label: Option<(Template, String)>,
    pub(super) label_fallbacks: Vec<Template>,
    pub(super) short_label: Option<Template>,
    pub(super) abbreviations: Option<Abbreviations>,
    /// Whether the label was asked for, as it must be for lines.
    pub(super) is_label_given: bool,
    /// In degrees anticlockwise.
    pub rotation: Option<Measure>,
    pub labels_all_parts: bool,
    pub is_backdrop: bool,
    /// How many are asked for.
    pub tiers: usize,
    /// The least merit of each tier above the lowest, in rising order, once the view is known.
    pub tier_floors: Vec<f64>,
    pub tame: Option<f64>,
    pub priority: Option<Measure>,
    pub rank: Option<Measure>,
    pub id: Option<usize>,
    pub force: Option<usize>,
    pub sizes: Option<SizeScale>,
    pub colors: Option<ColorScale>,
    /// Of those two, once the view is known.
    pub shown: ScalesShown,
    pub legend_title: Option<Named>,
    pub size_title: Option<String>,
    pub obstacle: Obstacle,
    pub(super) highlight: Option<Highlight>,
}

/// The features of an atlas's page, which stand out from the others of their layer.
pub(super) struct Highlight {
    /// In rising order.
    members: Vec<u32>,
    palette: &'static Palette,
}

/// A number for each feature, such as its priority.
#[derive(Clone, Copy)]
pub(crate) enum Measure {
    Field(usize),
    Constant(f64),
}

impl Measure {
    pub fn of(self, feature: &Feature) -> Option<f64> {
        match self {
            Self::Field(field) => feature.value(field).as_amount(),
            Self::Constant(number) => Some(number),
        }
    }
}

impl StyledLayer {
    /// The look of the first class that matches, or else the layer's own.
    pub fn look_of(&self, feature: &Feature) -> u16 {
        let class = self
            .classes
            .iter()
            .position(|when| when.as_ref().is_none_or(|when| when.matches(feature)));
        self.first_look + class.map_or(0, |class| class as u16 + 1)
    }

    /// The label's text, or that of the first fallback which has any.
    pub fn text(&self, feature: &Feature, look: &Look) -> CompactString {
        let Some((template, _)) = &self.label else {
            return CompactString::default();
        };
        let templates = std::iter::once(template).chain(&self.label_fallbacks);
        let mut texts = templates.map(|template| template.text(feature, look));
        texts.find(|text| !text.is_empty()).unwrap_or_default()
    }

    pub fn has_short_texts(&self) -> bool {
        self.short_label.is_some() || self.abbreviations.is_some()
    }

    /// The short label, or else the text with its words abbreviated. It may be empty.
    pub fn short_text(&self, feature: &Feature, look: &Look) -> CompactString {
        let given = self
            .short_label
            .as_ref()
            .map(|template| template.text(feature, look));
        let abbreviated = || {
            Some(
                self.abbreviations
                    .as_ref()?
                    .apply(&self.text(feature, look), look),
            )
        };
        given
            .filter(|text| !text.is_empty())
            .or_else(abbreviated)
            .unwrap_or_default()
    }

    pub fn labels_lines(&self) -> bool {
        self.label.is_some() && self.is_label_given && self.data.has_lines
    }

    /// The field that tells which features matter more, and whether it is a rank.
    pub fn merit_field(&self) -> Option<(usize, bool)> {
        match (self.rank, self.priority) {
            (Some(Measure::Field(field)), _) => Some((field, true)),
            (_, Some(Measure::Field(field))) => Some((field, false)),
            _ => None,
        }
    }

    /// Whether the default frame must show all of it.
    pub fn leads(&self) -> bool {
        !self.is_backdrop && (self.label.is_some() || self.data.has_points)
    }

    /// Whether the map is about this layer, as opposed to its being the background.
    pub fn is_subject(&self) -> bool {
        self.leads() || self.colors.is_some()
    }

    pub fn field_name(&self, field: usize) -> &str {
        &self.data.table.schema.field(field).name
    }

    pub fn marker_radius(&self, feature: &Feature, look: &Appearance) -> f64 {
        let least = look.style.marker_radius;
        self.sizes.as_ref().map_or(least, |sizes| {
            sizes.radius(feature.value(sizes.field).as_quantity(), least)
        })
    }

    /// `members` are in rising order.
    pub fn highlight(&mut self, members: Vec<u32>, style: &MapStyle) {
        let palette = Palette::of(style.theme());
        self.highlight = Some(Highlight { members, palette });
    }

    /// None unless some of its features are.
    pub(super) fn is_highlighted(&self, member: u32) -> Option<bool> {
        Some(
            self.highlight
                .as_ref()?
                .members
                .binary_search(&member)
                .is_ok(),
        )
    }

    /// A feature's colour, where that is not its look's.
    #[inline]
    pub fn color(&self, member: u32, look: &Appearance) -> Option<Color> {
        let by_field = self.colors.as_ref().and_then(|scale| {
            scale.color(self.data.table.features[member as usize].value(scale.field))
        });
        let color = match (&self.highlight, self.is_highlighted(member)) {
            (Some(Highlight { palette, .. }), Some(is_own)) => {
                match (is_own, self.data.has_polygons) {
                    (true, true) => {
                        by_field.or(look.style.fill.is_none().then_some(palette.highlight))
                    }
                    (true, false) if self.data.has_lines => by_field.or(Some(palette.markers[0])),
                    (false, false) => Some(palette.no_data),
                    _ => by_field,
                }
            }
            _ => by_field,
        };
        color.map(|color| color.faded(look.style.opacity))
    }

    pub fn has_scales(&self) -> bool {
        self.sizes.is_some() || self.colors.is_some()
    }

    /// Notes that a feature is on the page, for the legend.
    pub(super) fn note_shown(&self, member: u32, shown: &mut ScalesShown) {
        let feature = &self.data.table.features[member as usize];
        let is_greyed = !self.data.has_polygons && self.is_highlighted(member) == Some(false);
        if let Some(scale) = self.colors.as_ref().filter(|_| !is_greyed) {
            let step = scale.step(feature.value(scale.field));
            shown.steps.extend(step);
            shown.no_data |= step.is_none();
        }
        if let Some(sizes) = &self.sizes {
            let value = feature.value(sizes.field).as_quantity();
            shown.largest = shown.largest.max(value.unwrap_or(0.0));
        }
    }

    /// What the view needs to know, to be fitted to these members.
    pub fn subject<'a>(
        &'a self,
        members: &'a [u32],
        leads: bool,
        looks: &'a [Appearance],
    ) -> Subject<'a> {
        // In ems: a short leader and a name.
        const BESIDE_POLYGONS: Xy = [8.0, 2.0];
        let style = &looks[usize::from(self.first_look)].style;
        let has_leaders = style.callouts && self.label.is_some() && self.data.has_polygons;
        let em = if has_leaders {
            style.typeface.size
        } else {
            0.0
        };

        Subject {
            crs: self.crs.as_ref(),
            features: &self.data.table.features,
            members,
            leads,
            room: Box::new(move |feature: &Feature| self.room_for(feature, looks)),
            least_room: BESIDE_POLYGONS.map(|ems| ems * em),
            counts: None,
        }
    }

    /// How far a point's marker and label may reach. The text is not shaped until it is known to
    /// be on the map, so this is a generous guess.
    fn room_for(&self, feature: &Feature, looks: &[Appearance]) -> Xy {
        let look = &looks[usize::from(self.look_of(feature))];
        let marker = self.marker_radius(feature, look) * look.style.symbol.reach() + look.style.gap;
        if self.label.is_none() {
            return [marker; 2];
        }

        let text = self.text(feature, &look.style);
        let typeface = &look.style.typeface;
        let line_widths = text.lines().map(|line| {
            line.chars()
                .map(|c| guessed_ems(c) * typeface.size + typeface.letter_spacing)
                .sum::<f64>()
        });
        let whole = line_widths.fold(0.0, f64::max);
        let width = look.style.wrap.map_or(whole, |wrap| whole.min(wrap));
        let lines = text.lines().count() as f64 * (whole / width).max(1.0).ceil();
        let height = 1.2 * typeface.size * lines;

        let callouts = if look.style.callouts {
            4.0 * typeface.size
        } else {
            0.0
        };
        [width, height].map(|length| length + marker + callouts)
    }
}

/// The wide scripts of East Asia begin at U+1100, with Hangul.
fn guessed_ems(c: char) -> f64 {
    if c >= '\u{1100}' || c.is_uppercase() {
        0.9
    } else {
        0.58
    }
}
