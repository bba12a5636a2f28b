//! `auto`: what it chooses, and that its choices are ordinary settings.

use super::batch::rows;
use super::*;

pub(super) fn auto(scratch: &Scratch, args: &[&str]) -> Rendered {
    render_in(scratch, &[args, &["--auto"]])
}

fn auto_of(features: &[Value]) -> Rendered {
    render(features, &[&["--auto"]])
}

#[test]
fn the_command_is_the_flag_and_says_what_it_chose() {
    let (scratch, towns) = (Scratch::new(), fixture("swiss-towns.shp"));
    let map = auto(&scratch, &[&towns, "-o", "a.svg"]);
    scratch.succeed(&["auto", &towns, "-o", "b.svg", "--threads", "1"]);
    assert!(scratch.read("a.svg") == scratch.read("b.svg"));

    let chosen = &map.report["chosen"];
    assert!(
        chosen["priority"] == "population" && chosen["tiers"] == 4,
        "{chosen}"
    );
    assert!(
        chosen["basemap"] == "countries" && chosen["scale-bar"] == true,
        "{chosen}"
    );
    assert!(map.summary.contains("--priority population") && map.summary.contains("--save-map"));
    assert_eq!(map.report["warnings"], json!([]));

    assert!(map.features[..12].iter().all(|town| {
        ink(town).is_some()
            || town["properties"]["name"]
                .as_str()
                .unwrap()
                .contains("Kreis")
    }));
    assert!(
        map.column("lbl_marker")
            .as_array()
            .unwrap()
            .iter()
            .all(|drawn| drawn == true)
    );
    assert!(map.number("score") <= map.number("score_bound"));
    assert!(
        map.number("score") < map.number("weight")
            && map.number("weight") <= map.number("upper_bound")
    );
}

#[test]
fn what_is_given_is_kept_and_render_only_points_to_auto() {
    let (scratch, towns) = (Scratch::new(), fixture("swiss-towns.shp"));
    scratch.write(
        "map.toml",
        format!("[map]\ntiers = 1\n[[layer]]\nsource = '{towns}'\nfont-size = 9"),
    );
    let map = auto(
        &scratch,
        &["map.toml", "--basemap", "none", "--scale-bar=false"],
    );
    for key in ["tiers", "font-size", "basemap", "scale-bar", "attribution"] {
        assert_eq!(map.report["chosen"].get(key), None, "{key}");
    }
    assert!(
        map.column("lbl_size")
            .as_array()
            .unwrap()
            .iter()
            .all(|size| size == 9.0)
    );

    let plain = swiss(&[]);
    assert!(plain.report["chosen"] == json!({}) && plain.summary.contains("maplabel auto"));
    assert!(
        !swiss(&["--where", "population > 100000"])
            .summary
            .contains("auto")
    );
}

#[test]
fn a_saved_map_gives_the_same_bytes_from_any_folder() {
    let scratch = Scratch::new();
    for name in ["swiss-towns.geojson", "central-europe.geojson", "tent.svg"] {
        scratch.write(
            &format!("data/{name}"),
            std::fs::read(fixture(name)).unwrap(),
        );
    }
    scratch.write("maps/keep", "");
    scratch.write(
        "own.toml",
        "[map]\nhalo = 2\ntitle = 'A \"quoted\" title'\nbbox = [6, 46, 9, 47.5]\n\
         [[layer]]\nsource = 'data/swiss-towns.geojson'\nname = 'Towns'\nhalo = 1\n\
         [[layer.class]]\nwhen = \"name like 'B%'\"\nmarker = 'data/tent.svg'\n",
    );

    let (towns, countries) = ("data/swiss-towns.geojson", "data/central-europe.geojson");
    for args in [
        &["auto", towns][..],
        &[
            "auto",
            countries,
            towns,
            "--where",
            "population > 20000",
            "--theme",
            "dark",
        ],
        &[
            "auto",
            "own.toml",
            "--label",
            "{name}\\n{population:,}",
            "--size",
            "A5",
        ],
        &[
            "render",
            countries,
            towns,
            "--rank",
            "2",
            "--label-fallback",
            "name",
            "--size",
            "500",
        ],
    ] {
        let saving = [
            "--save-map",
            "maps/saved.toml",
            "-o",
            "a.svg",
            "-o",
            "a.csv",
        ];
        scratch.succeed(&[args, &saving].concat());
        let saved = scratch.text("maps/saved.toml");
        assert!(
            saved.contains("\"../data/") && !saved.contains("auto"),
            "{saved}"
        );

        scratch.succeed(&["render", "maps/saved.toml", "-o", "b.svg", "-o", "b.csv"]);
        assert!(scratch.read("a.svg") == scratch.read("b.svg"), "{saved}");
        assert!(scratch.read("a.csv") == scratch.read("b.csv"), "{saved}");
    }

    scratch.fail(
        &["auto", "own.toml", "--save-map", "own.toml"],
        2,
        &["also an input"],
    );
    scratch.fail(&["auto", "-", "--save-map", "x.toml"], 2, &["in no file"]);
}

