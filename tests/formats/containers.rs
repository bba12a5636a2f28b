//! GeoPackage and FlatGeobuf.

use super::*;

/// A copy of the atlas after some SQL.
pub fn edited_atlas(sql: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("atlas.gpkg", sample_bytes("atlas.gpkg"));
    rusqlite::Connection::open(scratch.path("atlas.gpkg"))
        .unwrap()
        .execute_batch(sql)
        .unwrap();
    scratch
}

#[test]
fn several_layers_are_listed_and_one_is_chosen() {
    let atlas = sample_bytes("atlas.gpkg");
    refused(
        "atlas.gpkg",
        &atlas,
        2,
        &["--layer", "curves, shapes, towns"],
    );
    read_bytes("atlas.gpkg", &atlas, &["--layer", "SHAPES"])
        .assert_is(&sample_features("shapes.geojson"), "shapes");
    let towns = read_bytes("atlas.gpkg", &atlas, &["--layer", "towns"]);
    for (town, expected) in towns.features.iter().zip(sample_features("towns.geojson")) {
        assert_eq!(
            (&town["properties"], &town["geometry"]),
            (&expected["properties"], &expected["geometry"])
        );
    }
}

#[test]
fn keys_that_count_the_rows_get_no_column() {
    let scratch = Scratch::new();
    let outcome = scratch.succeed(&[
        "convert",
        &sample("atlas.gpkg"),
        "-",
        "--to",
        "csv",
        "--layer",
        "towns",
    ]);
    assert!(
        outcome
            .stdout
            .starts_with("longitude,latitude,name,höhe,area,code,lake,listed\n".as_bytes())
    );
}

#[test]
fn arcs_become_corners_on_their_circle() {
    let found = read(
        &Scratch::new(),
        &sample("atlas.gpkg"),
        &["--layer", "curves", "--crs", "keep"],
    )
    .saying(&["arcs"]);
    let ring: Vec<[f64; 2]> = serde_json::from_value(found.coordinates()[0][0].clone()).unwrap();
    assert_eq!(ring.len(), 47);
    assert!(
        ring.iter()
            .all(|[x, y]| ((x - 2.6e6).hypot(y - 1.2e6) - 10.0).abs() < 1e-6)
    );
}

#[test]
fn a_view_is_read_and_nothing_is_left_beside_the_file() {
    let scratch = edited_atlas(
        "PRAGMA journal_mode = WAL;
         CREATE VIEW lakeside AS SELECT * FROM towns WHERE lake;
         INSERT INTO gpkg_contents (table_name, data_type) VALUES ('lakeside', 'features');
         INSERT INTO gpkg_geometry_columns VALUES ('lakeside', 'geom', 'POINT', 4326, 0, 0);",
    );
    assert_eq!(
        read(&scratch, "atlas.gpkg", &["--layer", "lakeside"]).column("name"),
        json!(["Zürich", "Genève"])
    );
    assert_eq!(scratch.list("."), ["atlas.gpkg"]);
}

#[test]
fn names_and_text_stay_out_of_the_sql() {
    let scratch = Scratch::new();
    let text = points_with(
        json!([{"a\"); DROP TABLE x; --": "'); --", "fid": "own", "geom": 1, "?": null}]),
    );
    scratch.write("a.geojson", text);
    scratch.succeed(&["convert", "a.geojson", "it's 100% #1.gpkg"]);
    read(&scratch, "it's 100% #1.gpkg", &[])
        .assert_is(&features_of(scratch.json("a.geojson")), "hostile names");
}

#[test]
fn names_that_differ_in_case_alone_are_told_apart() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", points_with(json!([{"name": 1, "NAME": 2}])));
    scratch
        .run(&["convert", "a.geojson", "gpkg_contents.gpkg"])
        .expect(0, &["NAME -> NAME_2"]);
    assert_eq!(
        read(&scratch, "gpkg_contents.gpkg", &[]).features[0]["properties"],
        json!({"name": 1, "NAME_2": 2})
    );
}

#[test]
fn ids_of_any_kind_and_order_survive() {
    for ids in [
        json!([0, 5, 9]),
        json!([9, 5, 5]),
        json!(["b", "a", null]),
        json!([7, "7", 1.5]),
    ] {
        let with_id = |id: &Value| json!({"type": "Feature", "id": id, "properties": {"id": "own"}, "geometry": null});
        let scratch = Scratch::new();
        scratch.write(
            "a.geojson",
            collection(
                &ids.as_array()
                    .unwrap()
                    .iter()
                    .map(with_id)
                    .collect::<Vec<_>>(),
            ),
        );
        for file in ["a.gpkg", "a.fgb"] {
            scratch.succeed(&["convert", "a.geojson", file]);
            let found = read(&scratch, file, &[]);
            assert_eq!(
                found
                    .features
                    .iter()
                    .map(|feature| feature["id"].clone())
                    .collect::<Value>(),
                ids,
                "{file}"
            );
            assert_eq!(found.features[0]["properties"], json!({"id": "own"}));
        }
    }
}

#[test]
fn nested_values_survive_and_mixed_ones_are_reported() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        points_with(json!([{"tags": {"a": [1]}, "mixed": 1}, {"tags": "[2]", "mixed": "one"}])),
    );
    for file in ["a.gpkg", "a.fgb"] {
        scratch
            .run(&["convert", "a.geojson", file])
            .expect(0, &["mixed type are written as text in \"mixed\""]);
        let found = read(&scratch, file, &[]);
        assert_eq!(
            (found.column("tags"), found.column("mixed")),
            (json!([{"a": [1]}, "[2]"]), json!(["1", "one"]))
        );
    }
}

#[test]
fn an_indexed_flatgeobuf_is_read_past_its_index() {
    let found = read(
        &Scratch::new(),
        &sample("towns.fgb"),
        &["--where", "name = 'Genève'"],
    );
    let properties =
        json!({"name": "Genève", "höhe": 375, "area": 15.93, "code": "01201", "lake": true});
    found.assert_is(&[feature(properties, point(6.1432, 46.2044))], "indexed");
}
