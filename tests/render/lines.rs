//! Names along lines, and turned text.

use super::*;

pub(super) fn way(name: &str, points: &[[f64; 2]]) -> Value {
    feature(json!({"name": name}), "LineString", json!(points))
}

/// A wave from x = `from` to `to` about the height `y`.
pub(super) fn wave(name: &str, [from, to]: [u32; 2], y: f64, swing: f64) -> Value {
    let at = |x: u32| [f64::from(x), y + swing * (f64::from(x) / 30.0).sin()];
    way(name, &(from..=to).step_by(2).map(at).collect::<Vec<_>>())
}

fn named(ways: &[Value], flags: &[&str]) -> Rendered {
    render(ways, &[PLAIN, &["--label", "name"], flags])
}

fn number(map: &Rendered, feature: usize, field: &str) -> f64 {
    map.features[feature]["properties"][field].as_f64().unwrap()
}

fn placed(map: &Rendered) -> Vec<&Value> {
    (map.features.iter().filter(|feature| ink(feature).is_some())).collect()
}

#[test]
fn lines_are_named_only_on_request() {
    let road = way("High Street", &[[20.0, 100.0], [380.0, 100.0]]);
    let alone = std::slice::from_ref(&road);
    assert_eq!(render(alone, &[PLAIN]).number("placed"), 0.0);
    assert_eq!(named(alone, &[]).number("placed"), 1.0);

    let scratch = Scratch::new();
    scratch.write("roads.geojson", collection(&[road]));
    scratch.write("towns.geojson", collection(&[point("Ely", 50.0, 200.0)]));
    let both = ["roads.geojson", "towns.geojson", "--label", "name"];
    assert_eq!(
        render_in(&scratch, &[&both, PLAIN]).column("lbl_text"),
        json!(["Ely"])
    );
}

#[test]
fn a_name_reads_upright_in_every_direction_unless_that_is_kept() {
    for degrees in (0..360).step_by(15) {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        let ends = [-100.0, 100.0].map(|far| [200.0 + far * cosine, 150.0 + far * sine]);
        let road = [way("High Street", &ends)];

        let upright = match (degrees + 90) % 180 - 90 {
            -90 => 90,
            other => other,
        };
        let angle = number(&named(&road, &[]), 0, "lbl_angle");
        assert!(
            (angle - f64::from(upright)).abs() < 0.01,
            "{degrees}: {angle}"
        );

        let kept = number(&named(&road, &["--keep-direction"]), 0, "lbl_angle");
        assert!(
            (kept - f64::from(degrees)).to_radians().cos() > 0.9999,
            "{degrees}: {kept}"
        );
    }
}

#[test]
fn short_ways_are_joined_and_one_bears_the_name() {
    let piece = |at: u32| {
        let ends = [at % 2, 1 - at % 2].map(|end| [f64::from(100 + 30 * (at + end)), 100.0]);
        way("Long Meadow Lane", &ends)
    };
    let pieces = [3, 0, 4, 2, 1].map(piece);
    let map = named(&pieces, &["--require-all"]);
    assert_eq!(
        map.column("lbl_reason"),
        json!(["joined", "joined", "joined", null, "joined"])
    );

    let apart = named(&pieces, &["--no-join"]);
    assert_eq!(apart.report["dropped_by_reason"], json!({"too-short": 5}));
}

#[test]
fn the_order_and_direction_of_the_ways_change_no_label() {
    let text = std::fs::read_to_string(fixture("helsinki-streets.geojson")).unwrap();
    let mut ways = serde_json::from_str::<Value>(&text).unwrap()["features"].take();
    let ways = ways.as_array_mut().unwrap();
    let labels = |ways: &[Value]| {
        let map = render(ways, &[&["--label", "name", "--size", "600"]]);
        let mut inks = map.inks();
        inks.sort_by(|a, b| a.partial_cmp(b).unwrap());
        inks
    };
    let before = labels(ways);

    ways.reverse();
    for way in ways.iter_mut().step_by(3) {
        way["geometry"]["coordinates"]
            .as_array_mut()
            .unwrap()
            .reverse();
    }
    assert!(before.len() > 30 && before == labels(ways));
}

#[test]
fn a_dual_carriageway_gets_one_name_and_distant_namesakes_one_each() {
    let road = |y: f64| way("High Street", &[[150.0, y], [240.0, y]]);
    assert_eq!(
        named(&[road(100.0), road(116.0)], &[]).number("placed"),
        1.0
    );
    assert_eq!(
        named(&[road(20.0), road(280.0)], &["--repeat", "100"]).number("placed"),
        2.0
    );
}