#[test]
fn atlases_and_batches_choose_for_each_map() {
    let scratch = Scratch::new();
    let town = |name: &str, land: &str, x: f64, y: f64| {
        feature(json!({"name": name, "land": land}), "Point", json!([x, y]))
    };
    let towns = [
        town("Porto", "wide", -8.61, 41.15),
        town("Nice", "wide", 7.27, 43.7),
        town("Mitte", "city", 13.4, 52.52),
        town("Moabit", "city", 13.34, 52.53),
    ];
    scratch.write("a.geojson", collection(&towns));
    let args = [
        "a.geojson",
        "--auto",
        "--each",
        "land",
        "-o",
        "{land}.svg",
        "--save-map",
        "m.toml",
    ];
    scratch.write("jobs.jsonl", json!({ "args": args }).to_string());

    let pages = rows(&scratch.succeed(&["batch", "jobs.jsonl"]).stdout);
    let basemaps: Vec<_> = pages
        .iter()
        .map(|page| page["chosen"].get("basemap"))
        .collect();
    assert_eq!(basemaps, [None, Some(&json!("countries"))]);

    scratch.succeed(&["render", "m.toml", "-o", "again-{land}.svg"]);
    for page in ["wide.svg", "city.svg"] {
        assert!(scratch.read(page) == scratch.read(&format!("again-{page}")));
    }
}

#[test]
fn a_small_layer_loses_no_label_even_in_a_pile() {
    let near = |at: u32| {
        let [x, y] = [at % 4, at / 4].map(|step| f64::from(step) * 0.004);
        let properties = json!({"name": format!("Hall {at}"), "visitors": 10_u32.pow(at % 6)});
        feature(properties, "Point", json!([10.0 + x, 50.0 + y]))
    };
    let mut places: Vec<_> = (0..12).map(near).collect();
    places.push(feature(
        json!({"name": "Far"}),
        "Point",
        json!([16.0, 52.0]),
    ));

    let map = auto_of(&places);
    assert_eq!(
        (map.number("placed"), map.number("overlapping")),
        (13.0, 0.0)
    );
    assert!(
        map.column("lbl_leader")
            .as_array()
            .unwrap()
            .contains(&json!(true))
    );
    assert_eq!(map.report["warnings"], json!([]));
}

#[test]
fn importance_may_be_a_rank_a_flag_or_nothing() {
    let chosen_from = |field: &str, value: fn(u32) -> Value| {
        let place = |at: u32| {
            let properties = json!({"name": format!("P{at}"), "id": at, field: value(at)});
            feature(properties, "Point", json!([f64::from(at), 45.0]))
        };
        auto_of(&(0..12).map(place).collect::<Vec<_>>())
    };

    let ranked = chosen_from("scalerank", |at| json!(at % 4));
    assert_eq!(ranked.report["chosen"]["rank"], "scalerank");
    let flagged = chosen_from("capital", |at| json!((at == 5).then_some("yes")));
    assert_eq!(flagged.report["chosen"]["priority"], "capital");
    for (map, greatest) in [(ranked, "P4"), (flagged, "P5")] {
        let size = |name| map.named(name)["properties"]["lbl_size"].as_f64().unwrap();
        assert!(size(greatest) > 1.3 * size("P3"));
    }

    let flat = chosen_from("year", |at| json!(1900 + at * at));
    assert!(
        flat.report["chosen"].get("priority").is_none() && flat.summary.contains("weigh the same")
    );
}

