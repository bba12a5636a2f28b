//! `render` and `batch`, run as a user runs them.

#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod areas;
mod atlas;
mod auto;
mod basemap;
mod batch;
mod charts;
mod classes;
mod docs;
mod errors;
mod fitting;
mod frames;
mod furniture;
mod fuzz;
mod golden;
mod hierarchy;
mod insets;
mod key;
mod layering;
mod layers;
mod library;
mod lines;
mod outputs;
mod outside;
mod page;
mod pins;
mod placement;
mod replacing;
mod styles;
mod summary;
mod text;
mod tiles;
mod wording;

use serde_json::{Value, json};
use tiny_skia::Pixmap;

use common::{Scratch, fixture, overlap};

/// Makes one unit one px, with y up.
const PLAIN: &[&str] = &[
    "--crs",
    "none",
    "--extent",
    "0,0,400,300",
    "--size",
    "400x300",
];
const SWISS: &[&str] = &[
    "--crs",
    "EPSG:3857",
    "--extent",
    "650803,5730766,1180403,6094866",
    "--size",
    "1600x1100",
];

fn feature(properties: Value, kind: &str, coordinates: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn point(name: &str, x: f64, y: f64) -> Value {
    weighted(name, x, y, json!(1))
}

fn weighted(name: &str, x: f64, y: f64, n: Value) -> Value {
    feature(json!({"name": name, "n": n}), "Point", json!([x, y]))
}

fn rectangle(name: &str, [left, bottom, right, top]: [f64; 4]) -> Value {
    feature(
        json!({"name": name}),
        "Polygon",
        json!([[
            [left, bottom],
            [right, bottom],
            [right, top],
            [left, top],
            [left, bottom]
        ]]),
    )
}

fn collection(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

/// What one run wrote.
struct Rendered {
    features: Vec<Value>,
    report: Value,
    summary: String,
}

fn render_in(scratch: &Scratch, args: &[&[&str]]) -> Rendered {
    let outputs = ["-o", "labels.geojson", "--report", "report.json"];
    let summary = scratch
        .succeed(&[&["render"][..], &args.concat(), &outputs].concat())
        .stderr;
    let features = scratch.json("labels.geojson")["features"]
        .as_array()
        .unwrap()
        .clone();
    Rendered {
        features,
        report: scratch.json("report.json"),
        summary,
    }
}

fn render(features: &[Value], args: &[&[&str]]) -> Rendered {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(features));
    render_in(&scratch, &[&["in.geojson"], &args.concat()])
}

fn swiss(args: &[&str]) -> Rendered {
    render_in(
        &Scratch::new(),
        &[&[&fixture("swiss-towns.shp")], SWISS, args],
    )
}

fn ink(feature: &Value) -> Option<[f64; 4]> {
    let [left, top, right, bottom] = ["lbl_left", "lbl_top", "lbl_right", "lbl_bottom"]
        .map(|side| feature["properties"][side].as_f64());
    Some([left?, top?, right?, bottom?])
}

fn distance([left, top, right, bottom]: [f64; 4], [x, y]: [f64; 2]) -> f64 {
    (left - x)
        .max(x - right)
        .max(0.0)
        .hypot((top - y).max(y - bottom).max(0.0))
}

impl Rendered {
    fn column(&self, field: &str) -> Value {
        self.features
            .iter()
            .map(|feature| feature["properties"][field].clone())
            .collect()
    }

    fn number(&self, key: &str) -> f64 {
        self.report[key].as_f64().unwrap()
    }

    fn corners(&self, key: &str) -> [f64; 4] {
        [0, 1, 2, 3].map(|side| self.report[key][side].as_f64().unwrap())
    }

    fn named(&self, name: &str) -> &Value {
        self.features
            .iter()
            .find(|feature| feature["properties"]["name"] == name)
            .unwrap()
    }

    fn inks(&self) -> Vec<[f64; 4]> {
        self.features.iter().filter_map(ink).collect()
    }

    /// A point feature's place in px, on a plain or a web Mercator map.
    fn marker(&self, feature: &Value) -> [f64; 2] {
        let [mut x, mut y] =
            [0, 1].map(|axis| feature["geometry"]["coordinates"][axis].as_f64().unwrap());
        if self.report["crs"] != "none" {
            [x, y] =
                [x.to_radians(), y.to_radians().tan().asinh()].map(|angle| angle * 6_378_137.0);
        }
        let [left, _, right, top] =
            [0, 1, 2, 3].map(|side| self.report["extent"][side].as_f64().unwrap());
        [x - left, top - y].map(|offset| offset * self.number("width") / (right - left))
    }

    /// No label leaves the canvas, overlaps another, covers a marker or, unless on a leader, lies
    /// nearer to another's.
    #[track_caller]
    fn assert_legible(&self) {
        let drawn = self
            .features
            .iter()
            .filter(|feature| feature["properties"]["lbl_marker"] == true);
        let markers: Vec<_> = drawn.map(|feature| self.marker(feature)).collect();
        let inks = self.inks();
        assert!(
            !inks.is_empty() && !markers.is_empty(),
            "there is nothing to check"
        );
        for (feature, own) in self
            .features
            .iter()
            .filter_map(|feature| Some((feature, ink(feature)?)))
        {
            assert!(
                own[0] >= 0.0
                    && own[1] >= 0.0
                    && own[2] <= self.number("width")
                    && own[3] <= self.number("height"),
                "{feature}"
            );
            assert_eq!(
                inks.iter().filter(|other| overlap(**other, own)).count(),
                1,
                "{feature}"
            );
            let nearest = markers
                .iter()
                .map(|marker| distance(own, *marker))
                .fold(f64::MAX, f64::min);
            let is_waived = feature["properties"]["lbl_leader"] == true
                || feature["properties"]["lbl_pin"] == true;
            assert!(
                nearest >= 2.0 || feature["properties"]["lbl_pin"] == true,
                "{feature}"
            );
            assert!(
                is_waived || nearest > distance(own, self.marker(feature)) - 0.001,
                "{feature}"
            );
        }
    }
}

/// A command line with no quoted spaces.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// The content of an SVG's group, or nothing if it has none of that name.
fn group<'a>(svg: &'a str, name: &str) -> &'a str {
    let content = svg.split(&format!(r#"inkscape:label="{name}""#)).nth(1);
    content.map_or("", |rest| rest.split("inkscape:groupmode").next().unwrap())
}

/// The texts in a group of an SVG, each with the start of its baseline.
fn texts_at(svg: &str, name: &str) -> Vec<(String, [f64; 2])> {
    let text = |piece: &str| {
        let (words, rest) = piece.split_once(r#"" transform="matrix("#).unwrap();
        let numbers: Vec<f64> = rest
            .split([' ', ')'])
            .take(6)
            .map(|x| x.parse().unwrap())
            .collect();
        (words.into(), [numbers[4], numbers[5]])
    };
    group(svg, name)
        .split(r#"aria-label=""#)
        .skip(1)
        .map(text)
        .collect()
}

fn texts(svg: &str, name: &str) -> Vec<String> {
    texts_at(svg, name)
        .into_iter()
        .map(|(text, _)| text)
        .collect()
}

/// Left, top, right and bottom of the first path in a group of an SVG, which has only straight edges.
fn first_box(svg: &str, name: &str) -> [f64; 4] {
    let data = group(svg, name)
        .split(r#" d=""#)
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let numbers: Vec<f64> = data
        .split(['M', 'L', 'Z', ' '])
        .filter_map(|x| x.parse().ok())
        .collect();
    let along = |axis: usize| numbers.iter().skip(axis).step_by(2).copied();
    let least = |axis| along(axis).fold(f64::MAX, f64::min);
    let most = |axis| along(axis).fold(f64::MIN, f64::max);
    [least(0), least(1), most(0), most(1)]
}

fn encloses(outer: [f64; 4], inner: [f64; 4]) -> bool {
    (0..2).all(|axis| outer[axis] <= inner[axis] && inner[axis + 2] <= outer[axis + 2])
}

/// A map with its SVG and PNG, which stay in the folder as a.svg and a.png.
fn draw_in(scratch: &Scratch, args: &[&[&str]]) -> (Rendered, String) {
    let map = render_in(scratch, &[&args.concat(), &words("-o a.svg -o a.png")]);
    (map, scratch.text("a.svg"))
}

fn picture(scratch: &Scratch, name: &str) -> Pixmap {
    Pixmap::decode_png(&scratch.read(name)).unwrap()
}

fn color_at(picture: &Pixmap, x: u32, y: u32) -> [u8; 4] {
    let color = picture.pixel(x, y).unwrap().demultiply();
    [color.red(), color.green(), color.blue(), color.alpha()]
}

/// The share of the pixels in which some channel differs by more than `tolerance`.
fn difference(a: &Pixmap, b: &Pixmap, tolerance: u8) -> f64 {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    let pixels = a.data().chunks(4).zip(b.data().chunks(4));
    pixels
        .filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > tolerance))
        .count() as f64
        / a.pixels().len() as f64
}
