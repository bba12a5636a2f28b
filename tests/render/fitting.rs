//! Stacking, shrinking, callouts, repeats, obstacles and polygons.

use super::*;

#[test]
fn a_name_is_stacked_or_shrunk_only_when_it_has_to_be() {
    let fit = |x, flags: &[&str]| {
        let map = render(
            &[point("Sankt Gallen", x, 150.0)],
            &[PLAIN, &["--positions", "E"], flags],
        );
        json!([
            map.column("lbl_status")[0],
            map.column("lbl_text")[0],
            map.column("lbl_size")[0]
        ])
    };
    assert_eq!(
        fit(100.0, &["--min-font-size", "8"]),
        json!(["placed", "Sankt Gallen", 11.0])
    );
    assert_eq!(fit(345.0, &[]), json!(["placed", "Sankt\nGallen", 11.0]));
    assert_eq!(fit(345.0, &["--no-stack"])[0], "dropped");
    assert_eq!(
        fit(345.0, &["--no-stack", "--min-font-size", "8"]),
        json!(["placed", "Sankt Gallen", 8.0])
    );
}

#[test]
fn callouts_label_a_cluster_and_their_leaders_cross_nothing() {
    let at = |step: i32| (f64::from(step) * 2.4, 5.0 * f64::from(step).sqrt());
    let mut towns: Vec<_> = (1..=16)
        .map(at)
        .map(|(angle, radius)| {
            point(
                "Station",
                200.0 + radius * angle.cos(),
                150.0 + radius * angle.sin(),
            )
        })
        .collect();
    towns.push(point("Alone", 30.0, 30.0));
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&towns));
    let without = render_in(&scratch, &[&["a.geojson"], PLAIN]).number("placed");
    let map = render_in(
        &scratch,
        &[&["a.geojson", "--callouts", "-o", "a.svg"], PLAIN],
    );
    map.assert_legible();
    assert!(
        without < 14.0
            && map.number("placed") == 17.0
            && map.named("Alone")["properties"]["lbl_leader"] == false
    );
    let svg = scratch.text("a.svg");
    let paths = svg
        .split("id=\"leaders\"")
        .nth(1)
        .unwrap()
        .split("</g>")
        .next()
        .unwrap()
        .split(" d=\"M")
        .skip(1);
    let samples = |path: &str| {
        let ends: Vec<f64> = path
            .split('"')
            .next()
            .unwrap()
            .split([' ', 'L'])
            .map(|number| number.parse().unwrap())
            .collect();
        (0..=400)
            .map(|step| {
                [0, 1].map(|axis| {
                    ends[axis] + (ends[axis + 2] - ends[axis]) * f64::from(step) / 400.0
                })
            })
            .collect::<Vec<_>>()
    };
    let leaders: Vec<_> = paths.map(samples).collect();
    assert!(leaders.len() >= 3);
    for (index, leader) in leaders.iter().enumerate() {
        assert!(
            map.inks()
                .iter()
                .all(|ink| leader.iter().all(|point| distance(*ink, *point) > 1.0))
        );
        assert!(leaders[..index].iter().flatten().all(|a| {
            leader
                .iter()
                .all(|b| (a[0] - b[0]).hypot(a[1] - b[1]) > 0.2)
        }));
    }
}

#[test]
fn min_repeat_keeps_the_most_important_of_near_namesakes() {
    let towns = [
        weighted("Au", 100.0, 100.0, json!(1)),
        weighted("Au", 150.0, 100.0, json!(5)),
        weighted("Au", 350.0, 100.0, json!(1)),
        point("Zug", 120.0, 130.0),
    ];
    let map = render(
        &towns,
        &[PLAIN, &["--min-repeat", "100", "--priority", "n"]],
    );
    assert_eq!(
        map.column("lbl_reason"),
        json!(["duplicate", null, null, null])
    );
}

#[test]
fn labels_keep_off_soft_obstacles_where_they_can_and_off_hard_ones_always() {
    let scratch = Scratch::new();
    scratch.write(
        "river.geojson",
        collection(&[feature(
            json!({}),
            "LineString",
            json!([[115, 0], [115, 300]]),
        )]),
    );
    scratch.write("town.geojson", collection(&[point("Basel", 100.0, 150.0)]));
    let position = |obstacle, positions| {
        let map = render_in(
            &scratch,
            &[
                &[
                    "river.geojson",
                    "town.geojson",
                    "--obstacle",
                    obstacle,
                    "--positions",
                    positions,
                ],
                PLAIN,
            ],
        );
        json!([map.column("lbl_pos")[0], map.column("lbl_reason")[0]])
    };
    assert_eq!(
        [
            position("none", "8"),
            position("soft", "8"),
            position("soft", "NE")
        ],
        [
            json!(["NE", null]),
            json!(["NW", null]),
            json!(["NE", null])
        ]
    );
    assert_eq!(position("hard", "NE"), json!([null, "blocked"]));
}

