//! Encodes one vector tile.

use flate2::{Compress, Compression, Crc, FlushCompress};
use mvt::{Feature, GeomData, GeomEncoder, GeomType, Layer, Tile};

use crate::layer::Value;
use crate::plane::Polyline;
use crate::tiles::contents::{
    Attributes, Contents, LINE_LAYER, Line, LineName, NAME_LAYER, POINT_LAYER, Point, css,
};
use crate::tiles::zoom::WORLD;

/// The fields that follow a feature's own, with their types as TileJSON names them.
pub(super) const OWN_FIELDS: [(&str, &str); 7] = [
    ("lbl_layer", "String"),
    ("lbl_text", "String"),
    ("lbl_style", "Number"),
    ("lbl_minzoom", "Number"),
    ("lbl_order", "Number"),
    ("lbl_radius", "Number"),
    ("lbl_color", "String"),
];
/// The units along a tile's side: as many as MapLibre keeps.
const EXTENT: u32 = 8192;
const UNITS_PER_PX: f64 = EXTENT as f64 / WORLD;

/// One thing in a tile.
pub(super) enum Part<'a> {
    Point(&'a Point),
    /// With its pieces in this tile.
    Line(Box<(&'a Line<'a>, Vec<Polyline>)>),
    Name(Box<(&'a LineName<'a>, Vec<Polyline>)>),
}

pub(super) fn is_own_field(name: &str) -> bool {
    name.starts_with("lbl_") && OWN_FIELDS.iter().any(|(own, _)| *own == name)
}

/// The column and the row of a point's tile, and its place in that. MapLibre draws a point only
/// from the tile that holds it, so tiles need no buffer for them.
pub(super) fn locate(point: &Point, zoom: u8) -> ([u32; 2], [f64; 2]) {
    let last = (u64::from(EXTENT) << zoom) - 1;
    let units = point
        .at
        .map(|px| ((px * f64::from(1_u32 << zoom) * UNITS_PER_PX).round() as u64).min(last));
    let extent = u64::from(EXTENT);
    (
        units.map(|unit| (unit / extent) as u32),
        units.map(|unit| (unit % extent) as f64),
    )
}

pub(super) fn encode<'a>(
    contents: &Contents,
    zoom: u8,
    parts: impl Iterator<Item = &'a Part<'a>>,
) -> Result<Vec<u8>, mvt::Error> {
    let mut tile = Tile::new(EXTENT);
    let [mut points, mut lines, mut names] =
        [POINT_LAYER, LINE_LAYER, NAME_LAYER].map(|name| tile.create_layer(name));
    for part in parts {
        match part {
            Part::Point(point) => points = with_point(points, contents, point, zoom)?,
            Part::Line(line) => lines = with_line(lines, contents, line.0, &line.1)?,
            Part::Name(name) => names = with_name(names, contents, name.0, &name.1)?,
        }
    }

    for layer in [points, lines, names]
        .into_iter()
        .filter(|layer| layer.num_features() > 0)
    {
        tile.add_layer(layer)?;
    }
    tile.to_bytes()
}

fn with_point(
    layer: Layer,
    contents: &Contents,
    point: &Point,
    zoom: u8,
) -> Result<Layer, mvt::Error> {
    let (_, [x, y]) = locate(point, zoom);
    let mut feature = layer.into_feature(GeomEncoder::new(GeomType::Point).point(x, y)?.encode()?);
    add_attributes(&mut feature, contents, &point.attributes);

    if let Some((label, style)) = &point.label {
        feature.add_tag_string("lbl_text", &label.text);
        feature.add_tag_uint("lbl_style", (*style).into());
        feature.add_tag_float("lbl_minzoom", label.step.zoom() as f32);
    }
    if let Some(marker) = &point.marker {
        feature.add_tag_float("lbl_radius", marker.radius);
        feature.add_tag_string("lbl_color", &css(marker.color));
    }
    Ok(feature.into_layer())
}

fn with_line(
    layer: Layer,
    contents: &Contents,
    line: &Line,
    pieces: &[Polyline],
) -> Result<Layer, mvt::Error> {
    let mut feature = layer.into_feature(geometry_of(pieces)?);
    add_attributes(&mut feature, contents, &line.attributes);
    feature.add_tag_uint("lbl_style", line.attributes.look.into());
    if let Some(color) = line.color {
        feature.add_tag_string("lbl_color", &css(color));
    }
    Ok(feature.into_layer())
}

fn with_name(
    layer: Layer,
    contents: &Contents,
    name: &LineName,
    pieces: &[Polyline],
) -> Result<Layer, mvt::Error> {
    let mut feature = layer.into_feature(geometry_of(pieces)?);
    add_attributes(&mut feature, contents, &name.attributes);
    feature.add_tag_string("lbl_text", &name.site.text);
    feature.add_tag_uint("lbl_style", name.site.look.into());
    feature.add_tag_uint("lbl_order", name.order.into());
    Ok(feature.into_layer())
}

fn geometry_of(pieces: &[Polyline]) -> Result<GeomData, mvt::Error> {
    let mut geometry = GeomEncoder::new(GeomType::Linestring);
    for piece in pieces {
        let mut units: Vec<_> = piece
            .iter()
            .map(|point| point.map(|px| (px * UNITS_PER_PX).round()))
            .collect();
        units.dedup();
        // A line needs two points, and one that is shorter than a unit must not be lost.
        if let [[x, y]] = units[..] {
            units.push([x + 1.0, y]);
        }
        units
            .into_iter()
            .try_for_each(|[x, y]| geometry.add_point(x, y))?;
        geometry.complete_geom()?;
    }
    geometry.encode()
}

fn add_attributes(feature: &mut Feature, contents: &Contents, own: &Attributes) {
    feature.set_id(own.id.into());
    let layer = contents.scene.layer_of(own.look);
    let fields = layer.data.table.schema.names().zip(&own.values);
    for (name, value) in fields.filter(|(name, _)| !is_own_field(name)) {
        match value {
            Value::Null | Value::Absent => {}
            Value::Bool(flag) => feature.add_tag_bool(name, *flag),
            // JavaScript would round a larger one.
            Value::Integer(number) if number.unsigned_abs() < 1 << 53 => {
                feature.add_tag_sint(name, *number)
            }
            Value::Real(number) => feature.add_tag_double(name, *number),
            other => feature.add_tag_string(name, &other.to_text()),
        }
    }
    feature.add_tag_string("lbl_layer", &layer.name);
}

/// Makes gzip of tiles. It is kept, since setting one up takes longer than most tiles do.
pub(super) struct Gzip(Compress);

impl Gzip {
    pub fn new() -> Self {
        Self(Compress::new(Compression::new(3), false))
    }

    pub fn compress(&mut self, tile: &[u8]) -> Result<Vec<u8>, flate2::CompressError> {
        // Most tiles of the last zooms have one label, and nothing in them repeats.
        const LEAST_TO_DEFLATE: usize = 500;
        const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];

        // Deflate adds at most an eighth to what it cannot shorten.
        let mut out = Vec::with_capacity(tile.len() + tile.len() / 8 + 64);
        out.extend(HEADER);
        if tile.len() < LEAST_TO_DEFLATE {
            // One last block, stored as it is.
            let length = tile.len() as u16;
            out.push(1);
            out.extend([length, !length].map(u16::to_le_bytes).as_flattened());
            out.extend(tile);
        } else {
            self.0.reset();
            self.0.compress_vec(tile, &mut out, FlushCompress::Finish)?;
        }

        let mut crc = Crc::new();
        crc.update(tile);
        out.extend(
            [crc.sum(), crc.amount()]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        Ok(out)
    }
}
