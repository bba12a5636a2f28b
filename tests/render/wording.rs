//! What a label says, and where its lines break.

use super::*;

fn wrapped(name: &str, width: &str) -> String {
    let map = render(&[point(name, 100.0, 150.0)], &[PLAIN, &["--wrap", width]]);
    map.column("lbl_text")[0].as_str().unwrap().into()
}

#[test]
fn lines_break_where_unicode_allows_and_come_out_even() {
    for (name, width, expected) in [
        ("Garmisch-Partenkirchen", "90", "Garmisch-\nPartenkirchen"),
        (
            "Democratic Republic of the Congo",
            "150",
            "Democratic Republic\nof the Congo",
        ),
        ("Biel/Bienne", "45", "Biel/\nBienne"),
        ("Frankfurt (an der Oder)", "110", "Frankfurt\n(an der Oder)"),
        ("Bad\u{a0}Ragaz", "30", "Bad\u{a0}Ragaz"),
        ("Llanfairpwllgwyngyll", "30", "Llanfairpwllgwyngyll"),
        ("Zug", "300", "Zug"),
        ("One two\nthree", "30", "One\ntwo\nthree"),
        ("دار السلام", "30", "دار\nالسلام"),
    ] {
        assert_eq!(wrapped(name, width), expected);
    }
    // Whatever font draws them, ideographs break anywhere but before a closing mark.
    let lines = wrapped("東京都、新宿区", "20");
    assert!(
        lines.lines().count() > 2 && !lines.contains("\n、"),
        "{lines}"
    );
}

#[test]
fn a_wrapped_label_is_found_again_by_its_pin() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        collection(&[point("Garmisch-Partenkirchen", 100.0, 150.0)]),
    );
    let flags = ["a.geojson", "--wrap", "90"];
    let first = render_in(&scratch, &[&flags, PLAIN]);
    let pinned = scratch
        .text("labels.geojson")
        .replace("\"lbl_pin\":false", "\"lbl_pin\":true");
    scratch.write("labels.geojson", pinned);

    let again = render_in(&scratch, &[&flags, PLAIN, &["--pins", "labels.geojson"]]);
    assert_eq!(
        (again.column("lbl_status"), again.inks()),
        (json!(["pinned"]), first.inks())
    );
}

#[test]
fn fallbacks_are_tried_in_order_and_auto_finds_them() {
    let place = |x: f64, name: Value, english: Value| {
        feature(
            json!({"name": name, "name_en": english, "ref": x}),
            "Point",
            json!([x, 50.0]),
        )
    };
    let layer = [
        place(10.0, json!("Wien"), json!("Vienna")),
        place(50.0, json!(" "), json!("Prague")),
        place(90.0, Value::Null, Value::Null),
    ];
    let flags = [
        "--label-fallback",
        "name_en",
        "--label-fallback",
        "No. {ref}",
    ];
    assert_eq!(
        render(&layer, &[PLAIN, &flags]).column("lbl_text"),
        json!(["Wien", "Prague", "No. 90"])
    );
    assert_eq!(
        render(&layer, &[&["--auto"]]).column("lbl_text")[1],
        "Prague"
    );

    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&layer));
    for flag in ["--label-fallback", "--short-label"] {
        scratch.fail(
            &["render", "a.geojson", flag, "nope", "-o", "a.svg"],
            1,
            &[flag, "no field"],
        );
    }
}

#[test]
fn a_points_short_label_is_used_only_where_the_full_one_has_no_room() {
    let place = |x: f64| {
        feature(
            json!({"name": "International Airport", "code": "INT"}),
            "Point",
            json!([x, 150.0]),
        )
    };
    let map = render(
        &[place(20.0), place(360.0)],
        &[
            PLAIN,
            &["--short-label", "code", "--positions", "E", "--no-stack"],
        ],
    );
    assert_eq!(
        map.column("lbl_text"),
        json!(["International Airport", "INT"])
    );
}
