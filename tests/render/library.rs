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
