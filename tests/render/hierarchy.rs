//! The settings that give a map its hierarchy and its air, each without `auto`.

use super::*;

const BY_POPULATION: [&str; 2] = ["--priority", "population"];

#[test]
fn tiers_follow_the_priority_and_the_legend_names_them() {
    let scratch = Scratch::new();
    let flags = [
        "--tiers",
        "3",
        "--legend",
        "--svg-text",
        "text",
        "-o",
        "a.svg",
    ];
    let map = render_in(
        &scratch,
        &[
            &[&fixture("swiss-towns.shp")],
            SWISS,
            &BY_POPULATION,
            &flags,
        ],
    );

    // The file is in order of population.
    let mut sizes: Vec<_> = map
        .column("lbl_size")
        .as_array()
        .unwrap()
        .iter()
        .map(Value::as_f64)
        .collect();
    sizes.dedup();
    assert_eq!(sizes, [Some(18.0), Some(14.0), Some(11.0)]);
    map.assert_legible();
    assert!(scratch.text("a.svg").contains(" or more<"));

    assert!(
        swiss(&["--tiers", "3"])
            .summary
            .contains("--tiers has no effect")
    );
}

#[test]
fn tamed_a_far_town_outweighs_a_larger_suburb() {
    let towns = [
        ("City", 100.0, 1e6),
        ("Suburb", 104.0, 2e5),
        ("Town", 300.0, 5e4),
        ("Farm", 380.0, 1e2),
    ];
    let weight_of = |count: usize| {
        // Labels that have no text weigh nothing.
        let name = |at: usize| if at < count { towns[at].0 } else { "\u{200b}" };
        let layer: Vec<_> = (0..4)
            .map(|at| weighted(name(at), towns[at].1, 150.0, json!(towns[at].2)))
            .collect();
        render(&layer, &[PLAIN, &["--priority", "n", "--tame", "100"]]).number("weight")
    };
    let [city, suburb, town] = [1, 2, 3].map(weight_of);
    assert_eq!(city, 100.0);
    assert!(suburb > city && town - suburb > 10.0 * (suburb - city));
}

#[test]
fn density_thins_a_crowd_and_leaves_lone_places() {
    let crowd = (0..400).map(|at| {
        point(
            "Town",
            20.0 + 8.0 * f64::from(at % 20),
            60.0 + 9.0 * f64::from(at / 20),
        )
    });
    let lone = [
        point("Lone", 330.0, 250.0),
        point("A very long name, all alone", 300.0, 60.0),
    ];
    let layer: Vec<_> = crowd.chain(lone).collect();

    let counts = ["0.1", "0.3", "0.6", "1"].map(|density| {
        let map = render(
            &layer,
            &[PLAIN, &["--crowding", "fade", "--density", density]],
        );
        assert!(
            map.features[400..].iter().all(|place| ink(place).is_some()),
            "{density}"
        );
        let is_thinned = map.report["bound_assumes"]
            .as_array()
            .unwrap()
            .contains(&json!("density"));
        assert_eq!(is_thinned, density != "1");
        map.number("placed")
    });
    assert!(counts.is_sorted_by(|a, b| a < b), "{counts:?}");
}

#[test]
fn faded_points_stay_small_and_pale_however_many_pile_up() {
    let mut layer = vec![
        weighted("City", 100.5, 149.5, json!(9)),
        weighted("Port", 300.5, 149.5, json!(9)),
    ];
    layer.extend((0..50).map(|_| point("", 200.5, 149.5)));
    layer.push(point("Suburb", 101.5, 149.5));
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&layer));
    let map = render_in(
        &scratch,
        &[
            &[
                "a.geojson",
                "--priority",
                "n",
                "--crowding",
                "fade",
                "-o",
                "a.png",
            ],
            PLAIN,
        ],
    );

    assert_eq!(
        (map.number("placed"), map.number("hidden_markers")),
        (2.0, 0.0)
    );
    assert_eq!(map.named("Suburb")["properties"]["lbl_marker"], true);
    let picture = picture(&scratch, "a.png");
    let green = |x| color_at(&picture, x, 150)[1];
    assert!(green(100) < 70 && (140..220).contains(&green(200)) && green(202) == 255);
}

#[test]
fn clearance_keeps_each_label_plainly_nearer_its_own_marker() {
    for crowding in ["fade", "drop-labels"] {
        let doubtful = |clearance: &str| {
            let map = swiss(&[
                "--crowding",
                crowding,
                "--clearance",
                clearance,
                "--effort",
                "fast",
            ]);
            let named: Vec<_> = map
                .features
                .iter()
                .filter_map(|town| Some((ink(town)?, map.marker(town))))
                .collect();
            assert!(named.len() > 250);
            let rivals = |&(ink, own): &_| {
                named
                    .iter()
                    .filter(|(_, at)| distance(ink, *at) < distance(ink, own) + 4.99)
                    .count()
            };
            named.iter().filter(|label| rivals(label) > 1).count()
        };
        assert!(doubtful("0") > 30 && doubtful("5") == 0, "{crowding}");
    }
}

#[test]
fn with_beauty_a_capital_keeps_its_best_position_and_a_town_does_not() {
    let placed = |weight: u32, beauty: &str| {
        // The canvas's edge leaves the village one position, which crosses the capital's first.
        let layer = [
            weighted("Capital", 30.0, 141.0, json!(weight)),
            weighted("Village", 8.0, 155.0, json!(1)),
        ];
        let flags = [
            "--priority",
            "n",
            "--positions",
            "NE,SE",
            "--allow-ambiguous",
            "--marker",
            "none",
        ];
        let edge = [
            "--crs",
            "none",
            "--extent",
            "0,0,400,165",
            "--size",
            "400x165",
            "--beauty",
            beauty,
        ];
        render(&layer, &[&flags, &edge]).column("lbl_pos")
    };
    assert_eq!(placed(1_000, "1"), json!(["NE", null]));
    assert_eq!(placed(5, "1")[0], "SE");
    assert_eq!(placed(1_000, "0")[0], "SE");
}

#[test]
fn a_label_may_be_centred_on_its_marker() {
    let map = render(
        &[point("12", 200.0, 150.0)],
        &[PLAIN, &["--positions", "C", "--marker-radius", "12"]],
    );
    let [left, top, right, bottom] = map.inks()[0];
    assert!((left + right - 400.0).abs() < 1.0 && (top + bottom - 300.0).abs() < 1.5);
    assert_eq!(map.column("lbl_pos"), json!(["C"]));
}
