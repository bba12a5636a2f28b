//! The round trip through `--pins`.

use super::*;

fn edit(scratch: &Scratch, file: &str, change: impl FnOnce(&mut Vec<Value>)) {
    let mut layer = scratch.json(file);
    change(layer["features"].as_array_mut().unwrap());
    scratch.write(file, layer.to_string());
}

fn shift(feature: &mut Value, field: &str, by: f64) {
    feature["properties"][field] = json!(feature["properties"][field].as_f64().unwrap() + by);
}

fn changed(before: &Rendered, after: &Rendered) -> usize {
    before
        .features
        .iter()
        .zip(&after.features)
        .filter(|(a, b)| ink(a) != ink(b))
        .count()
}

/// The Swiss towns in a scratch folder, and a way to render them there.
fn towns(flags: &'static [&str]) -> (Scratch, impl Fn(&Scratch, &[&str]) -> Rendered) {
    let scratch = Scratch::new();
    scratch.write(
        "towns.geojson",
        std::fs::read(fixture("swiss-towns.geojson")).unwrap(),
    );
    (scratch, move |scratch: &Scratch, more: &[&str]| {
        render_in(scratch, &[&["towns.geojson"], SWISS, flags, more])
    })
}

const AGAIN: &[&str] = &["--pins", "labels.geojson", "--seed", "99"];
const MODES: [&[&str]; 3] = [
    &[],
    &["--priority", "population"],
    &["--crowding", "overlap", "--effort", "fast"],
];

#[test]
fn an_unchanged_file_changes_nothing_in_any_format_or_geometry() {
    for flags in MODES {
        let (scratch, render) = towns(flags);
        let first = render(
            &scratch,
            &["-o", "a.shp", "-o", "b.gpkg", "-o", "c.csv", "-o", "d.fgb"],
        );
        for file in ["labels.geojson", "a.shp", "b.gpkg", "c.csv", "d.fgb"] {
            let again = render(&scratch, &["--pins", file, "--seed", "5"]);
            assert_eq!(
                (changed(&first, &again), &again.report["warnings"]),
                (0, &json!([])),
                "{flags:?} {file}"
            );
            assert_eq!(first.column("lbl_status"), again.column("lbl_status"));
        }
    }
    for geometry in ["anchor", "box"] {
        let (scratch, render) = towns(&[]);
        let first = render(
            &scratch,
            &[
                "--anchor-geometry",
                geometry,
                "--anchors-crs",
                "EPSG:2056",
                "--placed-only",
                "-o",
                "a.gpkg",
            ],
        );
        assert_eq!(render(&scratch, &["--pins", "a.gpkg"]).inks(), first.inks());
    }
}

#[test]
fn a_moved_pin_stays_for_good_and_changes_only_its_neighbourhood() {
    for flags in &MODES[..2] {
        let (scratch, render) = towns(flags);
        let first = render(&scratch, &[]);
        let index = (40..)
            .find(|&index| ink(&first.features[index]).is_some())
            .unwrap();
        edit(&scratch, "labels.geojson", |features| {
            features[index]["properties"]["lbl_pin"] = json!(true);
            // 25 px to the west.
            shift(
                &mut features[index],
                "lbl_x",
                -(25.0 * 331.0 / 6_378_137.0_f64).to_degrees(),
            );
        });
        let second = render(&scratch, AGAIN);
        second.assert_legible();
        let [before, after] = [&first, &second].map(|map| ink(&map.features[index]).unwrap());
        assert_eq!(
            (after[0], after[1], &second.column("lbl_status")[index]),
            (before[0] - 25.0, before[1], &json!("pinned"))
        );
        assert!(
            (1..=12).contains(&changed(&first, &second)),
            "{}",
            changed(&first, &second)
        );
        for _ in 0..3 {
            let later = render(&scratch, AGAIN);
            assert_eq!(
                (changed(&second, &later), later.column("lbl_pin")),
                (0, second.column("lbl_pin"))
            );
        }
    }
}

