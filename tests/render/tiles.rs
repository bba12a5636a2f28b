//! `tiles` and `preview`, as far as they need no browser. `tests/maplibre` has the rest.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use super::*;

/// A label of the layer that `tiles` writes.
struct Solved {
    /// In px at zoom 0.
    at: [f64; 2],
    sides: [f64; 4],
    zoom: f64,
}

impl Solved {
    fn of(feature: &Value) -> Option<Self> {
        let own = &feature["properties"];
        let degrees = |axis: usize| feature["geometry"]["coordinates"][axis].as_f64().unwrap();
        Some(Self {
            zoom: own["lbl_minzoom"].as_f64()?,
            at: in_world([degrees(0), degrees(1)]),
            sides: ["lbl_left", "lbl_top", "lbl_right", "lbl_bottom"]
                .map(|side| own[side].as_f64().unwrap()),
        })
    }

    fn place(&self, sides: [f64; 4], zoom: f64, turns: f64) -> [f64; 4] {
        let at = [self.at[0] + 512.0 * turns, self.at[1]];
        std::array::from_fn(|side| at[side % 2] * zoom.exp2() + sides[side])
    }
}

fn in_world([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    let northing = latitude.to_radians().tan().asinh().to_degrees();
    [longitude, -northing].map(|degrees| (degrees + 180.0) * 512.0 / 360.0)
}

fn write_layer(scratch: &Scratch, features: &[Value]) {
    scratch.write(
        "in.geojson",
        json!({"type": "FeatureCollection", "features": features}).to_string(),
    );
}

fn solve(scratch: &Scratch, input: &str, flags: &[&str]) -> Vec<Value> {
    scratch.succeed(&[&["tiles", input, "-o", "out.geojson"], flags].concat());
    scratch.json("out.geojson")["features"]
        .as_array()
        .unwrap()
        .clone()
}

fn first_zoom(feature: &Value) -> Option<f64> {
    feature["properties"]["lbl_minzoom"].as_f64()
}

/// By brute force, at zooms that are no steps, and with the world's copies.
fn assert_never_touch(features: &[Value]) {
    let labels: Vec<_> = features.iter().filter_map(Solved::of).collect();
    let marker = [-2.0, -2.0, 2.0, 2.0];
    for (index, a) in labels.iter().enumerate() {
        for (b, turns) in labels[..index]
            .iter()
            .flat_map(|b| [-1.0, 0.0, 1.0].map(|turns| (b, turns)))
        {
            let apart = (a.at[0] - b.at[0] - 512.0 * turns)
                .abs()
                .max((a.at[1] - b.at[1]).abs());
            let zooms = (0..600).map(|step| a.zoom.max(b.zoom) + 0.04 * f64::from(step));
            for zoom in zooms.take_while(|zoom| apart * zoom.exp2() < 600.0) {
                for [own, other] in [
                    [a.sides, b.sides],
                    [a.sides, marker],
                    [marker, b.sides],
                    [marker; 2],
                ] {
                    assert!(
                        !overlap(a.place(own, zoom, 0.0), b.place(other, zoom, turns)),
                        "{:?} and {:?} at {zoom}",
                        a.at,
                        b.at
                    );
                }
            }
        }
    }
}

#[test]
fn labels_never_touch_and_the_important_come_first() {
    let scratch = Scratch::new();
    let towns = solve(
        &scratch,
        &fixture("swiss-towns.shp"),
        &["--priority", "population", "--min-zoom", "3"],
    );
    assert_eq!(towns.len(), 1000);
    assert_never_touch(&towns);

    assert_eq!(
        (&towns[0]["properties"]["name"], first_zoom(&towns[0])),
        (&json!("Zürich"), Some(3.0))
    );
    assert!(
        towns[..5]
            .iter()
            .all(|town| first_zoom(town).unwrap() <= 5.0)
    );
    assert!(
        towns
            .iter()
            .any(|town| first_zoom(town).is_some_and(|zoom| zoom.fract() == 0.125))
    );

    let cities = solve(
        &scratch,
        &fixture("world-cities.geojson"),
        &["--label", "{name}, a long way round the world"],
    );
    assert_never_touch(&cities);
}

/// The first zoom of the feature of this name.
fn zoom_of(features: &[Value], name: &str) -> f64 {
    let found = features
        .iter()
        .find(|feature| feature["properties"]["name"] == name);
    first_zoom(found.unwrap()).unwrap()
}

#[test]
fn neither_small_towns_nor_a_country_hold_a_city_back() {
    let scratch = Scratch::new();
    let (towns, by_size) = (fixture("swiss-towns.shp"), ["--priority", "population"]);
    let all = solve(&scratch, &towns, &by_size);
    let large = solve(
        &scratch,
        &towns,
        &[&by_size[..], &["--where", "population > 5000"]].concat(),
    );
    for city in &large[..20] {
        let name = city["properties"]["name"].as_str().unwrap();
        assert!(zoom_of(&all, name) < zoom_of(&large, name) + 1.5, "{name}");
    }

    let (countries, cities) = (
        fixture("world-countries.geojson"),
        fixture("world-cities.geojson"),
    );
    let world = solve(
        &scratch,
        &countries,
        &[&cities, "--auto", "-o", "a.pmtiles", "--max-zoom", "7"],
    );
    for name in ["Madrid", "Dakar", "Spain"] {
        assert!(zoom_of(&world, name) < 4.5, "{name}");
    }

    // `auto` would credit the base map of a page.
    solve(
        &scratch,
        &towns,
        &["--auto", "-o", "a.pmtiles", "--max-zoom", "2"],
    );
    assert!(!scratch.text("a.style.json").contains("attribution"));
    solve(
        &scratch,
        &towns,
        &[
            "--attribution",
            "A <b> & C",
            "-o",
            "a.pmtiles",
            "--max-zoom",
            "2",
        ],
    );
    assert_eq!(
        scratch.json("a.style.json")["sources"]["a"]["attribution"],
        "A &lt;b&gt; &amp; C"
    );
}

#[test]
fn a_label_takes_the_side_that_delays_no_one() {
    // The first takes the north-east unless it looks ahead, and the second's marker lies there.
    let scratch = Scratch::new();
    write_layer(
        &scratch,
        &[
            weighted("Greater", 0.0, 0.0, json!(9)),
            weighted("Lesser", 20.0, 5.0, json!(8)),
        ],
    );
    let both = solve(&scratch, "in.geojson", &["--priority", "n"]);
    assert_eq!(
        both.iter().map(first_zoom).collect::<Vec<_>>(),
        [Some(0.0); 2]
    );
    assert_ne!(both[0]["properties"]["lbl_pos"], "NE");
}

#[test]
fn a_town_waits_for_a_slightly_larger_one_that_it_would_cover() {
    // The city must wait for the capital. The town has room long before, right over the city.
    let scratch = Scratch::new();
    let places = [
        weighted("Capital", 21.0, 0.0, json!(100)),
        weighted("City with a long name", 0.0, 0.0, json!(90)),
        weighted("Au", -0.7, 0.0, json!(80)),
    ];
    let flags = ["--priority", "n", "--positions", "E", "--no-stack"];
    let [alone, with_town] = [2, 3].map(|count| {
        write_layer(&scratch, &places[..count]);
        first_zoom(&solve(&scratch, "in.geojson", &flags)[1]).unwrap()
    });
    assert!(alone > 1.5);
    assert_eq!(with_town, alone);
}

#[test]
fn each_feature_without_a_label_has_its_reason_and_is_counted() {
    let scratch = Scratch::new();
    let nowhere = json!({"type": "Feature", "properties": {"name": "Nowhere"}, "geometry": null});
    write_layer(
        &scratch,
        &[
            point("First", 8.0, 47.0),
            point("Twin", 8.0, 47.0),
            point("", 9.0, 47.0),
            point("Pole", 0.0, 89.0),
            nowhere,
        ],
    );

    let features = solve(&scratch, "in.geojson", &["--report", "report.json"]);
    let reasons: Vec<_> = features
        .iter()
        .map(|one| one["properties"]["lbl_reason"].as_str())
        .collect();
    assert_eq!(
        reasons,
        [
            None,
            Some("crowded"),
            Some("no-text"),
            Some("outside"),
            Some("no-geometry")
        ]
    );
    assert_eq!(features.iter().filter_map(first_zoom).count(), 1);
    assert_eq!(scratch.json("report.json")["dropped"], 4);
    scratch
        .run(&["tiles", "in.geojson", "-o", "a.pmtiles"])
        .expect(
            0,
            &["1 of 5 labels shown by zoom 14", "1 feature with no room"],
        );
}

#[test]
fn a_polygon_is_named_inside_from_the_zoom_at_which_the_name_fits() {
    // A frame, whose centroid lies in its hole. Its sides are 2° thick.
    let scratch = Scratch::new();
    let square = |half: f64| {
        json!([
            [-half, -half],
            [half, -half],
            [half, half],
            [-half, half],
            [-half, -half]
        ])
    };
    let frame = feature(
        json!({"name": "Frame"}),
        "Polygon",
        json!([square(6.0), square(4.0)]),
    );
    let speck = feature(json!({"name": "Speck"}), "Polygon", json!([square(0.0001)]));
    write_layer(&scratch, &[frame, speck]);

    let features = solve(&scratch, "in.geojson", &[]);
    let label = Solved::of(&features[0]).unwrap();
    let fits = |zoom: f64| {
        let [left, top, right, bottom] = label
            .place(label.sides, zoom, 0.0)
            .map(|px| px / zoom.exp2());
        let corners = |half: f64| [in_world([-half, half]), in_world([half, -half])].concat();
        let (outer, hole) = (corners(6.0), corners(4.0));
        let is_within = left > outer[0] && top > outer[1] && right < outer[2] && bottom < outer[3];
        is_within && !overlap([left, top, right, bottom], hole.try_into().unwrap())
    };
    assert!(
        fits(label.zoom) && !fits(label.zoom - 0.25) && label.zoom < 2.6,
        "{}",
        label.zoom
    );
    assert_eq!(features[1]["properties"]["lbl_reason"], "too-small");
}

#[test]
fn the_files_are_the_same_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let (rivers, towns) = (fixture("rivers.geojson"), fixture("swiss-towns.shp"));
    let files = |threads: &str| {
        scratch.succeed(&[
            "tiles",
            &rivers,
            &towns,
            "--auto",
            "--max-zoom",
            "8",
            "--threads",
            threads,
            "-o",
            "a.pmtiles",
        ]);
        (scratch.read("a.pmtiles"), scratch.text("a.style.json"))
    };
    assert!(files("1") == files("3"));

    // A set that lacks a file is not done.
    std::fs::remove_file(scratch.path("a.style.json")).unwrap();
    scratch
        .run(&[
            "tiles",
            &towns,
            "--max-zoom",
            "2",
            "--skip-existing",
            "--progress",
            "-o",
            "a.pmtiles",
        ])
        .expect(0, &["progress: write 0%"]);

    let style = scratch.json("a.style.json");
    for face in style["font-faces"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|faces| faces.as_array().unwrap())
    {
        assert!(scratch.path(face["url"].as_str().unwrap()).is_file());
    }
}

