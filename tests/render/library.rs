//! The public Rust interface.

use std::sync::{Arc, Mutex};

use maplabel::{ErrorKind, Layer, Map};

use super::*;

#[test]
fn progress_and_warnings_come_back_to_the_caller() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "name,x,y\nA,7,46\nB,8,47\n");
    let stages = Arc::new(Mutex::new(Vec::new()));
    let heard = stages.clone();
    let mut map = Map::new();
    map.add(Layer::new(scratch.path("a.csv")))
        .on_progress(move |stage, _| heard.lock().unwrap().push(stage.to_string()));
    let placement = map.place().unwrap();
    assert!(
        placement.report().warnings[0].contains("no CRS")
            && stages.lock().unwrap().contains(&"place".to_string())
    );
    assert_eq!(
        placement
            .labels()
            .map(|label| (label.feature, label.text))
            .collect::<Vec<_>>(),
        [(0, "A".into()), (1, "B".into())]
    );
    assert_eq!(
        map.set("colour", "red").unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn maps_that_share_a_layer_read_it_once_unless_they_read_it_differently() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point("Bern", 7.4, 46.9)]));
    let mut maps = [(); 3].map(|()| {
        Map::new()
            .add(Layer::new(scratch.path("a.geojson")))
            .clone()
    });
    Map::share(&mut maps);
    maps[0].place().unwrap();
    std::fs::remove_file(scratch.path("a.geojson")).unwrap();
    assert_eq!(maps[1].place().unwrap().report().placed, 1);
    assert!(
        maps[2].set("crs", "none").unwrap().place().is_err()
            && maps[1].set("swap-xy", true).unwrap().place().is_err()
    );
}

#[test]
fn help_groups_the_flags_and_completions_know_them() {
    let printed = |args: &[&str]| String::from_utf8(Scratch::new().succeed(args).stdout).unwrap();
    assert!(
        ["Examples:", "Frame:", "Solver:"]
            .iter()
            .all(|words| printed(&["render", "--help"]).contains(words))
    );
    assert!(
        ["bash", "zsh", "fish", "powershell"]
            .iter()
            .all(|shell| printed(&["completions", shell]).contains("anchor-geometry"))
    );
}

fn towns_in_memory() -> Vec<Value> {
    let spots = (0..60).map(|index| (index, f64::from(index % 10), f64::from(index / 10)));
    spots
        .map(|(index, x, y)| {
            weighted(
                &format!("Town {index}"),
                7.0 + x / 10.0,
                46.0 + y / 20.0,
                json!(index + 1),
            )
        })
        .collect()
}

fn small_map(layer: Layer) -> Map {
    let mut map = Map::new();
    map.add(layer.with("priority", "n").unwrap());
    map.set("size", 360)
        .unwrap()
        .set("title", "Towns 東")
        .unwrap();
    map
}

