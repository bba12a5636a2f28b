//! The description of a map. Lengths are px at 96 to the inch.

use std::path::PathBuf;

use super::color::Color;
use super::given::Given;
use super::page::{Chart, Corner, CrsChoice, Framing, Graticule, InsetStyle};
use super::position::Position;
use super::scheme::Colors;
use super::size::Size;
use crate::crs::Crs;
use crate::error::Result;
use crate::expression::Expression;
use crate::format::ReadOptions;
use crate::layer::FieldType;
use crate::solve;

pub(crate) use super::values::{PX_PER_INCH, PX_PER_MM};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crowding {
    DropLabels,
    DropPoints,
    Overlap,
    Fade,
}

impl Crowding {
    pub const NAMES: [(&str, Self); 4] = [
        ("drop-labels", Self::DropLabels),
        ("drop-points", Self::DropPoints),
        ("overlap", Self::Overlap),
        ("fade", Self::Fade),
    ];

    /// Whether a marker takes room only if its label is placed.
    #[inline]
    pub fn ties_markers_to_labels(self) -> bool {
        matches!(self, Self::DropPoints | Self::Fade)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theme {
    Light,
    Dark,
    Print,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BasemapKind {
    #[default]
    None,
    /// For a layer that has all the land itself.
    Sea,
    Land,
    Countries,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AnchorGeometry {
    #[default]
    Feature,
    Anchor,
    Box,
    Baseline,
}

#[derive(Clone, Debug)]
pub(crate) struct MapStyle {
    pub given: Given,
    pub auto: bool,
    pub save_map: Option<PathBuf>,
    pub outputs: Vec<PathBuf>,
    /// The format of an output named `-`.
    pub to: Option<String>,
    pub report: Option<PathBuf>,
    pub require_all: bool,
    pub size: Size,
    pub dpi: f64,
    pub compression: i32,
    pub world_file: bool,
    pub svg_as_text: bool,
    pub background: Option<Color>,
    pub theme: Option<Theme>,
    pub basemap: BasemapKind,
    pub crs: CrsChoice,
    /// It shifts the datum of each CRS that it fits.
    pub grid: Option<crate::crs::Grid>,
    pub framing: Framing,
    pub center: Option<[f64; 2]>,
    pub title: Option<String>,
    pub subtitle: Option<String>,
    pub margin: Option<f64>,
    pub neatline: bool,
    pub graticule: Option<Graticule>,
    pub globe_outline: Option<bool>,
    pub north_arrow: Option<Corner>,
    pub locator: Option<Corner>,
    pub chart: Chart,
    pub insets: Vec<InsetStyle>,
    pub has_key: bool,
    pub attribution: Option<String>,
    pub scale_bar: bool,
    pub legend: Option<Corner>,
    pub show_dropped: bool,
    pub crowding: Option<Crowding>,
    pub allow_ambiguous: bool,
    pub clearance: f64,
    pub density: f64,
    /// The share of its weight that a label's worst looks cost.
    pub beauty: f64,
    pub min_repeat: f64,
    pub solver: solve::Options,
    pub threads: Option<usize>,
    pub anchor_geometry: AnchorGeometry,
    pub anchors_crs: Option<Crs>,
    pub placed_only: bool,
    pub write_qml: bool,
    pub raw_cells: bool,
    pub pins: Option<PathBuf>,
    pub each: Option<String>,
    pub coverage: Option<PathBuf>,
    pub pages: Option<Expression>,
    pub frames_main_part: bool,
    pub highlight: bool,
}

impl Default for MapStyle {
    fn default() -> Self {
        Self {
            given: Given::default(),
            auto: false,
            save_map: None,
            outputs: Vec::new(),
            to: None,
            report: None,
            require_all: false,
            size: Size {
                width: 1600.0,
                height: None,
                on_paper: false,
            },
            dpi: PX_PER_INCH,
            compression: 2,
            world_file: false,
            svg_as_text: false,
            background: None,
            theme: None,
            basemap: BasemapKind::default(),
            crs: CrsChoice::default(),
            grid: None,
            framing: Framing::default(),
            center: None,
            title: None,
            subtitle: None,
            margin: None,
            neatline: false,
            graticule: None,
            globe_outline: None,
            north_arrow: None,
            locator: None,
            chart: Chart::default(),
            insets: Vec::new(),
            has_key: false,
            attribution: None,
            scale_bar: false,
            legend: None,
            show_dropped: false,
            crowding: None,
            allow_ambiguous: false,
            clearance: 0.0,
            density: 1.0,
            beauty: 0.0,
            min_repeat: 0.0,
            solver: solve::Options::default(),
            threads: None,
            anchor_geometry: AnchorGeometry::default(),
            anchors_crs: None,
            placed_only: false,
            write_qml: true,
            raw_cells: false,
            pins: None,
            each: None,
            coverage: None,
            pages: None,
            frames_main_part: false,
            highlight: false,
        }
    }
}

impl MapStyle {
    pub fn background(&self) -> Color {
        self.background.unwrap_or(match self.theme {
            Some(Theme::Dark) => Color::NIGHT,
            _ => Color::WHITE,
        })
    }

    /// A chart always has one, as its numbers stand outside it.
    pub fn margin(&self) -> Option<f64> {
        let of_chart = || (self.size.width / 50.0).round();
        self.margin.or(self.chart.scales().map(|_| of_chart()))
    }

    pub fn has_globe_outline(&self) -> bool {
        self.globe_outline
            .unwrap_or(self.graticule.is_some() || self.neatline)
    }

    /// Whether the coordinates are taken as plain x and y.
    pub fn is_plain(&self) -> bool {
        matches!(self.crs, CrsChoice::Plain) || self.chart.scales().is_some()
    }

    /// Whether the frame follows the data, and so can make room.
    pub fn is_frame_free(&self) -> bool {
        matches!(self.framing, Framing::Data) && self.center.is_none()
    }

    /// The background, as it looks on white.
    pub fn paper(&self) -> Color {
        self.background().over(Color::WHITE)
    }

    /// Unless it is given, it follows the background.
    pub fn theme(&self) -> Theme {
        self.theme.unwrap_or(if self.background().is_dark() {
            Theme::Dark
        } else {
            Theme::Light
        })
    }
}

/// A value that names a field, and whether it was meant for this very layer, which must then have
/// the field.
#[derive(Clone, Debug)]
pub(crate) struct Named<T = String> {
    pub value: T,
    pub required: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Obstacle {
    #[default]
    None,
    Soft,
    Hard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Classification {
    Quantile,
    Equal,
    Jenks,
    Log,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LayerStyle {
    pub given: Given,
    pub source: PathBuf,
    pub name: Option<String>,
    pub read: ReadOptions,
    pub input_crs: CrsChoice,
    pub field_types: Option<Named<Vec<(String, FieldType)>>>,
    /// Those of `read` that were given for this very layer.
    pub own_read: ReadOptions,
    pub join: Option<Named<PathBuf>>,
    pub join_on: Option<String>,
    pub join_layer: Option<String>,
    pub filter: Option<Named<Expression>>,
    /// A field, a template, or `none`.
    pub label: Option<Named>,
    /// Whether the layer has a `label` of its own, which makes even a polygon layer a labelled one.
    pub asks_for_labels: bool,
    pub label_fallbacks: Option<Named<Vec<String>>>,
    pub short_label: Option<Named>,
    pub abbreviations: Option<PathBuf>,
    pub rotate: Option<Named>,
    pub labels_all_parts: bool,
    /// Whether it is framed as a base map, even if it is labelled.
    pub is_backdrop: bool,
    pub tiers: Option<usize>,
    /// The heaviest label's weight, where the lightest weighs 1.
    pub tame: Option<f64>,
    pub priority: Option<Named>,
    pub rank: Option<Named>,
    pub id: Option<Named>,
    pub force: Option<Named>,
    pub size_by: Option<Named>,
    pub max_marker_radius: Option<f64>,
    pub color_by: Option<Named>,
    pub colors: Option<Colors>,
    /// The inner `None` is a smooth ramp that was asked for.
    pub classify: Option<Option<Classification>>,
    pub class_count: Option<usize>,
    pub breaks: Vec<f64>,
    pub no_data_color: Option<Color>,
    pub legend_title: Option<Named>,
    pub size_title: Option<String>,
    pub obstacle: Obstacle,
    pub look: Look,
    pub classes: Vec<Class>,
}

impl LayerStyle {
    /// A number of classes alone asks for quantiles.
    pub fn classification(&self) -> Option<Classification> {
        let by_count = self.class_count.map(|_| Classification::Quantile);
        self.classify.unwrap_or(by_count)
    }

    /// Its own look, then each class's.
    pub fn looks(&self) -> impl Iterator<Item = Result<Look>> {
        let of_classes = self.classes.iter().map(|class| self.look_of(class));
        std::iter::once(Ok(self.look.clone())).chain(of_classes)
    }

    fn look_of(&self, class: &Class) -> Result<Look> {
        let mut look = self.look.clone();
        for (_, edit, value) in &class.edits {
            edit(&mut look, value)?;
        }
        Ok(look)
    }
}

pub(crate) type LookEdit = fn(&mut Look, &str) -> Result<()>;

#[derive(Clone, Debug)]
pub(crate) struct Class {
    /// `None` matches every feature.
    pub when: Option<Expression>,
    pub name: Option<String>,
    /// Whether `auto` made it.
    pub is_chosen: bool,
    /// Kept as edits, so that what the class leaves alone follows the layer, flags included.
    pub edits: Vec<(&'static str, LookEdit, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FontName {
    File(PathBuf),
    Family(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Typeface {
    /// Tried in order, before the bundled fonts.
    pub fonts: Vec<FontName>,
    pub size: f64,
    /// As in CSS: 400 is regular.
    pub weight: u16,
    pub italic: bool,
    pub letter_spacing: f64,
    pub language: Option<String>,
}

impl Typeface {
    /// From CSS's semi-bold upward.
    pub fn is_bold(&self) -> bool {
        self.weight >= 600
    }
}

impl Default for Typeface {
    fn default() -> Self {
        Self {
            fonts: Vec::new(),
            size: 11.0,
            weight: 400,
            italic: false,
            letter_spacing: 0.0,
            language: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Case {
    #[default]
    AsGiven,
    Upper,
    Lower,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Symbol {
    None,
    #[default]
    Circle,
    Square,
    Triangle,
    Star,
    Icon(PathBuf),
}

impl Symbol {
    /// How far its corners lie from its centre, in radii. Pointed shapes are drawn larger, to look
    /// as heavy as a dot.
    pub fn reach(&self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Circle => 1.0,
            Self::Square => 1.3,
            Self::Triangle | Self::Icon(_) => std::f64::consts::SQRT_2,
            Self::Star => 1.5,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinePlacement {
    On,
    Beside,
    Level,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AreaPlacement {
    #[default]
    Level,
    Turned,
    Curved,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shield {
    Box,
    Oval,
    Icon(PathBuf),
}

/// In px: about a hand's breadth, so that a reader who follows a road soon meets its name.
pub(crate) const DEFAULT_REPEAT: f64 = 400.0;
/// Two labels of one line lie at least this share of its `repeat` apart.
pub(crate) const LEAST_SHARE_OF_REPEAT: f64 = 0.75;

/// How a layer, or a class within it, is drawn and labelled. `None` is left to the kind of layer
/// and the background.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    pub fill: Option<Color>,
    pub stroke: Option<Color>,
    pub stroke_width: Option<f64>,
    pub dash: Vec<f32>,
    pub opacity: f64,
    pub symbol: Symbol,
    pub marker_radius: f64,
    pub marker_color: Option<Color>,
    pub marker_stroke: Color,
    pub typeface: Typeface,
    pub case: Case,
    pub color: Option<Color>,
    pub halo: f64,
    pub halo_color: Option<Color>,
    pub gap: f64,
    pub padding: Option<f64>,
    /// `None` is `slide`, or the eight for the paper's solver.
    pub positions: Option<Vec<Position>>,
    pub stack: bool,
    pub wrap: Option<f64>,
    pub min_font_size: Option<f64>,
    pub max_font_size: Option<f64>,
    pub callouts: bool,
    pub overhang: bool,
    pub area_placement: AreaPlacement,
    /// `None` is left to the kind of line.
    pub line_placement: Option<LinePlacement>,
    /// In degrees, between neighbouring letters.
    pub max_bend: f64,
    pub repeat: Option<f64>,
    pub overrun: f64,
    pub keeps_direction: bool,
    pub joins: bool,
    pub shield: Option<Shield>,
    pub casing: Option<Color>,
    pub casing_width: Option<f64>,
    /// Multiplies the priority.
    pub weight: f64,
    pub in_legend: bool,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            fill: None,
            stroke: None,
            stroke_width: None,
            dash: Vec::new(),
            opacity: 1.0,
            symbol: Symbol::default(),
            marker_radius: 2.0,
            marker_color: None,
            marker_stroke: Color::NONE,
            typeface: Typeface::default(),
            case: Case::default(),
            color: None,
            halo: 1.25,
            halo_color: None,
            gap: 2.0,
            padding: None,
            positions: None,
            stack: true,
            wrap: None,
            min_font_size: None,
            max_font_size: None,
            callouts: false,
            overhang: false,
            area_placement: AreaPlacement::default(),
            line_placement: None,
            max_bend: 25.0,
            repeat: Some(DEFAULT_REPEAT),
            overrun: 0.0,
            keeps_direction: false,
            joins: true,
            shield: None,
            casing: None,
            casing_width: None,
            weight: 1.0,
            in_legend: true,
        }
    }
}
