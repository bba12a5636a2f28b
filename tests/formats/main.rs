//! `convert` and `info`, and through them every reader and writer.

#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod bad_rows;
mod command;
mod containers;
mod coordinates;
mod crs;
mod csv;
mod fuzz;
mod gdal;
mod geojson;
mod gpx;
mod indexes;
mod join;
mod json_dialects;
mod kml;
mod limits;
mod peers;
mod replacing;
mod round_trip;
mod shapefile;
mod sheets;
mod values;

use std::io::{Cursor, Write};

use serde_json::{Value, json};

use common::{Scratch, fixture};

fn sample(name: &str) -> String {
    fixture(&format!("formats/{name}"))
}

fn sample_bytes(name: &str) -> Vec<u8> {
    std::fs::read(sample(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    // Git may check text out with either line ending.
    String::from_utf8(sample_bytes(name))
        .unwrap()
        .replace("\r\n", "\n")
}

fn sample_features(name: &str) -> Vec<Value> {
    features_of(serde_json::from_str(&sample_text(name)).unwrap())
}

fn features_of(mut collection: Value) -> Vec<Value> {
    serde_json::from_value(collection["features"].take()).unwrap()
}

/// What a layer converts to, and what is said meanwhile.
struct Read {
    features: Vec<Value>,
    said: String,
}

#[track_caller]
fn read(scratch: &Scratch, input: &str, flags: &[&str]) -> Read {
    let outcome = scratch.succeed(&[&["convert", input, "-", "--to", "geojson"], flags].concat());
    Read {
        features: features_of(outcome.json()),
        said: outcome.stderr,
    }
}

#[track_caller]
fn read_bytes(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Read {
    let scratch = Scratch::new();
    scratch.write(name, content);
    read(&scratch, name, flags)
}

/// Expects the exit code and the words, the file's name among them, and that nothing is written.
#[track_caller]
fn refused(name: &str, content: impl AsRef<[u8]>, code: i32, words: &[&str]) {
    let scratch = Scratch::new();
    scratch.write(name, content);
    scratch.fail(
        &["convert", name, "out.geojson"],
        code,
        &[&[name], words].concat(),
    );
    assert_eq!(scratch.list("."), [name]);
}

impl Read {
    fn column(&self, field: &str) -> Value {
        self.features
            .iter()
            .map(|feature| feature["properties"][field].clone())
            .collect()
    }

    fn coordinates(&self) -> Value {
        self.features
            .iter()
            .map(|feature| feature["geometry"]["coordinates"].clone())
            .collect()
    }

    #[track_caller]
    fn saying(self, words: &[&str]) -> Self {
        words
            .iter()
            .for_each(|word| assert!(self.said.contains(word), "no {word:?} in:\n{}", self.said));
        self
    }

    /// Compared as text, since objects are equal in any order.
    #[track_caller]
    fn assert_is(&self, expected: &[Value], case: &str) {
        assert_eq!(
            json!(self.features).to_string(),
            json!(expected).to_string(),
            "{case}\n{}",
            self.said
        );
    }
}

fn feature(properties: Value, geometry: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}

fn point(x: f64, y: f64) -> Value {
    json!({"type": "Point", "coordinates": [x, y]})
}

fn collection(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

/// A point for each object of properties.
fn points_with(properties: Value) -> String {
    collection(
        &properties
            .as_array()
            .unwrap()
            .iter()
            .map(|own| feature(own.clone(), point(7.0, 46.0)))
            .collect::<Vec<_>>(),
    )
}

/// The shapes, with a height at every position.
fn raised_shapes() -> String {
    let text = sample_text("shapes.geojson");
    let raise = |piece: &str| {
        if piece
            .trim_end_matches(']')
            .ends_with(|c: char| c.is_ascii_digit())
        {
            piece.replace(']', ",1.5]")
        } else {
            piece.into()
        }
    };
    text.split_inclusive(']').map(raise).collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn western(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

fn zipped(members: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(name.as_ref(), zip::write::SimpleFileOptions::DEFAULT)
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const FORMATS: [&str; 8] = [
    "geojson", "geojsonl", "shp", "zip", "csv", "tsv", "gpkg", "fgb",
];
