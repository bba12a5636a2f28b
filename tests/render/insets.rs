//! Frames that stand on the main one.

use super::*;

const APART: &str = r#"
[[inset]]
bbox = [172, 51, -129, 72]
corner = "bottom-left"
title = "Far north"

[[inset]]
bbox = [-161, 18.5, -154, 22.6]
corner = "bottom-left"
size = "140x100"
"#;

fn write_map(scratch: &Scratch, layer: &str, rest: &str) {
    let source = fixture(layer);
    scratch.write(
        "map.toml",
        format!("[map]\nsize = 1000\n[[layer]]\nsource = '{source}'\n{rest}"),
    );
}

fn frame_of(map: &Rendered, name: &str) -> Value {
    map.named(name)["properties"]["lbl_frame"].clone()
}

#[test]
fn far_parts_leave_the_main_frame_and_are_named_in_their_insets() {
    let scratch = Scratch::new();
    write_map(
        &scratch,
        "us-states.geojson",
        &format!("callouts = true\n{APART}"),
    );
    let (map, svg) = draw_in(&scratch, &[&words("map.toml --save-map saved.toml")]);

    assert_eq!(
        ["Texas", "Alaska", "Hawaii"].map(|name| frame_of(&map, name)),
        [0, 1, 2]
    );
    assert_eq!([map.number("features"), map.number("placed")], [51.0; 2]);
    let [west, _, east, _] = map.corners("extent");
    assert!(east - west < 6.5e6, "only the 48 states are framed");

    let boxes = ["inset 1 paper", "inset 2 paper"].map(|name| first_box(&svg, name));
    assert!(!overlap(boxes[0], boxes[1]) && boxes[1][2] - boxes[1][0] == 140.0);
    for feature in &map.features {
        let own = feature["properties"]["lbl_frame"].as_u64().unwrap() as usize;
        for (number, place) in (1..).zip(boxes) {
            let ink = ink(feature).unwrap();
            assert!(if own == number {
                encloses(place, ink)
            } else {
                !overlap(place, ink)
            });
        }
    }
    assert_eq!(texts(&svg, "insets"), ["Far north"]);

    // An anchor is on the ground, wherever its inset stands.
    let alaska = &map.named("Alaska")["properties"];
    let [x, y] = ["lbl_x", "lbl_y"].map(|field| alaska[field].as_f64().unwrap());
    assert!(
        ((x + 360.0) % 360.0 - 208.0).abs() < 8.0 && (y - 64.5).abs() < 4.0,
        "{x} {y}"
    );

    scratch.succeed(&words("render saved.toml -o b.svg"));
    assert_eq!(scratch.text("b.svg"), svg);
    assert_eq!(
        render_in(&scratch, &[&words("map.toml --pins labels.geojson")]).features,
        map.features
    );
}

