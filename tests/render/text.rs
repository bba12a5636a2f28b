//! Text follows its language's rules and its font's abilities, in every output.

use super::*;

/// The width in font units of a bar of the test fonts, and the summary.
fn bar_width(font: &str, flags: &[&str]) -> (f64, String) {
    let map = render(
        &[point("I", 100.0, 100.0)],
        &[
            PLAIN,
            &["--font", &fixture(font), "--font-size", "100"],
            flags,
        ],
    );
    (
        ((map.inks()[0][2] - map.inks()[0][0]) * 10.0).round(),
        map.summary,
    )
}

#[test]
fn a_variable_font_and_a_collection_give_the_weight_asked_for() {
    for (font, widths) in [
        ("fonts/variable.ttf", [110.0, 200.0]),
        ("fonts/pair.ttc", [80.0, 200.0]),
    ] {
        for (weight, width) in ["normal", "bold"].into_iter().zip(widths) {
            let (found, summary) = bar_width(font, &["--font-weight", weight]);
            assert!(
                found == width && !summary.contains("warning"),
                "{font} {weight}: {found} {summary}"
            );
        }
    }
}

#[test]
fn a_weight_or_a_slant_that_the_font_lacks_is_named() {
    let (_, summary) = bar_width(
        "../fonts/NotoSans-Regular.ttf",
        &["--font-weight", "bold", "--italic"],
    );
    assert!(
        summary.contains("no weight 700, so 400 is used") && summary.contains("no italic"),
        "{summary}"
    );
    let light = render(&[point("Bern", 7.0, 46.0)], &[&["--font-weight", "300"]]).summary;
    assert!(light.contains("no weight 300"), "{light}");

    assert!(
        !bar_width("../fonts/NotoSans-Bold.ttf", &[])
            .1
            .contains("warning")
    );
    assert!(
        !render(
            &[point("Bern", 7.0, 46.0)],
            &[&["--font-weight", "bold", "--italic"]]
        )
        .summary
        .contains("warning")
    );
}

/// Renders a name with one font installed, and gives the width of its ink and the summary.
#[cfg(target_os = "linux")]
fn with_installed(font: &str, name: &str, flags: &[&str]) -> (f64, String) {
    let scratch = Scratch::new();
    scratch.write("fonts/only.ttf", std::fs::read(fixture(font)).unwrap());
    scratch.write(
        "fonts.conf",
        format!(
            "<fontconfig><dir>{}</dir></fontconfig>",
            scratch.path("fonts").display()
        ),
    );
    scratch.write("a.geojson", collection(&[point(name, 100.0, 100.0)]));
    let setting = format!("FONTCONFIG_FILE={}", scratch.path("fonts.conf").display());
    let command = [
        &setting,
        common::BINARY,
        "render",
        "a.geojson",
        "--font-size",
        "100",
        "-o",
        "b.geojson",
        "-o",
        "b.pdf",
    ];
    let said = scratch
        .run_program("env", &[&command[..], PLAIN, flags].concat(), b"")
        .expect(0, &[])
        .stderr;
    let [left, _, right, _] = ink(&scratch.json("b.geojson")["features"][0]).unwrap();
    ((right - left).round(), said)
}

#[cfg(target_os = "linux")]
#[test]
fn an_installed_variable_font_has_the_weight_as_a_family_and_as_a_fallback() {
    assert_eq!(with_installed("fonts/variable.ttf", "東", &[]).0, 11.0);
    assert_eq!(
        with_installed(
            "fonts/variable.ttf",
            "I",
            &["--font", "Var Test", "--font-weight", "bold"]
        )
        .0,
        20.0
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_emoji_that_is_only_in_colour_is_named_as_missing_and_shows_as_a_box() {
    for flags in [&[][..], &["--font", &fixture("fonts/color.ttf")]] {
        let (width, said) = with_installed("fonts/color.ttf", "🏕", flags);
        assert!(width > 10.0 && said.contains("U+1F3D5"), "{width} {said}");
    }
}

#[test]
fn capitals_follow_the_language() {
    let towns = [
        point("Eskişehir", 50.0, 50.0),
        point("Αθήνα", 50.0, 150.0),
        point("IĞDIR", 50.0, 250.0),
    ];
    let texts = |flags: &[&str]| render(&towns, &[PLAIN, flags]).column("lbl_text");
    assert_eq!(
        texts(&["--case", "upper", "--lang", "tr"]),
        json!(["ESKİŞEHİR", "ΑΘΗΝΑ", "IĞDIR"])
    );
    assert_eq!(
        texts(&["--case", "upper", "--lang", "tur"]),
        texts(&["--case", "upper", "--lang", "tr"])
    );
    assert_eq!(
        texts(&["--case", "lower", "--lang", "az_Latn"]),
        json!(["eskişehir", "αθήνα", "ığdır"])
    );
    assert_eq!(texts(&["--case", "upper"])[0], "ESKIŞEHIR");
}

#[test]
fn a_pin_holds_under_another_languages_capitals() {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point("Eskişehir", 50.0, 50.0)]));
    render_in(&scratch, &[&["a.geojson", "--case", "upper"], PLAIN]);
    scratch.write(
        "pins.geojson",
        scratch
            .text("labels.geojson")
            .replace("\"lbl_pin\":false", "\"lbl_pin\":true"),
    );
    let map = render_in(
        &scratch,
        &[
            &[
                "a.geojson",
                "--case",
                "upper",
                "--lang",
                "tr",
                "--pins",
                "pins.geojson",
            ],
            PLAIN,
        ],
    );
    assert_eq!(map.column("lbl_status"), json!(["pinned"]));
}

