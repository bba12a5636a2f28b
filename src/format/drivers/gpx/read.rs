//! Reads a file twice: to see which layers it has, and then for the features of one.
//!
//! One point or line is in memory at a time. A line takes its points' elevations as heights.

use compact_str::CompactString;

use super::attributes::Features;
use super::elements::{BEND, TIMES_FIELD};
use crate::format::codec::xml::{self, Element, Xml};
use crate::format::core::fault::{Outcome, Tally, excerpt, refuse};
use crate::format::core::input::Input;
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::geometry::{Coord, Geometry};
use crate::layer::Value;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Waypoints,
    Routes,
    Tracks,
    RoutePoints,
    TrackPoints,
}

/// Each with its name and the element that it is made of. The last two only show the same lines in
/// another way, so they are read only by name.
const LAYERS: [(Kind, &str, &str); 5] = [
    (Kind::Waypoints, "waypoints", "wpt"),
    (Kind::Routes, "routes", "rte"),
    (Kind::Tracks, "tracks", "trk"),
    (Kind::RoutePoints, "route_points", "rte"),
    (Kind::TrackPoints, "track_points", "trk"),
];
const MAIN_LAYERS: usize = 3;

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut text = xml::open(input, out)?;
    let present = Xml::read(&mut text, present_layers)?;
    let (kind, name, element) = choose(present, out.options.layer.as_deref())?;
    out.header.name = name.into();
    out.declare_wgs84();

    let mut reader = Reader {
        features: Features::new(out),
        kind,
        lines: 0,
        has_point_details: false,
        bad_points: Tally::default(),
    };
    Xml::read(&mut text, |xml, _| {
        while let Some(child) = xml.child()? {
            match kind {
                _ if !child.is(element) => xml.skip()?,
                Kind::Waypoints => reader.emit_point(&xml.whole(child)?)?,
                _ => reader.read_line(xml)?,
            }
        }
        Ok(())
    })?;

    let Reader {
        bad_points,
        has_point_details,
        ..
    } = reader;
    if let Some(points) = bad_points.summary() {
        out.warn(format!(
            "lines pass over the points whose position cannot be read: {points}"
        ));
    }
    if has_point_details {
        let points = name.trim_end_matches('s');
        out.lose(format!("of each point on its lines, only the elevation and time are kept; --layer {points}_points gives the rest"));
    }
    Ok(())
}

fn present_layers(xml: &mut Xml, root: Element) -> Outcome<[bool; MAIN_LAYERS]> {
    if !root.is("gpx") {
        return refuse(format!(
            "it is XML but not GPX, as it begins with {}; name its format with --from",
            excerpt(&root.name)
        ));
    }

    let mut present = [false; MAIN_LAYERS];
    while let Some(child) = xml.child()? {
        for (is_present, (.., element)) in present.iter_mut().zip(LAYERS) {
            *is_present |= child.is(element);
        }
        xml.skip()?;
    }
    Ok(present)
}

fn choose(
    present: [bool; MAIN_LAYERS],
    wanted: Option<&str>,
) -> Outcome<(Kind, &'static str, &'static str)> {
    let offered: Vec<_> = match wanted {
        Some(_) => LAYERS.into(),
        None if present == [false; MAIN_LAYERS] => return Ok(LAYERS[0]),
        None => (0..MAIN_LAYERS)
            .filter(|index| present[*index])
            .map(|index| LAYERS[index])
            .collect(),
    };
    let names: Vec<String> = offered.iter().map(|(_, name, _)| (*name).into()).collect();
    Ok(offered[choose_layer(&names, wanted)?])
}

struct Reader<'a, 'b> {
    features: Features<'a, 'b>,
    kind: Kind,
    /// How many routes or tracks have been read.
    lines: i64,
    /// Whether a point of a line had more than an elevation and a time.
    has_point_details: bool,
    /// The points of lines whose position cannot be read.
    bad_points: Tally,
}

/// A route or a track, as far as it has been read. A route is one segment.
#[derive(Default)]
struct Line {
    /// Each position with its time.
    segments: Vec<Vec<(Coord, Option<CompactString>)>>,
    /// How many points the last segment has had.
    points: i64,
}

impl Line {
    fn begin_segment(&mut self) {
        self.segments.push(Vec::new());
        self.points = 0;
    }
}

