//! What the fuzz targets share. They go through the public library, so a finding is one that a user
//! could meet.
//!
//! Any error is a fine result. A panic, a hang, a runaway allocation or an output that cannot be
//! read back is not.

use std::fs;
use std::path::Path;

use maplabel::convert::{ConvertOptions, convert, info};
use maplabel::solve::{Effort, Options, Problem};
use maplabel::{Layer, Map};
use tempfile::TempDir;

/// Stands between the files of one case. `run.sh` joins its seeds with it.
const SEPARATOR: &[u8] = b"\n==next==\n";
const TOWNS: &[u8] = include_bytes!("../../fixtures/formats/towns.csv");
const SHAPES: &[u8] = include_bytes!("../../fixtures/formats/shapes.geojson");

/// Cuts a case into the files of one dataset. The later ones may be missing.
pub fn parts<'a, const N: usize>(
    mut data: &'a [u8],
    names: [&'a str; N],
) -> Vec<(&'a str, &'a [u8])> {
    let mut files = Vec::new();
    for name in names {
        let end = data
            .windows(SEPARATOR.len())
            .position(|bytes| bytes == SEPARATOR);
        files.push((name, &data[..end.unwrap_or(data.len())]));
        let Some(end) = end else { break };
        data = &data[end + SEPARATOR.len()..];
    }
    files
}

/// A folder with these files, and two sound layers.
fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, bytes) in [("towns.csv", TOWNS), ("shapes.geojson", SHAPES)]
        .iter()
        .chain(files)
    {
        fs::write(folder.path().join(name), bytes).expect("room in the scratch folder");
    }
    folder
}

/// The case's length chooses, so that each writer gets its share of cases.
fn one_of<'a>(choices: &[&'a str], data: &[u8]) -> &'a str {
    choices[data.len() % choices.len()]
}

fn convert_and_read_back(input: &Path, output: &Path, options: &ConvertOptions) {
    if let Ok(done) = convert(input, output, options) {
        assert_eq!(
            info(output, &Default::default())
                .expect("our output can be read")
                .features,
            done.written
        );
    }
}

/// Converts the first of the files.
pub fn convert_layer(files: &[(&str, &[u8])]) {
    let folder = folder_with(files);
    let output = one_of(
        &["b.geojson", "b.shp", "b.csv", "b.fgb", "b.gpkg"],
        files[0].1,
    );
    convert_and_read_back(
        &folder.path().join(files[0].0),
        &folder.path().join(output),
        &ConvertOptions::default(),
    );
}

pub fn fuzz_geopackage(data: &[u8]) {
    let folder = folder_with(&[("a.gpkg", data)]);
    let file = |name: &str| folder.path().join(name);
    let mut options = ConvertOptions::default();
    options.overwrite = true;
    for layer in [None, Some("towns"), Some("shapes"), Some("curves")] {
        options.input.layer = layer.map(Into::into);
        convert_and_read_back(&file("a.gpkg"), &file("b.geojson"), &options);
    }
    options.input.layer = None;
    let _ = convert(&file("towns.csv"), &file("a.gpkg"), &options);
}

pub fn fuzz_crs(data: &[u8]) {
    let (folder, text) = (folder_with(&[]), String::from_utf8_lossy(data).into_owned());
    let (mut to, mut from) = (ConvertOptions::default(), ConvertOptions::default());
    (to.crs, from.input.crs) = (Some(text.clone()), Some(text));
    convert_and_read_back(
        &folder.path().join("towns.csv"),
        &folder.path().join("b.shp"),
        &to,
    );
    let _ = convert(
        &folder.path().join("towns.csv"),
        &folder.path().join("b.geojson"),
        &from,
    );
}

pub fn fuzz_condition(data: &[u8]) {
    let folder = folder_with(&[]);
    let mut options = ConvertOptions::default();
    options.condition = Some(String::from_utf8_lossy(data).into());
    convert_and_read_back(
        &folder.path().join("towns.csv"),
        &folder.path().join("b.geojsonl"),
        &options,
    );
}

pub fn fuzz_problem(data: &[u8]) {
    let folder = folder_with(&[("problem", data)]);
    let mut options = Options::default();
    (options.effort, options.overlap) = (Effort::Fast, data.len() % 2 == 0);
    if let Ok(solution) =
        Problem::read(folder.path().join("problem")).and_then(|problem| problem.solve(&options))
    {
        assert!(options.overlap || solution.overlapping == 0);
    }
}

pub fn fuzz_map_file(data: &[u8]) {
    // No case may name a file outside its folder, or standard input.
    let text = String::from_utf8_lossy(data)
        .replace(['/', '\\'], "")
        .replace("'-'", "''")
        .replace("\"-\"", "''");
    let folder = folder_with(&[("map.toml", text.as_bytes())]);
    let draw = || {
        let mut map = Map::open(folder.path().join("map.toml"))?;
        // A valid poster would take all the time.
        map.set("size", "160x120")?
            .set("dpi", 96)?
            .set("effort", "fast")?
            .set("threads", 1)?;
        map.place()?.write([folder
            .path()
            .join(one_of(&["b.svg", "b.png", "b.pdf", "b.geojson"], data))])
    };
    let _ = draw();
}

/// Draws the towns with one setting that names a file of this content.
pub fn draw_with(setting: &str, name: &str, data: &[u8]) {
    let folder = folder_with(&[(name, data)]);
    let draw = || {
        let mut map = Map::new();
        map.add(Layer::new(folder.path().join("towns.csv")));
        map.set("size", "160x120")?
            .set(setting, folder.path().join(name).display())?;
        map.place()?.write([folder
            .path()
            .join(one_of(&["b.svg", "b.png", "b.pdf", "b.geojson"], data))])
    };
    let _ = draw();
}
