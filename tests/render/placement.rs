//! Which labels are placed, and where.

use super::*;

#[test]
fn a_real_map_is_legible_in_both_dropping_modes_and_beats_greedy() {
    for flags in [&[][..], &["--priority", "population"]] {
        let (ours, greedy) = (
            swiss(flags),
            swiss(&[flags, &["--solver", "greedy"]].concat()),
        );
        ours.assert_legible();
        greedy.assert_legible();
        assert!(ours.number("weight") > 1.03 * greedy.number("weight"));
        assert_eq!(ours.number("placed"), ours.inks().len() as f64);
        let hidden = ours
            .column("lbl_marker")
            .as_array()
            .unwrap()
            .iter()
            .filter(|drawn| **drawn == false)
            .count() as f64;
        let expected = if flags.is_empty() {
            0.0
        } else {
            ours.number("dropped")
        };
        assert_eq!([hidden, ours.number("hidden_markers")], [expected; 2]);
        assert_eq!(ink(ours.named("Zürich")).is_some(), !flags.is_empty());
    }
}

#[test]
fn the_summary_gives_the_bound_the_choices_and_a_remedy() {
    let map = swiss(&[]);
    for words in [
        "of 1,000 labels placed; no placement of these candidates",
        "\"name\"",
        "EPSG:3857",
        "drop-labels",
        "blocked",
        "--priority",
    ] {
        assert!(map.summary.contains(words), "{}", map.summary);
    }
    assert!((1.0..1.01).contains(&(map.number("upper_bound") / map.number("placed"))));
    assert_eq!(swiss(&["--quiet"]).summary, "");
}

#[test]
fn a_shapefile_and_geojson_give_the_same_placement_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let run = |file: &str, threads| {
        render_in(
            &scratch,
            &[&[
                &fixture(file),
                "--priority",
                "population",
                "--threads",
                threads,
                "-o",
                "a.png",
                "-o",
                "a.pdf",
            ]],
        );
        ["labels.geojson", "a.png", "a.pdf"].map(|name| scratch.read(name))
    };
    assert!(run("swiss-towns.shp", "1") == run("swiss-towns.geojson", "4"));
}

#[test]
fn with_room_a_label_takes_its_first_position() {
    let towns = [
        point("Lugano", 8.95, 46.0),
        point("Sankt Margrethen", 9.6, 47.45),
        point("Genève", 6.1, 46.2),
    ];
    assert_eq!(
        render(&towns, &[]).column("lbl_pos"),
        json!(["NE", "NE", "NE"])
    );
    assert_eq!(
        render(&towns, &[&["--positions", "s,NE"]]).column("lbl_pos"),
        json!(["S", "S", "S"])
    );
}

#[test]
fn a_descender_or_an_accent_does_not_shift_a_name() {
    let towns = [
        point("Luzern", 50.0, 150.0),
        point("Jyppy", 150.0, 150.0),
        point("Évian", 250.0, 150.0),
    ];
    for position in ["NE", "NW", "SE", "SW", "E", "W", "N"] {
        let map = render(&towns, &[PLAIN, &["--positions", position]]);
        map.assert_legible();
        let heights = map.column("lbl_y");
        assert!(
            heights[0] == heights[1] && heights[0] == heights[2],
            "{position}: {heights}"
        );
    }
}

#[test]
fn the_gap_and_the_padding_are_kept() {
    let map = render(
        &[point("Bern", 100.0, 150.0)],
        &[
            PLAIN,
            &["--positions", "E", "--marker-radius", "3pt", "--gap", "6"],
        ],
    );
    assert!((map.inks()[0][0] - 110.0).abs() < 0.02);
    let inks = swiss(&["--padding", "6"]).inks();
    let grown = |ink: &[f64; 4]| [ink[0] - 6.0, ink[1] - 6.0, ink[2] + 6.0, ink[3] + 6.0];
    assert!(
        inks.iter()
            .all(|a| inks.iter().filter(|b| overlap(grown(a), grown(b))).count() == 1)
    );
}

#[test]
fn the_heaviest_label_is_placed_even_where_two_others_would_weigh_more() {
    let towns = [
        weighted("Aa", 100.0, 150.0, json!(8)),
        weighted("Long capital", 105.0, 150.0, json!(10)),
        weighted("Bb", 150.0, 150.0, json!(8)),
    ];
    let flags = ["--priority", "n", "--positions", "E", "--no-stack"];
    assert_eq!(
        render(&towns, &[PLAIN, &flags]).column("lbl_status"),
        json!(["dropped", "placed", "dropped"])
    );
    let with_a_heavier = [&towns[..], &[weighted("Far", 300.0, 50.0, json!(11))]].concat();
    assert_eq!(
        render(&with_a_heavier, &[PLAIN, &flags]).column("lbl_status"),
        json!(["placed", "dropped", "placed", "placed"])
    );
}

