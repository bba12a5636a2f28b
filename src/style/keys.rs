//! The table of settings. A flag, a key of map.toml and a call of `set` all come through here.

use std::path::Path;

use super::color::Color;
use super::given::Origin;
use super::model::*;
use super::page::{CrsChoice, Framing};
use super::parsers::*;
use super::scheme::Colors;
use super::size::{MAX_SIDE, Size};
use super::values::{
    LIST_SEPARATOR, degrees_box, extent, length, name, number, numbers, scale, switch, whole,
};
use crate::crs::Crs;
use crate::crs::Grid;
use crate::error::{Error, Result};
use crate::expression::Expression;
use crate::format::Format;
use crate::words::choose;

// The limits lie far beyond what a map needs, and are there to refuse a slip.
const MAX_HALO: f64 = 100.0;
/// The eye tells no more sizes of type apart.
const MAX_TIERS: u64 = 8;
const MAX_THREADS: u64 = 1_024;

/// One setting of a map: a flag of `maplabel render`, and a key of map.toml.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The flag's name without its dashes.
    pub name: &'static str,
    /// What the value is, for help texts. It is empty for a switch, and ends in `...` for a list.
    pub value: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// The heading that it stands under.
    pub group: &'static str,
    pub(crate) apply: Apply,
}

/// The last argument tells whether the value is meant for this very layer.
type LayerEdit = fn(&mut LayerStyle, &str, bool) -> Result<()>;

/// What a setting changes, and the function that does it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Apply {
    Map(fn(&mut MapStyle, &str) -> Result<()>),
    Layer(LayerEdit),
    Look(LookEdit),
}

impl Setting {
    /// Every setting.
    pub fn all() -> impl Iterator<Item = &'static Setting> {
        GROUPS.iter().flat_map(|group| group.iter())
    }

    pub(crate) fn names_file(&self, value: &str) -> bool {
        match self.name {
            "font" => is_font_file(value),
            "marker" | "shield" => is_icon_file(value),
            _ => self.value.starts_with("FILE") && !["", "-"].contains(&value),
        }
    }

    /// Makes the files that a value names relative to `folder`.
    pub(crate) fn rebase(&self, value: &str, folder: &Path) -> String {
        if self.names_file(value) {
            folder.join(value).display().to_string()
        } else {
            value.into()
        }
    }
}