#[test]
fn a_detail_takes_the_names_that_it_shows_and_is_marked_on_the_main_map() {
    let scratch = Scratch::new();
    let inset = "priority = 'population'\n[[inset]]\nbbox = [8.4, 47.3, 8.7, 47.45]\nsize = 0.3\n";
    write_map(&scratch, "swiss-towns.shp", inset);
    let (map, svg) = draw_in(&scratch, &[&["map.toml"]]);

    assert_eq!(["Zürich", "Bern"].map(|name| frame_of(&map, name)), [1, 0]);
    assert_eq!(map.named("Zürich")["properties"]["lbl_status"], "placed");
    assert_eq!(map.report["dropped_by_reason"]["outside"], Value::Null);
    assert_eq!(map.report["warnings"], json!([]));

    // The mark is the second line, and no name crosses it.
    let mark = group(&svg, "insets").split_inclusive('\n').nth(2).unwrap();
    let [left, top, right, bottom] = first_box(&format!(r#"inkscape:label="m"{mark}"#), "m");
    assert!((30.0..90.0).contains(&(right - left)));
    let sides = [
        [left, top, right, top],
        [left, bottom, right, bottom],
        [left, top, left, bottom],
        [right, top, right, bottom],
    ];
    assert!(
        map.inks()
            .iter()
            .all(|ink| sides.iter().all(|side| !overlap(*ink, *side)))
    );
}

#[test]
fn a_polygon_is_named_where_it_is_whole() {
    let scratch = Scratch::new();
    write_map(
        &scratch,
        "us-states.geojson",
        &format!("{APART}[[inset]]\nbbox = [-74.5, 40.8, -70, 43]\n"),
    );
    let map = render_in(&scratch, &[&["map.toml"]]);
    assert_eq!(
        ["Connecticut", "New York"].map(|name| frame_of(&map, name)),
        [3, 0]
    );
}

#[test]
fn a_bad_inset_is_refused_with_its_place() {
    let scratch = Scratch::new();
    for (keys, code, expected) in [
        ("title = 'A'", 1, &["map.toml", "line 5", "add bbox"][..]),
        ("bbox = [1, 2, 3]", 1, &["line 6", "bbox"]),
        (
            "bbox = [1, 2, 3, 4]\ncorners = 1",
            1,
            &["line 7", "corner, size"],
        ),
        (
            "bbox = [1, 2, 3, 4]\nsize = 4000",
            2,
            &["inset 1", "smaller size"],
        ),
    ] {
        write_map(
            &scratch,
            "us-states.geojson",
            &format!("[[inset]]\n{keys}\n"),
        );
        scratch.fail(&words("render map.toml -o a.png"), code, expected);
    }
}

#[test]
fn an_overview_has_the_main_frames_outline_and_no_labels() {
    let scratch = Scratch::new();
    write_map(
        &scratch,
        "us-states.geojson",
        "callouts = true\n[[inset]]\nbbox = [-125, 24, -66, 50]\n",
    );
    let (map, svg) = draw_in(&scratch, &[&words("map.toml --bbox -88,25,-79,32")]);

    assert_eq!(
        ["Florida", "Georgia"].map(|name| frame_of(&map, name)),
        [0, 0]
    );
    assert_eq!(map.named("Utah")["properties"]["lbl_reason"], "outside");
    let paper = first_box(&svg, "inset 1 paper");
    assert!(map.inks().iter().all(|ink| !overlap(*ink, paper)));

    let mark = group(&svg, "insets").split_inclusive('\n').nth(2).unwrap();
    let mark = first_box(&format!(r#"inkscape:label="m"{mark}"#), "m");
    assert!(
        encloses(paper, mark) && (20.0..60.0).contains(&(mark[2] - mark[0])),
        "{mark:?}"
    );

    let pages = words("render map.toml --each name --pages name='Hawaii' -o {name}.svg");
    scratch.succeed(&pages);
    assert_eq!(
        texts(&scratch.text("Hawaii.svg"), "us-states labels"),
        ["Hawaii"]
    );
}

#[test]
fn a_point_that_a_detail_names_is_pale_on_the_main_map() {
    let scratch = Scratch::new();
    let points = [point("In", 200.0, 250.0), point("Out", 100.0, 250.0)];
    scratch.write("in.geojson", collection(&points));
    scratch.write(
        "map.toml",
        "[[layer]]\nsource = 'in.geojson'\n[[inset]]\nextent = [185, 240, 215, 260]\ncorner = 'bottom-left'\n",
    );
    for (crowding, is_pale) in [
        ("fade", true),
        ("drop-points", true),
        ("drop-labels", false),
    ] {
        draw_in(&scratch, &[&["map.toml", "--crowding", crowding], PLAIN]);
        let [inside, outside] = [200, 100].map(|x| color_at(&picture(&scratch, "a.png"), x, 50));
        assert!(
            inside != [255; 4] && (inside != outside) == is_pale,
            "{crowding}"
        );
    }
}
