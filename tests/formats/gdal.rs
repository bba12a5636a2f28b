//! Against GDAL: Debian's `gdal-bin` and `python3-gdal`.

use super::common::{BINARY, repository, shared};
use super::*;

/// The Python that has the system's packages.
const PYTHON: &str = "/usr/bin/python3";

/// Degrees and right-hand rings. It also makes GDAL merge the members of a collection.
const RFC_7946: &[&str] = &["-lco", "RFC7946=YES"];

#[track_caller]
fn read_with_gdal(scratch: &Scratch, file: &str, flags: &[&str]) -> Vec<Value> {
    let path = if file.ends_with("zip") {
        format!("/vsizip/{file}")
    } else {
        file.into()
    };
    let options = "X_POSSIBLE_NAMES=longitude Y_POSSIBLE_NAMES=latitude KEEP_GEOM_COLUMNS=NO \
         AUTODETECT_TYPE=YES EMPTY_STRING_AS_NULL=YES";
    let options = options
        .split(' ')
        .flat_map(|option| ["-oo", option])
        .filter(|_| file.ends_with("sv"));
    let args = ["-f", "GeoJSON", "/vsistdout/", &path]
        .into_iter()
        .chain(options);
    let outcome = scratch
        .run_program(
            "ogr2ogr",
            &args.chain(flags.iter().copied()).collect::<Vec<_>>(),
            b"",
        )
        .expect(0, &[]);
    assert!(
        outcome
            .stderr
            .lines()
            .all(|line| line.contains("No SRS") && file.ends_with("sv")),
        "{file}: {}",
        outcome.stderr
    );
    features_of(outcome.json())
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_same_geometry_from_every_format() {
    let flat = sample_text("shapes.geojson");
    let raised = raised_shapes();
    for (text, format) in [flat, raised]
        .iter()
        .flat_map(|text| FORMATS.map(|format| (text, format)))
    {
        let is_shapefile = ["shp", "zip"].contains(&format);
        let filters = [
            "name = 'well'",
            "name in ('huts', 'nowhere')",
            "name in ('path', 'brooks')",
            "name in ('forest', 'isles')",
        ];
        for filter in filters.into_iter().chain((!is_shapefile).then_some("true")) {
            let (scratch, file) = (Scratch::new(), format!("b.{format}"));
            scratch.write("a.geojson", text);
            scratch.succeed(&["convert", "a.geojson", &file, "--where", filter]);
            let essence = |features: Vec<Value>| -> Vec<_> {
                features
                    .iter()
                    .map(|own| json!([own["properties"]["name"], own["geometry"]]))
                    .collect()
            };
            let expected = essence(read(&scratch, "a.geojson", &["--where", filter]).features);
            assert_eq!(
                essence(read_with_gdal(
                    &scratch,
                    &file,
                    if is_shapefile { RFC_7946 } else { &[] }
                )),
                expected,
                "{format}, {filter}"
            );
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_same_attributes_from_every_format() {
    let rows = json!([
        {"name": "Zürich, \"東\"", "big": 9_007_199_254_740_993_i64, "small": -7, "real": 0.125, "day": "2020-02-29"},
        {"name": null, "big": null, "small": null, "real": -1.5e30, "day": null},
    ]);
    for format in FORMATS {
        let (scratch, file) = (Scratch::new(), format!("b.{format}"));
        scratch.write("a.geojson", points_with(rows.clone()));
        scratch.succeed(&["convert", "a.geojson", &file]);
        let found = read_with_gdal(&scratch, &file, &["-mapFieldType", "DateTime=Date"]);
        for (row, expected) in rows.as_array().unwrap().iter().enumerate() {
            for (field, value) in expected.as_object().unwrap() {
                assert_eq!(&found[row]["properties"][field], value, "{format}, {field}");
            }
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_understands_the_crs_that_we_write() {
    let systems = [
        "EPSG:2056",
        "EPSG:3857",
        "EPSG:27572",
        "EPSG:8857",
        "ESRI:54030",
        "+proj=eqearth +lon_0=150",
        "+proj=mill +R=6371000",
    ];
    let conics = ["aea", "lcc", "laea", "merc", "stere"]
        .map(|method| format!("+proj={method} +lat_0=46 +lon_0=8 +lat_1=45 +lat_2=48 +units=ft"));
    for crs in systems.into_iter().chain(conics.iter().map(String::as_str)) {
        for file in ["a.shp", "a.gpkg", "a.fgb", "a.geojson"] {
            let scratch = Scratch::new();
            scratch.succeed(&["convert", &sample("towns.csv"), file, "--crs", crs]);
            let found = read_with_gdal(&scratch, file, RFC_7946);
            let [x, y]: [f64; 2] =
                serde_json::from_value(found[0]["geometry"]["coordinates"].clone()).unwrap();
            assert!(
                (x - 8.5417).hypot(y - 47.3769) < 3e-5,
                "{crs} in {file}: {x}, {y}"
            );
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_validates_our_geopackages() {
    let scratch = Scratch::new();
    scratch.write(
        "nested.geojson",
        points_with(json!([{"tags": [1], "at": "2020-01-01T10:00:00Z"}])),
    );
    scratch.write("empty.geojson", collection(&[]));
    scratch.write("raised.csv", "WKT\nPOINT Z (1 2 3)\nPOINT (1 2)\n");
    let inputs = [
        sample("towns.csv"),
        sample("shapes.geojson"),
        "nested.geojson".into(),
        "empty.geojson".into(),
        "raised.csv".into(),
    ];
    for (input, crs) in inputs
        .iter()
        .zip(["EPSG:2056", "+proj=moll", "keep", "keep", "keep"])
    {
        scratch.succeed(&["convert", input, "a.gpkg", "--crs", crs, "--overwrite"]);
        let validator = [
            "-m",
            "osgeo_utils.samples.validate_gpkg",
            "--extra",
            "--warning-as-error",
            "a.gpkg",
        ];
        scratch.run_program(PYTHON, &validator, b"").expect(0, &[]);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_agrees_on_a_sample_of_projected_systems() {
    let script = repository().join("tests/formats/compare_crs.py");
    Scratch::new()
        .run_program(PYTHON, &[script.to_str().unwrap(), BINARY, "53"], b"")
        .expect(0, &[]);
}

#[test]
#[ignore = "needs GDAL and ../shared"]
fn gdal_agrees_on_the_shared_corpus() {
    let outcome =
        Scratch::new().run_program(PYTHON, &[&shared("tools/compare_gdal.py"), BINARY], b"");
    let report = String::from_utf8(outcome.stdout).unwrap();
    // GDAL 3.6 reads a logical field as its raw letters, where we read booleans.
    let mut lines = report
        .lines()
        .filter(|line| !line.contains("boolean-property.shp"));
    assert_eq!(
        lines.next(),
        Some("57 of 58 files agree with GDAL"),
        "{report}{}",
        outcome.stderr
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_tables_and_logical_fields_are_read_rightly() {
    let corpus = |file: &str| read(&Scratch::new(), &shared(&format!("corpus/{file}")), &[]);
    for (file, count, first, field, value) in [
        (
            "derived/br_xy_semicolon_bom.csv",
            46,
            [-67.800_006_6, -9.966_589_3],
            "NAME",
            json!("São Luís"),
        ),
        (
            "libpysal/GData_utm.csv",
            159,
            [-82.28558, 31.75339],
            "X",
            json!(895_553.0),
        ),
        (
            "mapshaper/wkt.csv",
            3,
            [8.8249, 47.2274],
            "city",
            json!("Zürich"),
        ),
        (
            "sf/pt.csv",
            3,
            [0.0, 1.0],
            "Int64",
            json!(4_294_967_297_i64),
        ),
    ] {
        let found = corpus(file);
        assert_eq!(
            (
                found.features.len(),
                &found.coordinates()[0],
                &found.column(field)[1]
            ),
            (count, &json!(first), &value)
        );
    }
    let flags = corpus("mbostock-shapefile/boolean-property.shp").column("foo");
    assert_eq!(
        flags,
        json!([null, true, true, false, false, true, true, false, false])
    );
}