#[test]
fn unfit_priorities_count_as_the_least_with_one_warning() {
    let weights = [json!(null), json!(0), json!(-3), json!("5"), json!(7)];
    let towns: Vec<_> = weights
        .into_iter()
        .zip(1..)
        .map(|(weight, at)| weighted("A", f64::from(at) * 60.0, 100.0, weight))
        .collect();
    let map = render(&towns, &[PLAIN, &["--priority", "N"]]);
    assert_eq!(
        (
            map.number("weight"),
            map.report["warnings"].as_array().unwrap().len()
        ),
        (27.0, 1)
    );
}

#[test]
fn no_dropped_label_has_a_position_that_only_worse_ranks_block() {
    use rand::{RngExt, SeedableRng};
    const POSITIONS: [&str; 4] = ["NE", "NW", "SE", "SW"];
    for (seed, ranks) in [(1, 2), (2, 5), (3, 1_000)] {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut town = |_| {
            let (x, y) = (
                random.random_range(60.0..340.0),
                random.random_range(30.0..270.0),
            );
            weighted(
                &"m".repeat(random.random_range(1..5)),
                x,
                y,
                json!(random.random_range(0..ranks)),
            )
        };
        let towns: Vec<_> = (0..400).map(&mut town).collect();
        // With no markers and no padding, only ink can be in the way.
        let bare = [
            "--marker",
            "none",
            "--padding",
            "0",
            "--halo",
            "0",
            "--rank",
            "n",
        ];
        let map = render(&towns, &[PLAIN, &bare, &["--positions", "4"]]);
        let rank = |feature: &Value| feature["properties"]["n"].as_i64().unwrap();
        assert!(map.number("dropped") > 50.0);
        for position in POSITIONS {
            let all_there = render(
                &towns,
                &[
                    PLAIN,
                    &bare,
                    &["--positions", position, "--crowding", "overlap"],
                ],
            );
            for (dropped, there) in map
                .features
                .iter()
                .zip(all_there.inks())
                .filter(|(feature, _)| ink(feature).is_none())
            {
                let blocks = |other: &Value| {
                    rank(other) <= rank(dropped)
                        && ink(other).is_some_and(|ink| overlap(ink, there))
                };
                assert!(
                    map.features.iter().any(blocks),
                    "seed {seed}: {dropped} could go {position}"
                );
            }
        }
    }
}

#[test]
fn overlap_draws_every_label_and_counts_those_that_collide() {
    for flags in [
        ["--crowding", "overlap", "--effort", "fast"],
        ["--solver", "paper", "--population", "10"],
    ] {
        let map = swiss(&flags);
        let inks = map.inks();
        let colliding = inks
            .iter()
            .filter(|a| inks.iter().filter(|b| overlap(**a, **b)).count() > 1)
            .count();
        assert_eq!(
            (
                inks.len(),
                map.number("overlapping"),
                &map.report["crowding"]
            ),
            (1000, colliding as f64, &json!("overlap"))
        );
    }
}

#[test]
fn each_kind_of_unlabelled_feature_has_its_reason() {
    let mut features = vec![
        point("Fine", 100.0, 100.0),
        point(" ", 200.0, 100.0),
        point("Away", 900.0, 100.0),
        point("Lost", 0.0, 0.0),
    ];
    features[3]["geometry"] = Value::Null;
    features.extend([
        point("\u{200b}", 300.0, 200.0),
        point(&"Wide".repeat(30), 200.0, 200.0),
    ]);
    let map = render(&features, &[PLAIN]);
    assert_eq!(
        map.column("lbl_reason"),
        json!([
            null,
            "no-text",
            "outside",
            "no-geometry",
            "no-text",
            "outside"
        ])
    );
    assert_eq!(map.column("lbl_index"), json!([0, 1, 2, 3, 4, 5]));
    assert_eq!(
        map.report["dropped_by_reason"],
        json!({"no-geometry": 1, "no-text": 2, "outside": 2})
    );
}