#[test]
fn a_failure_leaves_no_file_and_says_what_to_do() {
    let scratch = Scratch::new();
    write_layer(&scratch, &[point("Far", 2e6, 1e6)]);
    let towns = fixture("swiss-towns.shp");
    let fails = |flags: &[&str], code, words: &[&str]| {
        scratch.fail(
            &[&["tiles", &towns, "-o", "a.pmtiles"], flags].concat(),
            code,
            words,
        );
    };
    fails(&["--max-zoom", "23"], 2, &["from 0 to 22"]);
    fails(&["--label", "none"], 1, &["would be empty"]);
    fails(&["--min-zoom", "15"], 2, &["above --max-zoom 14"]);
    fails(&["-o", "a.png"], 2, &["a.png", "pmtiles"]);
    fails(&["--report", "a.style.json"], 2, &["two outputs"]);
    scratch.fail(
        &["tiles", "in.geojson", "-o", "a.pmtiles"],
        1,
        &["in.geojson", "--input-crs"],
    );

    // This fails only when the archive and the fonts are written.
    std::fs::create_dir(scratch.path("taken.geojson")).unwrap();
    fails(
        &["--max-zoom", "3", "-o", "taken.geojson"],
        1,
        &["taken.geojson"],
    );
    assert_eq!(scratch.list(""), ["in.geojson", "taken.geojson"]);
}

