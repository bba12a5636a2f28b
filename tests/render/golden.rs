//! Pictures that must not change unnoticed. `MAPLABEL_BLESS=1 cargo test golden` draws them afresh.

use std::path::Path;

use super::*;

/// Allows for the last bit of another platform's arithmetic, and not for a moved label.
fn assert_looks_like(scratch: &Scratch, expected: &Path) {
    if std::env::var_os("MAPLABEL_BLESS").is_some() {
        std::fs::copy(scratch.path("a.png"), expected).unwrap();
    }
    let share = difference(
        &picture(scratch, "a.png"),
        &Pixmap::load_png(expected).unwrap(),
        24,
    );
    assert!(
        share < 2e-5,
        "{} differs in {share} of its pixels",
        expected.display()
    );
}

#[test]
fn golden_gallery() {
    let (scratch, docs) = (Scratch::new(), common::repository().join("docs"));
    for name in ["germany", "world", "cluster", "scatter"] {
        scratch.succeed(&[
            "render",
            docs.join(format!("gallery/{name}.toml")).to_str().unwrap(),
            "--compression",
            "best",
            "-o",
            "a.png",
        ]);
        assert_looks_like(&scratch, &docs.join(format!("gallery/{name}.png")));
    }
    scratch.succeed(&[
        "render",
        &fixture("swiss-towns.shp"),
        "--priority",
        "population",
        "--compression",
        "best",
        "-o",
        "a.png",
    ]);
    assert_looks_like(&scratch, &docs.join("render.png"));

    let towns = fixture("swiss-towns.shp");
    scratch.succeed(&["auto", &towns, "--compression", "best", "-o", "a.png"]);
    assert_looks_like(&scratch, &docs.join("map.png"));
}

#[test]
fn golden_features() {
    let three = [
        weighted("Alpha", 40.0, 30.0, json!(1)),
        weighted("Bravo", 100.0, 50.0, json!(4)),
        weighted("Jyväskylä", 160.0, 70.0, json!(9)),
    ];
    let scripts = [
        "نامجو 17",
        "חיפה (צפון)",
        "दिल्ली",
        "กรุงเทพมหานคร",
        "Thành phố Hồ Chí Minh",
    ];
    let scripts: Vec<_> = scripts
        .iter()
        .zip(0..)
        .map(|(name, row)| point(name, 20.0, 105.0 - 22.0 * f64::from(row)))
        .collect();
    let pile: Vec<_> = (0..9)
        .map(|at| {
            point(
                "Well",
                114.0 + 6.0 * f64::from(at % 3),
                54.0 + 6.0 * f64::from(at / 3),
            )
        })
        .collect();
    let ring = feature(
        json!({"name": "Atoll"}),
        "Polygon",
        json!([
            [[10, 10], [230, 10], [230, 110], [10, 110], [10, 10]],
            [[30, 25], [150, 25], [150, 95], [30, 25]]
        ]),
    );
    let line = [feature(
        json!({}),
        "LineString",
        json!([[10, 10], [120, 100], [230, 30]]),
    )];
    let cases: [(&str, &[Value], &[&str]); 18] = [
        (
            "halo",
            &three,
            &[
                "--background",
                "#789",
                "--halo",
                "2",
                "--halo-color",
                "yellow",
            ],
        ),
        (
            "bold-italic",
            &three,
            &["--font-weight", "bold", "--italic"],
        ),
        (
            "spaced-capitals",
            &three,
            &["--letter-spacing", "2", "--case", "upper"],
        ),
        (
            "large-text",
            &three[..1],
            &["--font-size", "70", "--positions", "E"],
        ),
        (
            "square",
            &three,
            &["--marker", "square", "--marker-radius", "5"],
        ),
        (
            "triangle",
            &three,
            &[
                "--marker",
                "triangle",
                "--marker-radius",
                "5",
                "--marker-stroke",
                "black",
            ],
        ),
        (
            "star",
            &three,
            &["--marker", "star", "--marker-radius", "6"],
        ),
        (
            "icon",
            &three,
            &["--marker", &fixture("tent.svg"), "--marker-radius", "8"],
        ),
        ("size-by", &three, &["--size-by", "n", "--opacity", "0.5"]),
        (
            "color-by",
            &three,
            &[
                "--color-by",
                "n",
                "--marker-radius",
                "6",
                "--colors",
                "gold,navy",
            ],
        ),
        ("dark", &three, &["--background", "#111"]),
        (
            "scripts",
            &scripts,
            &["--font-size", "16", "--positions", "E"],
        ),
        (
            "stacked",
            &[
                point("Sankt Gallen", 190.0, 60.0),
                point("Bad Ragaz", 45.0, 60.0),
            ],
            &["--positions", "E,W", "--gap", "4"],
        ),
        ("callouts", &pile, &["--callouts"]),
        ("show-dropped", &pile, &["--show-dropped"]),
        ("polygon", &[ring], &["--fill", "wheat"]),
        (
            "dash",
            &line,
            &["--dash", "8,3", "--stroke-width", "2", "--stroke", "teal"],
        ),
        (
            "furniture",
            &three[1..2],
            &["--title", "Title", "--attribution", "Credit", "--legend"],
        ),
    ];
    let scratch = Scratch::new();
    for (name, features, flags) in cases {
        scratch.write("layer.geojson", collection(features));
        scratch.succeed(
            &[
                &[
                    "render",
                    "layer.geojson",
                    "--crs",
                    "none",
                    "--extent",
                    "0,0,240,120",
                    "--size",
                    "240",
                    "--compression",
                    "best",
                    "-o",
                    "a.png",
                ],
                flags,
            ]
            .concat(),
        );
        assert_looks_like(
            &scratch,
            &common::repository().join(format!("tests/render/golden/{name}.png")),
        );
    }
}