/// The error names the nearest known key, counting the caller's `others`.
pub(crate) fn find_setting(key: &str, others: &[&'static str]) -> Result<&'static Setting> {
    if let Some(setting) = Setting::all().find(|setting| setting.name == key) {
        return Ok(setting);
    }

    let names = Setting::all().map(|setting| setting.name);
    let nearest = others
        .iter()
        .copied()
        .chain(names)
        .min_by_key(|known| strsim::damerau_levenshtein(known, key))
        .unwrap_or_default();
    Err(Error::usage(format!(
        "unknown key {key:?}; did you mean {nearest:?}?"
    )))
}

/// Makes the settings under one heading. A row has three parts:
///
/// ```text
/// "name" "VALUE"
///     "One line of help"
///     Scope(arguments) field = value;
/// ```
///
/// The scope is a variant of [`Apply`], and so tells whose field is set. `v` is the text given.
macro_rules! group {
    (
        $group:literal;
        $(
            $name:literal $value:literal
            $help:literal
            $scope:ident($($arg:ident),*) $($field:ident).+ = $parse:expr;
        )*
    ) => {
        &[$(Setting {
            name: $name,
            value: $value,
            help: $help,
            group: $group,
            apply: Apply::$scope(|target, $($arg),*| {
                target.$($field).+ = $parse;
                Ok(())
            }),
        }),*]
    };
}

#[rustfmt::skip]
static GROUPS: &[&[Setting]] = &[
    group! { "A finished map";
        "auto" ""
            "Choose from the data every setting that is not given"
            Map(v) auto = switch(v)?;
        "save-map" "FILE"
            "Write a map.toml that draws this map, with every choice spelled out"
            Map(v) save_map = Some(path(v)?);
        "theme" "THEME"
            "light, dark or print: the colours of all that is not given [default: light]"
            Map(v) theme = Some(choose(v, &[
                ("light", Theme::Light),
                ("dark", Theme::Dark),
                ("print", Theme::Print),
            ])?);
        "basemap" "KIND"
            "The built-in base map: sea, land, countries or none [default: none]"
            Map(v) basemap = choose(v, &[
                ("none", BasemapKind::None),
                ("sea", BasemapKind::Sea),
                ("land", BasemapKind::Land),
                ("countries", BasemapKind::Countries),
            ])?;
        "tiers" "N"
            "Type and marker in this many steps of the priority or rank [default: 1]"
            Layer(v, _own) tiers = Some(whole(v, 1..=MAX_TIERS)? as usize);
        "tame" "N"
            "Bring the priorities to weights from 1 to N, and less beside a greater place"
            Layer(v, _own) tame = match v.trim() {
                "none" => None,
                _ => Some(number(v, 1.0..=1e6)?),
            };
        "density" "N"
            "How full any part of the map may be, from 0.1 to 1 [default: 1, all that fits]"
            Map(v) density = number(v, 0.1..=1.0)?;
        "beauty" "N"
            "How far looks are traded against labels, from 0 to 1 [default: 0, never]"
            Map(v) beauty = number(v, 0.0..=1.0)?;
    },
    group! { "Output";
        "output" "FILE..."
            "A map (.svg, .png, .pdf) or the anchors (.geojson, .shp, .gpkg, .fgb, .kml, .csv); \
             repeatable"
            Map(v) outputs = v.split(LIST_SEPARATOR).map(path).collect::<Result<_>>()?;
        "to" "FORMAT"
            "The format of `-o -`, standard output"
            Map(v) to = Some(name(v)?);
        "report" "FILE"
            "Write the figures as JSON"
            Map(v) report = Some(path(v)?);
        "require-all" ""
            "Exit with 3 if a label is dropped"
            Map(v) require_all = switch(v)?;
        "dpi" "N"
            "Raster resolution; placement does not change [default: 96]"
            Map(v) dpi = number(v, 1.0..=4800.0)?;
        "compression" "LEVEL"
            "PNG compression: fast, best, or 0 to 9 [default: 2]"
            Map(v) compression = compression(v)?;
        "world-file" ""
            "Georeference each PNG with a .pgw and a .png.aux.xml"
            Map(v) world_file = switch(v)?;
        "svg-text" "MODE"
            "outlines (the same in every viewer) or text (editable) [default: outlines]"
            Map(v) svg_as_text = choose(v, &[("outlines", false), ("text", true)])?;
    },
    group! { "Input";
        "from" "FORMAT"
            "The input's format, for `-` or an unusual extension"
            Layer(v, _own) read.format = Some(Format::from_name(v)?);
        "input-crs" "CRS"
            "The input's CRS, where the file is silent or wrong; none for plain x and y"
            Layer(v, _own) input_crs = crs(v)?;
        "encoding" "NAME"
            "The input's text encoding"
            Layer(v, _own) read.encoding = Some(name(v)?);
        "layer" "NAME"
            "The layer to read from a file that holds several"
            Layer(v, _own) read.layer = Some(name(v)?);
        "x-field" "FIELD"
            "The CSV column of x or longitude"
            Layer(v, _own) read.x_field = Some(name(v)?);
        "y-field" "FIELD"
            "The CSV column of y or latitude"
            Layer(v, _own) read.y_field = Some(name(v)?);
        "swap-xy" ""
            "The input has latitude first"
            Layer(v, _own) read.swap_xy = switch(v)?;
        "field-type" "NAME=TYPE..."
            "A field's type, in place of the guess: text, integer, real, boolean or date; \
             repeatable"
            Layer(v, required) field_types = Some(Named { value: field_types(v)?, required });
        "join" "FILE"
            "Add the columns of this table, which needs no geometry"
            Layer(v, required) join = Some(Named { value: path(v)?, required });
        "join-on" "FIELD[=COLUMN]"
            "The key in the layer, and in the table [default: the one name that both have]"
            Layer(v, _own) join_on = Some(name(v)?);
        "join-layer" "NAME"
            "The table's name, in a file that holds several"
            Layer(v, _own) join_layer = Some(name(v)?);
        "where" "FILTER"
            "Draw only the features that match, such as \"population > 5000\""
            Layer(v, required) filter = Some(Named { value: Expression::parse(v)?, required });
    },
    group! { "Frame";
        "size" "SIZE"
            "1600x1100, 1600 (height from the data), A4, A3-landscape, 210x297mm [default: 1600]"
            Map(v) size = Size::parse(v)?;
        "crs" "CRS"
            "EPSG:3857, a PROJ string, WKT, auto, or none for plain x and y \
             [default: suits the data]"
            Map(v) crs = map_crs(v)?;
        "grid" "FILE"
            "An NTv2 .gsb file for the shift of datum"
            Map(v) grid = Some(Grid::open(&path(v)?)?);
        "extent" "XMIN,YMIN,XMAX,YMAX"
            "The frame, in the map's CRS"
            Map(v) framing = Framing::Extent(extent(v)?);
        "bbox" "W,S,E,N"
            "The frame, in degrees"
            Map(v) framing = Framing::Degrees(degrees_box(v)?);
        "scale" "1:N"
            "The frame by map scale, around --center"
            Map(v) framing = Framing::Scale(scale(v)?);
        "backdrop" ""
            "Frame a labelled layer as a base map, so that the other layers decide the frame"
            Layer(v, _own) is_backdrop = switch(v)?;
        "center" "LON,LAT"
            "The middle of the frame [default: the data's]"
            Map(v) center = Some(numbers(v, "LON,LAT")?);
    },
    group! { "Which labels";
        "label" "FIELD"
            "A field, a template such as \"{name} ({ele:.0} m)\", or none \
             [default: the name-like field]"
            Layer(v, own) label = field(v, own)?;
        "label-fallback" "FIELD..."
            "A field or template for where the label is empty; repeatable"
            Layer(v, required) label_fallbacks = Some(Named {
                value: v.split(LIST_SEPARATOR).map(name).collect::<Result<_>>()?,
                required,
            });
        "short-label" "FIELD"
            "A field or template for where the full text does not fit, or none"
            Layer(v, own) short_label = field(v, own)?;
        "label-parts" "PARTS"
            "Which visible parts of a polygon are named: largest or all [default: largest]"
            Layer(v, _own) labels_all_parts = choose(v, &[("largest", false), ("all", true)])?;
        "priority" "FIELD"
            "Each label's weight; the total placed is maximised"
            Layer(v, own) priority = field(v, own)?;
        "weight" "N"
            "Multiplies the priority, to set layers or classes against each other [default: 1]"
            Look(v) weight = number(v, 1e-12..=1e12)?;
        "rank" "FIELD"
            "Smaller is more important, strictly; a field or a number"
            Layer(v, own) rank = field(v, own)?;
        "force" "FIELD"
            "Where this field is true, the label is always shown"
            Layer(v, own) force = field(v, own)?;
        "crowding" "MODE"
            "drop-labels, drop-points, fade or overlap \
             [default: drop-points with --priority or --rank, else drop-labels]"
            Map(v) crowding = Some(choose(v, &Crowding::NAMES)?);
        "min-repeat" "LENGTH"
            "Drop a label when the same text is placed this near"
            Map(v) min_repeat = length(v, 0.0..=MAX_SIDE)?;
    },
    group! { "Where labels go";
        "positions" "LIST"
            "4, 8, slide, or a list in order of preference such as NE,E,C [default: slide]"
            Look(v) positions = Some(positions(v)?);
        "gap" "LENGTH"
            "From the marker's edge to its label [default: 2]"
            Look(v) gap = small_length(v)?;
        "padding" "LENGTH"
            "Clear space round each label [default: 1, and a quarter em at its ends]"
            Look(v) padding = Some(small_length(v)?);
        "allow-ambiguous" ""
            "Let a label lie nearer to another marker than to its own"
            Map(v) allow_ambiguous = switch(v)?;
        "clearance" "LENGTH"
            "How much nearer a label must be to its own marker than to another [default: 0]"
            Map(v) clearance = small_length(v)?;
        "wrap" "LENGTH"
            "The widest line of a label [default: none]"
            Look(v) wrap = match v.trim() {
                "none" => None,
                _ => Some(length(v, 1.0..=MAX_SIDE)?),
            };
        "no-stack" ""
            "Never break a name into two lines"
            Look(v) stack = !switch(v)?;
        "min-font-size" "LENGTH"
            "Let a crowded label shrink to this"
            Look(v) min_font_size = Some(font_size(v)?);
        "max-font-size" "LENGTH"
            "Let a polygon's label grow with its area, up to this"
            Look(v) max_font_size = Some(font_size(v)?);
        "callouts" ""
            "Move crowded labels outward on leader lines"
            Look(v) callouts = switch(v)?;
        "key" ""
            "Put a number where a name has no room, and list the names beside the map"
            Map(v) has_key = switch(v)?;
        "overhang" ""
            "Let a name that does not fit inside its polygon reach over the edge"
            Look(v) overhang = switch(v)?;
        "obstacle" "KIND"
            "Keep labels off lines and outlines: hard, soft or none [default: none]"
            Layer(v, _own) obstacle = choose(v, &[
                ("none", Obstacle::None),
                ("soft", Obstacle::Soft),
                ("hard", Obstacle::Hard),
            ])?;
    },
    group! { "Lines and turned text";
        "line-placement" "KIND"
            "on, beside or level [default: beside for water, else on]"
            Look(v) line_placement = Some(choose(v, &[
                ("on", LinePlacement::On),
                ("beside", LinePlacement::Beside),
                ("level", LinePlacement::Level),
            ])?);
        "max-bend" "DEGREES"
            "The most turn between neighbouring letters [default: 25]"
            Look(v) max_bend = number(v, 0.0..=90.0)?;
        "repeat" "LENGTH"
            "Name a long line again after about this much, or none [default: 400]"
            Look(v) repeat = match v.trim() {
                "none" => None,
                _ => Some(length(v, 10.0..=MAX_SIDE)?),
            };
        "overrun" "LENGTH"
            "How far text may run past a line's ends [default: 0]"
            Look(v) overrun = small_length(v)?;
        "keep-direction" ""
            "Let text follow the line's own direction, even upside down"
            Look(v) keeps_direction = switch(v)?;
        "no-join" ""
            "Do not chain lines that share a name and an end"
            Look(v) joins = !switch(v)?;
        "shield" "SHAPE"
            "box, oval or an .svg file behind a line's text, which is then level; or none"
            Look(v) shield = shield(v)?;
        "abbreviations" "FILE"
            "A table of words and their short forms, for where the full text does not fit"
            Layer(v, _own) abbreviations = Some(path(v)?);
        "casing" "COLOR"
            "A road's outline, under all of its layer's lines"
            Look(v) casing = Some(Color::parse(v)?);
        "casing-width" "LENGTH"
            "How far it shows on each side [default: 0.75]"
            Look(v) casing_width = Some(small_length(v)?);
        "rotate" "FIELD"
            "Turn the labels of points: a field or a number of degrees, anticlockwise"
            Layer(v, own) rotate = field(v, own)?;
        "area-placement" "KIND"
            "level; or turned or curved along a long polygon [default: level]"
            Look(v) area_placement = choose(v, &[
                ("level", AreaPlacement::Level),
                ("turned", AreaPlacement::Turned),
                ("curved", AreaPlacement::Curved),
            ])?;
    },
    group! { "Text";
        "font" "FONT..."
            "A font file or family; repeat it for fallbacks [default: the bundled Noto Sans]"
            Look(v) typeface.fonts = v.split(LIST_SEPARATOR).map(font).collect::<Result<_>>()?;
        "font-size" "LENGTH"
            "Lengths are px unless they end in pt or mm [default: 11]"
            Look(v) typeface.size = font_size(v)?;
        "font-weight" "WEIGHT"
            "normal, bold, or 100 to 900"
            Look(v) typeface.weight = font_weight(v)?;
        "italic" ""
            "Slant the text"
            Look(v) typeface.italic = switch(v)?;
        "letter-spacing" "LENGTH"
            "Extra space between letters"
            Look(v) typeface.letter_spacing = length(v, -2.0..=MAX_SMALL_LENGTH)?;
        "case" "CASE"
            "upper, lower or none"
            Look(v) case = choose(v, &[
                ("none", Case::AsGiven),
                ("upper", Case::Upper),
                ("lower", Case::Lower),
            ])?;
        "lang" "TAG"
            "The names' language, for their capitals and Han forms: tr, ja, zh-Hant"
            Look(v) typeface.language = Some(name(v)?.replace('_', "-"));
        "color" "COLOR"
            "The text's CSS colour"
            Look(v) color = Some(Color::parse(v)?);
        "halo" "LENGTH"
            "The outline that keeps text clear of the map [default: 1.25]"
            Look(v) halo = length(v, 0.0..=MAX_HALO)?;
        "halo-color" "COLOR"
            "The halo's colour [default: the background's]"
            Look(v) halo_color = Some(Color::parse(v)?);
    },
    group! { "Drawing";
        "marker" "SHAPE"
            "circle, square, triangle, star, none, or an .svg file [default: circle]"
            Look(v) symbol = symbol(v)?;
        "marker-radius" "LENGTH"
            "The marker's size [default: 2]"
            Look(v) marker_radius = small_length(v)?;
        "marker-color" "COLOR"
            "The marker's colour"
            Look(v) marker_color = Some(Color::parse(v)?);
        "marker-stroke" "COLOR"
            "The marker's outline [default: none]"
            Look(v) marker_stroke = Color::parse(v)?;
        "fill" "COLOR"
            "Polygons' fill"
            Look(v) fill = Some(Color::parse(v)?);
        "stroke" "COLOR"
            "Lines and outlines"
            Look(v) stroke = Some(Color::parse(v)?);
        "stroke-width" "LENGTH"
            "Their width"
            Look(v) stroke_width = Some(small_length(v)?);
        "dash" "LIST"
            "Lengths of dash and space, such as 4,2, or none"
            Look(v) dash = dash(v)?;
        "opacity" "N"
            "Of fills, lines and markers, from 0 to 1"
            Look(v) opacity = number(v, 0.0..=1.0)?;
        "background" "COLOR"
            "A CSS colour, or transparent [default: white]"
            Map(v) background = Some(Color::parse(v)?);
        "show-dropped" ""
            "Draw the dropped labels faintly, to see what was lost"
            Map(v) show_dropped = switch(v)?;
    },
    group! { "Colours and sizes from the data";
        "color-by" "FIELD"
            "Colour markers, fills and lines by a field"
            Layer(v, own) color_by = field(v, own)?;
        "classify" "METHOD"
            "Colour in steps: quantile, equal, jenks, log or none"
            Layer(v, _own) classify = Some(choose(v, &[
                ("quantile", Some(Classification::Quantile)),
                ("equal", Some(Classification::Equal)),
                ("jenks", Some(Classification::Jenks)),
                ("log", Some(Classification::Log)),
                ("none", None),
            ])?);
        "classes" "N"
            "How many steps [default: 5]"
            Layer(v, _own) class_count = Some(whole(v, 2..=MAX_CLASSES)? as usize);
        "breaks" "LIST"
            "Your own steps: the highest value of each but the last"
            Layer(v, _own) breaks = breaks(v)?;
        "colors" "LIST"
            "With --color-by: your own colours, or a palette such as blues, viridis or red-blue"
            Layer(v, _own) colors = Some(Colors::parse(v)?);
        "no-data-color" "COLOR"
            "For features with no value, with a row in the legend"
            Layer(v, _own) no_data_color = Some(Color::parse(v)?);
        "size-by" "FIELD"
            "Make each marker's area follow a field"
            Layer(v, own) size_by = field(v, own)?;
        "max-marker-radius" "LENGTH"
            "With --size-by: the largest value's radius [default: 10]"
            Layer(v, _own) max_marker_radius = Some(small_length(v)?);
    },
    group! { "The page";
        "title" "TEXT"
            "A title at the top"
            Map(v) title = Some(caption(v)?);
        "subtitle" "TEXT"
            "A line under the title"
            Map(v) subtitle = Some(caption(v)?);
        "margin" "LENGTH"
            "Blank paper all round; the title and the notes then stand outside the map"
            Map(v) margin = match v.trim() {
                "none" => None,
                _ => Some(length(v, 0.0..=MAX_SIDE)?),
            };
        "neatline" ""
            "A line round the map"
            Map(v) neatline = switch(v)?;
        "graticule" ""
            "Meridians and parallels, numbered at the edge; --graticule=10 gives their step"
            Map(v) graticule = graticule(v)?;
        "globe-outline" ""
            "A line round the globe, where its edge is in view [default: with a graticule or neatline]"
            Map(v) globe_outline = Some(switch(v)?);
        "north-arrow" ""
            "An arrow to the north; or --north-arrow=top-left and so on"
            Map(v) north_arrow = corner(v)?;
        "locator" ""
            "A small globe that shows the frame; or --locator=top-right and so on"
            Map(v) locator = corner(v)?;
        "attribution" "TEXT"
            "A credit or a source line at the bottom"
            Map(v) attribution = Some(caption(v)?);
        "scale-bar" ""
            "A scale bar at the bottom left"
            Map(v) scale_bar = switch(v)?;
        "legend" ""
            "A legend where it hides least; or --legend=top-right and so on"
            Map(v) legend = corner(v)?;
        "legend-title" "TEXT"
            "The legend's heading, in place of the field's name"
            Layer(v, required) legend_title = Some(Named { value: caption(v)?, required });
        "size-title" "TEXT"
            "The heading over the legend's sizes"
            Layer(v, _own) size_title = Some(caption(v)?);
        "no-legend-entry" ""
            "Leave a layer or class out of the legend"
            Look(v) in_legend = !switch(v)?;
    },
    group! { "Charts";
        "axes" ""
            "Draw plain x and y as a chart, with ticks, titles and a grid"
            Map(v) chart.has_axes = Some(switch(v)?);
        "x-scale" "SCALE"
            "linear or log [default: linear]"
            Map(v) chart.x_scale = Some(axis_scale(v)?);
        "y-scale" "SCALE"
            "linear or log [default: linear]"
            Map(v) chart.y_scale = Some(axis_scale(v)?);
        "x-title" "TEXT"
            "The title of the x axis, or none [default: the column's name]"
            Map(v) chart.x_title = Some(caption(v)?);
        "y-title" "TEXT"
            "The title of the y axis, or none [default: the column's name]"
            Map(v) chart.y_title = Some(caption(v)?);
    },
    group! { "Atlases";
        "each" "FIELD"
            "One map for each value of a field, which fills {FIELD} in -o; or one PDF of many pages"
            Map(v) each = Some(name(v)?);
        "coverage" "FILE"
            "With --each: one map for each feature of this layer"
            Map(v) coverage = Some(path(v)?);
        "pages" "CONDITION"
            "With --each: only the features that match get a page"
            Map(v) pages = Some(Expression::parse(v)?);
        "page-frame" "PART"
            "all of a page's feature, or its main part without far islands [default: all]"
            Map(v) frames_main_part = choose(v, &[("all", false), ("main", true)])?;
        "highlight" ""
            "Let each page's feature stand out from the rest"
            Map(v) highlight = switch(v)?;
    },
    group! { "Anchors and pins";
        "anchor-geometry" "KIND"
            "feature, anchor, box or baseline [default: feature]"
            Map(v) anchor_geometry = choose(v, &[
                ("feature", AnchorGeometry::Feature),
                ("anchor", AnchorGeometry::Anchor),
                ("box", AnchorGeometry::Box),
                ("baseline", AnchorGeometry::Baseline),
            ])?;
        "anchors-crs" "CRS"
            "The anchors' CRS [default: WGS 84 for GeoJSON, else the input's]"
            Map(v) anchors_crs = Some(Crs::parse(v)?);
        "placed-only" ""
            "Leave dropped labels out of the anchors"
            Map(v) placed_only = switch(v)?;
        "no-qml" ""
            "Write no QGIS style beside the anchors"
            Map(v) write_qml = !switch(v)?;
        "raw-cells" ""
            "In CSV, leave text that looks like a formula as it is"
            Map(v) raw_cells = switch(v)?;
        "pins" "FILE"
            "An earlier anchors file: pinned labels stay, and the rest move only where they must"
            Map(v) pins = Some(path(v)?);
        "id" "FIELD"
            "The field that identifies a feature from run to run"
            Layer(v, own) id = field(v, own)?;
    },
    group! { "Solver";
        "solver" "NAME"
            "masked-ga, paper or greedy [default: masked-ga]"
            Map(v) solver.solver = v.parse()?;
        "effort" "LEVEL"
            "fast, normal or best [default: normal]"
            Map(v) solver.effort = v.parse()?;
        "seed" "N"
            "The same seed gives the same bytes [default: 1]"
            Map(v) solver.seed = whole(v, 0..=u64::MAX)?;
        "threads" "N"
            "How many threads to use [default: all cores]"
            Map(v) threads = Some(whole(v, 1..=MAX_THREADS)? as usize);
        "no-mask" ""
            "Let settled genes change too"
            Map(v) solver.mask = !switch(v)?;
        "population" "N"
            "For --solver paper [default: 200 to 500, by size]"
            Map(v) solver.population = Some(whole(v, 0..=u32::MAX.into())? as usize);
        "crossover-rate" "RATE"
            "For --solver paper [default: 0.9]"
            Map(v) solver.crossover_rate = number(v, 0.0..=1.0)?;
        "mutation-rate" "RATE"
            "For --solver paper [default: 0.1]"
            Map(v) solver.mutation_rate = number(v, 0.0..=1.0)?;
        "fitness" "A,B,C,D"
            "For --solver paper [default: 1,0,0.0001,0]"
            Map(v) solver.fitness = numbers(v, "a,b,c,d")?;
    },
];

impl MapStyle {
    pub(crate) fn apply(&mut self, setting: &Setting, value: &str, origin: Origin) -> Result<()> {
        let Apply::Map(apply) = setting.apply else {
            return Err(Error::usage("this is a setting of layers"));
        };
        apply(self, value)?;
        self.given.note(setting.name, value, origin);
        Ok(())
    }
}

impl LayerStyle {
    /// Applies a setting of layers or looks.
    pub(crate) fn apply(&mut self, setting: &Setting, value: &str, origin: Origin) -> Result<()> {
        self.parse(setting, value, origin != Origin::ForAll)?;
        self.given.note(setting.name, value, origin);
        Ok(())
    }

    /// `own` tells that the value is meant for this very layer.
    fn parse(&mut self, setting: &Setting, value: &str, own: bool) -> Result<()> {
        self.asks_for_labels |= own && setting.name == "label";
        match setting.apply {
            Apply::Layer(apply) if own => {
                self.note_own_reading(apply, value)?;
                apply(self, value, own)
            }
            Apply::Layer(apply) => apply(self, value, own),
            Apply::Look(apply) => apply(&mut self.look, value),
            Apply::Map(_) => Err(Error::usage(
                "this is a setting of the whole map; move it to [map]",
            )),
        }
    }

    /// Keeps `own_read` up to date. The setting is tried on a blank layer, where it cannot mix with
    /// what was given for all layers.
    fn note_own_reading(&mut self, apply: LayerEdit, value: &str) -> Result<()> {
        let mut alone = Self {
            read: self.own_read.clone(),
            ..Self::default()
        };
        apply(&mut alone, value, true)?;

        self.own_read = alone.read;
        if let CrsChoice::Given(crs) = alone.input_crs {
            self.own_read.input_crs = Some(crs);
        }
        Ok(())
    }
}