#[test]
fn a_flag_that_can_have_no_effect_is_warned_of() {
    let scratch = Scratch::new();
    let (towns, states) = (fixture("swiss-towns.shp"), fixture("us-states.geojson"));
    for (input, flag, why) in [
        (&towns, "--legend", " on tiles"),
        (&towns, "--tiers=3", ", as no --priority"),
        (&towns, "--classes=3", ", as there is no --color-by"),
        (&towns, "--anchors-crs=EPSG:3857", ", as no anchors"),
        (&towns, "--to=csv", ", as each output's extension"),
        (&states, "--stroke=red", ", as the tiles have no lines"),
        (&states, "--color-by=name", ", as tiles have only the names"),
    ] {
        let name = flag.split('=').next().unwrap();
        scratch
            .run(&["tiles", input, flag, "--max-zoom=1", "-o", "a.pmtiles"])
            .expect(0, &[&format!("{name} has no effect{why}")]);
    }

    let done = scratch.run(&["tiles", &states, "--density=0.5", "-q", "-o", "a.csv"]);
    assert_eq!(done.expect(0, &[]).stderr, "");
}

#[test]
#[ignore = "needs the pmtiles and mapbox-vector-tile packages"]
fn another_reader_finds_each_label_from_its_zoom_and_every_point_at_the_last() {
    const READ: &str = "
import gzip, json, mapbox_vector_tile, pmtiles.reader as pm
found = {}
with open('a.pmtiles', 'rb') as file:
    for (zoom, _, _), tile in pm.all_tiles(pm.MmapSource(file)):
        for one in mapbox_vector_tile.decode(gzip.decompress(tile))['labels']['features']:
            found.setdefault(one['id'], []).append([zoom, one['properties']['population']])
print(json.dumps([found[id] for id in sorted(found)]))";
    let scratch = Scratch::new();
    let towns = solve(
        &scratch,
        &fixture("swiss-towns.shp"),
        &["--max-zoom", "9", "-o", "a.pmtiles"],
    );
    assert!(towns.iter().any(|town| first_zoom(town).is_none()));

    let expected = towns.iter().map(|town| {
        let zooms = first_zoom(town).unwrap_or(9.0) as u8..=9;
        zooms
            .map(|zoom| json!([zoom, town["properties"]["population"]]))
            .collect::<Value>()
    });
    let found = scratch.run_program(&common::python_with_packages(), &["-c", READ], b"");
    assert_eq!(found.expect(0, &[]).json(), expected.collect::<Value>());
}

