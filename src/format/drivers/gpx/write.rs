//! Writes GPX 1.1: points as waypoints, single lines as routes, and all other lines as tracks.
//!
//! The standard wants them in that order, so a mixed layer is gone through once for each.

use std::io::Write;

use foldhash::HashSet;

use super::elements::{LINE_ELEMENTS, LINK, OWN_PREFIX, POINT_ELEMENTS, TIMES_FIELD, guessed};
use crate::format::codec::xml_text::{DECLARATION, XmlText};
use crate::format::core::columns::{self, Column, Ids};
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::target::{Layer, Target};
use crate::geometry::{Coord, Geometry, Part};
use crate::layer::{Feature, FieldType, Value};
use crate::words::counted;

const ROOT: &str = "<gpx version=\"1.1\" creator=\"maplabel\" \
    xmlns=\"http://www.topografix.com/GPX/1/1\" xmlns:ogr=\"http://osgeo.org/gdal\">\n";

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    target.require_wgs84(layer)?;
    warn_of_geometry(layer, target)?;
    let columns = columns::of_layer(layer, Ids::AsField, target);
    let has_lines = layer
        .survey
        .geometry_counts()
        .any(|(name, _)| !name.contains("Point"));
    let times = columns
        .iter()
        .find(|column| has_lines && column.name == TIMES_FIELD);
    let is_nested = |index: usize| {
        columns[index].is_nested() && times.is_none_or(|times| times.name != columns[index].name)
    };
    columns::warn_of(&columns, is_nested, target, columns::NESTED_AS_TEXT);

    let mut writer = Writer {
        xml: XmlText::default(),
        points: Places::of(&columns, &POINT_ELEMENTS),
        lines: Places::of(&columns, &LINE_ELEMENTS),
        times,
    };
    let mut out = target.staging.stream(target.path)?;
    writer.xml.markup(DECLARATION).markup(ROOT);

    let [
        points,
        routes,
        polygons,
        multipoints,
        tracks,
        multipolygons,
        collections,
    ] = layer.survey.geometries;
    let passes: [(u64, Push); 3] = [
        (points + multipoints + collections, Writer::push_waypoints),
        (routes, Writer::push_route),
        (
            tracks + polygons + multipolygons + collections,
            Writer::push_track,
        ),
    ];
    for (_, push) in passes.into_iter().filter(|(count, _)| *count > 0) {
        (layer.replay)(&mut |feature| {
            if let Some(geometry) = &feature.geometry {
                push(&mut writer, feature, geometry);
            }
            Ok(writer.xml.send(&mut out)?)
        })?;
    }

    writer.xml.markup("</gpx>\n").send(&mut out)?;
    writer.xml.report(target);
    Ok(out.flush()?)
}

fn warn_of_geometry(layer: &Layer, target: &mut Target) -> Outcome {
    let survey = layer.survey;
    let [_, _, polygons, multipoints, _, multipolygons, collections] = survey.geometries;
    let without = survey.features - survey.geometries.iter().sum::<u64>();
    if without > 0 && without == survey.features {
        return refuse(
            "GPX holds nothing without a position, and no feature has one; write another format",
        );
    }

    if without > 0 {
        target.warn(format!(
            "GPX holds nothing without a position, so it leaves out {}",
            counted(without, "feature")
        ));
    }
    if polygons + multipolygons > 0 {
        target.warn("GPX has no polygons, so their outlines are written as tracks");
    }
    if multipoints + collections > 0 {
        target.warn("GPX has no multi-points or collections, so each point becomes a waypoint, and the rest a track");
    }
    Ok(())
}

/// Where each column goes, in a waypoint or in a line.
struct Places<'a> {
    standard: Vec<(&'static str, Option<&'a Column>)>,
    /// The address, text and type of each link.
    links: Vec<[Option<&'a Column>; 3]>,
    /// Each with the name of its element.
    extensions: Vec<(String, &'a Column)>,
}

impl<'a> Places<'a> {
    fn of(columns: &'a [Column], elements: &[(&'static str, FieldType)]) -> Self {
        let mut rest: Vec<&Column> = columns.iter().collect();
        let mut take = |name: &str, kind: FieldType| {
            let fits = |column: &&Column| {
                column.name.eq_ignore_ascii_case(name)
                    && column.kind.merge(kind) == kind
                    && (kind != FieldType::Text || column.kind.is_text())
            };
            Some(rest.remove(rest.iter().position(fits)?))
        };

        let standard = elements
            .iter()
            .map(|&(name, kind)| {
                (
                    name,
                    match name {
                        "desc" => take(name, kind).or_else(|| take("description", kind)),
                        _ => (name != LINK.0).then(|| take(name, kind)).flatten(),
                    },
                )
            })
            .collect();
        let mut links = Vec::new();
        while let Some(address) = take(&format!("link{}_href", links.len() + 1), FieldType::Text) {
            let [text, kind] = ["text", "type"]
                .map(|part| take(&format!("link{}_{part}", links.len() + 1), FieldType::Text));
            links.push([Some(address), text, kind]);
        }

        let mut taken = HashSet::default();
        let extensions = rest
            .into_iter()
            .map(|column| (element_name(&column.name, &mut taken), column))
            .collect();
        Self {
            standard,
            links,
            extensions,
        }
    }
}

/// A name that XML allows, and that no other field has.
fn element_name(field: &str, taken: &mut HashSet<String>) -> String {
    let mut name = field.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        name.insert(0, '_');
    }
    let mut numbered =
        std::iter::once(name.clone()).chain((2..).map(|number| format!("{name}_{number}")));
    numbered
        .find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}

type Push<'a> = fn(&mut Writer<'a>, &Feature, &Geometry);