#[test]
fn editable_text_spaces_only_the_scripts_whose_letters_do_not_join() {
    let svg_of = |name: &str| {
        let scratch = Scratch::new();
        scratch.write("a.geojson", collection(&[point(name, 50.0, 50.0)]));
        render_in(
            &scratch,
            &[
                &[
                    "a.geojson",
                    "--svg-text",
                    "text",
                    "--letter-spacing",
                    "8",
                    "-o",
                    "a.svg",
                ],
                PLAIN,
            ],
        );
        scratch.text("a.svg")
    };
    assert!(
        ["مدينة الشمال", "नई दिल्ली"]
            .iter()
            .all(|name| !svg_of(name).contains("letter-spacing"))
    );
    assert_eq!(svg_of("Bern").matches("letter-spacing=\"8\"").count(), 1);
    let mixed = svg_of("Delhi दिल्ली");
    assert!(
        mixed.contains("<tspan letter-spacing=\"8\">Delhi </tspan>दिल्ली</text>"),
        "{mixed}"
    );
    assert_eq!(mixed.matches("letter-spacing").count(), 1);
}

#[test]
fn an_icons_ids_cannot_break_the_svg() {
    let scratch = Scratch::new();
    let icon = r#"<svg xmlns="http://www.w3.org/2000/svg" width="10" height="10">
        <linearGradient id="a&lt;b"><stop stop-color="lime"/><stop offset="1" stop-color="lime"/></linearGradient>
        <rect id="B&amp;B &quot;&gt;" width="10" height="10" fill="url(#a&lt;b)"/></svg>"#;
    scratch.write("icon.svg", icon);
    scratch.write("a.geojson", collection(&[point("Inn", 50.0, 50.0)]));
    render_in(
        &scratch,
        &[
            &[
                "a.geojson",
                "--marker",
                "icon.svg",
                "--marker-radius",
                "8",
                "-o",
                "a.svg",
            ],
            PLAIN,
        ],
    );
    assert_eq!(
        color_at(
            &super::outputs::rasterised(&scratch.read("a.svg"), &Pixmap::new(400, 300).unwrap()),
            50,
            250
        ),
        [0, 255, 0, 255]
    );
}

#[test]
fn a_great_many_labels_stay_within_what_librsvg_draws_by_reference() {
    let scratch = Scratch::new();
    let name = "l".repeat(100);
    let rows: String = (0..2400)
        .map(|row| format!("{name},{},{}\n", row % 8 * 40, row / 8))
        .collect();
    scratch.write("a.csv", format!("name,x,y\n{rows}"));
    let flags = [
        "--crs", "none", "--size", "8000", "--solver", "greedy", "-o", "a.svg",
    ];
    scratch
        .run(&[&["render", "a.csv"][..], &flags].concat())
        .expect(0, &["2,400 of 2,400"]);

    let svg = scratch.text("a.svg");
    assert_eq!(svg.matches("aria-label").count(), 2400);
    // The halo draws each glyph a second time.
    assert!(
        2 * svg.matches("<use").count() < 460_000
            && svg.contains("<path paint-order=\"stroke\" stroke=")
    );
}

#[test]
fn a_pdf_page_too_large_for_points_has_a_larger_unit() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&[
        "render",
        "towns.csv",
        "--size",
        "30000x20000",
        "--title",
        "/ArtBox[0 0 1 1 and so on]",
        "-o",
        "a.pdf",
    ]);
    let pdf = String::from_utf8_lossy(&scratch.read("a.pdf")).replace(" [", "[");
    assert!(pdf.contains("/MediaBox[0 0 11250 7500]") && pdf.contains("/UserUnit 2 "));
    assert!(pdf.contains("(/ArtBox[0 0 1 1 and so on])"));
}
