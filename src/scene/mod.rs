//! Layers and their styles become things on a canvas: shapes, markers, and sites that want a label.

mod appearance;
mod area;
mod bind;
mod chain;
mod classes;
mod course;
mod covers;
mod dataset;
mod gather;
mod gatherer;
mod ground;
mod hierarchy;
mod highlight;
mod ink;
mod lines;
mod palette;
mod scales;
mod spot;
mod styled;
mod terrain;
mod tiers;

use compact_str::CompactString;

pub(crate) use appearance::Appearance;
pub(crate) use area::Area;
pub(crate) use bind::bind;
pub(crate) use classes::Classes;
pub(crate) use course::{Chain, Course};
pub(crate) use dataset::{Dataset, DatasetCache};
pub(crate) use gather::gather;
pub(crate) use highlight::VEIL;
pub(crate) use ink::Ink;
pub(crate) use palette::Palette;
pub(crate) use scales::{ColorScale, Domain};
pub(crate) use styled::StyledLayer;
pub(crate) use terrain::{RegionMap, Terrain, TerrainMap};

use crate::basemap::Basemap;
use crate::crs::Crs;
use crate::layer::{Feature, Value};
use crate::plane::{Xy, distance_squared_to_segment};
use crate::solve::Importance;
use crate::style::{AreaPlacement, Color, Crowding};
use crate::view::{Outline, View, metres_per_unit};

/// Everything that is on the map before any label is placed, in px.
pub(crate) struct Scene {
    /// The main frame, whose number is 0.
    pub view: View,
    /// The frames from 1 on.
    pub insets: Vec<Inset>,
    pub crowding: Crowding,
    /// The share of its weight that a label's worst looks cost.
    pub beauty: f64,
    pub basemap: Option<Basemap>,
    /// The base map's country that holds nearly all the points, if one does.
    pub home_country: Option<usize>,
    /// Only where it has a say in the labels' places.
    pub terrain: Option<TerrainMap>,
    /// The colour of each spot, only where some text may have to change for it.
    pub fills: Option<RegionMap<Option<Color>>>,
    /// The polygons that the page highlights, in each frame; or nothing.
    pub highlights: Vec<Outline>,
    pub layers: Vec<StyledLayer>,
    /// Every layer's own look followed by its classes', and after them all their tiers.
    pub looks: Vec<Appearance>,
    /// In drawing order.
    pub shapes: Vec<Shape>,
    pub markers: Vec<Marker>,
    pub sites: Vec<Site>,
    /// One for each feature of a labelled layer, in input order, each followed by its repeats.
    pub entries: Vec<Entry>,
}

/// A frame that stands on the main one, and shows the same layers.
pub(crate) struct Inset {
    pub view: View,
    pub basemap: Option<Basemap>,
    pub role: InsetRole,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InsetRole {
    /// It shows another place.
    Apart,
    /// It shows a part of the main map larger.
    Detail,
    /// It shows where the main map lies, and has no labels.
    Overview,
}

/// The lines and polygons of one feature, in one frame.
pub(crate) struct Shape {
    pub frame: u8,
    pub look: u16,
    /// From `color-by`.
    pub color: Option<Color>,
    pub outline: Outline,
    /// Its feature's entry, in a labelled layer.
    pub entry: Option<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Marker {
    pub frame: u8,
    pub at: Xy,
    pub radius: f32,
    pub color: Color,
    pub look: u16,
    /// Its feature's entry, in a labelled layer.
    pub entry: Option<u32>,
    /// Whether the label belongs to this very marker, and not to another of a multipoint.
    pub bears_label: bool,
}

/// A point, an area or a line that wants a label.
pub(crate) struct Site {
    pub entry: u32,
    pub look: u16,
    pub frame: u8,
    pub forced: bool,
    /// Whether it lies outside the feature that the page highlights.
    pub is_aside: bool,
    pub at: Xy,
    /// How far the marker reaches from `at`.
    pub reach: f64,
    pub importance: Importance,
    pub text: CompactString,
    /// None for a point.
    pub figure: Option<Box<Figure>>,
}

pub(crate) enum Figure {
    Area(Area),
    Line(Course),
}

impl Site {
    #[inline]
    pub fn is_point(&self) -> bool {
        self.figure.is_none()
    }

    #[inline]
    pub fn area(&self) -> Option<&Area> {
        match self.figure.as_deref()? {
            Figure::Area(area) => Some(area),
            Figure::Line(_) => None,
        }
    }

    #[inline]
    pub fn course(&self) -> Option<&Course> {
        match self.figure.as_deref()? {
            Figure::Line(course) => Some(course),
            Figure::Area(_) => None,
        }
    }

    /// Whether it only names a line again, in the room that is left.
    pub fn is_repeat(&self) -> bool {
        self.course().is_some_and(|course| course.place > 0)
    }

    /// Where a leader starts.
    #[inline]
    pub fn foot(&self) -> Xy {
        self.area().map_or(self.at, |area| area.heart())
    }
}

/// A feature of a labelled layer, whether or not it is on the map.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub feature: u32,
    pub look: u16,
    /// Zero for the feature's first label, and counting up for those of its other parts.
    pub repeat: u16,
    /// Its site, or why it has none. The pieces of a line share the site of its first label.
    pub site: Result<u32, Reason>,
}

/// Why a label is not on the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Crowded,
    Blocked,
    Outside,
    NoText,
    NoGeometry,
    Duplicate,
    TooSmall,
    TooShort,
    TooBent,
    /// Its name is shown on another piece of its line.
    Joined,
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Crowded => "crowded",
            Self::Blocked => "blocked",
            Self::Outside => "outside",
            Self::NoText => "no-text",
            Self::NoGeometry => "no-geometry",
            Self::Duplicate => "duplicate",
            Self::TooSmall => "too-small",
            Self::TooShort => "too-short",
            Self::TooBent => "too-bent",
            Self::Joined => "joined",
        }
    }
}