#[test]
fn a_name_is_not_set_in_the_lake_beside_its_town() {
    let scratch = Scratch::new();
    scratch.write(
        "lake.geojson",
        collection(&[rectangle("Lake", [101.0, 0.0, 400.0, 300.0])]),
    );
    scratch.write("town.geojson", collection(&[point("Vevey", 100.0, 150.0)]));
    assert_eq!(
        render_in(
            &scratch,
            &[
                &["lake.geojson", "town.geojson", "--obstacle", "hard"],
                PLAIN
            ]
        )
        .column("lbl_pos"),
        json!(["NW"])
    );
}

#[test]
fn a_polygon_is_named_inside_its_visible_part_or_is_too_small() {
    let shapes = [
        rectangle("Cut", [300.0, 100.0, 4000.0, 200.0]),
        rectangle("Liechtenstein", [50.0, 50.0, 70.0, 70.0]),
        rectangle("Gone", [900.0, 0.0, 999.0, 99.0]),
    ];
    let map = render(&shapes, &[PLAIN]);
    assert_eq!(
        (map.column("lbl_reason"), &map.column("lbl_pos")[0]),
        (json!([null, "too-small", "outside"]), &json!("C"))
    );
    assert_eq!(distance(map.inks()[0], [350.0, 150.0]), 0.0);
}

#[test]
fn fiji_is_named_on_fiji_and_russia_once() {
    let countries = |flags: &[&str]| {
        render_in(
            &Scratch::new(),
            &[&[&fixture("world-countries.geojson")], flags],
        )
    };
    let anchor = |map: &Rendered, name| {
        ["lbl_x", "lbl_y"].map(|field| map.named(name)["properties"][field].as_f64().unwrap())
    };
    let [longitude, latitude] = anchor(&countries(&["--bbox", "170,-22,-175,-12"]), "Fiji");
    assert!((177.3..178.7).contains(&longitude) && (-18.3..-17.3).contains(&latitude));
    let world = countries(&[]);
    let [longitude, latitude] = anchor(&world, "Russia");
    assert!((60.0..130.0).contains(&longitude) && (55.0..70.0).contains(&latitude));
    assert_eq!(
        (
            world.features.len(),
            &world.named("Fiji")["properties"]["lbl_reason"]
        ),
        (177, &json!("too-small"))
    );
}

#[test]
fn a_leader_runs_over_no_distant_marker() {
    // A fence of markers leaves no room beside the middle one, and no gap for a leader.
    let post = |step: i32| {
        let (sine, cosine) = (f64::from(step) * std::f64::consts::TAU / 24.0).sin_cos();
        point("", 200.0 + 15.0 * cosine, 150.0 + 15.0 * sine)
    };
    let status = |posts: i32| {
        let towns: Vec<_> = std::iter::once(point("Enclosed", 200.0, 150.0))
            .chain((0..posts).map(post))
            .collect();
        render(&towns, &[PLAIN, &["--callouts"]]).column("lbl_status")[0].clone()
    };
    assert_eq!([status(24), status(22)], ["dropped", "placed"]);
}

#[test]
fn a_name_overhangs_its_polygon_only_when_asked_or_forced() {
    let mut small = rectangle("Liechtenstein", [195.0, 145.0, 205.0, 155.0]);
    small["properties"]["show"] = json!(true);
    let features = [small];
    assert_eq!(
        render(&features, &[PLAIN]).column("lbl_reason"),
        json!(["too-small"])
    );
    for flags in [
        &["--overhang"][..],
        &["--force", "show"],
        &["--crowding", "overlap"],
    ] {
        assert_eq!(
            distance(render(&features, &[PLAIN, flags]).inks()[0], [200.0, 150.0]),
            0.0,
            "{flags:?}"
        );
    }
}

#[test]
fn a_name_that_overhangs_has_the_least_size() {
    let lands = [
        rectangle("United Kingdom", [100.0, 100.0, 142.0, 200.0]),
        rectangle("Isle of Man", [300.0, 100.0, 306.0, 106.0]),
    ];
    let map = render(&lands, &[PLAIN, &["--overhang", "--min-font-size", "7"]]);
    assert_eq!(
        (map.number("placed"), map.column("lbl_size")),
        (2.0, json!([7.0, 7.0]))
    );
}

#[test]
fn a_name_lies_in_the_part_of_its_polygon_that_no_other_covers() {
    let county = rectangle("County", [50.0, 20.0, 350.0, 280.0]);
    for town in [[130.0, 100.0, 270.0, 200.0], [130.0, 100.0, 390.0, 200.0]] {
        let on_canvas = [town[0], 300.0 - town[3], town[2], 300.0 - town[1]];
        for features in [
            [county.clone(), rectangle("Town", town)],
            [rectangle("Town", town), county.clone()],
        ] {
            let map = render(&features, &[PLAIN]);
            assert!(
                !overlap(ink(map.named("County")).unwrap(), on_canvas)
                    && map.number("placed") == 2.0,
                "{town:?}"
            );
        }
    }

    // A county that its towns fill is named across them.
    let halves = [[50.0, 20.0, 200.0, 280.0], [200.0, 20.0, 350.0, 280.0]]
        .map(|half| rectangle("Town", half));
    assert_eq!(
        render(&[&[county][..], &halves].concat(), &[PLAIN]).number("placed"),
        3.0
    );
}
