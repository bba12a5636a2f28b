//! Every area gets its name: grown, wrapped, short or on a leader.

use super::*;

fn named_square(name: &str, short: &str, bounds: [f64; 4]) -> Value {
    let mut square = rectangle(name, bounds);
    square["properties"]["short"] = json!(short);
    square
}

#[test]
fn a_name_grows_with_its_area_up_to_the_limit() {
    let layer = [
        rectangle("A", [0.0, 0.0, 30.0, 30.0]),
        rectangle("B", [0.0, 100.0, 110.0, 210.0]),
        rectangle("C", [120.0, 0.0, 400.0, 300.0]),
    ];
    let map = render(&layer, &[PLAIN, &["--max-font-size", "16"]]);
    assert_eq!(map.column("lbl_size"), json!([11.0, 13.0, 16.0]));
}

#[test]
fn a_name_that_does_not_fit_is_stacked_then_shortened_then_led_out_over_empty_ground() {
    let layer = [
        named_square("North Shore", "N.S.", [10.0, 200.0, 60.0, 250.0]),
        named_square("Middlemarch", "Mid.", [10.0, 100.0, 45.0, 135.0]),
        named_square("Smallville", "Sm.", [292.0, 146.0, 300.0, 154.0]),
        named_square("Large", "L.", [300.0, 0.0, 400.0, 300.0]),
    ];
    for beauty in ["0", "1"] {
        let map = render(
            &layer,
            &[
                PLAIN,
                &["--short-label", "short", "--callouts", "--beauty", beauty],
            ],
        );
        assert_eq!(
            map.column("lbl_text"),
            json!(["North\nShore", "Mid.", "Smallville", "Large"])
        );
        assert_eq!(map.column("lbl_leader"), json!([false, false, true, false]));
        assert!(map.inks()[2][2] <= 300.0);
    }
}

#[test]
fn a_polygons_label_that_is_pinned_outside_gets_a_leader_and_a_short_one_stays_short() {
    let scratch = Scratch::new();
    let layer = [
        named_square("Middlemarch", "Mid.", [10.0, 100.0, 45.0, 135.0]),
        named_square("Large", "L.", [300.0, 100.0, 400.0, 200.0]),
    ];
    scratch.write("a.geojson", collection(&layer));
    let flags = ["a.geojson", "--short-label", "short"];
    let first = render_in(&scratch, &[&flags, PLAIN]);

    let mut anchors = scratch.json("labels.geojson");
    anchors["features"][0]["properties"]["lbl_pin"] = json!(true);
    anchors["features"][1]["properties"]["lbl_x"] = json!(200.0);
    scratch.write("labels.geojson", anchors.to_string());
    for _ in 0..2 {
        let map = render_in(&scratch, &[&flags, PLAIN, &["--pins", "labels.geojson"]]);
        assert_eq!(map.column("lbl_status"), json!(["pinned", "pinned"]));
        assert_eq!(map.column("lbl_leader"), json!([false, true]));
        assert_eq!(map.inks()[0], first.inks()[0]);
    }
}

#[test]
fn all_parts_that_hold_the_name_get_it_and_can_be_pinned() {
    let part = |bounds| rectangle("", bounds)["geometry"]["coordinates"].clone();
    let parts = [
        [10.0, 10.0, 90.0, 90.0],
        [200.0, 10.0, 390.0, 290.0],
        [120.0, 10.0, 140.0, 30.0],
    ];
    let mut isles = feature(
        json!({"name": "Isles"}),
        "MultiPolygon",
        json!(parts.map(part)),
    );
    isles["id"] = json!(7);
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[isles]));
    assert_eq!(
        render_in(&scratch, &[&["a.geojson"], PLAIN]).inks().len(),
        1
    );

    let flags = [
        "a.geojson",
        "--label-parts",
        "all",
        "--require-all",
        "-o",
        "b.gpkg",
    ];
    let map = render_in(&scratch, &[&flags, PLAIN]);
    assert_eq!(map.column("lbl_repeat"), json!([0, 1]));
    assert!(map.inks()[0][0] > 200.0 && map.inks()[1][2] < 90.0);
    assert_eq!(
        ["features", "placed", "dropped"].map(|key| map.number(key)),
        [1.0, 2.0, 0.0]
    );

    let mut anchors = scratch.json("labels.geojson");
    anchors["features"][1]["properties"]["lbl_y"] = json!(70.0);
    scratch.write("labels.geojson", anchors.to_string());
    let again = render_in(&scratch, &[&flags, PLAIN, &["--pins", "labels.geojson"]]);
    assert_eq!(again.column("lbl_status"), json!(["placed", "pinned"]));
}

#[test]
fn auto_names_countries_in_capitals_beside_their_cities() {
    let layers = [
        fixture("central-europe.geojson"),
        fixture("german-towns.geojson"),
    ];
    let map = auto::auto(&Scratch::new(), &[&layers[0], &layers[1]]);
    for (name, text) in [("Germany", "GERMANY"), ("Berlin", "Berlin")] {
        assert!(
            ink(map.named(name)).is_some() && map.named(name)["properties"]["lbl_text"] == text
        );
    }
}

#[test]
fn countries_that_auto_names_do_not_widen_the_frame_of_the_towns() {
    let layers = [
        fixture("world-countries.geojson"),
        fixture("german-towns.geojson"),
    ];
    let map = auto::auto(&Scratch::new(), &[&layers[0], &layers[1]]);
    assert!(ink(map.named("Germany")).is_some());
    assert_eq!(map.named("Spain")["properties"]["lbl_reason"], "outside");
}