#[test]
fn a_long_line_is_named_again_but_never_at_another_names_cost() {
    let long = way("Ring Road", &[[5.0, 100.0], [395.0, 100.0]]);
    let alone = std::slice::from_ref(&long);
    let often = named(alone, &["--repeat", "100"]);
    assert_eq!(often.column("lbl_repeat"), json!([0, 1, 2, 3]));
    assert_eq!(named(alone, &["--repeat", "none"]).number("placed"), 1.0);
    assert_eq!(
        named(alone, &["--repeat", "100", "--min-repeat", "300"]).number("placed"),
        1.0
    );

    let cross = |at: u32| {
        let x = f64::from(20 + 30 * at);
        way(&format!("Alley {at}"), &[[x, 76.0], [x, 124.0]])
    };
    let ways: Vec<_> = (0..5).map(cross).chain([long]).collect();
    assert_eq!(named(&ways, &["--repeat", "100"]).number("dropped"), 0.0);
}

#[test]
fn a_name_keeps_off_a_junction_and_never_goes_round_a_corner() {
    let road = way(
        "High Street",
        &[[60.0, 100.0], [200.0, 100.0], [340.0, 100.0]],
    );
    let map = named(&[road, way("", &[[200.0, 100.0], [200.0, 20.0]])], &[]);
    assert!(distance(map.inks()[0], [200.0, 200.0]) > 0.0);

    let corner = [way(
        "Quai Jean-Charles",
        &[[100.0, 100.0], [160.0, 100.0], [160.0, 160.0]],
    )];
    assert_eq!(
        named(&corner, &["--no-stack"]).column("lbl_reason"),
        json!(["too-bent"])
    );
}

#[test]
fn a_river_is_named_above_itself_and_a_level_name_is_upright() {
    let river = [way("Aare", &[[380.0, 100.0], [20.0, 100.0]])];
    let [_, top, _, bottom] = named(&river, &[]).inks()[0];
    assert!(top < 200.0 && bottom > 200.0);
    let [.., bottom] = named(&river, &["--line-placement", "beside"]).inks()[0];
    assert!((195.0..199.5).contains(&bottom), "{bottom}");

    let steep = [way("A1", &[[100.0, 20.0], [200.0, 280.0]])];
    for flags in [["--line-placement", "level"], ["--shield", "box"]] {
        assert_eq!(number(&named(&steep, &flags), 0, "lbl_angle"), 0.0);
    }
}

#[test]
fn a_short_street_takes_two_lines_an_abbreviation_or_an_overrun() {
    let scratch = Scratch::new();
    let ways = [
        way("Mill Street", &[[100.0, 100.0], [146.0, 100.0]]),
        way("Kanalstraße", &[[100.0, 150.0], [154.0, 150.0]]),
        way("Main Street", &[[100.0, 200.0], [300.0, 200.0]]),
    ];
    scratch.write("in.geojson", collection(&ways));
    scratch.write("short.csv", "street;St;\n;;\n-straße;-str.\n");
    let texts = |flags: &[&str]| {
        let map = render_in(
            &scratch,
            &[&["in.geojson", "--label", "name"], PLAIN, flags],
        );
        let text = |feature: &Value| {
            feature["properties"]["lbl_text"]
                .as_str()
                .unwrap()
                .to_owned()
        };
        placed(&map).into_iter().map(text).collect::<Vec<_>>()
    };

    assert_eq!(texts(&["--no-stack"]), ["Main Street"]);
    assert_eq!(texts(&[]), ["Mill\nStreet", "Main Street"]);
    assert_eq!(
        texts(&["--no-stack", "--abbreviations", "short.csv"]),
        ["Mill St", "Kanalstr.", "Main Street"]
    );
    assert_eq!(
        texts(&["--no-stack", "--overrun", "12"]),
        ["Mill Street", "Kanalstraße", "Main Street"]
    );

    scratch.write("short.csv", "Street,St\nAvenue\n");
    let args = [
        "render",
        "in.geojson",
        "--label",
        "name",
        "--abbreviations",
        "short.csv",
        "-o",
        "a.png",
    ];
    scratch.fail(
        &[&args, PLAIN].concat(),
        1,
        &["short.csv: line 2", "Street,St"],
    );
}