struct Preview(Child, String);

impl Preview {
    fn start(scratch: &Scratch) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_maplabel"));
        command
            .args(["preview", "a.pmtiles", "--port", "0", "-q"])
            .current_dir(scratch.path(""));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut url)
            .unwrap();
        Self(
            child,
            url.trim()
                .trim_start_matches("http://")
                .trim_end_matches('/')
                .into(),
        )
    }

    /// The head of the answer, and its body.
    fn ask(&self, request: &str, host: &str, header: &str) -> (String, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.1).unwrap();
        write!(
            stream,
            "{request} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n{header}\r\n"
        )
        .unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let body = answer.split_off(
            answer
                .windows(4)
                .position(|four| four == b"\r\n\r\n")
                .unwrap()
                + 4,
        );
        (String::from_utf8(answer).unwrap(), body)
    }

    fn status(&self, request: &str) -> String {
        self.ask(request, &self.1, "").0[9..12].into()
    }
}

impl Drop for Preview {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn the_preview_serves_ranges_of_the_archive_and_no_other_file() {
    let scratch = Scratch::new();
    write_layer(&scratch, &[point("Here", 8.0, 47.0)]);
    scratch.succeed(&["tiles", "in.geojson", "-o", "a.pmtiles"]);
    scratch.write("a.fonts/private.ttf", "not named by the style");
    let preview = Preview::start(&scratch);
    assert!(preview.1.starts_with("127.0.0.1:"));

    let archive = scratch.read("a.pmtiles");
    let (head, body) = preview.ask("GET /a.pmtiles?v=1", "localhost", "Range: bytes=3-99\r\n");
    assert!(
        head.starts_with("HTTP/1.1 206") && head.contains(&format!("bytes 3-99/{}", archive.len())),
        "{head}"
    );
    assert_eq!(body, archive[3..100]);

    for path in [
        "/",
        "/a.pmtiles",
        "/a.style.json",
        "/a.fonts/NotoSans-400.ttf",
    ] {
        assert_eq!(preview.status(&format!("GET {path}")), "200", "{path}");
    }
    for path in [
        "/in.geojson",
        "/a.fonts/private.ttf",
        "/a.fonts/../in.geojson",
        "/a.fonts/..%2fin.geojson",
        "/maplibre/maplibre-gl.mjs",
    ] {
        assert_eq!(preview.status(&format!("GET {path}")), "404", "{path}");
    }
    assert_eq!(preview.status("DELETE /a.pmtiles"), "405");
    assert!(
        preview
            .ask("GET /a.pmtiles", "example.org", "")
            .0
            .starts_with("HTTP/1.1 403")
    );

    let port = preview.1.rsplit(':').next().unwrap();
    scratch.fail(
        &["preview", "a.pmtiles", "--port", port],
        1,
        &["choose another --port"],
    );
    scratch.fail(
        &["preview", "in.geojson"],
        1,
        &["in.geojson", "not a PMTiles archive"],
    );
    scratch.fail(
        &["preview", "a.pmtiles", "--maplibre", "."],
        2,
        &["npm install"],
    );
}
