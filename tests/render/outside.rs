//! Checks by other programs, and on outside data.

use super::batch::{job, rows};
use super::common::shared;
use super::*;

/// Debian's, which has the bindings of QGIS and GDAL.
const PYTHON: &str = "/usr/bin/python3";

fn qgis(scratch: &Scratch, args: &[&str]) -> Value {
    let script = common::repository().join("tests/render/in_qgis.py");
    scratch
        .run_program(PYTHON, &[&[script.to_str().unwrap()], args].concat(), b"")
        .expect(0, &[]);
    scratch.json("qgis.json")
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_draws_our_labels_where_we_do() {
    let scratch = Scratch::new();
    let classes =
        "[[layer.class]]\nwhen = 'population > 30000'\nfont-size = 16\nfont-weight = 'bold'\n";
    scratch.write(
        "map.toml",
        format!(
            "[[layer]]\nsource = '{}'\npriority = 'population'\n{classes}",
            fixture("swiss-towns.shp")
        ),
    );
    let towns = fixture("swiss-towns.shp");
    let cases = [
        (&towns[..], "a.geojson", "EPSG:4326"),
        (&towns, "b.shp", "EPSG:2056"),
        ("map.toml", "c.gpkg", "EPSG:3857"),
        ("map.toml", "d.shp", "EPSG:4326"),
    ];
    for (input, anchors, crs) in cases {
        let flags = [
            input,
            "--anchors-crs",
            crs,
            "--color",
            "black",
            "--marker-color",
            "red",
            "--min-font-size",
            "9",
            "-o",
            anchors,
            "-o",
            "ours.png",
        ];
        let map = render_in(&scratch, &[&flags, SWISS]);
        let found = qgis(&scratch, &["compare", anchors]);
        let mut expected: Vec<_> = map
            .features
            .iter()
            .filter(|feature| ink(feature).is_some())
            .map(|feature| feature["properties"]["lbl_text"].clone())
            .collect();
        expected.sort_by_key(|text| text.as_str().map(String::from));
        assert!(
            found["texts"] == json!(expected)
                && expected
                    .iter()
                    .any(|text| text.as_str().unwrap().contains('\n')),
            "{anchors}"
        );
        assert!(
            found["within_2_px"].as_f64().unwrap() >= 0.99,
            "{anchors}: {}",
            found["within_2_px"]
        );
    }
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_shows_our_colours_halos_markers_and_callouts() {
    let scratch = Scratch::new();
    let flags = [
        "--where",
        "population > 9000",
        "--callouts",
        "--color",
        "blue",
        "--halo",
        "2",
        "--halo-color",
        "lime",
        "--marker-color",
        "red",
    ];
    render_in(
        &scratch,
        &[
            &[&fixture("swiss-towns.shp"), "-o", "ours.png"],
            SWISS,
            &flags,
        ],
    );
    let found = qgis(&scratch, &["compare", "labels.geojson"]);
    for what in ["text", "leaders", "halo", "markers"] {
        let ratio = found["pixel_ratios"][what].as_f64().unwrap();
        assert!((0.6..1.6).contains(&ratio), "{what}: {ratio}");
    }
}

#[test]
#[ignore = "needs QGIS"]
fn a_label_that_qgis_moved_and_saved_comes_back_pinned() {
    for anchors in ["a.geojson", "b.gpkg", "c.shp"] {
        let scratch = Scratch::new();
        let towns = [&fixture("swiss-towns.shp"), "--priority", "population"];
        let first = render_in(&scratch, &[&towns, SWISS, &["-o", anchors]]);
        qgis(&scratch, &["move", anchors, "Davos"]);
        let second = render_in(&scratch, &[&towns, SWISS, &["--pins", anchors]]);
        let [before, after] = [&first, &second].map(|map| map.named("Davos")["properties"].clone());
        assert!(
            after["lbl_status"] == "pinned"
                && after["lbl_top"].as_f64() < before["lbl_top"].as_f64(),
            "{anchors}"
        );
        assert_eq!(
            first
                .features
                .iter()
                .zip(&second.features)
                .filter(|(a, b)| ink(a) != ink(b))
                .count(),
            1
        );
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_opens_the_png_in_place() {
    let scratch = Scratch::new();
    render_in(
        &scratch,
        &[&[&fixture("swiss-towns.shp"), "--world-file", "-o", "a.png"]],
    );
    let corner = &scratch
        .run_program("gdalinfo", &["-json", "a.png"], b"")
        .json()["wgs84Extent"]["coordinates"][0][0];
    assert!(
        (5.0..6.0).contains(&corner[0].as_f64().unwrap())
            && (47.5..48.2).contains(&corner[1].as_f64().unwrap()),
        "{corner}"
    );
}

#[test]
#[ignore = "needs Poppler"]
fn the_pdf_looks_like_the_png_and_its_text_is_found_once() {
    let scratch = Scratch::new();
    let file = common::repository().join("docs/gallery/germany.toml");
    scratch.succeed(&[
        "render",
        file.to_str().unwrap(),
        "--size",
        "800x1120",
        "--dpi",
        "192",
        "-o",
        "a.pdf",
        "-o",
        "a.png",
    ]);
    let text = String::from_utf8(
        scratch
            .run_program("pdftotext", &["a.pdf", "-"], b"")
            .stdout,
    )
    .unwrap();
    assert_eq!(
        ["Düsseldorf", "Kiel", "Offenburg"].map(|name| text.matches(name).count()),
        [1; 3]
    );
    scratch
        .run_program(
            "pdftoppm",
            &["-r", "192", "-png", "-singlefile", "a.pdf", "b"],
            b"",
        )
        .expect(0, &[]);
    let share = difference(
        &picture(&scratch, "a.png"),
        &picture(&scratch, "b.png"),
        128,
    );
    assert!(share < 0.003, "{share}");
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_deals_out_a_job_list() {
    let scratch = Scratch::new();
    let jobs: String = (0..7)
        .map(|number| job(&format!("{number}.svg"), &[]))
        .collect();
    let output = scratch
        .run_program(
            "parallel",
            &["--pipe", "-N", "2", common::BINARY, "batch", "-"],
            jobs.as_bytes(),
        )
        .expect(0, &[]);
    assert_eq!(
        (
            rows(&output.stdout)
                .iter()
                .filter(|row| row["ok"] == true)
                .count(),
            scratch.list(".").len()
        ),
        (7, 7)
    );
}

#[test]
#[ignore = "needs ../shared"]
fn shared_scenes_pass_the_outside_check_and_beat_mapnik() {
    let check = |scene: &str, flags: &[&str]| {
        let (tool, scenes) = (shared("tools/check_map.py"), shared("scenes/scenes.json"));
        let args = [&["-B", &tool, common::BINARY, &scenes, scene], flags].concat();
        Scratch::new()
            .run_program(PYTHON, &args, b"")
            .expect(0, &[])
            .json()
    };
    for (scene, mapnik) in [
        ("swiss", 466.0),
        ("usa", 1079.0),
        ("europe", 3813.0),
        ("germany", 7813.0),
        ("world", 1908.0),
    ] {
        check(scene, &[]);
        let [ours, greedy] = ["masked-ga", "greedy"]
            .map(|solver| check(scene, &["--priority", "population", "--solver", solver]));
        assert!(
            ours["largest_named"] == 1
                && ours["population"].as_f64().unwrap()
                    > 1.03 * greedy["population"].as_f64().unwrap(),
            "{scene}"
        );
        assert!(
            check(
                scene,
                &["--padding", "0", "--halo", "0", "--allow-ambiguous"]
            )["placed"]
                .as_f64()
                .unwrap()
                >= 1.12 * mapnik,
            "{scene}"
        );
    }
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_shows_tiers_and_faded_points_also_beside_named_polygons() {
    let (towns, country) = (fixture("swiss-towns.shp"), fixture("switzerland.geojson"));
    let bare = [
        "--basemap",
        "none",
        "--legend=false",
        "--scale-bar=false",
        "--auto",
    ];
    let colors = ["--color", "blue", "--marker-color", "red", "-o", "ours.png"];
    let with_country = [&country, &towns, "--fill", "none", "--stroke", "none"];

    for (layers, uri) in [
        (&[&towns[..]][..], "labels.geojson"),
        (&with_country, "labels.geojson|geometrytype=Point"),
    ] {
        let scratch = Scratch::new();
        render_in(&scratch, &[layers, SWISS, &bare, &colors]);
        let found = qgis(&scratch, &["compare", uri]);
        assert!(
            found["within_2_px"].as_f64().unwrap() >= 0.98,
            "{uri}: {found}"
        );
        for what in ["text", "markers", "pale"] {
            let ratio = found["pixel_ratios"][what].as_f64().unwrap();
            assert!((0.6..1.6).contains(&ratio), "{uri}: {what}: {ratio}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_places_are_legible_under_auto() {
    let scenes = ["swiss", "usa", "europe", "germany", "world"];
    let scenes = scenes.map(|scene| (format!("scenes/{scene}.geojson"), "population"));
    let places = (
        "natural-earth/ne_10m_populated_places_simple.shp".into(),
        "pop_max",
    );

    for (layer, field) in scenes.into_iter().chain([places]) {
        let (tool, file) = (shared("tools/check_legibility.py"), shared(&layer));
        let args = ["-B", &tool, common::BINARY, field, &file, "--auto"];
        let found = Scratch::new()
            .run_program(PYTHON, &args, b"")
            .expect(0, &[])
            .json();
        let figure = |key: &str| found[key].as_f64().unwrap();
        assert!(
            figure("leaders_named") >= 29.0 && figure("labels") >= 150.0,
            "{layer}: {found}"
        );
        assert!(
            figure("size_ratio") >= 1.3 && figure("densest") <= 0.33,
            "{layer}: {found}"
        );
        assert!(
            figure("doubtful") <= 0.03 && figure("hidden_markers") == 0.0,
            "{layer}: {found}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_states_and_large_countries_all_have_their_names() {
    let states = shared("natural-earth/ne_110m_admin_1_states_provinces.geojson");
    let map = auto::auto(&Scratch::new(), &[&states, "--bbox", "-126,24,-66,50"]);
    assert_eq!(map.number("placed"), 49.0);

    let map = auto::auto(
        &Scratch::new(),
        &[&shared("natural-earth/ne_50m_admin_0_countries.zip")],
    );
    let is_large = |country: &&Value| country["properties"]["POP_EST"].as_f64().unwrap() > 2e7;
    let large: Vec<_> = map.features.iter().filter(is_large).collect();
    assert!(large.len() > 50 && large.iter().all(|country| ink(country).is_some()));
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_draws_turned_and_curved_names_where_we_do() {
    let look = [
        "--label", "name", "--color", "black", "--stroke", "none", "-o", "ours.png",
    ];
    let cases = [
        ("helsinki-streets.geojson", "a.gpkg", &[][..]),
        ("rivers.geojson", "b.geojson", &["--size", "900"]),
        ("german-towns.geojson", "c.shp", &["--rotate", "30"]),
    ];
    for (layer, anchors, flags) in cases {
        let scratch = Scratch::new();
        let files = [&fixture(layer), "--crs", "EPSG:3857", "-o", anchors];
        let map = render_in(&scratch, &[&files, &look, flags]);
        let found = qgis(&scratch, &["compare", anchors]);
        assert!(
            found["within_2_px"].as_f64().unwrap() >= 0.95,
            "{layer}: {found}"
        );
        assert!(map.inks().len() > 20, "{layer}");
    }
}

#[test]
#[ignore = "needs Poppler"]
fn a_pdf_of_curved_names_looks_like_the_png_and_can_be_searched() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&lines::sampler()));
    let files = ["in.geojson", "--dpi", "192", "-o", "a.png", "-o", "a.pdf"];
    render_in(&scratch, &[&files, PLAIN, lines::SAMPLER_LOOK]);

    let text = scratch
        .run_program("pdftotext", &["a.pdf", "-"], b"")
        .stdout;
    let text = String::from_utf8(text).unwrap();
    for name in ["Winding River Road", "High <&> Street"] {
        assert_eq!(text.matches(name).count(), 1, "{text}");
    }

    let args = ["-r", "192", "-png", "-singlefile", "a.pdf", "b"];
    scratch.run_program("pdftoppm", &args, b"").expect(0, &[]);
    let share = difference(
        &picture(&scratch, "a.png"),
        &picture(&scratch, "b.png"),
        128,
    );
    assert!(share < 0.001, "{share}");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_lines_pass_the_outside_check_and_beat_the_best_peer() {
    let (tool, scenes) = (shared("tools/check_lines.py"), shared("lines/scenes.json"));
    for (scene, peer) in [("baltimore", 183.0), ("monaco", 57.0), ("rivers", 211.0)] {
        let args = ["-B", &tool, common::BINARY, &scenes, scene];
        let found = Scratch::new()
            .run_program(PYTHON, &args, b"")
            .expect(0, &[])
            .json();
        assert!(
            found["names"].as_f64().unwrap() >= 1.05 * peer,
            "{scene}: {found}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_scenes_with_priorities_are_within_five_percent_of_their_bounds() {
    let scenes: Value =
        serde_json::from_slice(&std::fs::read(shared("scenes/scenes.json")).unwrap()).unwrap();
    for scene in scenes.as_array().unwrap() {
        let file = shared(&format!("scenes/{}", scene["file"].as_str().unwrap()));
        let extent = scene["bbox"].to_string().replace(['[', ']'], "");
        let size = format!("{}x{}", scene["width"], scene["height"]);
        let frame = [
            &file,
            "--crs",
            "EPSG:3857",
            "--extent",
            &extent,
            "--size",
            &size,
        ];

        for flags in [&["--priority", "population"][..], &["--auto"]] {
            let map = render_in(&Scratch::new(), &[&frame, flags]);
            assert!(
                map.number("score_bound") < 1.05 * map.number("score"),
                "{}",
                map.report
            );
        }
    }
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_follows_classes_ramps_sizes_and_numbers() {
    let (states, incomes) = (fixture("us-states.geojson"), fixture("us-incomes.csv"));
    let fills = [
        &states,
        "--join",
        &incomes,
        "--color-by",
        "high_income",
        "--crs",
        "EPSG:3857",
    ];
    let dots = [
        &fixture("swiss-towns.shp"),
        "--where",
        "population > 20000",
        "--size-by",
        "population",
    ];
    let cases: [(&[&str], &[&str], &str, &str); 4] = [
        (
            &fills,
            &[],
            "--bbox -124,25,-68,49 --classify jenks --colors blues",
            "a.shp",
        ),
        (
            &fills,
            &[],
            "--bbox -124,25,-68,49 --colors viridis",
            "a.gpkg",
        ),
        (
            &dots,
            SWISS,
            "--max-marker-radius 40 --color-by population --classes 3",
            "a.shp",
        ),
        (
            &dots,
            SWISS,
            "--max-marker-radius 40 --color-by population --opacity 0.7",
            "a.geojson",
        ),
    ];
    for (layer, frame, flags, anchors) in cases {
        let scratch = Scratch::new();
        render_in(
            &scratch,
            &[
                layer,
                frame,
                &words(flags),
                &["-o", anchors, "-o", "ours.png"],
            ],
        );
        qgis(&scratch, &["compare", anchors]);

        let [ours, theirs] = ["ours.png", "theirs.png"].map(|name| picture(&scratch, name));
        let mut blank = ours.clone();
        blank.fill(tiny_skia::Color::WHITE);
        // Only edges and letters may differ.
        let share = difference(&ours, &theirs, 16) / difference(&ours, &blank, 16);
        assert!(
            share < if frame.is_empty() { 0.06 } else { 0.45 },
            "{flags}: {share}"
        );
    }

    let scratch = Scratch::new();
    let flags = [
        &fixture("swiss-towns.shp"),
        "--key",
        "--where",
        "population > 9000",
        "-o",
        "ours.png",
    ];
    let map = render_in(&scratch, &[&flags, SWISS]);
    let found = qgis(&scratch, &["compare", "labels.geojson"]);
    let is_number = |text: &&Value| text.as_str().unwrap().parse::<u32>().is_ok();
    let numbers = found["texts"]
        .as_array()
        .unwrap()
        .iter()
        .filter(is_number)
        .count();
    assert!(numbers > 0 && numbers as f64 == map.number("numbered"));
}

#[test]
#[ignore = "needs Poppler"]
fn the_pages_of_a_pdf_look_like_their_pngs() {
    let scratch = Scratch::new();
    for (map, picture_of_last) in [
        ("atlas", "Texas"),
        ("insets", "{name}"),
        ("chart", "{name}"),
    ] {
        let file = common::repository().join(format!("docs/gallery/{map}.toml"));
        let flags = words("--size 900x640 --dpi 192 -o a.pdf -o {name}.png");
        scratch.succeed(&[&["render", file.to_str().unwrap()], &flags[..]].concat());

        let last = if map == "atlas" { "4" } else { "1" };
        let args = ["-r", "192", "-f", last, "-png", "-singlefile", "a.pdf", "b"];
        scratch.run_program("pdftoppm", &args, b"").expect(0, &[]);
        let ours = picture(&scratch, &format!("{picture_of_last}.png"));
        let share = difference(&ours, &picture(&scratch, "b.png"), 128);
        assert!(share < 0.003, "{map}: {share}");
    }
}
