//! map.toml, classes, layers, fonts and icons.

use super::*;

fn project(toml: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "maps/data/towns.geojson",
        collection(&[
            weighted("Big", 100.0, 100.0, json!(900)),
            weighted("Small", 300.0, 100.0, json!(5)),
        ]),
    );
    scratch.write(
        "maps/data/land.geojson",
        collection(&[rectangle("Land", [20.0, 20.0, 380.0, 280.0])]),
    );
    scratch.write("maps/map.toml", toml);
    scratch
}

const MAP: &str = r#"
[map]
crs = "none"
extent = [0, 0, 400, 300]
size = 400
font-size = "9pt"
output = "out.png"

[[layer]]
source = "data/land.geojson"
fill = "blue"

[[layer]]
source = "data/towns.geojson"
label = "{name} {n:.1}"

[[layer.class]]
when = "n >= 100"
font-size = 20
case = "upper"

[[layer.class]]
when = "n >= 500"
font-size = 30
"#;

#[test]
fn the_first_matching_class_overrides_the_layer_and_a_flag_overrides_its_key() {
    let scratch = project(MAP);
    let map = render_in(&scratch, &[&["maps/map.toml"]]);
    assert_eq!(
        (map.column("lbl_text"), map.column("lbl_size")),
        (json!(["BIG 900.0", "Small 5.0"]), json!([20.0, 12.0]))
    );
    let map = render_in(
        &scratch,
        &[&["maps/map.toml", "--font-size", "8", "--size", "800"]],
    );
    assert_eq!(
        (map.column("lbl_size"), map.number("width")),
        (json!([20.0, 8.0]), 800.0)
    );
    scratch.succeed(&["render", "maps/map.toml"]);
    assert_eq!(
        color_at(&picture(&scratch, "maps/out.png"), 200, 100),
        [0, 0, 255, 255]
    );
}

#[test]
fn a_fault_in_map_toml_gives_its_line_and_the_remedy() {
    let cases = [
        (
            "font-size = 20",
            "font_sise = 20",
            &["line 19", "\"font-size\""][..],
        ),
        (
            "source = \"data/land",
            "sorce = \"data/land",
            &["line 10", "\"source\""],
        ),
        ("size = 400", "size = nan", &["line 5", "size"]),
        ("fill = \"blue\"", "fill = \"blu\"", &["line 11", "colour"]),
        ("fill = \"blue\"", "fill = [1]", &["line 11", "fill"]),
        ("fill = \"blue\"", "size = 9", &["line 11", "[map]"]),
        ("fill = \"blue\"", "fill = blue", &["line 11", "quotes"]),
        ("n >= 100", "n >=", &["line 18", "when"]),
        (
            "case = \"upper\"",
            "priority = \"n\"",
            &["line 20", "class"],
        ),
        ("[map]", "[mapp]", &["line 2", "\"map\""]),
        (
            "size = 400",
            &format!("size = {}", "[".repeat(100_000)),
            &["line 5"],
        ),
    ];
    for (from, to, words) in cases {
        project(&MAP.replace(from, to)).fail(
            &["render", "maps/map.toml"],
            1,
            &[words, &["map.toml"]].concat(),
        );
    }
}

#[test]
fn a_flag_goes_to_the_layers_that_it_fits() {
    let scratch = project("");
    scratch.write(
        "wells.geojson",
        collection(&[feature(json!({"depth": 3}), "Point", json!([110.0, 108.0]))]),
    );
    let map = render_in(
        &scratch,
        &[
            &[
                "maps/data/land.geojson",
                "wells.geojson",
                "maps/data/towns.geojson",
                "--label",
                "name",
                "--where",
                "n > 100",
            ],
            PLAIN,
        ],
    );
    assert_eq!(map.column("lbl_text"), json!(["Big"]));
    assert!(map.column("lbl_pos")[0] != "NE" && map.summary.contains("wells: not labelled"));
}

#[test]
fn priorities_compare_across_layers() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        collection(&[weighted("Town", 100.0, 100.0, json!(500))]),
    );
    scratch.write("b.geojson", collection(&[point("Peak", 106.0, 100.0)]));
    for (peak, statuses) in [(400, ["placed", "dropped"]), (600, ["dropped", "placed"])] {
        scratch.write(
            "map.toml",
            format!(
                "[[layer]]\nsource = 'a.geojson'\npriority = 'n'\n[[layer]]\nsource = \
                 'b.geojson'\npriority = {peak}\n"
            ),
        );
        assert_eq!(
            render_in(&scratch, &[&["map.toml", "--positions", "NE"], PLAIN]).column("lbl_status"),
            json!(statuses)
        );
    }
}

#[test]
fn labels_avoid_the_title() {
    let map = render(
        &[point("Under", 30.0, 280.0), point("Below", 30.0, 255.0)],
        &[PLAIN, &["--title", "A long title"]],
    );
    assert_eq!(
        (map.column("lbl_reason"), &map.column("lbl_pos")[1]),
        (json!(["blocked", null]), &json!("SE"))
    );
}

#[test]
fn a_font_file_is_used_and_a_glyph_that_no_font_has_is_one_warning() {
    let bold = common::repository().join("fonts/NotoSans-Bold.ttf");
    let width =
        |flags: &[&str]| render(&[point("Bern", 100.0, 100.0)], &[PLAIN, flags]).inks()[0][2];
    assert!(
        width(&["--font", bold.to_str().unwrap()]) == width(&["--font-weight", "bold"])
            && width(&["--font", "noto sans"]) < width(&["--font-weight", "700"])
    );
    // Unassigned, so that no installed font has them.
    let map = render(
        &[
            point("A\u{378}", 100.0, 100.0),
            point("\u{379}", 200.0, 100.0),
        ],
        &[PLAIN],
    );
    let warnings = map.report["warnings"].as_array().unwrap();
    assert!(
        warnings.len() == 1
            && ["U+0378", "--font"]
                .iter()
                .all(|word| warnings[0].as_str().unwrap().contains(word)),
        "{warnings:?}"
    );
}

#[test]
fn an_icon_loads_nothing_else_and_carries_no_script() {
    let scratch = project("");
    let svg = |body: &str| {
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="10" height="10">{body}</svg>"#)
    };
    scratch.write(
        "secret.svg",
        svg(r#"<rect width="10" height="10" fill="red"/>"#),
    );
    let reference = format!(
        r#"<image href="{}" width="10" height="10"/>"#,
        scratch.path("secret.svg").display()
    );
    scratch.write(
        "icon.svg",
        svg(&format!(r#"<rect width="10" height="10" fill="lime" onclick="a()"/><script>a()</script>{reference}"#)),
    );
    render_in(
        &scratch,
        &[
            &[
                "maps/data/towns.geojson",
                "--marker",
                "icon.svg",
                "--marker-radius",
                "8",
                "-o",
                "a.png",
                "-o",
                "a.svg",
                "-o",
                "a.pdf",
            ],
            PLAIN,
        ],
    );
    assert_eq!(
        color_at(&picture(&scratch, "a.png"), 100, 200),
        [0, 255, 0, 255]
    );
    assert!(
        ["secret", "image", "a()"]
            .iter()
            .all(|word| !scratch.text("a.svg").contains(word))
    );
    scratch.write("icon.svg", svg(&"<g>".repeat(50_000)));
    scratch.fail(
        &[
            "render",
            "maps/data/towns.geojson",
            "--crs",
            "none",
            "--marker",
            "icon.svg",
            "-o",
            "a.png",
        ],
        1,
        &["icon.svg", "nested"],
    );
}