struct Writer<'a> {
    xml: XmlText,
    points: Places<'a>,
    lines: Places<'a>,
    times: Option<&'a Column>,
}

impl Writer<'_> {
    fn push_waypoints(&mut self, feature: &Feature, geometry: &Geometry) {
        geometry.for_each_part(&mut |part| {
            if let Part::Point(at) = part {
                push_position(&mut self.xml, "wpt", at);
                push_attributes(
                    &mut self.xml,
                    feature,
                    &self.points,
                    Value::real(at.z),
                    None,
                );
                self.xml.markup("</wpt>\n");
            }
        });
    }

    fn push_route(&mut self, feature: &Feature, geometry: &Geometry) {
        if let Geometry::LineString(line) = geometry {
            let mut times = self.open_line("rte", feature, line.len());
            self.push_points("rtept", line, &mut times);
            self.xml.markup("</rte>\n");
        }
    }

    fn push_track(&mut self, feature: &Feature, geometry: &Geometry) {
        let mut segments: Vec<&[Coord]> = Vec::new();
        geometry.for_each_part(&mut |part| match part {
            Part::Point(_) => {}
            Part::Line(line) => segments.push(line),
            Part::Polygon(rings) => segments.extend(rings.iter().map(Vec::as_slice)),
        });
        if segments.is_empty() || matches!(geometry, Geometry::LineString(_)) {
            return;
        }

        let mut times = self.open_line(
            "trk",
            feature,
            segments.iter().map(|segment| segment.len()).sum(),
        );
        for segment in segments {
            self.xml.markup("<trkseg>\n");
            self.push_points("trkpt", segment, &mut times);
            self.xml.close("trkseg");
        }
        self.xml.markup("</trk>\n");
    }

    /// Gives the time of each position, if the feature has exactly those.
    fn open_line(
        &mut self,
        element: &str,
        feature: &Feature,
        positions: usize,
    ) -> std::vec::IntoIter<Option<String>> {
        let listed = self.times.and_then(|column| {
            serde_json::from_str::<Vec<Option<String>>>(&column.value(feature).to_text()).ok()
        });
        let times = listed.filter(|times| times.len() == positions);

        let used = times.as_ref().map(|_| TIMES_FIELD);
        push_attributes(
            self.xml.open(element),
            feature,
            &self.lines,
            Value::Null,
            used,
        );
        self.xml.markup("\n");
        times.unwrap_or_default().into_iter()
    }

    fn push_points(
        &mut self,
        element: &str,
        line: &[Coord],
        times: &mut impl Iterator<Item = Option<String>>,
    ) {
        for at in line {
            push_position(&mut self.xml, element, *at);
            if at.has_z() {
                self.xml.open("ele").number(at.z).close("ele");
            }
            if let Some(time) = times.next().flatten() {
                self.xml.element("time", &time);
            }
            self.xml.close(element).markup("\n");
        }
    }
}

fn push_position(xml: &mut XmlText, element: &str, at: Coord) {
    xml.markup("<")
        .markup(element)
        .markup(" lat=\"")
        .number(at.y)
        .markup("\" lon=\"")
        .longitude(at.x)
        .markup("\">");
}

/// `height` is the elevation where no field gives one. The field `used` is written elsewhere.
fn push_attributes(
    xml: &mut XmlText,
    feature: &Feature,
    places: &Places,
    height: Value,
    used: Option<&str>,
) {
    let value_of = |column: Option<&Column>| {
        column
            .map(|own| own.value(feature))
            .filter(|value| !value.is_null())
    };
    for &(name, column) in &places.standard {
        match value_of(column).or((name == "ele").then_some(&height)) {
            _ if name == LINK.0 => push_links(xml, feature, &places.links),
            None | Some(Value::Null) => {}
            Some(Value::Real(number)) => drop(xml.open(name).number(*number).close(name)),
            Some(other) => drop(xml.element(name, &other.to_text())),
        }
    }

    let is_due = |(_, column): &&(String, &Column)| {
        !column.value(feature).is_null() && used != Some(&column.name)
    };
    let mut due = places.extensions.iter().filter(is_due).peekable();
    if due.peek().is_some() {
        xml.open("extensions");
        due.for_each(|(name, column)| push_extension(xml, name, column, feature));
        xml.close("extensions");
    }
}

fn push_links(xml: &mut XmlText, feature: &Feature, links: &[[Option<&Column>; 3]]) {
    for link in links {
        let [address, text, kind] =
            link.map(|column| Some(column?.value(feature)).filter(|value| !value.is_null()));
        if address.or(text).or(kind).is_none() {
            continue;
        }

        xml.markup("<link href=\"")
            .text(&address.map(Value::to_text).unwrap_or_default())
            .markup("\">");
        for (name, value) in [("text", text), ("type", kind)] {
            if let Some(value) = value {
                xml.element(name, &value.to_text());
            }
        }
        xml.close("link");
    }
}

/// Attributes give the field's true name and type, where the element would mislead.
fn push_extension(xml: &mut XmlText, name: &str, column: &Column, feature: &Feature) {
    let value = column.value(feature);
    let text = match value {
        Value::Real(number) if number.fract() == 0.0 => format!("{number:.1}").into(),
        Value::Real(number) => number.to_string().into(),
        other => other.to_text(),
    };

    xml.markup("<").markup(OWN_PREFIX).markup(name);
    if name != column.name {
        xml.markup(" name=\"").text(&column.name).markup("\"");
    }
    if (column.kind.is_text() || column.is_nested()) && !matches!(guessed(&text), Value::Text(_)) {
        xml.markup(" type=\"text\"");
    }
    xml.markup(">")
        .text(&text)
        .markup("</")
        .markup(OWN_PREFIX)
        .markup(name)
        .markup(">");
}
