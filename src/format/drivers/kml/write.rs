//! Writes one document of placemarks. Fields that KML has no element for become typed extended
//! data.

use std::io::{self, BufWriter, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::format::codec::xml_text::{DECLARATION, XmlText};
use crate::format::core::columns::{self, Column, Ids};
use crate::format::core::fault::Outcome;
use crate::format::core::input::{length_of, scratch, scratch_error};
use crate::format::core::target::{Layer, Target};
use crate::geometry::{Coord, Geometry, Polygon};
use crate::layer::{Feature, FieldType, Value};

/// Any number of this many characters fits KML's 32-bit `int`.
const INT_WIDTH: usize = 9;

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let mut out = target.staging.stream(target.path)?;
    write_document(layer, target, &mut out)?;
    Ok(out.flush()?)
}

pub(crate) fn write_zipped(layer: &mut Layer, target: &mut Target) -> Outcome {
    // The size must be known first: Google Earth reads no ZIP64, which only 4 GB and more need.
    let mut document = BufWriter::new(scratch());
    write_document(layer, target, &mut document)?;
    let is_large = length_of(&mut document)? >= u64::from(u32::MAX);

    let mut archive = ZipWriter::new(scratch());
    let options = SimpleFileOptions::DEFAULT
        .compression_method(zip::CompressionMethod::Deflated)
        .large_file(is_large);
    let failed = |error: zip::result::ZipError| scratch_error(error.into());
    archive.start_file("doc.kml", options).map_err(failed)?;
    io::copy(document.get_mut(), &mut archive).map_err(scratch_error)?;
    let packed = archive.finish().map_err(failed)?;

    target.copy_from(packed)
}

/// Where each column goes.
struct Places {
    name: Option<Column>,
    description: Option<Column>,
    timestamp: Option<Column>,
    extended: Vec<Column>,
}

impl Places {
    fn of(mut columns: Vec<Column>) -> Self {
        let mut take = |name: &str, kinds: &[FieldType]| {
            let fits = |column: &Column| {
                column.name.eq_ignore_ascii_case(name) && kinds.contains(&column.kind)
            };
            let index = columns
                .iter()
                .position(|column| column.name == name && fits(column))
                .or_else(|| columns.iter().position(fits))?;
            Some(columns.remove(index))
        };
        Self {
            name: take("name", &[FieldType::Text]),
            description: take("description", &[FieldType::Text]),
            timestamp: take("timestamp", &[FieldType::Date, FieldType::DateTime]),
            extended: columns,
        }
    }
}

fn write_document(layer: &mut Layer, target: &mut Target, out: &mut impl Write) -> Outcome {
    target.require_wgs84(layer)?;
    let columns = columns::of_layer(layer, Ids::AsField, target);
    columns::warn_of_nested(&columns, target);
    let places = Places::of(columns);

    let mut xml = XmlText::default();
    xml.markup(DECLARATION)
        .markup("<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>\n");
    xml.element("name", &target.layer_name(layer)).markup("\n");
    push_schema(&mut xml, &places.extended);

    (layer.replay)(&mut |feature| {
        push_placemark(&mut xml, feature, &places);
        Ok(xml.send(out)?)
    })?;
    xml.markup("</Document>\n</kml>\n").send(out)?;
    xml.report(target);
    Ok(())
}

fn push_schema(xml: &mut XmlText, columns: &[Column]) {
    if columns.is_empty() {
        return;
    }
    xml.markup("<Schema name=\"fields\" id=\"fields\">\n");
    for column in columns {
        let kind = match column.kind {
            FieldType::Bool => "bool",
            FieldType::Integer if column.survey.width <= INT_WIDTH => "int",
            FieldType::Integer => "xsd:long",
            FieldType::Real => "double",
            _ => "string",
        };
        xml.markup("<SimpleField name=\"")
            .text(&column.name)
            .markup("\" type=\"")
            .markup(kind)
            .markup("\"/>\n");
    }
    xml.markup("</Schema>\n");
}

fn push_placemark(xml: &mut XmlText, feature: &Feature, places: &Places) {
    let text = |column: &Column| {
        Some(column.value(feature))
            .filter(|value| !value.is_null())
            .map(|value| value.to_text())
    };
    xml.open("Placemark");
    if let Some(name) = places.name.as_ref().and_then(text) {
        xml.element("name", &name);
    }
    if let Some(description) = places.description.as_ref().and_then(text) {
        xml.element("description", &description);
    }
    if let Some(time) = places.timestamp.as_ref().and_then(text) {
        xml.open("TimeStamp")
            .element("when", &time)
            .close("TimeStamp");
    }

    if !places.extended.is_empty() {
        xml.markup("<ExtendedData><SchemaData schemaUrl=\"#fields\">");
        for column in &places.extended {
            // GDAL reads a truth value only as a digit.
            let value = match column.value(feature) {
                Value::Bool(flag) if column.kind == FieldType::Bool => {
                    Some(u8::from(*flag).to_string().into())
                }
                _ => text(column),
            };
            if let Some(value) = value {
                xml.markup("<SimpleData name=\"")
                    .text(&column.name)
                    .markup("\">")
                    .text(&value)
                    .close("SimpleData");
            }
        }
        xml.markup("</SchemaData></ExtendedData>");
    }

    if let Some(geometry) = &feature.geometry {
        push_geometry(xml, geometry);
    }
    xml.markup("</Placemark>\n");
}

fn push_geometry(xml: &mut XmlText, geometry: &Geometry) {
    match geometry {
        Geometry::Point(point) => push_positions(xml, "Point", &[*point]),
        Geometry::LineString(line) => push_positions(xml, "LineString", line),
        Geometry::Polygon(polygon) => push_polygon(xml, polygon),
        Geometry::MultiPoint(points) => push_members(xml, points, |xml, point| {
            push_positions(xml, "Point", &[*point])
        }),
        Geometry::MultiLineString(lines) => push_members(xml, lines, |xml, line| {
            push_positions(xml, "LineString", line)
        }),
        Geometry::MultiPolygon(polygons) => push_members(xml, polygons, push_polygon),
        Geometry::Collection(members) => push_members(xml, members, push_geometry),
    }
}

fn push_members<T>(xml: &mut XmlText, members: &[T], push: impl Fn(&mut XmlText, &T)) {
    xml.open("MultiGeometry");
    for member in members {
        push(xml, member);
    }
    xml.close("MultiGeometry");
}

fn push_polygon(xml: &mut XmlText, polygon: &Polygon) {
    xml.open("Polygon");
    for (index, ring) in polygon.iter().enumerate() {
        let boundary = if index == 0 {
            "outerBoundaryIs"
        } else {
            "innerBoundaryIs"
        };
        push_positions(xml.open(boundary), "LinearRing", ring);
        xml.close(boundary);
    }
    xml.close("Polygon");
}

fn push_positions(xml: &mut XmlText, element: &str, positions: &[Coord]) {
    xml.open(element).open("coordinates");
    for (index, at) in positions.iter().enumerate() {
        xml.markup(if index == 0 { "" } else { " " })
            .longitude(at.x)
            .markup(",")
            .number(at.y);
        if at.has_z() {
            xml.markup(",").number(at.z);
        }
    }
    xml.close("coordinates").close(element);
}