#[test]
fn a_label_moved_without_its_flag_is_pinned_too_but_a_new_frame_pins_nothing() {
    let (scratch, render) = towns(&["--where", "population > 30000"]);
    let first = render(&scratch, &[]);
    let index = first
        .features
        .iter()
        .position(|feature| ink(feature).is_some())
        .unwrap();
    edit(&scratch, "labels.geojson", |features| {
        shift(&mut features[index], "lbl_y", 0.05)
    });
    let pinned = |map: Rendered| {
        map.column("lbl_pin")
            .as_array()
            .unwrap()
            .iter()
            .filter(|pin| **pin == true)
            .count()
    };
    assert_eq!(pinned(render(&scratch, AGAIN)), 1);
    let larger = render(&scratch, &[AGAIN, &["--size", "2400x1650"]].concat());
    larger.assert_legible();
    assert_eq!(pinned(larger), 1);
}

#[test]
fn new_points_in_reordered_data_change_little() {
    let (scratch, render) = towns(&[]);
    let first = render(&scratch, &[]);
    edit(&scratch, "towns.geojson", |features| {
        features.reverse();
        features.splice(
            0..0,
            [
                point("Neu", 7.3, 47.0),
                point("Nouveau", 6.8, 46.7),
                point("Nuovo", 8.8, 46.3),
            ],
        );
    });
    let mut second = render(&scratch, AGAIN);
    second.assert_legible();
    assert!(ink(second.named("Nuovo")).is_some());
    second.features.reverse();
    assert!(
        changed(&first, &second) <= 12,
        "{}",
        changed(&first, &second)
    );
}

#[test]
fn namesakes_are_never_mixed_up() {
    let scratch = Scratch::new();
    let twins = |order: [usize; 2], east: f64| {
        collection(&order.map(|at| weighted("Buchs", [100.0, 130.0][at] + east, 150.0, json!(at))))
    };
    for (flags, east) in [(&[][..], 0.0), (&["--id", "n"], 40.0)] {
        scratch.write("a.geojson", twins([0, 1], 0.0));
        render_in(&scratch, &[&["a.geojson"], PLAIN, flags]);
        edit(&scratch, "labels.geojson", |features| {
            features[0]["properties"]["lbl_pin"] = json!(true);
            shift(&mut features[0], "lbl_y", 60.0);
        });
        scratch.write("a.geojson", twins([1, 0], east));
        assert_eq!(
            render_in(&scratch, &[&["a.geojson"], PLAIN, flags, AGAIN]).column("lbl_status"),
            json!(["placed", "pinned"])
        );
    }
}

#[test]
fn pins_that_cannot_hold_are_reported() {
    let scratch = Scratch::new();
    let towns: Vec<_> = ["Gone", "Away", "One", "Two"]
        .iter()
        .zip(1..)
        .map(|(name, at)| point(name, f64::from(at) * 70.0, 150.0))
        .collect();
    scratch.write("a.geojson", collection(&towns));
    render_in(&scratch, &[&["a.geojson"], PLAIN]);
    edit(&scratch, "labels.geojson", |features| {
        features
            .iter_mut()
            .for_each(|feature| feature["properties"]["lbl_pin"] = json!(true));
        shift(&mut features[1], "lbl_y", 900.0);
        shift(&mut features[3], "lbl_x", -65.0);
    });
    scratch.write("a.geojson", collection(&towns[1..]));
    let map = render_in(&scratch, &[&["a.geojson"], PLAIN, AGAIN]);
    for (word, name) in [
        ("vanished", "Gone"),
        ("outside", "Away"),
        ("overlapping", "Two"),
    ] {
        assert!(
            map.summary.lines().any(|line| line.starts_with("warning")
                && line.contains(word)
                && line.contains(name)),
            "{}",
            map.summary
        );
    }
    assert_eq!(
        (map.column("lbl_status"), map.number("overlapping")),
        (json!(["dropped", "pinned", "pinned"]), 2.0)
    );
    let wider = render_in(
        &scratch,
        &[
            &[
                "a.geojson",
                "--crs",
                "none",
                "--extent",
                "0,0,400,1200",
                "--size",
                "400",
            ],
            AGAIN,
        ],
    );
    assert_eq!(wider.column("lbl_status")[0], "pinned");
}

