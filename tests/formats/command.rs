//! The flags of `convert` and `info`, pipes, and what happens to files.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::common::BINARY;
use super::*;

fn names(file: &str, flags: &[&str]) -> Value {
    read(&Scratch::new(), &sample(file), flags).column("name")
}

#[test]
fn where_and_select_take_fields_in_any_case() {
    for file in ["towns.geojson", "towns.csv", "towns.shp"] {
        let found = read(
            &Scratch::new(),
            &sample(file),
            &[
                "--where",
                "HÖHE < 400 or Höhe is null",
                "--select",
                "CODE,name",
            ],
        );
        assert_eq!(
            found.saying(&["2 features of 3"]).features[0]["properties"].to_string(),
            r#"{"code":"01201","name":"Genève"}"#
        );
        for flags in [["--where", "size > 1"], ["--select", "size"]] {
            let scratch = Scratch::new();
            scratch.fail(
                &["convert", &sample(file), "a.csv", flags[0], flags[1]],
                1,
                &["no field \"size\"", "name, höhe"],
            );
            assert!(scratch.list(".").is_empty());
        }
    }
}

#[test]
fn a_field_may_first_appear_in_a_late_feature() {
    let text = points_with(json!([{"a": 1}, {"a": 2, "late": 5}]));
    assert_eq!(
        read_bytes("a.geojson", &text, &["--where", "late = 5"]).column("a"),
        json!([2])
    );
    assert_eq!(
        read_bytes("a.geojson", &text, &["--select", "LATE"]).column("late"),
        json!([null, 5])
    );
}

#[test]
fn bbox_keeps_what_really_touches_it() {
    assert_eq!(
        names("shapes.geojson", &["--bbox", "7.8,47.8,7.9,47.9"]),
        json!(["path"])
    );
    assert_eq!(
        names("shapes.geojson", &["--bbox", "7.8,46.1,7.9,46.2"]),
        json!([])
    );
    assert_eq!(
        names("shapes.geojson", &["--bbox", "0.2,40.2,0.4,40.4"]),
        json!(["forest"])
    );
    assert_eq!(
        names("shapes.geojson", &["--bbox", "1.5,41.5,2.5,42.5"]),
        json!([])
    );
    assert_eq!(
        names("towns.csv", &["--bbox", "-10,40,7,50"]),
        json!(["Genève"])
    );
    assert_eq!(
        names("towns.csv", &["--bbox", "8,40,-170,50"]),
        json!(["Zürich"])
    );
    assert_eq!(
        names("atlas.gpkg", &["--layer", "curves", "--bbox", "7,46,8,47"]),
        json!(["pond"])
    );
}

#[test]
fn coordinates_that_cannot_be_degrees_name_the_remedy() {
    refused(
        "a.csv",
        "lon,lat\n35.7,139.7\n",
        1,
        &["feature 1", "--swap-xy"],
    );
    assert_eq!(
        read_bytes("a.csv", "lon,lat\n35.7,139.7\n", &["--swap-xy"]).coordinates(),
        json!([[139.7, 35.7]])
    );
    let metres = point(2.6e6, 1.2e6).to_string();
    refused("a.geojson", &metres, 1, &["--input-crs"]);
    assert_eq!(
        read_bytes("a.geojson", &metres, &["--input-crs", "none"]).coordinates(),
        json!([[2.6e6, 1.2e6]])
    );
}

#[test]
fn without_a_crs_coordinates_pass_through_and_cannot_be_transformed() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "x,y\n600000.25,200000\n");
    assert_eq!(
        read(&scratch, "a.csv", &[])
            .saying(&["unchanged", "--input-crs"])
            .coordinates(),
        json!([[600_000.25, 2e5]])
    );
    scratch.fail(
        &["convert", "a.csv", "a.gpkg", "--crs", "EPSG:4326"],
        2,
        &["--input-crs"],
    );
}

#[test]
fn bad_flags_are_usage_errors() {
    let towns = sample("towns.csv");
    for (flag, value, word) in [
        ("--bbox", "1,2,3", "four numbers"),
        ("--bbox", "NaN,0,1,1", "finite"),
        ("--bbox", "0,5,1,4", "minimum"),
        ("--crs", "", "EPSG:3857"),
        ("--crs", "EPSG:99999", "not known"),
        ("--crs", "+proj=laea +lon_0=inf", "finite"),
        ("--where", "", "expected a field"),
        ("--to", "gml", "gpkg"),
        ("--encoding", "klingon", "windows-1252"),
        ("--geometry", "circles", "polygons"),
        ("--select", "name,NAME", "twice"),
    ] {
        Scratch::new().fail(&["convert", &towns, "a.fgb", flag, value], 2, &[word]);
    }
    Scratch::new().fail(&["convert", &towns, "-"], 2, &["--to"]);
    Scratch::new().fail(&["convert", &towns, "-", "--to", "shp"], 2, &["--to zip"]);
}

