//! Numbers that stand in for names, and their list.

use maplabel::{Layer, Map};

use super::*;

fn towns(scratch: &Scratch, flags: &str) -> (Rendered, String) {
    let start = [
        &fixture("swiss-towns.shp"),
        "--where",
        "population > 9000",
        "--crs",
        "EPSG:3857",
    ];
    draw_in(
        scratch,
        &[
            &start,
            &words("--bbox 5.9,45.8,10.6,47.9 --key"),
            &words(flags),
        ],
    )
}

/// Each number with its feature, in order.
fn numbered(map: &Rendered) -> Vec<(u64, &Value)> {
    let number = |feature| {
        Some((
            Value::as_u64(&Value::get(feature, "properties")?["lbl_key"])?,
            feature,
        ))
    };
    let mut found: Vec<_> = map.features.iter().filter_map(number).collect();
    found.sort_by_key(|(number, _)| *number);
    found
}

#[test]
fn numbers_run_in_reading_order_and_the_list_explains_each() {
    let scratch = Scratch::new();
    for size in ["1100x700", "800x900 --margin 20"] {
        let (map, svg) = towns(&scratch, &format!("--size {size}"));
        let numbers = numbered(&map);
        assert!(numbers.len() > 10 && numbers.len() as f64 == map.number("numbered"));
        assert!(
            numbers
                .iter()
                .zip(1..)
                .all(|((number, _), count)| *number == count)
        );

        let entries = numbers.iter().flat_map(|(number, feature)| {
            [
                number.to_string(),
                feature["properties"]["name"].as_str().unwrap().into(),
            ]
        });
        assert_eq!(texts(&svg, "key"), Vec::from_iter(entries));
        let page = [0.0, 0.0, map.number("width"), map.number("height")];
        let is_beside =
            |at: [f64; 2]| distance(map.corners("frame"), at) > 0.0 && distance(page, at) == 0.0;
        assert!(texts_at(&svg, "key").iter().all(|(_, at)| is_beside(*at)));

        for pair in numbers.windows(2) {
            let [before, after] = [0, 1].map(|at| ink(pair[at].1).unwrap());
            let is_in_row = after[2] > before[0] && (after[1] - before[1]).abs() < 48.0;
            assert!(is_in_row || after[1] > before[1], "{before:?} {after:?}");
        }
        let inks = map.inks();
        assert!(
            inks.iter()
                .all(|own| inks.iter().filter(|other| overlap(**other, *own)).count() == 1)
        );
    }
}

#[test]
fn a_map_with_room_for_every_name_has_no_list() {
    let map = render(&[point("Alone", 200.0, 150.0)], &[PLAIN, &["--key"]]);
    assert_eq!(
        (map.corners("frame"), map.column("lbl_key")),
        ([0.0, 0.0, 400.0, 300.0], json!([null]))
    );
}

#[test]
fn a_polygon_too_small_for_its_name_holds_its_number() {
    let small = rectangle("A name far too long", [100.0, 100.0, 125.0, 125.0]);
    let map = render(
        &[small, rectangle("Big", [150.0, 50.0, 350.0, 250.0])],
        &[PLAIN, &["--key"]],
    );
    assert_eq!(map.column("lbl_key"), json!([1, null]));
    assert_eq!(
        map.column("lbl_text"),
        json!(["A name far too long", "Big"])
    );
    assert_eq!(map.column("lbl_leader"), json!([false, false]));
}

#[test]
fn a_number_can_be_pinned_from_a_file() {
    let scratch = Scratch::new();
    let (map, _) = towns(&scratch, "--size 1100x700");
    let (_, chosen) = numbered(&map)[3];
    let mut features = map.features.clone();
    features.iter_mut().find(|one| *one == chosen).unwrap()["properties"]["lbl_pin"] = true.into();
    scratch.write("pins.geojson", collection(&features));

    let (again, _) = towns(&scratch, "--size 1100x700 --pins pins.geojson");
    let pinned = again.named(chosen["properties"]["name"].as_str().unwrap());
    assert_eq!(again.corners("frame"), map.corners("frame"));
    assert_eq!(pinned["properties"]["lbl_status"], "pinned");
    assert_eq!(
        (ink(pinned), &pinned["properties"]["lbl_key"]),
        (ink(chosen), &json!(4))
    );
    assert_eq!(again.column("lbl_text"), map.column("lbl_text"));
}

#[test]
fn a_number_that_is_moved_in_the_library_is_counted_anew() {
    let mut map = Map::new();
    map.add(
        Layer::new(fixture("swiss-towns.shp"))
            .with("where", "population > 9000")
            .unwrap(),
    );
    map.set("size", "1100x700")
        .unwrap()
        .set("key", true)
        .unwrap();
    let mut placement = map.place().unwrap();

    let last = placement.labels().max_by_key(|label| label.key).unwrap();
    placement
        .pin(0, last.feature, [5.0, 5.0])
        .unwrap()
        .solve_again()
        .unwrap();
    let moved = placement.labels().find(|label| label.pinned).unwrap();
    assert!(last.key > Some(10));
    assert_eq!((moved.text, moved.key), (last.text, Some(1)));
}

#[test]
fn a_street_of_many_ways_has_its_number_once() {
    let streets = fixture("helsinki-streets.geojson");
    let flags = words("--label name --size 800 --key");
    let map = render_in(&Scratch::new(), &[&[&streets], &flags]);

    let numbers = Vec::from_iter(numbered(&map).iter().map(|(number, _)| *number));
    assert!(!numbers.is_empty());
    assert_eq!(numbers, Vec::from_iter(1..=map.number("numbered") as u64));
    assert!(map.number("features") - map.number("dropped") <= map.number("placed"));
}

#[test]
fn a_number_on_a_leader_keeps_off_the_neighbours() {
    let neighbours = [[100.0, 154.0, 300.0, 280.0], [204.0, 20.0, 300.0, 154.0]];
    let lands = [
        rectangle("Tiny", [200.0, 150.0, 204.0, 154.0]),
        rectangle("North", neighbours[0]),
        rectangle("East", neighbours[1]),
    ];
    for beauty in ["0", "1"] {
        let map = render(&lands, &[PLAIN, &["--key", "--beauty", beauty]]);
        assert_eq!(map.column("lbl_key"), json!([1, null, null]));
        let number = ink(map.named("Tiny")).unwrap();
        for [left, bottom, right, top] in neighbours {
            assert!(
                !overlap(number, [left, 300.0 - top, right, 300.0 - bottom]),
                "{beauty}"
            );
        }
    }
}