#[test]
fn a_file_that_is_not_anchors_or_has_a_bad_cell_is_refused() {
    let (scratch, render) = towns(&["--where", "population > 90000"]);
    render(&scratch, &[]);
    scratch.fail(
        &[
            "render",
            "towns.geojson",
            "--pins",
            "towns.geojson",
            "-o",
            "a.svg",
        ],
        1,
        &["not an anchors file"],
    );
    edit(&scratch, "labels.geojson", |features| {
        features[2]["properties"]["lbl_pin"] = json!("maybe")
    });
    scratch.fail(
        &[
            "render",
            "towns.geojson",
            "--pins",
            "labels.geojson",
            "-o",
            "a.svg",
        ],
        1,
        &["labels.geojson: feature 2", "lbl_pin"],
    );
}

#[test]
fn dropped_labels_are_remembered_without_their_geometry_or_their_rows() {
    for flags in [&["--anchor-geometry", "anchor"][..], &["--placed-only"]] {
        let (scratch, render) = towns(&["--priority", "population", "--effort", "fast"]);
        let first = render(&scratch, &[flags, &["-o", "a.gpkg"]].concat());
        let again = render(&scratch, &["--pins", "a.gpkg"]).inks();
        // Only the features after the file's last row can be taken for new.
        assert!(
            first
                .inks()
                .iter()
                .filter(|ink| !again.contains(ink))
                .count()
                <= 2,
            "{flags:?}"
        );
    }
}

#[test]
fn a_feature_that_the_last_run_left_out_is_new_and_may_displace_a_lesser() {
    let scratch = Scratch::new();
    let towns = [
        weighted("City", 200.0, 150.0, json!(90)),
        weighted("Village", 200.5, 150.0, json!(2)),
        weighted("Hamlet", 201.0, 150.0, json!(1)),
    ];
    scratch.write("a.geojson", collection(&towns));
    let flags = ["a.geojson", "--priority", "n"];
    render_in(&scratch, &[&flags, PLAIN, &["--where", "n < 50"]]);
    let map = render_in(&scratch, &[&flags, PLAIN, AGAIN]);
    assert_eq!(map.column("lbl_status")[0], "placed");
}

#[test]
fn a_pin_without_an_anchor_gets_one_and_lasts() {
    let (scratch, render) = towns(&[]);
    let first = render(&scratch, &[]);
    assert_eq!(first.column("lbl_reason")[0], "blocked");
    edit(&scratch, "labels.geojson", |features| {
        features[0]["properties"]["lbl_pin"] = json!(true)
    });
    let rounds = [render(&scratch, AGAIN), render(&scratch, AGAIN)];
    assert_eq!(rounds[1].column("lbl_status")[0], "pinned");
    assert_eq!(ink(&rounds[0].features[0]), ink(&rounds[1].features[0]));
}

#[test]
fn the_only_label_can_be_moved_by_hand() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point("Alone", 200.0, 150.0)]));
    render_in(&scratch, &[&["a.geojson"], PLAIN]);
    edit(&scratch, "labels.geojson", |features| {
        shift(&mut features[0], "lbl_x", 20.0)
    });
    let map = render_in(&scratch, &[&["a.geojson"], PLAIN, AGAIN]);
    assert_eq!(map.column("lbl_status"), json!(["pinned"]));
    assert_eq!(map.report["warnings"], json!([]));
    assert_eq!(map.report["upper_bound"], Value::Null);
}

#[test]
fn a_label_steps_aside_for_a_pin_where_overlaps_are_allowed() {
    let scratch = Scratch::new();
    let towns = [point("Moved", 100.0, 150.0), point("Host", 200.0, 150.0)];
    scratch.write("a.geojson", collection(&towns));
    let flags = ["a.geojson", "--crowding", "overlap"];
    render_in(&scratch, &[&flags, PLAIN]);
    edit(&scratch, "labels.geojson", |features| {
        shift(&mut features[0], "lbl_x", 100.0)
    });
    let map = render_in(&scratch, &[&flags, PLAIN, AGAIN]);
    assert_eq!(map.column("lbl_status"), json!(["pinned", "placed"]));
    assert_eq!(map.number("overlapping"), 0.0);
}