#[test]
fn files_are_replaced_only_on_request_and_never_the_input() {
    let scratch = shapefile::Parts::towns().save();
    scratch.write("old.csv", "kept");
    scratch.write("other.dbf", "kept");
    scratch.write("bad.geojson", &sample_bytes("towns.geojson")[..400]);
    scratch.fail(
        &["convert", "towns.shp", "old.csv"],
        2,
        &["old.csv", "--overwrite"],
    );
    scratch.fail(
        &["convert", "towns.shp", "other.shp"],
        2,
        &["other.dbf", "--overwrite"],
    );
    scratch.fail(
        &[
            "convert",
            "bad.geojson",
            "old.csv",
            "--to",
            "geojson",
            "--overwrite",
        ],
        1,
        &["cut short"],
    );
    assert_eq!(
        [scratch.text("old.csv"), scratch.text("other.dbf")],
        ["kept"; 2]
    );
    scratch.fail(
        &["convert", "towns.shp", "./towns.shp", "--overwrite"],
        2,
        &["the input too"],
    );
    scratch.fail(
        &[
            "convert",
            "towns.shp",
            "towns.dbf",
            "--to",
            "csv",
            "--overwrite",
        ],
        2,
        &["the input too"],
    );
    scratch.fail(
        &["convert", "towns.shp", "missing/a.gpkg"],
        1,
        &["create its folder"],
    );
    scratch.fail(
        &["convert", "absent.shp", "a.gpkg"],
        1,
        &["absent.shp", "check the path"],
    );
    scratch.succeed(&["convert", "towns.shp", "old.csv", "--overwrite"]);
    assert!(scratch.text("old.csv").contains("Zürich"));
}

#[test]
fn every_single_file_format_passes_through_pipes() {
    let scratch = Scratch::new();
    for format in FORMATS.into_iter().filter(|format| *format != "shp") {
        let written = scratch
            .succeed(&["convert", &sample("towns.geojson"), "-", "--to", format])
            .stdout;
        let back = scratch.run_program(
            BINARY,
            &[
                "convert", "-", "-", "--from", format, "--to", "geojson", "-q",
            ],
            &written,
        );
        assert_eq!(
            (features_of(back.json()), back.stderr.as_str()),
            (sample_features("towns.geojson"), ""),
            "{format}"
        );
    }
}

#[test]
fn lines_stream_and_a_closed_pipe_is_success() {
    let mut command = Command::new(BINARY);
    command.args([
        "convert", "-", "-", "--from", "geojsonl", "--to", "geojsonl",
    ]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let line = feature(json!({}), point(1.0, 2.0)).to_string();
    std::thread::scope(|scope| {
        // Far more than any buffer holds, so the first line comes back while the input is still
        // open.
        let feeder = scope.spawn(|| (0..5_000_000).try_for_each(|_| writeln!(input, "{line}")));
        assert_eq!(
            BufReader::new(output).lines().next().unwrap().unwrap(),
            line
        );
        assert!(feeder.join().unwrap().is_err());
    });
    let outcome = child.wait_with_output().unwrap();
    assert_eq!(
        (outcome.status.code(), outcome.stderr),
        (Some(0), Vec::new())
    );
}

#[test]
fn the_same_layer_gives_the_same_bytes() {
    for format in FORMATS {
        let [first, second] = [(); 2].map(|()| {
            let (scratch, name) = (Scratch::new(), format!("a.{format}"));
            scratch.succeed(&["convert", &sample("towns.csv"), &name]);
            scratch
                .list(".")
                .iter()
                .map(|file| scratch.read(file))
                .collect::<Vec<_>>()
        });
        assert!(first == second, "{format}");
    }
}

#[test]
fn info_describes_a_layer() {
    let scratch = Scratch::new();
    let info = scratch
        .succeed(&["info", &sample("towns.shp"), "--json"])
        .json();
    let keys = [
        "name",
        "format",
        "features",
        "geometry",
        "extent",
        "crs",
        "encoding",
        "label_field",
    ];
    let expected = json!(["towns", "Shapefile", 3, {"Point": 3}, [6.1432, 46.2044, 8.5417, 47.3769], "EPSG:4326", "UTF-8", "name"]);
    assert_eq!(json!(keys.map(|key| &info[key])), expected);
    assert_eq!(
        info["fields"][4],
        json!({"name": "listed", "type": "date", "nulls": 1, "example": "2021-03-04"})
    );
    let text =
        String::from_utf8(scratch.succeed(&["info", &sample("shapes.geojson")]).stdout).unwrap();
    assert!(
        text.contains("1 MultiPolygon, 1 None") && text.contains("EPSG:4326 (WGS 84)"),
        "{text}"
    );

    scratch.write("a.geojson", point(2.6e6, 1.2e6).to_string());
    scratch
        .run(&["info", "a.geojson"])
        .expect(0, &["warning", "--input-crs"]);
}
