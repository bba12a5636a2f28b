//! What the summary and the report claim is true, and their advice would help.

use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn the_bound_states_the_rule_that_it_rests_on() {
    let towns = [
        ("Aa", 100.0, 8),
        ("Long capital", 105.0, 10),
        ("Bb", 150.0, 8),
    ];
    let towns = towns.map(|(name, x, weight)| weighted(name, x, 150.0, json!(weight)));
    let map = render(
        &towns,
        &[
            PLAIN,
            &["--priority", "n", "--positions", "E", "--no-stack"],
        ],
    );
    assert!(
        map.summary
            .contains("candidates that keeps the heaviest label does better"),
        "{}",
        map.summary
    );
    assert_eq!(
        (map.number("upper_bound"), &map.report["bound_assumes"]),
        (10.0, &json!(["heaviest-label"]))
    );

    assert_eq!(render(&towns, &[PLAIN]).report["bound_assumes"], json!([]));
    let forced = [
        weighted("Aa", 100.0, 150.0, json!(1)),
        weighted("Bb", 300.0, 150.0, json!(0)),
    ];
    assert_eq!(
        render(&forced, &[PLAIN, &["--force", "n"]]).report["bound_assumes"],
        json!(["forced-labels"])
    );
}

/// The most that the labels can weigh without overlap. With `keeps_first`, the first is among them.
fn heaviest(labels: &[(f64, Vec<[f64; 4]>)], keeps_first: bool, taken: &mut Vec<[f64; 4]>) -> f64 {
    let [(weight, boxes), rest @ ..] = labels else {
        return 0.0;
    };
    let mut best = if keeps_first {
        0.0
    } else {
        heaviest(rest, false, taken)
    };
    for &candidate in boxes {
        if taken.iter().all(|other| !overlap(*other, candidate)) {
            taken.push(candidate);
            best = best.max(weight + heaviest(rest, false, taken));
            taken.pop();
        }
    }
    best
}

#[test]
fn the_certificate_agrees_with_brute_force_under_its_rule() {
    // With no markers and no padding, only ink can be in the way.
    let bare = [
        "--marker",
        "none",
        "--padding",
        "0",
        "--halo",
        "0",
        "--priority",
        "n",
    ];
    let mut rule_mattered = 0;
    for seed in 0..25 {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
        let town = |rank: usize| {
            let (x, y) = (
                random.random_range(170.0..230.0),
                random.random_range(140.0..156.0),
            );
            let letters = if rank == 0 {
                9
            } else {
                random.random_range(1..4)
            };
            weighted(&"m".repeat(letters), x, y, json!(30 - rank))
        };
        let towns: Vec<_> = (0..10).map(town).collect();
        let [above, below] = ["NE", "SE"].map(|side| {
            render(
                &towns,
                &[
                    PLAIN,
                    &bare,
                    &["--positions", side, "--crowding", "overlap"],
                ],
            )
            .inks()
        });
        let labels: Vec<_> = (0..towns.len())
            .map(|rank| ((30 - rank) as f64, vec![above[rank], below[rank]]))
            .collect();

        let map = render(&towns, &[PLAIN, &bare, &["--positions", "NE,SE"]]);
        let optimum = heaviest(&labels, true, &mut Vec::new());
        assert_eq!(
            [map.number("weight"), map.number("upper_bound")],
            [optimum; 2],
            "seed {seed}"
        );
        assert_eq!(map.report["optimal"], true);
        rule_mattered += usize::from(heaviest(&labels, false, &mut Vec::new()) > optimum);
    }
    assert!(rule_mattered >= 3, "{rule_mattered}");
}

#[test]
fn counts_and_advice_are_of_what_is_in_view() {
    let map = render(
        &[
            point("Here", 100.0, 100.0),
            point("Far", 900.0, 100.0),
            point("Farther", 990.0, 100.0),
        ],
        &[PLAIN],
    );
    assert!(
        map.summary
            .starts_with("1 of 1 label in view placed\n  2 features outside the frame\n"),
        "{}",
        map.summary
    );
    assert_eq!(
        [
            map.number("features"),
            map.number("in_view"),
            map.number("dropped")
        ],
        [3.0, 1.0, 2.0]
    );

    assert!(
        render(&[point("Far", 900.0, 100.0)], &[PLAIN])
            .summary
            .contains("check the frame")
    );
    assert!(
        render(&[point(&"Wide".repeat(30), 200.0, 200.0)], &[PLAIN])
            .summary
            .contains("smaller --font-size")
    );
}

#[test]
fn a_polygon_is_advised_only_what_helps_a_polygon() {
    let twins = [
        rectangle("Northumberland", [100.0, 100.0, 205.0, 116.0]),
        rectangle("Northamptonshire", [100.0, 100.0, 205.0, 116.0]),
    ];
    let summary = render(&twins, &[PLAIN]).summary;
    assert!(
        summary.contains("crowded")
            && summary.contains("--min-font-size")
            && !summary.contains("--callouts"),
        "{summary}"
    );
    assert!(
        !render(&twins, &[PLAIN, &["--min-font-size", "10"]])
            .summary
            .contains("--min-font-size")
    );
}

#[test]
fn a_pin_off_the_canvas_is_outside() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point("Alone", 100.0, 100.0)]));
    let mut pins = render_in(&scratch, &[&["a.geojson"], PLAIN]).features;
    (
        pins[0]["properties"]["lbl_pin"],
        pins[0]["properties"]["lbl_x"],
    ) = (json!(true), json!(900));
    scratch.write("pins.geojson", collection(&pins));

    let map = render_in(&scratch, &[&["a.geojson", "--pins", "pins.geojson"], PLAIN]);
    assert_eq!(
        (map.column("lbl_reason"), map.column("lbl_x")),
        (json!(["outside"]), json!([900.0]))
    );
    assert!(
        map.summary.contains("move or free the pin"),
        "{}",
        map.summary
    );
}

#[test]
fn a_flag_that_can_have_no_effect_is_named() {
    let towns = [point("Bern", 100.0, 100.0)];
    for flags in [
        &["--colors", "red,blue"][..],
        &["--max-marker-radius", "5"],
        &["--min-font-size", "20"],
        &["--overhang"],
        &["--fill", "red"],
        &["--dash", "2,2"],
        &["--case", "upper", "--label", "none"],
        &["--halo-color", "red", "--halo", "0"],
        &["--effort", "best", "--solver", "greedy"],
        &["--obstacle", "hard"],
        &["--population", "20"],
        &["--world-file"],
        &["--svg-text", "text"],
        &["--to", "png"],
        &["--anchors-crs", "2056"],
    ] {
        let summary = render(&towns, &[PLAIN, flags]).summary;
        assert!(
            summary.contains(&format!("{} has no effect", flags[0])),
            "{summary}"
        );
    }
    let used = [
        "--color-by",
        "n",
        "--colors",
        "red",
        "--world-file",
        "--overhang=false",
        "--dpi",
        "48",
        "-o",
        "a.png",
    ];
    assert_eq!(
        render(&towns, &[PLAIN, &used]).report["warnings"],
        json!([])
    );
}