#[test]
fn a_table_of_measurements_gets_no_base_map_but_one_of_towns_does() {
    let scratch = Scratch::new();
    scratch.write(
        "plot.csv",
        "name,x,y\nA,3.141,12.718\nB,22.503,8.112\nC,30.917,21.404\n",
    );
    scratch.write(
        "towns.csv",
        "name,x,y\nLyon,4.835,45.764\nDijon,5.041,47.322\nTours,0.685,47.394\n",
    );
    let [plot, towns] = ["plot.csv", "towns.csv"].map(|file| auto(&scratch, &[file]).report);
    assert!(plot["crs"] == "none" && plot["chosen"].get("basemap").is_none());
    assert_eq!(towns["chosen"]["basemap"], "countries");
}

#[test]
fn the_world_is_shown_whole_with_no_scale_bar() {
    let map = auto(&Scratch::new(), &[&fixture("world-cities.geojson")]);
    let chosen = &map.report["chosen"];
    assert!(
        chosen["bbox"] == "-180,-90,180,90" && chosen.get("scale-bar").is_none(),
        "{chosen}"
    );
}

#[test]
fn pins_hold_under_auto_and_the_rest_stays() {
    let (scratch, towns) = (Scratch::new(), fixture("swiss-towns.shp"));
    let first = auto(&scratch, &[&towns]);
    let again = [&towns, "--pins", "labels.geojson"];
    assert_eq!(auto(&scratch, &again).inks(), first.inks());

    // One label is moved, and one that was thinned away is asked for.
    let mut anchors = scratch.json("labels.geojson");
    let faded = first
        .features
        .iter()
        .position(|town| ink(town).is_none())
        .unwrap();
    anchors["features"][faded]["properties"]["lbl_pin"] = json!(true);
    anchors["features"][4]["properties"]["lbl_y"] = json!(47.0);
    scratch.write("labels.geojson", anchors.to_string());

    let second = auto(&scratch, &again);
    assert!(
        [4, faded]
            .iter()
            .all(|&at| second.column("lbl_status")[at] == "pinned")
    );
    let moved = first
        .inks()
        .iter()
        .filter(|ink| !second.inks().contains(ink))
        .count();
    assert!(moved <= 16, "{moved}");
}

#[test]
fn odd_layers_and_other_modes_are_no_trouble() {
    let nowhere = json!({"type": "Feature", "properties": {"name": "X"}, "geometry": null});
    let line = feature(json!({"name": "L"}), "LineString", json!([[0, 0], [9, 9]]));
    let huge = |n: f64| {
        feature(
            json!({"name": "H", "population": n}),
            "Point",
            json!([n.signum(), 1]),
        )
    };
    let poles = [point("North", 0.0, 90.0), point("South", 0.0, -90.0)];
    for layer in [
        &[][..],
        &[nowhere],
        &[line],
        &[huge(1e308), huge(-1e308), huge(1e-300)],
        &poles,
    ] {
        assert_eq!(auto_of(layer).number("overlapping"), 0.0);
    }

    let towns = fixture("german-towns.geojson");
    for flags in [["--solver", "paper"], ["--crowding", "overlap"]] {
        let map = auto(
            &Scratch::new(),
            &[&towns, flags[0], flags[1], "--effort", "fast"],
        );
        assert_eq!(map.number("dropped"), 0.0);
    }
}

#[test]
fn pinning_every_label_where_it_stands_adds_none() {
    let (scratch, towns) = (Scratch::new(), fixture("swiss-towns.shp"));
    let first = auto(&scratch, &[&towns]);
    let mut anchors = scratch.json("labels.geojson");
    for town in anchors["features"].as_array_mut().unwrap() {
        town["properties"]["lbl_pin"] = json!(ink(town).is_some());
    }
    scratch.write("labels.geojson", anchors.to_string());
    assert_eq!(
        auto(&scratch, &[&towns, "--pins", "labels.geojson"]).inks(),
        first.inks()
    );
}

#[test]
fn the_forty_largest_towns_are_all_named() {
    let towns: Value =
        serde_json::from_slice(&std::fs::read(fixture("swiss-towns.geojson")).unwrap()).unwrap();
    assert_eq!(
        auto_of(&towns["features"].as_array().unwrap()[..40]).number("placed"),
        40.0
    );
}

#[test]
fn a_population_with_dots_for_thousands_is_warned_of() {
    let scratch = Scratch::new();
    scratch.write(
        "a.csv",
        "name,lon,lat,Einwohner\nDorf,9.1,50.2,950\nStadt,9.9,51.3,12.500\n",
    );
    assert!(
        auto(&scratch, &["a.csv"])
            .summary
            .contains("fractions of people, such as 12.5")
    );
}
