//! Pictures that must not change unnoticed. `MAPLABEL_BLESS=1 cargo test golden` draws them afresh.

use std::path::Path;

use super::lines::{wave, way};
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
    for name in [
        "germany",
        "streets",
        "world",
        "cluster",
        "scatter",
        "chart",
        "choropleth",
        "insets",
    ] {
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
    let atlas = docs.join("gallery/atlas.toml");
    scratch.succeed(&[
        "render",
        atlas.to_str().unwrap(),
        "--compression",
        "best",
        "-o",
        "{name}.png",
    ]);
    for page in ["California", "Florida", "Michigan", "Texas"] {
        std::fs::copy(scratch.path(&format!("{page}.png")), scratch.path("a.png")).unwrap();
        assert_looks_like(
            &scratch,
            &docs.join(format!("gallery/atlas-{}.png", page.to_lowercase())),
        );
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
    for (name, features, flags) in cases {
        assert_golden(name, features, flags);
    }
}

#[test]
fn golden_turned_text() {
    let road = [wave("Winding River Road", [10, 230], 60.0, 14.0)];
    let scripts = [
        wave("شارع الملك فهد 12", [10, 230], 95.0, 8.0),
        wave("महात्मा गांधी मार्ग", [10, 230], 60.0, 8.0),
        wave("רחוב הרצל (A)", [10, 230], 25.0, 8.0),
    ];
    let crossing = [
        way("High Street", &[[10.0, 20.0], [150.0, 50.0], [230.0, 67.0]]),
        way("Mill Lane", &[[150.0, 50.0], [128.0, 115.0]]),
        way("Old Yard", &[[150.0, 50.0], [162.0, 16.0]]),
    ];
    let numbered = [
        wave("A 1", [10, 230], 85.0, 9.0),
        wave("E35", [10, 230], 35.0, 9.0),
    ];
    let contours = [
        way("400 m", &[[10.0, 20.0], [230.0, 50.0]]),
        way("500 m", &[[230.0, 70.0], [10.0, 100.0]]),
    ];
    let arc = |radius: f64| {
        (0..=20).map(move |step| {
            let (sine, cosine) = f64::from(80 + 4 * step).to_radians().sin_cos();
            [170.0 + radius * cosine, radius * sine - 45.0]
        })
    };
    let shore: Vec<_> = arc(155.0)
        .chain(arc(132.0).rev())
        .chain(arc(155.0).take(1))
        .collect();
    let lake = [feature(
        json!({"name": "Long Crescent Lake"}),
        "Polygon",
        json!([shore]),
    )];
    let points = [
        weighted("Alpha", 40.0, 30.0, json!(30)),
        weighted("Bravo", 130.0, 80.0, json!(-60)),
    ];

    let shield = fixture("shield.svg");
    let cased = [
        "--casing",
        "grey",
        "--stroke",
        "white",
        "--stroke-width",
        "13",
    ];
    let cases: [(&str, &[Value], &[&str]); 12] = [
        (
            "curved",
            &road,
            &["--font-size", "16", "--halo-color", "gold"],
        ),
        ("beside", &road, &["--line-placement", "beside", "--italic"]),
        ("curved-scripts", &scripts, &["--font-size", "16"]),
        ("casing", &crossing, &cased),
        ("overrun", &crossing, &["--overrun", "12", "--no-stack"]),
        (
            "shield-box",
            &numbered,
            &["--shield", "box", "--repeat", "100"],
        ),
        ("shield-oval", &numbered, &["--shield", "oval"]),
        ("shield-icon", &numbered, &["--shield", &shield]),
        ("keep-direction", &contours, &["--keep-direction"]),
        (
            "area-curved",
            &lake,
            &["--area-placement", "curved", "--font-size", "13"],
        ),
        (
            "area-turned",
            &lake,
            &["--area-placement", "turned", "--font-size", "9"],
        ),
        ("rotate", &points, &["--rotate", "n"]),
    ];
    for (name, features, flags) in cases {
        assert_golden(name, features, &[&["--label", "name"], flags].concat());
    }
}

/// On a plain canvas of 240 by 120.
fn assert_golden(name: &str, features: &[Value], flags: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("layer.geojson", collection(features));
    let frame = ["--crs", "none", "--extent", "0,0,240,120", "--size", "240"];
    let files = [
        "render",
        "layer.geojson",
        "--compression",
        "best",
        "-o",
        "a.png",
    ];
    scratch.succeed(&[&files[..], &frame, flags].concat());

    let expected = format!("tests/render/golden/{name}.png");
    assert_looks_like(&scratch, &common::repository().join(expected));
}