#[test]
fn a_degenerate_line_is_labelled_or_given_a_reason() {
    let round = |step: u32| {
        let (sine, cosine) = f64::from(step % 36 * 10).to_radians().sin_cos();
        [200.0 + 60.0 * cosine, 200.0 + 60.0 * sine]
    };
    let fine = |step: u32| [f64::from(step) / 500.0, 50.0 + f64::from(step % 2) / 10.0];
    let ways = [
        way("One vertex", &[[50.0, 50.0]]),
        way("No length", &[[50.0, 90.0], [50.0, 90.0]]),
        way("Ring", &(0..=36).map(round).collect::<Vec<_>>()),
        way("Fine", &(0..200_000).map(fine).collect::<Vec<_>>()),
        way("Away", &[[500.0, 50.0], [900.0, 50.0]]),
    ];
    let map = named(&ways, &["--repeat", "none"]);
    assert_eq!(
        map.column("lbl_reason"),
        json!(["too-short", "too-short", null, null, "outside"])
    );

    let across = [way("Date Line Cable", &[[179.0, 10.0], [-179.0, 10.5]])];
    let flags = [
        "--label",
        "name",
        "--bbox",
        "170,5,-170,15",
        "--size",
        "1200",
    ];
    let [left, _, right, _] = render(&across, &[&flags]).inks()[0];
    assert!(left < 600.0 && right > 600.0, "{left} {right}");
}

#[test]
fn the_anchors_have_turned_boxes_in_reading_order_and_a_baseline() {
    let ways = [
        wave("Winding River Road", [60, 180], 200.0, 14.0),
        way("High Street", &[[300.0, 120.0], [200.0, 20.0]]),
    ];
    let boxes = named(&ways, &["--anchor-geometry", "box"]);
    let [curved, turned] = [0, 1].map(|at| &boxes.features[at]["geometry"]);
    assert!(curved["type"] == "MultiPolygon" && turned["type"] == "Polygon");
    let parts = curved["coordinates"].as_array().unwrap();
    assert!(parts.len() > 1 && parts.is_sorted_by_key(|part| part[0][0][0].as_f64()));

    // It runs under the middle of the letters, which is on the line y = x - 180.
    let baselines = named(&ways, &["--anchor-geometry", "baseline"]);
    for end in baselines.features[1]["geometry"]["coordinates"]
        .as_array()
        .unwrap()
    {
        let below = end[0].as_f64().unwrap() - 180.0 - end[1].as_f64().unwrap();
        assert!((4.5..6.5).contains(&below), "{end}");
    }
}

#[test]
fn a_label_on_a_line_can_be_pinned_moved_and_turned() {
    let scratch = Scratch::new();
    let ways = [
        wave("Winding River Road", [60, 180], 200.0, 14.0),
        way("High Street", &[[300.0, 120.0], [200.0, 20.0]]),
        way("Ring Road", &[[5.0, 280.0], [395.0, 280.0]]),
    ];
    scratch.write("in.geojson", collection(&ways));
    let flags = ["in.geojson", "--label", "name", "--repeat", "130"];
    let first = render_in(&scratch, &[&flags, PLAIN]);
    let again = || render_in(&scratch, &[&flags, PLAIN, &["--pins", "labels.geojson"]]);
    assert_eq!(again().features, first.features);

    let mut edited = first.features.clone();
    edited[0]["properties"]["lbl_y"] = json!(number(&first, 0, "lbl_y") + 20.0);
    edited[1]["properties"]["lbl_angle"] = json!(10.0);
    edited[1]["properties"]["lbl_pin"] = json!(true);
    scratch.write("labels.geojson", collection(&edited));

    let second = again();
    let rise = number(&first, 0, "lbl_top") - number(&second, 0, "lbl_top");
    assert!(
        (rise - 20.0).abs() < 0.1 && number(&second, 1, "lbl_angle") == 10.0,
        "{rise}"
    );
    assert_eq!(second.features[0]["properties"]["lbl_status"], "pinned");
    assert_eq!(second.features[2..], first.features[2..]);
    assert_eq!(again().inks(), second.inks());
}

#[test]
fn lines_and_points_share_one_search_and_its_bound() {
    let scratch = Scratch::new();
    let road = way("High Street", &[[168.0, 150.0], [232.0, 150.0]]);
    scratch.write("roads.geojson", collection(&[road]));
    scratch.write("towns.geojson", collection(&[point("Ely", 190.0, 150.0)]));

    for (weight, winner) in [(0.5, "Ely"), (2.0, "High Street")] {
        let roads = format!("source = 'roads.geojson'\nlabel = 'name'\nweight = {weight}");
        let towns = "source = 'towns.geojson'\npriority = 'n'";
        scratch.write(
            "map.toml",
            format!("[[layer]]\n{roads}\n[[layer]]\n{towns}"),
        );
        let map = render_in(&scratch, &[&["map.toml", "--no-stack"], PLAIN]);
        assert!(
            map.number("placed") == 1.0 && map.report["optimal"] == true,
            "{}",
            map.report
        );
        assert!(ink(map.named(winner)).is_some());
    }
}