impl Scene {
    #[inline]
    pub fn frame(&self, number: u8) -> &View {
        match number.checked_sub(1) {
            Some(inset) => &self.insets[usize::from(inset)].view,
            None => &self.view,
        }
    }

    /// From the main one.
    pub fn frames(&self) -> impl Iterator<Item = (u8, &View)> {
        (0..=self.insets.len() as u8).map(|number| (number, self.frame(number)))
    }

    /// The frame that an entry's label belongs in.
    pub fn frame_of(&self, entry: &Entry) -> Option<u8> {
        Some(self.sites[entry.site.ok()? as usize].frame)
    }

    pub fn basemap_of(&self, frame: u8) -> Option<&Basemap> {
        match frame.checked_sub(1) {
            Some(inset) => self.insets[usize::from(inset)].basemap.as_ref(),
            None => self.basemap.as_ref(),
        }
    }

    /// Whether any label may lie along a line or otherwise turned.
    pub fn has_turned_labels(&self) -> bool {
        let turns_areas = |look: &Appearance| {
            look.style.area_placement != AreaPlacement::Level
                && self.layers[look.layer].data.has_polygons
        };
        self.layers
            .iter()
            .any(|layer| layer.labels_lines() || layer.rotation.is_some())
            || self.looks.iter().any(turns_areas)
    }

    /// Whether penalties are shares of the weight.
    #[inline]
    pub fn trades(&self) -> bool {
        self.beauty > 0.0
    }

    pub fn look(&self, index: u16) -> &Appearance {
        &self.looks[usize::from(index)]
    }

    pub fn layer_of(&self, look: u16) -> &StyledLayer {
        &self.layers[self.look(look).layer]
    }

    /// Whether a shape is of what the map is about, as opposed to its background.
    pub fn is_data(&self, shape: &Shape) -> bool {
        self.layer_of(shape.look).is_subject() || !self.layers.iter().any(StyledLayer::is_subject)
    }

    /// From `--id`, else the file's own.
    pub fn id(&self, entry: &Entry) -> &Value {
        let feature = self.feature(entry);
        self.layer_of(entry.look)
            .id
            .map_or(&feature.id, |field| feature.value(field))
    }

    /// The label's text, also where the feature is off the map.
    pub fn text(&self, entry: &Entry) -> CompactString {
        self.layer_of(entry.look)
            .text(self.feature(entry), &self.look(entry.look).style)
    }

    /// From `--short-label`, or else `--abbreviations`. It may be empty.
    pub fn short_text(&self, entry: &Entry) -> CompactString {
        self.layer_of(entry.look)
            .short_text(self.feature(entry), &self.look(entry.look).style)
    }

    /// The entry of the piece of a line that lies nearest to a spot.
    pub fn bearer(&self, site: u32, spot: Xy) -> u32 {
        let own = &self.sites[site as usize];
        let first = own.course().map_or(site, |course| site - course.place);
        let members = self.sites[first as usize]
            .course()
            .map(|course| &course.members[..]);
        let Some(members @ [_, _, ..]) = members else {
            return own.entry;
        };

        let distance = |shape: u32| {
            let segments = self.shapes[shape as usize]
                .outline
                .lines
                .iter()
                .flat_map(|line| line.windows(2));
            let distances =
                segments.map(|ends| distance_squared_to_segment(spot, [ends[0], ends[1]]));
            distances.fold(f64::MAX, f64::min)
        };
        let apart = members
            .iter()
            .map(|&(entry, shape)| (distance(shape), entry));
        apart
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(own.entry, |(_, entry)| entry)
    }

    /// The colour of a point that has lost its label under `--crowding fade`. It is opaque, or a
    /// crowd of them would be as dark as a named one. One that shows a field, or is
    /// on a chart, fades less.
    pub fn pale(&self, look: u16, color: Color) -> Color {
        // From half for a few hundred points to four fifths for a rash of them.
        let by_count = (0.17 + 0.14 * (self.markers.len() as f64).log10()).clamp(0.5, 0.8);
        let share = if self.layer_of(look).colors.is_some() || self.view.axes.is_some() {
            0.3
        } else {
            by_count
        };
        color.mix(self.look(look).ground.faded(color.opacity().into()), share)
    }

    /// The size of a label that has not shrunk.
    #[inline]
    pub fn font_size(&self, site: &Site) -> f64 {
        let style = &self.look(site.look).style;
        site.area()
            .map_or(style.typeface.size, |area| area.font_size(style))
    }

    /// The CRS of the input, for an anchors file that is not told another: the top labelled
    /// layer's.
    pub fn anchors_crs(&self) -> Option<&Crs> {
        let labelled = self
            .layers
            .iter()
            .rev()
            .filter(|layer| layer.label.is_some());
        labelled
            .filter_map(|layer| layer.crs.as_ref())
            .next()
            .or(self.view.crs.as_ref())
    }

    /// Roughly.
    pub fn px_per_layer_unit(&self, layer: &StyledLayer) -> f64 {
        match (&layer.crs, self.view.metres_per_px()) {
            (Some(crs), Some(metres_per_px)) => metres_per_unit(crs) / metres_per_px,
            _ => 1.0 / self.view.units_per_px(),
        }
    }

    pub fn feature(&self, entry: &Entry) -> &Feature {
        &self.layer_of(entry.look).data.table.features[entry.feature as usize]
    }

    pub fn marker_reach(&self, marker: &Marker) -> f64 {
        f64::from(marker.radius) * self.look(marker.look).style.symbol.reach()
    }
}
