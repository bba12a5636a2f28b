//! Spatial indexes, and the layers that a GeoPackage gains.

use super::*;

/// Enough points for three levels of a tree, and one feature without geometry.
pub(super) fn lattice() -> Scratch {
    let rows = (0..70_000).map(|n| {
        format!(
            "{n},{},{}\n",
            f64::from(n % 350) - 175.3,
            f64::from(n / 350) * 0.7 - 70.0
        )
    });
    let scratch = Scratch::new();
    scratch.write(
        "a.csv",
        format!("n,lon,lat\n{}-1,,\n", rows.collect::<String>()),
    );
    scratch
}

fn numbers(scratch: &Scratch, file: &str, bbox: &str) -> Vec<i64> {
    let read = read(scratch, file, &["--bbox", bbox]).saying(&["of 70001"]);
    let mut numbers: Vec<i64> = serde_json::from_value(read.column("n")).unwrap();
    numbers.sort_unstable();
    numbers
}

#[test]
fn an_index_finds_what_a_scan_does() {
    let scratch = lattice();
    for (file, crs) in [
        ("a.gpkg", "keep"),
        ("a.fgb", "keep"),
        ("a.parquet", "keep"),
        ("b.gpkg", "EPSG:3857"),
    ] {
        scratch.succeed(&["convert", "a.csv", file, "--index", "--crs", crs]);
        for bbox in ["5,45,10,48", "170,60,-170,69", "-20.5,-70.1,-19.5,-69"] {
            let expected = numbers(&scratch, "a.csv", bbox);
            assert!(!expected.is_empty());
            assert_eq!(numbers(&scratch, file, bbox), expected, "{file} {bbox}");
        }
    }
    assert_eq!(read(&scratch, "a.fgb", &[]).features.len(), 70_001);
}

#[test]
fn a_geopackage_has_a_sound_index_which_bbox_uses() {
    let scratch = lattice();
    scratch.succeed(&["convert", "a.csv", "a.gpkg"]);
    scratch.succeed(&["convert", "a.csv", "c.gpkg"]);
    scratch.succeed(&["convert", "a.csv", "c.gpkg", "--output-layer", "added"]);
    let both = "SELECT rtreecheck('rtree_c_geom') UNION ALL SELECT rtreecheck('rtree_added_geom')";
    assert_eq!(scratch.query("c.gpkg", both), ["ok", "ok"]);

    let database = rusqlite::Connection::open(scratch.path("a.gpkg")).unwrap();
    let verdict = || {
        database
            .query_row("SELECT rtreecheck('rtree_a_geom')", [], |row| {
                row.get::<_, String>(0)
            })
            .unwrap()
    };
    assert_eq!(verdict(), "ok");

    database
        .execute("DELETE FROM rtree_a_geom WHERE minx > 0 AND minx < 20", [])
        .unwrap();
    assert_eq!(verdict(), "ok");
    assert_eq!(numbers(&scratch, "a.gpkg", "5,45,10,48"), [0; 0]);

    scratch.succeed(&["convert", "a.csv", "b.gpkg", "--index=false"]);
    assert!(!String::from_utf8_lossy(&scratch.read("b.gpkg")).contains("rtree_"));
}

#[test]
fn a_geopackage_gains_a_layer_and_replaces_one_only_when_told() {
    let scratch = Scratch::new();
    let (towns, shapes) = (sample("towns.geojson"), sample("shapes.geojson"));
    scratch.succeed(&["convert", &towns, "a.gpkg", "--output-layer", "towns"]);
    scratch.succeed(&["convert", &shapes, "a.gpkg", "--output-layer", "shapes"]);
    scratch.fail(&["info", "a.gpkg"], 2, &["shapes, towns"]);

    scratch.fail(
        &["convert", &towns, "a.gpkg", "--output-layer", "Shapes"],
        2,
        &["--overwrite"],
    );
    scratch.succeed(&[
        "convert",
        &towns,
        "a.gpkg",
        "--output-layer",
        "shapes",
        "--overwrite",
    ]);
    for layer in ["towns", "shapes"] {
        let found = read(
            &scratch,
            "a.gpkg",
            &["--layer", layer, "--bbox", "8,47,9,48"],
        );
        assert_eq!(found.column("name"), json!(["Zürich"]));
    }

    scratch.write("b.gpkg", "notes");
    scratch.fail(
        &["convert", &towns, "b.gpkg", "--output-layer", "a"],
        2,
        &["--overwrite"],
    );
    scratch.fail(
        &["convert", &towns, "a.fgb", "--output-layer", "a"],
        2,
        &["GeoPackage"],
    );
}
