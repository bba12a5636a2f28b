//! TopoJSON and Esri JSON.

use super::*;

pub(super) const TOPOLOGY: &str = r#"{"transform": {"scale": [0.5, 2], "translate": [10, 40]},
"arcs": [[[0, 0], [2, 0]], [[0, 0], [0, 1], [2, -1]]],
"objects": {"fields": {"type": "GeometryCollection", "geometries": [
  {"type": "Polygon", "arcs": [[0, -2]], "id": 7, "properties": {"name": "Rüti"}},
  {"type": "MultiPoint", "coordinates": [[2, 1], [4, 1]]}, {"type": null}]}},
"type": "Topology"}"#;

pub(super) const ANSWER: &str = r#"{"features": [
  {"attributes": {"name": "Rüti", "seen": 86400000}, "geometry": {"rings": [
    [[0, 0], [0, 9], [9, 9], [9, 0], [0, 0]], [[1, 1], [2, 1], [1, 2], [1, 1]]]}},
  {"attributes": {"name": "b", "seen": null}, "geometry": {"hasM": true, "paths": [[[1, 2, 7], [3, 4, 8]]]}},
  {"attributes": {"name": "c"}, "geometry": {"x": "NaN", "y": "NaN"}}],
"fields": [{"name": "name", "type": "esriFieldTypeString"}, {"name": "seen", "type": "esriFieldTypeDate"}],
"spatialReference": {"wkid": 102100, "latestWkid": 3857}, "exceededTransferLimit": true}"#;

#[test]
fn quantised_arcs_are_joined_in_either_direction() {
    let read = read_bytes("a.json", TOPOLOGY, &[]);

    let field = json!([[[10.0, 40.0], [11.0, 40.0], [10.0, 42.0], [10.0, 40.0]]]);
    assert_eq!(
        read.coordinates(),
        json!([field, [[11.0, 42.0], [12.0, 42.0]], null])
    );
    assert_eq!(
        (&read.features[0]["id"], read.column("name")),
        (&json!(7), json!(["Rüti", null, null]))
    );
}

#[test]
fn each_object_is_a_layer() {
    let two = TOPOLOGY.replace(
        r#""objects": {"#,
        r#""objects": {"edge": {"type": "LineString", "arcs": [0]},"#,
    );

    refused("a.topojson", &two, 2, &["edge, fields"]);
    assert_eq!(
        read_bytes("a.topojson", two, &["--layer", "edge"]).coordinates(),
        json!([[[10.0, 40.0], [11.0, 40.0]]])
    );
    read_bytes("a.topojson", TOPOLOGY.replace("-2]]", "9]]"), &[])
        .saying(&["feature 1", "the arc 9"]);
}

#[test]
fn neighbours_share_their_border() {
    let square = |x: i32| {
        let ring = json!([
            [x, 0],
            [x + 1, 0],
            [x + 1, 1],
            [x + 1, 2],
            [x, 2],
            [x, 1],
            [x, 0]
        ]);
        feature(json!({}), json!({"type": "Polygon", "coordinates": [ring]}))
    };
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[square(0), square(1)]));
    scratch.succeed(&["convert", "a.geojson", "a.topojson"]);

    assert_eq!(
        scratch.json("a.topojson")["arcs"]
            .to_string()
            .matches("[1.0,1.0]")
            .count(),
        1
    );
    read(&scratch, "a.topojson", &[])
        .assert_is(&read(&scratch, "a.geojson", &[]).features, "squares");
}

#[test]
fn an_answer_gives_its_crs_dates_and_rings_and_says_when_it_is_cut_short() {
    let scratch = Scratch::new();
    scratch.write("a.json", ANSWER);
    let info = scratch.succeed(&["info", "a.json", "--json"]).json();
    assert_eq!(
        (&info["format"], &info["crs"]),
        (&json!("Esri JSON"), &json!("EPSG:3857"))
    );

    let read =
        read(&scratch, "a.json", &["--crs", "keep"]).saying(&["cut this answer short", "measures"]);
    assert_eq!(
        read.column("seen"),
        json!(["1970-01-02T00:00:00Z", null, null])
    );
    assert_eq!(read.coordinates()[0].as_array().unwrap().len(), 2);
    assert_eq!(read.coordinates()[1], json!([[1.0, 2.0], [3.0, 4.0]]));

    refused(
        "a.json",
        r#"{"error": {"code": 499, "message": "Token Required"}}"#,
        1,
        &["Token Required"],
    );
    scratch.fail(&["convert", "a.json", "b.esrijson"], 2, &["not written"]);
}

#[test]
fn a_file_saved_another_way_is_read_alike() {
    for text in [TOPOLOGY, ANSWER] {
        let clean = read_bytes("a.json", text, &[]).features;
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        read_bytes("a.JSON", &marked, &[]).assert_is(&clean, "a mark and CRLF");
        read_bytes("a.geojson", utf16(&marked, u16::to_le_bytes), &[]).assert_is(&clean, "UTF-16");
        let with_points = text
            .replace("3857", "3857.0")
            .replace("102100", "102100.0")
            .replace("86400000", "8.64e7");
        read_bytes("a.json", with_points, &[]).assert_is(&clean, "whole numbers as reals");
        read_bytes("a.json", western(text), &["--encoding", "latin1"]).assert_is(&clean, "Latin-1");
    }
}

#[test]
fn an_outline_across_the_antimeridian_is_written_clockwise() {
    let island = json!({"type": "Polygon", "coordinates": [[[177, -17], [177, -16], [-179, -16], [-179, -17], [177, -17]]]});
    let scratch = Scratch::new();
    scratch.write("a.geojson", island.to_string());
    scratch.succeed(&["convert", "a.geojson", "a.topojson"]);
    assert_eq!(
        scratch.json("a.topojson")["objects"]["a"]["geometries"][0]["arcs"],
        json!([[0]])
    );
}

#[test]
fn a_services_geojson_can_be_cut_short_and_its_features_must_share_a_crs() {
    for member in [
        r#""exceededTransferLimit": true"#,
        r#""properties": {"exceededTransferLimit": true}"#,
    ] {
        let text = format!(r#"{{"type": "FeatureCollection", {member}, "features": []}}"#);
        read_bytes("a.geojson", text, &[]).saying(&["cut this answer short"]);
    }

    let mixed = ANSWER.replace(r#""hasM": true"#, r#""spatialReference": {"wkid": 4326}"#);
    refused("a.json", mixed, 1, &["feature 2", "another CRS"]);
}
