//! The files that are written.

use super::*;

const HOSTILE: &str = "<b>&\"A'\u{1}\u{ffff}]]>";

pub fn rasterised(svg: &[u8], like: &Pixmap) -> Pixmap {
    let tree = usvg::Tree::from_data(svg, &Default::default(), &Default::default()).unwrap();
    let mut pixmap = Pixmap::new(like.width(), like.height()).unwrap();
    let scale = (like.width() as f32 / tree.size().width()).round();
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(scale, scale),
        &mut pixmap.as_mut(),
    );
    pixmap
}

#[test]
fn resvg_draws_the_svg_as_we_draw_the_png() {
    let scratch = Scratch::new();
    for (map, dpi) in [
        ("germany", "96"),
        ("cluster", "192"),
        ("world", "96"),
        ("insets", "192"),
        ("chart", "96"),
    ] {
        let file = common::repository().join(format!("docs/gallery/{map}.toml"));
        scratch.succeed(&[
            "render",
            file.to_str().unwrap(),
            "--dpi",
            dpi,
            "-o",
            "a.svg",
            "-o",
            "a.png",
        ]);
        let (ours, theirs) = (
            picture(&scratch, "a.png"),
            rasterised(&scratch.read("a.svg"), &picture(&scratch, "a.png")),
        );
        let mut shifted = theirs.clone();
        shifted.data_mut().rotate_left(4);
        assert!(
            difference(&ours, &theirs, 80) < 0.0005,
            "{map}: {}",
            difference(&ours, &theirs, 80)
        );
        assert!(
            difference(&ours, &shifted, 80) > 0.005,
            "the comparison must notice a shift of one pixel"
        );
    }
}

#[test]
fn all_text_ink_lies_in_the_measured_boxes_at_any_resolution() {
    let scratch = Scratch::new();
    let mut placements = Vec::new();
    for (dpi, scale) in [("96", 1.0), ("192", 2.0)] {
        let flags = [
            "--dpi",
            dpi,
            "--color",
            "black",
            "--marker-color",
            "red",
            "--where",
            "population > 9000",
            "-o",
            "a.png",
        ];
        let inks = render_in(&scratch, &[&[&fixture("swiss-towns.shp")], SWISS, &flags]).inks();
        let picture = picture(&scratch, "a.png");
        assert_eq!(f64::from(picture.width()), 1600.0 * scale);
        let dark = (0..picture.height())
            .flat_map(|y| (0..picture.width()).map(move |x| (x, y)))
            .filter(|&(x, y)| color_at(&picture, x, y)[0] < 200);
        let dark: Vec<_> = dark
            .map(|(x, y)| [x, y].map(|at| (f64::from(at) + 0.5) / scale))
            .collect();
        assert!(
            dark.iter()
                .all(|pixel| inks.iter().any(|ink| distance(*ink, *pixel) < 0.75))
        );
        for (ink, side) in inks
            .iter()
            .flat_map(|ink| (0..4).map(move |side| (ink, side)))
        {
            assert!(
                dark.iter().any(|pixel| distance(*ink, *pixel) < 1.0
                    && (pixel[side % 2] - ink[side]).abs() < 1.3),
                "{ink:?} is loose"
            );
        }
        placements.push(inks);
    }
    assert_eq!(placements[0], placements[1]);
}

#[test]
fn names_stay_text_in_svg_and_qml() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point(HOSTILE, 100.0, 100.0)]));
    scratch.write(
        "map.toml",
        "[[layer]]\nsource = 'a.geojson'\nname = '1 <a href=\"x\">'\n",
    );
    for mode in ["outlines", "text"] {
        render_in(
            &scratch,
            &[
                &[
                    "map.toml",
                    "--svg-text",
                    mode,
                    "--title",
                    HOSTILE,
                    "--lang",
                    "\"><",
                    "--legend",
                    "-o",
                    "a.svg",
                    "-o",
                    "a.pdf",
                ],
                PLAIN,
            ],
        );
        let (svg, qml) = (scratch.text("a.svg"), scratch.text("labels.qml"));
        let options = || usvg::roxmltree::ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        };
        let [svg, qml] = [&svg, &qml]
            .map(|text| usvg::roxmltree::Document::parse_with_options(text, options()).unwrap());
        assert!(
            svg.descendants()
                .chain(qml.descendants())
                .all(|node| !["a", "b"].contains(&node.tag_name().name()))
        );
        assert!(
            svg.descendants()
                .any(|node| node.attribute("aria-label").or(node.text()) == Some("<b>&\"A'  ]]>"))
        );
        assert!(
            svg.descendants()
                .any(|node| node.attribute("id") == Some("layer-1--a-href--x--"))
        );
    }
}

