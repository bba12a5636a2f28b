//! KML, GPX, TopoJSON, spreadsheets, GeoParquet, indexes and grids, against the programs that
//! people use beside ours.

use super::*;
use common::{BINARY, python_with_packages, repository, shared};

#[track_caller]
fn output(scratch: &Scratch, program: &str, args: &[&str]) -> String {
    String::from_utf8(
        scratch
            .run_program(program, args, b"")
            .expect(0, &[])
            .stdout,
    )
    .unwrap()
}

fn script(name: &str) -> String {
    repository()
        .join("tests/formats")
        .join(name)
        .display()
        .to_string()
}

/// The differences from a peer's reading, and how many features were compared.
fn compare(scratch: &Scratch, peer: &str, files: &[impl AsRef<str>]) -> (Vec<String>, usize) {
    let python = if peer == "gdal" {
        "/usr/bin/python3".into()
    } else {
        python_with_packages()
    };
    let script = script("compare_samples.py");
    let args: Vec<_> = [&script, BINARY, peer]
        .into_iter()
        .chain(files.iter().map(AsRef::as_ref))
        .collect();
    let mut lines: Vec<String> = output(scratch, &python, &args)
        .lines()
        .map(Into::into)
        .collect();
    let count = lines.pop().unwrap().parse().unwrap();
    (lines, count)
}

fn samples(folders: &[&str]) -> Vec<String> {
    let entries = folders
        .iter()
        .flat_map(|folder| std::fs::read_dir(shared(&format!("more-formats/{folder}"))).unwrap());
    entries
        .map(|entry| entry.unwrap().path().display().to_string())
        .collect()
}

#[test]
#[ignore = "needs GDAL, GeoPandas and ../shared"]
fn shared_samples_are_read_as_gdal_and_geopandas_read_them() {
    // docs/formats.md gives the reason for each.
    const EXPLAINED: [&str; 4] = [
        "Ground Overlays",
        "link1_type is",
        "ext_last is True",
        "gpxx_TrackExtension is None",
    ];
    let scratch = Scratch::new();
    let (mut differences, count) = compare(
        &scratch,
        "gdal",
        &samples(&["kml", "kmz", "gpx", "topojson", "esrijson"]),
    );
    differences.retain(|line| !EXPLAINED.iter().any(|words| line.contains(words)));
    assert_eq!((differences, count), (vec![], 1428));
    assert_eq!(
        compare(&scratch, "geopandas", &samples(&["geoparquet"])),
        (vec![], 25)
    );

    for (file, features) in [
        ("kml/poa_annua.kml", 161),
        ("kmz/polygon.kmz", 1),
        ("xlsx/datasets.xlsx", 1000),
        ("xlsx/CORONET_Global_Topology.xlsx", 100),
    ] {
        let info = scratch
            .succeed(&["info", &shared(&format!("more-formats/{file}")), "--json"])
            .json();
        assert_eq!(info["features"], features, "{file}");
    }
}

