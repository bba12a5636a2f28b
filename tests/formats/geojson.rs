//! GeoJSON as it comes, and as RFC 7946 wants it written.

use super::*;

#[test]
fn the_same_layer_reads_the_same_however_it_is_saved() {
    let (text, towns) = (
        sample_text("towns.geojson"),
        sample_features("towns.geojson"),
    );
    let lines: Vec<_> = towns.iter().map(Value::to_string).collect();
    let reversed = |object: &Value| {
        Value::Object(
            object
                .as_object()
                .unwrap()
                .clone()
                .into_iter()
                .rev()
                .collect(),
        )
    };
    let backwards = |town: &Value| {
        reversed(&feature(
            town["properties"].clone(),
            reversed(&town["geometry"]),
        ))
    };
    let features: Vec<_> = towns.iter().map(backwards).collect();
    let shuffled = json!({"bbox": [6, 46, 9, 48], "properties": {"by": "us"}, "features": features, "type": "FeatureCollection"});
    let marked = format!("\u{feff}{text}");
    for (case, name, bytes) in [
        ("byte-order mark", "a.geojson", marked.clone().into_bytes()),
        ("UTF-16", "a.geojson", utf16(&marked, u16::to_le_bytes)),
        (
            "UTF-16 without a mark",
            "a.geojson",
            utf16(&text, u16::to_be_bytes),
        ),
        ("Windows", "a.JSON", western(&text.replace('\n', "\r\n"))),
        (
            "escapes",
            "a.geojson",
            text.replace('ü', "\\u00fc").replace('ö', "\\u00f6").into(),
        ),
        (
            "members in any order",
            "a.geojson",
            format!("{shuffled:#}").into(),
        ),
        ("bare array", "a.json", json!(towns).to_string().into()),
        ("lines", "a.geojsonl", lines.join("\n\n").into()),
        (
            "lines under the wrong extension",
            "a.geojson",
            lines.join("\r\n").into(),
        ),
        (
            "RFC 8142",
            "a.geojsons",
            format!("\u{1e}{}\n", lines.join("\n\u{1e}")).into(),
        ),
        ("no extension", "download", text.clone().into()),
        (
            "numbers in quotes",
            "a.geojson",
            text.replace("8.5417", "\"8.5417\"").into(),
        ),
    ] {
        read_bytes(name, bytes, &[]).assert_is(&towns, case);
    }
}

#[test]
fn a_guessed_encoding_is_reported_and_the_flag_overrides_it() {
    let bytes = western(&sample_text("towns.geojson"));
    read_bytes("a.geojson", &bytes, &[]).saying(&["windows-1252", "--encoding"]);
    assert_eq!(
        read_bytes("a.geojson", &bytes, &["--encoding", "cp1251"]).column("name")[0],
        "Zьrich"
    );
}

#[test]
fn a_bare_feature_or_geometry_is_a_layer_of_one() {
    let bare = feature(json!({}), point(1.0, 2.0));
    read_bytes("a.geojson", bare.to_string(), &[])
        .assert_is(std::slice::from_ref(&bare), "feature");
    read_bytes("a.geojson", r#"{"coordinates":[1,2],"type":"Point"}"#, &[])
        .assert_is(&[bare], "geometry");
}

#[test]
fn a_legacy_crs_counts_wherever_it_stands() {
    let crs = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}}"#;
    let geometry = r#""type":"Point","coordinates":[10018754.171394622,0]"#;
    let features = format!(
        r#""features":[{{"type":"Feature","properties":{{"crs":1}},"geometry":{{{geometry}}}}}]"#
    );
    for text in [
        format!("{{{crs},{features}}}"),
        format!("{{{features},{crs},\"totalFeatures\":1}}"),
        format!(r#"{{"crs":{{"type":"EPSG","properties":{{"code":900913}}}},{features}}}"#),
        format!(r#"{{"features":[{{"geometry":{{{geometry},{crs}}}}}]}}"#),
    ] {
        let outcome = Scratch::new().run_program(
            common::BINARY,
            &["convert", "-", "-", "--to", "geojson"],
            text.as_bytes(),
        );
        assert_eq!(
            outcome.expect(0, &["EPSG:3857"]).json()["features"][0]["geometry"],
            point(90.0, 0.0),
            "{text}"
        );
    }
    refused(
        "a.geojson",
        format!(r#"{{"crs":"EPSG:1",{features}}}"#),
        1,
        &["EPSG:1", "--input-crs"],
    );
}

#[test]
fn properties_and_ids_of_every_kind_are_copied_exactly() {
    let text = r#"{"type":"Feature","id":"a/1","properties":{"big":9007199254740993,"huge":18446744073709551615,"real":1.0,"tags":{"z":[1,null],"a":"\"\n"},"none":null},"geometry":null}
{"type":"Feature","id":7,"properties":{"real":"n/a","other":true},"geometry":{"type":"Point","coordinates":[0.1,0.2,3.5]}}
"#;
    let scratch = Scratch::new();
    scratch.write("a.geojsonl", text);
    scratch.succeed(&["convert", "a.geojsonl", "b.geojsonl"]);
    assert_eq!(scratch.text("b.geojsonl"), text);
}

#[test]
fn nan_is_null_and_is_reported() {
    let text = r#"[{"properties":{"a":NaN,"b":"NaN"},"geometry":{"type":"Point","coordinates":[NaN,NaN]}}]"#;
    let found =
        read_bytes("a.geojson", text, &[]).saying(&["NaN", "feature 1", "without geometry"]);
    found.assert_is(
        &[feature(json!({"a": null, "b": "NaN"}), Value::Null)],
        "NaN",
    );
}

#[test]
fn rings_are_closed_and_follow_the_right_hand_rule() {
    let given = json!({"type": "Polygon", "coordinates": [[[0, 0], [0, 9], [9, 0]], [[1, 1], [2, 1], [1, 2], [1, 1]]]});
    let expected = json!([[
        [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0], [0.0, 0.0]],
        [[1.0, 1.0], [1.0, 2.0], [2.0, 1.0], [1.0, 1.0]]
    ]]);
    assert_eq!(
        read_bytes("a.geojson", given.to_string(), &[]).coordinates(),
        expected
    );
}

#[test]
fn features_are_read_across_the_edges_of_the_window() {
    let features: Vec<_> = (0..9000)
        .map(|n| {
            feature(
                json!({"name": "東".repeat(n % 40)}),
                point(n as f64 / 77.0, 1.0),
            )
        })
        .collect();
    read_bytes("a.geojson", collection(&features), &[]).assert_is(&features, "many");
}

#[test]
fn what_is_not_geojson_is_named_for_what_it_is() {
    let text = sample_text("towns.geojson");
    for (content, words) in [
        ("<!DOCTYPE html><title>404</title>", &["HTML"][..]),
        ("", &["empty"]),
        (&text[..300], &["feature 2", "line 3", "cut short"]),
        (text.trim_end().trim_end_matches('}'), &["cut short"]),
        (
            &text.replace("375,", "375"),
            &["feature 2", "line 3", "not valid JSON"],
        ),
        (
            r#"{"type":"Point","coordinates":[6.1432]}"#,
            &["feature 1", "two numbers"],
        ),
        (
            r#"{"type":"Point","coordinates":[[6.1432,46.2044]]}"#,
            &["feature 1", "depth"],
        ),
        (r#"{"type":"Topology","objects":{}}"#, &["TopoJSON"]),
        (r#"{"message":"Not Found"}"#, &["not GeoJSON"]),
    ] {
        refused("a.geojson", content, 1, words);
    }
}