#[test]
fn no_point_one_point_and_coincident_points_all_make_a_map() {
    assert_eq!(
        render(
            &[],
            &[&["--label", "name", "--priority", "n", "-o", "a.png"]]
        )
        .number("features"),
        0.0
    );
    assert_eq!(
        render(&[point("Bern", 7.4, 46.9)], &[]).number("placed"),
        1.0
    );
    for flags in [&[][..], &["--priority", "n"]] {
        let map = render(
            &vec![point("Bern", 7.4, 46.9); 30],
            &[flags, &["--crs", "EPSG:3857"]],
        );
        map.assert_legible();
        assert!(map.number("placed") >= 4.0);
    }
}

#[test]
fn a_marker_that_would_hide_under_another_goes_with_its_label() {
    let towns = [
        weighted("City", 200.0, 150.0, json!(9)),
        weighted("Quarter", 201.0, 150.0, json!(1)),
    ];
    assert_eq!(
        render(&towns, &[PLAIN, &["--priority", "n"]]).column("lbl_marker"),
        json!([true, false])
    );
}

#[test]
fn a_multipoint_has_one_label_and_all_its_markers() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        collection(&[feature(
            json!({"name": "Isles"}),
            "MultiPoint",
            json!([[50, 50], [200, 150], [350, 250]]),
        )]),
    );
    let map = render_in(
        &scratch,
        &[
            &["a.geojson", "--marker-color", "red", "-o", "a.png"],
            PLAIN,
        ],
    );
    assert!(distance(map.inks()[0], [200.0, 150.0]) < 5.0);
    assert_eq!(
        [(50, 250), (350, 50)].map(|(x, y)| color_at(&picture(&scratch, "a.png"), x, y)),
        [[255, 0, 0, 255]; 2]
    );
}

#[test]
fn require_all_exits_with_three_and_still_writes() {
    let scratch = Scratch::new();
    scratch.fail(
        &[
            "render",
            &fixture("swiss-towns.shp"),
            "--require-all",
            "-o",
            "a.svg",
        ],
        3,
        &["dropped"],
    );
    scratch.succeed(&[
        "render",
        &fixture("swiss-towns.shp"),
        "--where",
        "population > 150000",
        "--require-all",
        "-o",
        "b.svg",
    ]);
    assert_eq!(scratch.list("."), ["a.svg", "b.svg"]);
}

#[test]
fn a_forced_label_shows_whatever_is_in_the_way() {
    let mut towns: Vec<_> = (0..121)
        .map(|at| {
            weighted(
                "Suburb",
                170.0 + 6.0 * f64::from(at % 11),
                120.0 + 6.0 * f64::from(at / 11),
                json!(0),
            )
        })
        .collect();
    towns[60] = weighted("Centre", 200.0, 150.0, json!("yes"));
    assert_eq!(
        render(&towns, &[PLAIN]).named("Centre")["properties"]["lbl_reason"],
        "blocked"
    );
    let forced = render(&towns, &[PLAIN, &["--force", "n"]]);
    assert!(ink(forced.named("Centre")).is_some() && forced.number("overlapping") == 0.0);
}

#[test]
fn a_crowd_with_priorities_has_a_close_bound_that_no_effort_exceeds() {
    let at = |effort| {
        swiss(&[
            "--priority",
            "population",
            "--where",
            "population > 3500",
            "--effort",
            effort,
        ])
    };
    let [fast, normal, best] = ["fast", "normal", "best"].map(at);
    for (map, gap) in [(&fast, 1.2), (&normal, 1.05), (&best, 1.025)] {
        let allowed = best.number("weight")..gap * map.number("weight");
        assert!(
            allowed.contains(&map.number("upper_bound")),
            "{}",
            map.report
        );
    }
    assert!(
        normal.summary.contains("% of the best"),
        "{}",
        normal.summary
    );
    normal.assert_legible();

    let called_out = swiss(&["--callouts", "--where", "population > 6000"]);
    assert!(called_out.number("upper_bound") >= called_out.number("placed"));
}

#[test]
fn a_huge_crowd_draws_its_names_as_a_small_one_does() {
    // The glyphs of so many names are not kept, but made again for those that are drawn.
    let scratch = Scratch::new();
    let table = |hidden: usize| {
        let pile = "Hidden,200,150,1\n".repeat(hidden);
        format!("name,x,y,n\nSankt Gallen,200,150,9\nنامجو 17,100,50,5\n{pile}")
    };
    let draw = |hidden: usize| {
        scratch.write(
            "in.csv",
            table(hidden).replace("Hidden,200,", "Hidden,200.5,"),
        );
        let args = [
            "render",
            "in.csv",
            "--priority",
            "n",
            "--wrap",
            "40",
            "-o",
            "a.png",
        ];
        scratch.succeed(&[&args, PLAIN].concat());
        scratch.read("a.png")
    };
    assert!(draw(1) == draw(160_000));
}