#[test]
#[ignore = "needs GDAL and GeoPandas"]
fn gdal_and_geopandas_read_what_we_write() {
    let scratch = Scratch::new();
    for layer in ["towns", "shapes"] {
        let source = sample(&format!("{layer}.geojson"));
        let count = sample_features(&format!("{layer}.geojson")).len();
        for (file, peer) in [
            ("a.kml", "gdal"),
            ("a.kmz", "gdal"),
            ("a.parquet", "geopandas"),
        ] {
            scratch.succeed(&["convert", &source, file, "--overwrite"]);
            assert_eq!(
                compare(&scratch, peer, &[file]),
                (vec![], count),
                "{layer} {file}"
            );
        }
    }

    scratch.succeed(&["convert", &fixture("us-states.geojson"), "a.topojson"]);
    assert_eq!(compare(&scratch, "gdal", &["a.topojson"]).0, [""; 0]);
    scratch.succeed(&[
        "convert",
        &sample("towns.geojson"),
        "a.gpx",
        "--select",
        "name,area",
    ]);
    assert!(output(&scratch, "ogrinfo", &["-al", "a.gpx"]).contains("ogr_area (Real) = 87.88"));
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_searches_our_indexes_and_we_search_its() {
    let scratch = indexes::lattice();
    let expected = read(&scratch, "a.csv", &["--bbox", "5,45,10,48"])
        .features
        .len();
    for (ours, theirs) in [("a.gpkg", "b.gpkg"), ("a.fgb", "b.fgb")] {
        scratch.succeed(&["convert", "a.csv", ours, "--index"]);
        let found = output(
            &scratch,
            "ogrinfo",
            &["-al", "-q", "-spat", "5", "45", "10", "48", ours],
        );
        assert_eq!(found.matches("POINT").count(), expected, "{ours}");

        output(&scratch, "ogr2ogr", &[theirs, ours, "-where", "n >= 0"]);
        assert_eq!(
            read(&scratch, theirs, &["--bbox", "5,45,10,48"])
                .features
                .len(),
            expected,
            "{theirs}"
        );
    }

    // The triggers keep the index true while another program edits.
    output(
        &scratch,
        "/usr/bin/python3",
        &["-m", "osgeo_utils.samples.validate_gpkg", "a.gpkg"],
    );
    output(
        &scratch,
        "ogrinfo",
        &[
            "a.gpkg",
            "-sql",
            "UPDATE a SET geom = (SELECT geom FROM a WHERE n = 58282) WHERE n = 0",
        ],
    );
    assert_eq!(
        read(&scratch, "a.gpkg", &["--bbox", "5,45,10,48"])
            .features
            .len(),
        expected + 1
    );
}

#[test]
#[ignore = "needs GeoPandas"]
fn pyproj_and_we_understand_each_others_projjson() {
    let script = script("compare_projjson.py");
    let codes = [
        4326, 4269, 3857, 3395, 2056, 27700, 25832, 2154, 3035, 5070, 2263, 28992, 3031, 3413,
        31467, 27572, 6933,
    ];
    let codes = codes.map(|code| format!("EPSG:{code}"));
    let mut args = vec![
        &script,
        BINARY,
        "ESRI:54009",
        "+proj=laea +lat_0=45 +lon_0=10 +ellps=GRS80",
    ];
    args.push(
        "+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7",
    );
    args.extend(codes.iter().map(String::as_str));
    assert_eq!(output(&Scratch::new(), &python_with_packages(), &args), "");
}

#[test]
#[ignore = "needs GeoPandas"]
fn parquet_of_every_type_and_compression_is_read() {
    const WRITE: &str = "
import datetime as d, decimal, sys, pyarrow as a, pyarrow.parquet as p
p.write_table(a.table({
    'lon': [7.5, None], 'lat': [46.5, None],
    'at': a.array([1_500_000_001, None], a.timestamp('ns', 'UTC')), 'day': [d.date(1969, 7, 20), None],
    'price': [decimal.Decimal('-1.25'), None], 'big': a.array([2**32 - 1, 0], a.uint32()),
    'names': [{'main': 'A', 'other': [{'lang': 'de', 'text': None}, {'lang': 'fr', 'text': 'B'}]}, None],
    'tags': a.array([[('k', 1)], []], a.map_(a.string(), a.int8())), 'lists': [[[1], [], None], []],
}), 'a.parquet', compression=sys.argv[1], row_group_size=1)";
    let names =
        json!({"main": "A", "other": [{"lang": "de", "text": null}, {"lang": "fr", "text": "B"}]});
    let first = json!({"at": "1970-01-01T00:00:01.500000001Z", "day": "1969-07-20", "price": -1.25, "big": u32::MAX, "names": names, "tags": {"k": 1}, "lists": [[1], [], null]});
    let second = json!({"at": null, "day": null, "price": null, "big": 0, "names": null, "tags": {}, "lists": []});
    let expected = [
        feature(first, point(7.5, 46.5)),
        feature(second, Value::Null),
    ];

    let scratch = Scratch::new();
    for compression in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"] {
        output(
            &scratch,
            &python_with_packages(),
            &["-c", WRITE, compression],
        );
        read(&scratch, "a.parquet", &[]).assert_is(&expected, compression);
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_opens_our_workbook_and_we_read_what_it_saves() {
    let scratch = Scratch::new();
    let fields = ["--select", "name,höhe,area,code,listed"];
    scratch.succeed(
        &[
            &["convert", &sample("towns.geojson"), "a.xlsx"],
            &fields[..],
        ]
        .concat(),
    );
    let profile = format!(
        "-env:UserInstallation=file://{}",
        scratch.path("profile").display()
    );
    output(
        &scratch,
        "soffice",
        &[&profile, "--headless", "--convert-to", "ods", "a.xlsx"],
    );

    read(&scratch, "a.ods", &[]).assert_is(
        &read(&scratch, &sample("towns.geojson"), &fields).features,
        "ods",
    );
}

#[test]
#[ignore = "needs GDAL and PROJ's grids"]
fn grids_agree_with_proj_within_a_centimetre() {
    const METRES: &str = "+proj=merc +ellps=GRS80 +towgs84=0,0,0";
    let scratch = Scratch::new();
    for (file, ellipsoid, [x, y]) in [
        ("BETA2007", "bessel", [9.0, 49.0]),
        ("CHENYX06_etrs", "bessel", [7.5, 46.2]),
        ("ntf_r93", "clrk80ign", [-1.0, 45.0]),
        ("nzgd2kgrid0005", "intl", [172.0, -43.0]),
    ] {
        let grid = format!("/usr/share/proj/{file}.gsb");
        let old = format!("+proj=longlat +ellps={ellipsoid}");
        let places: String = (0..50)
            .map(|n| {
                format!(
                    "{} {}\n",
                    x + f64::from(n) * 0.031,
                    y + f64::from(n) * 0.017
                )
            })
            .collect();
        let args = [
            "-s_srs",
            &format!("{old} +nadgrids={grid}"),
            "-t_srs",
            METRES,
            "-output_xy",
        ];
        let theirs = scratch
            .run_program("gdaltransform", &args, places.as_bytes())
            .expect(0, &[])
            .stdout;
        let theirs = String::from_utf8(theirs).unwrap();

        // A ten-millionth of a degree is a centimetre.
        for (source, [from, to], expected, tolerance) in [
            (&places, [&*old, METRES], &theirs, 0.01),
            (&theirs, [METRES, &*old], &places, 1e-7),
        ] {
            scratch.write("a.csv", format!("x,y\n{}", source.replace(' ', ",")));
            let found = read(
                &scratch,
                "a.csv",
                &["--input-crs", from, "--crs", to, "--grid", &grid],
            )
            .coordinates();
            let found: Vec<[f64; 2]> = serde_json::from_value(found).unwrap();
            assert_eq!(found.len(), 50);
            for (own, word) in found.as_flattened().iter().zip(expected.split_whitespace()) {
                assert!(
                    (own - word.parse::<f64>().unwrap()).abs() < tolerance,
                    "{file}: {own} and {word}"
                );
            }
        }
    }
}