#[test]
fn features_in_memory_give_the_pictures_of_their_file() {
    let scratch = Scratch::new();
    scratch.write("towns.geojson", collection(&towns_in_memory()));
    let of_file = small_map(Layer::new(scratch.path("towns.geojson")))
        .place()
        .unwrap();
    let in_memory = small_map(Layer::from_features("towns", towns_in_memory()).unwrap())
        .place()
        .unwrap();

    for format in ["svg", "png", "pdf"] {
        of_file
            .write([scratch.path(&format!("a.{format}"))])
            .unwrap();
        assert!(
            in_memory.picture(format).unwrap() == scratch.read(&format!("a.{format}")),
            "{format}"
        );
    }
    assert_eq!(
        in_memory.picture("gpkg").unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn a_layer_in_memory_is_no_file_whatever_its_name() {
    let scratch = Scratch::new();
    let name = scratch.path("a.csv").display().to_string();
    scratch.write("a.csv", "name,lon,lat\nOn disk,7,46\n");

    let mut maps = ["A", "B"].map(|text| {
        let mut map = Map::new();
        map.add(Layer::from_features(&name, [point(text, 7.0, 46.0)]).unwrap());
        map
    });
    Map::share(&mut maps);
    let placements = maps.map(|map| map.place().unwrap());
    assert_eq!(
        placements
            .each_ref()
            .map(|placement| placement.labels().next().unwrap().text),
        ["A", "B"]
    );
    placements[0].write([&name]).unwrap();

    let mut map = Map::new();
    map.add(Layer::from_features("mine", [point("A", 7.0, 46.0), json!(5)]).unwrap());
    assert!(
        map.place()
            .err()
            .unwrap()
            .to_string()
            .starts_with("mine: feature 2")
    );
}

#[test]
fn a_pin_makes_room_for_its_label_and_moves_few_others() {
    let map = small_map(Layer::from_features("towns", towns_in_memory()).unwrap());
    let mut placement = map.place().unwrap();
    let before: Vec<_> = placement.labels().collect();
    let first_picture = placement.picture("svg").unwrap();

    // Pinned where it lies, a label changes nothing.
    let own = &before[0];
    placement
        .pin(0, own.feature, [own.bounds[0], own.bounds[1]])
        .unwrap()
        .solve_again()
        .unwrap();
    assert!(placement.picture("svg").unwrap() == first_picture);

    let dropped = (0..60)
        .find(|feature| before.iter().all(|label| label.feature != *feature))
        .unwrap();
    let [left, top, ..] = before[before.len() / 2].bounds;
    placement
        .pin(0, dropped, [left, top])
        .unwrap()
        .solve_again()
        .unwrap();

    let after: Vec<_> = placement.labels().collect();
    let pinned = after.iter().find(|label| label.feature == dropped).unwrap();
    assert!(pinned.pinned && pinned.bounds[..2] == [left, top]);
    assert_eq!(
        after
            .iter()
            .filter(|label| overlap(label.bounds, pinned.bounds))
            .count(),
        1
    );
    let kept = before.iter().filter(|old| {
        after
            .iter()
            .any(|new| new.bounds == old.bounds && new.feature == old.feature)
    });
    assert!(kept.count() + 5 >= before.len());
    assert!(placement.picture("svg").unwrap() != first_picture);

    // Its anchors carry the pins to a later run.
    let scratch = Scratch::new();
    placement.write([scratch.path("pins.geojson")]).unwrap();
    let later = map
        .clone()
        .set("pins", scratch.path("pins.geojson").display())
        .unwrap()
        .place()
        .unwrap();
    assert_eq!(later.labels().collect::<Vec<_>>(), after);
}

#[test]
fn pins_that_clash_are_warned_of_until_one_is_freed() {
    let mut placement = small_map(Layer::from_features("towns", towns_in_memory()).unwrap())
        .place()
        .unwrap();
    let clashes = |placement: &maplabel::Placement| {
        placement
            .report()
            .warnings
            .join("\n")
            .contains("overlapping another pin")
    };

    placement
        .pin(0, 1, [100.0, 80.0])
        .unwrap()
        .pin(0, 2, [105.0, 80.0])
        .unwrap()
        .solve_again()
        .unwrap();
    assert!(clashes(&placement));
    placement.unpin(0, 2).unwrap().solve_again().unwrap();
    assert!(!clashes(&placement));
    assert_eq!(placement.labels().filter(|label| label.pinned).count(), 1);

    for (layer, feature, corner) in [
        (1, 0, [9.0; 2]),
        (0, 60, [9.0; 2]),
        (0, 0, [355.0, 9.0]),
        (0, 0, [f64::NAN; 2]),
    ] {
        let error = placement.pin(layer, feature, corner).err().unwrap();
        assert!(
            error
                .to_string()
                .starts_with(&format!("layer {layer}, feature {feature}: ")),
            "{error}"
        );
    }
}

#[test]
fn a_file_that_was_missing_is_read_at_the_next_try() {
    let scratch = Scratch::new();
    let map = small_map(Layer::new(scratch.path("late.geojson")));
    assert!(map.place().is_err());
    scratch.write("late.geojson", collection(&towns_in_memory()));
    assert!(map.place().unwrap().labels().count() > 0);
}