impl Reader<'_, '_> {
    fn emit_point(&mut self, point: &Element) -> Outcome {
        for child in &point.children {
            self.features.put_element(child)?;
        }
        let geometry = position(point).map(|at| Some(Geometry::Point(at)));
        self.features.emit(geometry.map_err(Into::into))
    }

    fn read_line(&mut self, xml: &mut Xml) -> Outcome {
        let is_feature = matches!(self.kind, Kind::Routes | Kind::Tracks);
        let mut line = Line::default();
        while let Some(child) = xml.child()? {
            if child.is("trkseg") {
                line.begin_segment();
                while let Some(point) = xml.child()? {
                    match point.is("trkpt") {
                        true => self.add_point(&xml.whole(point)?, &mut line)?,
                        false => xml.skip()?,
                    }
                }
            } else if child.is_among(&["rtept", "trkpt"]) {
                self.add_point(&xml.whole(child)?, &mut line)?;
            } else if is_feature {
                self.features.put_element(&xml.whole(child)?)?;
            } else {
                xml.skip()?;
            }
        }

        self.lines += 1;
        if is_feature {
            self.emit_line(line)
        } else {
            Ok(())
        }
    }

    fn add_point(&mut self, point: &Element, line: &mut Line) -> Outcome {
        if line.segments.is_empty() {
            line.begin_segment();
        }
        let segment = line.segments.len() - 1;
        line.points += 1;

        let numbers: &[(&str, i64)] = match self.kind {
            Kind::RoutePoints => &[
                ("route_fid", self.lines),
                ("route_point_id", line.points - 1),
            ],
            Kind::TrackPoints => &[
                ("track_fid", self.lines),
                ("track_seg_id", segment as i64),
                ("track_seg_point_id", line.points - 1),
            ],
            _ => {
                self.extend_line(point, line, segment);
                return Ok(());
            }
        };

        for (name, number) in numbers {
            self.features.put(name, Value::Integer(*number))?;
        }
        self.emit_point(point)
    }

    fn extend_line(&mut self, point: &Element, line: &mut Line, segment: usize) {
        let z = point
            .child("ele")
            .and_then(|ele| ele.text.parse().ok())
            .unwrap_or(f64::NAN);
        let time = point.child("time").map(|time| time.text.clone());
        self.has_point_details |= point
            .children
            .iter()
            .any(|child| !child.is_among(&["ele", "time"]));

        // Garmin lists the bends of the road that follows a route's point.
        let extensions = point.all("extensions").flat_map(|own| &own.children);
        let bends = extensions
            .flat_map(|own| own.all(BEND))
            .map(|bend| (bend, f64::NAN, None));
        for (element, z, time) in [(point, z, time)].into_iter().chain(bends) {
            match position(element) {
                Ok(at) => line.segments[segment].push((Coord { z, ..at }, time)),
                Err(fault) => self
                    .bad_points
                    .add(|| format!("feature {} ({fault})", self.lines + 1)),
            }
        }
    }

    fn emit_line(&mut self, mut line: Line) -> Outcome {
        line.segments.retain(|segment| !segment.is_empty());
        // A pause can leave a segment of one point, and no format allows such a line.
        for segment in line
            .segments
            .iter_mut()
            .filter(|segment| segment.len() == 1)
        {
            segment.push(segment[0].clone());
        }

        let times: Vec<_> = line
            .segments
            .iter()
            .flatten()
            .map(|(_, time)| time.as_deref())
            .collect();
        if times.iter().any(Option::is_some) {
            self.features.put(
                TIMES_FIELD,
                Value::Json(serde_json::json!(times).to_string().into()),
            )?;
        }

        let lines = line
            .segments
            .into_iter()
            .map(|segment| segment.into_iter().map(|(at, _)| at).collect());
        let lines: Vec<Vec<Coord>> = lines.collect();
        self.features.emit(Ok(Some(match self.kind {
            Kind::Routes => Geometry::LineString(lines.concat()),
            _ => Geometry::MultiLineString(lines),
        })))
    }
}

fn position(point: &Element) -> Result<Coord, String> {
    let number = |name: &str| {
        let text = point
            .attribute(name)
            .ok_or_else(|| format!("a point has no {name}"))?;
        text.trim()
            .parse()
            .map_err(|_| format!("the {name} {} is not a number", excerpt(text)))
    };
    Ok(Coord::new(number("lon")?, number("lat")?))
}