#[test]
fn a_points_label_turns_by_a_field_or_a_number() {
    let points = [
        weighted("Thirty", 100.0, 100.0, json!(30)),
        weighted("Down", 200.0, 100.0, json!(-90)),
        weighted("Null", 300.0, 100.0, json!(null)),
    ];
    let angles = |rotate| render(&points, &[PLAIN, &["--rotate", rotate]]).column("lbl_angle");
    assert_eq!(angles("n"), json!([30.0, -90.0, 0.0]));
    assert_eq!(angles("45"), json!([45.0, 45.0, 45.0]));
}

#[test]
fn a_name_turns_along_a_polygon_only_if_it_does_not_fit_level() {
    let shapes = [
        rectangle("Long Narrow Land", [50.0, 20.0, 72.0, 280.0]),
        rectangle("Tall", [200.0, 20.0, 280.0, 280.0]),
    ];
    assert_eq!(
        render(&shapes, &[PLAIN]).column("lbl_reason"),
        json!(["too-small", null])
    );
    for placement in ["turned", "curved"] {
        let map = render(&shapes, &[PLAIN, &["--area-placement", placement]]);
        assert_eq!(map.column("lbl_angle"), json!([90.0, 0.0]));
    }
}

#[test]
fn casings_lie_under_every_road_of_their_layer() {
    let scratch = Scratch::new();
    let ways = [
        way("", &[[20.0, 150.0], [380.0, 150.0]]),
        way("", &[[200.0, 20.0], [200.0, 280.0]]),
    ];
    scratch.write("in.geojson", collection(&ways));
    let roads = [
        "--stroke",
        "red",
        "--stroke-width",
        "10",
        "--casing",
        "blue",
        "--casing-width",
        "2",
    ];
    render_in(&scratch, &[&["in.geojson", "-o", "a.png"], PLAIN, &roads]);

    let drawn = picture(&scratch, "a.png");
    assert_eq!(color_at(&drawn, 205, 100), [0, 0, 255, 255]);
    assert_eq!(color_at(&drawn, 205, 150), [255, 0, 0, 255]);
}

#[test]
fn auto_knows_streets_by_their_class_and_saves_them() {
    let scratch = Scratch::new();
    let streets = fixture("helsinki-streets.geojson");
    let map = auto::auto(
        &scratch,
        &[&streets, "--save-map", "map.toml", "-o", "a.png"],
    );
    assert!(map.number("placed") > 60.0 && scratch.text("map.toml").contains("casing"));

    scratch.succeed(&["render", "map.toml", "-o", "b.png"]);
    assert!(scratch.read("a.png") == scratch.read("b.png"));
}

/// Curves in four scripts, a turned name and a stacked one, with halos.
pub(super) fn sampler() -> [Value; 6] {
    [
        wave("Winding River Road", [20, 200], 260.0, 14.0),
        wave("شارع الملك فهد 12", [20, 200], 200.0, 9.0),
        wave("महात्मा गांधी मार्ग", [20, 200], 140.0, 9.0),
        wave("רחוב הרצל (A)", [20, 200], 80.0, 12.0),
        way("High <&> Street", &[[380.0, 280.0], [240.0, 140.0]]),
        way("Mill Street", &[[280.0, 40.0], [336.0, 60.0]]),
    ]
}

pub(super) const SAMPLER_LOOK: &[&str] = &[
    "--label",
    "name",
    "--font-size",
    "15",
    "--halo",
    "2",
    "--halo-color",
    "gold",
    "--color",
    "black",
];

#[test]
fn the_svg_of_turned_text_looks_like_the_png() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&sampler()));
    let outputs = ["in.geojson", "-o", "a.png", "-o", "a.svg"];
    let map = render_in(&scratch, &[&outputs, PLAIN, SAMPLER_LOOK]);
    assert_eq!(map.number("placed"), 6.0);

    let tree = usvg::Tree::from_data(
        &scratch.read("a.svg"),
        &Default::default(),
        &Default::default(),
    )
    .unwrap();
    let mut theirs = Pixmap::new(400, 300).unwrap();
    resvg::render(&tree, usvg::Transform::identity(), &mut theirs.as_mut());
    let share = difference(&picture(&scratch, "a.png"), &theirs, 80);
    assert!(share < 2e-4, "{share}");

    render_in(
        &scratch,
        &[&outputs, PLAIN, SAMPLER_LOOK, &["--svg-text", "text"]],
    );
    let svg = scratch.text("a.svg");
    assert!(
        svg.contains("Winding River Road</textPath>") && svg.contains("High &lt;&amp;&gt; Street")
    );
}