#[test]
fn paper_sizes_and_transparency_reach_the_files() {
    let scratch = Scratch::new();
    scratch.succeed(&[
        "render",
        &fixture("swiss-towns.shp"),
        "--size",
        "A5",
        "--dpi",
        "300",
        "--background",
        "transparent",
        "-o",
        "a.png",
        "-o",
        "a.svg",
    ]);
    let picture = picture(&scratch, "a.png");
    assert_eq!(
        (
            picture.width(),
            picture.height(),
            color_at(&picture, 0, 0)[3]
        ),
        (1748, 2480, 0)
    );
    assert!(
        scratch
            .text("a.svg")
            .contains(r#"width="148mm" height="210mm""#)
            && !scratch.text("a.svg").contains("<rect")
    );
}

#[test]
fn the_world_file_gives_the_centre_of_the_first_pixel() {
    let scratch = Scratch::new();
    render_in(
        &scratch,
        &[
            &[
                &fixture("swiss-towns.shp"),
                "--world-file",
                "--dpi",
                "192",
                "-o",
                "a.png",
            ],
            SWISS,
        ],
    );
    let numbers: Vec<f64> = scratch
        .text("a.pgw")
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert_eq!(numbers, [165.5, 0.0, 0.0, -165.5, 650_885.75, 6_094_783.25]);
    assert!(scratch.text("a.png.aux.xml").contains("3857"));
}

#[test]
fn the_anchors_keep_ids_and_attributes_and_replace_old_label_fields() {
    let mut town = feature(
        json!({"b": 1, "name": "Bern", "LBL_X": "old", "a": [1]}),
        "Point",
        json!([100.0, 150.0]),
    );
    town["id"] = json!("be");
    let map = render(&[town.clone()], &[PLAIN]);
    let (feature, row) = (
        &map.features[0],
        map.features[0]["properties"].as_object().unwrap(),
    );
    assert_eq!(
        (
            &feature["id"],
            &feature["geometry"],
            &row["lbl_id"],
            &row["lbl_layer"]
        ),
        (&town["id"], &town["geometry"], &town["id"], &json!("in"))
    );
    assert_eq!(
        row.keys().take(4).collect::<Vec<_>>(),
        ["b", "name", "a", "lbl_layer"]
    );
    assert!(
        row.keys().all(|key| key.len() <= 10)
            && row["lbl_halign"] == "Left"
            && row["lbl_valign"] == "Base"
    );
    assert!(
        (row["lbl_y"].as_f64().unwrap() - (300.0 - map.inks()[0][3])).abs() < 0.2,
        "Bern sits on its baseline"
    );
}

#[test]
fn the_anchors_geometry_can_be_the_anchor_or_the_box() {
    let towns = [point("Bern", 100.0, 150.0), point("", 300.0, 150.0)];
    let map = render(&towns, &[PLAIN, &["--anchor-geometry", "anchor"]]);
    assert_eq!(
        map.features[0]["geometry"]["coordinates"],
        json!([map.column("lbl_x")[0], map.column("lbl_y")[0]])
    );
    assert_eq!(map.features[1]["geometry"], Value::Null);
    let map = render(
        &towns,
        &[PLAIN, &["--anchor-geometry", "box", "--placed-only"]],
    );
    let [left, top, ..] = map.inks()[0];
    assert!(
        map.features.len() == 1
            && map.features[0]["geometry"]["coordinates"][0]
                .as_array()
                .unwrap()
                .contains(&json!([left, 300.0 - top]))
    );
}

#[test]
fn an_output_can_go_down_a_pipe_and_an_input_come_up_one() {
    let layer = collection(&[point("Bern", 7.4, 46.9)]);
    let output = Scratch::new().run_program(
        common::BINARY,
        &["render", "-", "--from", "geojson", "-o", "-", "--to", "png"],
        layer.as_bytes(),
    );
    assert_eq!(
        Pixmap::decode_png(&output.expect(0, &["1 of 1"]).stdout)
            .unwrap()
            .width(),
        1600
    );
}

#[test]
fn a_style_that_we_did_not_write_is_left_alone() {
    let scratch = Scratch::new();
    let towns = fixture("swiss-towns.shp");
    scratch.write("mine.qml", "<qgis/>");
    scratch
        .succeed(&["render", &towns, "-o", "mine.geojson", "-o", "ours.geojson"])
        .expect(0, &["mine.qml", "left as it is"]);
    scratch.succeed(&["render", &towns, "--font-size", "17", "-o", "ours.geojson"]);
    scratch.succeed(&["render", &towns, "--no-qml", "-o", "bare.geojson"]);
    assert!(
        scratch.text("mine.qml") == "<qgis/>"
            && scratch.text("ours.qml").contains("fontSize=\"17\"")
            && !scratch.path("bare.qml").exists()
    );
}
