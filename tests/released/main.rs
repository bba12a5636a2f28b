//! The two promises: programs written against a release keep working, and what users stored still
//! opens.

#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod library;

use serde_json::Value;

use common::Scratch;

/// The frame of the stored anchors.
const FRAME: &[&str] = &[
    "--crs",
    "EPSG:3857",
    "--extent",
    "650803,5730766,1180403,6094866",
    "--size",
    "800x550",
];
const FORMATS: [&str; 9] = [
    "geojson", "geojsonl", "geojsons", "shp", "zip", "csv", "tsv", "gpkg", "fgb",
];

/// A folder with the release's files in it.
fn release() -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(common::repository().join("tests/released/0.1.0")).unwrap() {
        let entry = entry.unwrap();
        scratch.write(
            entry.file_name().to_str().unwrap(),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    scratch
}

/// Every member of `then` is in `now` with the same value. More may have been added.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, place: &str) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            for (key, value) in then {
                let found = now
                    .get(key)
                    .unwrap_or_else(|| panic!("{place} has lost {key}"));
                assert_holds(found, value, &format!("{place}.{key}"));
            }
        }
        // Times differ, and wording may.
        (Value::Number(_), Value::Number(_)) if place.contains(".seconds") => {}
        (Value::Array(_), Value::Array(_)) if place.ends_with(".warnings") => {}
        (Value::Array(now), Value::Array(then)) => {
            assert_eq!(now.len(), then.len(), "{place}");
            now.iter()
                .zip(then)
                .for_each(|(now, then)| assert_holds(now, then, place));
        }
        (Value::Number(now), Value::Number(then)) => {
            let (now, then) = (now.as_f64().unwrap(), then.as_f64().unwrap());
            assert!(
                (now - then).abs() <= 1e-9 * then.abs().max(1.0),
                "{place}: {now}, and was {then}"
            );
        }
        _ => assert_eq!(now, then, "{place}"),
    }
}

fn as_geojson(scratch: &Scratch, file: &str) -> Value {
    scratch
        .succeed(&["convert", file, "-", "--to", "geojson"])
        .json()
}

#[test]
fn every_flag_is_still_there_with_its_default() {
    let scratch = release();
    for line in scratch.text("flags.tsv").lines() {
        let cells: Vec<_> = line.split('\t').collect();
        let help = String::from_utf8(scratch.succeed(&[cells[0], "--help"]).stdout).unwrap();
        let is_flag = |line: &str| line.trim_start().starts_with('-');
        let is_this = |line: &str| {
            line.trim_start()
                .strip_prefix(cells[1])
                .is_some_and(|rest| !rest.starts_with(|c: char| c == '-' || c.is_alphabetic()))
        };

        let mut lines = help.lines().skip_while(|line| !is_this(line));
        let first = lines.next().unwrap_or_else(|| panic!("{line} is gone"));
        let entry = [first]
            .into_iter()
            .chain(lines.take_while(|line| !is_flag(line)));
        let entry = entry
            .flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ");
        assert!(
            entry.contains(cells.get(2).unwrap_or(&"")),
            "{line}: {entry}"
        );
    }
}

#[test]
fn stored_anchors_open_whole_in_every_format() {
    let scratch = release();
    let stored = scratch.json("anchors.geojson");
    for format in FORMATS {
        assert_holds(
            &as_geojson(&scratch, &format!("anchors.{format}")),
            &stored,
            format,
        );
    }
}

#[test]
fn stored_anchors_serve_as_pins_and_are_written_again_with_the_same_fields() {
    for format in FORMATS {
        let (scratch, file) = (release(), format!("anchors.{format}"));
        let flags = ["--pins", &file, "-o", &file, "--report", "now.json"];
        let stored = scratch.json("anchors.geojson");
        scratch.succeed(&[&["render", "towns.geojson"], FRAME, &flags].concat());

        assert!(stored.to_string().contains(r#""lbl_status":"pinned""#));
        assert_holds(&as_geojson(&scratch, &file), &stored, format);
        let mut report = scratch.json("report.json");
        report["warnings"] = Value::Array(Vec::new());
        assert_holds(&scratch.json("now.json"), &report, "report");
    }
}

#[test]
fn stored_map_files_and_job_lists_run() {
    let scratch = release();
    let printed = String::from_utf8(scratch.succeed(&["batch", "jobs.jsonl"]).stdout).unwrap();
    let rows = |text: &str| {
        text.lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .collect::<Value>()
    };
    assert_holds(
        &rows(&printed.replace("\\\\", "/")),
        &rows(&scratch.text("results.jsonl")),
        "results",
    );
    for file in [
        "west.png",
        "out.svg",
        "out.pdf",
        "out.pgw",
        "out.png.aux.xml",
        "out.qml",
        "pages/Plateau.svg",
    ] {
        assert!(!scratch.read(file).is_empty(), "{file}");
    }

    scratch
        .run(&["render", "paper.toml"])
        .expect(0, &["1 pinned", "crowding overlap"]);
}

#[test]
fn info_and_solve_print_the_same_fields() {
    let scratch = release();
    assert_holds(
        &scratch.succeed(&["info", "towns.geojson", "--json"]).json(),
        &scratch.json("info.json"),
        "info",
    );
    assert_holds(
        &scratch.succeed(&["solve", "problem.json"]).json(),
        &scratch.json("solution.json"),
        "solution",
    );
    assert_eq!(scratch.succeed(&["solve", "graph.dat"]).json()["placed"], 2);
}

#[test]
fn exit_codes_keep_their_meaning() {
    let scratch = release();
    scratch.fail(
        &["render", "missing.shp", "-o", "a.svg"],
        1,
        &["missing.shp"],
    );
    scratch.fail(
        &["render", "towns.geojson", "--size", "huge", "-o", "a.svg"],
        2,
        &["--size"],
    );
    scratch.fail(
        &["convert", "towns.geojson", "anchors.gpkg"],
        2,
        &["--overwrite"],
    );
    scratch.fail(
        &[
            "render",
            "towns.geojson",
            "--size",
            "100",
            "--require-all",
            "-o",
            "a.svg",
        ],
        3,
        &["dropped"],
    );
}
