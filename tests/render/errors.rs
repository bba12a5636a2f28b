//! Bad flags, bad files and limits.

use super::*;

fn with_town() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.geojson", collection(&[point("Bern", 7.4, 46.9)]));
    scratch
}

#[test]
fn a_bad_value_is_a_usage_error_that_names_its_flag() {
    let scratch = with_town();
    let cases = [
        ("--size", &["0", "NaN", "inf", "", "60000x10", "A11"][..]),
        ("--font-size", &["0", "-3", "NaN", "1e9", "", "3em"]),
        ("--bbox", &["1,2,3", "0,50,10,40", "NaN,0,1,1", "0,0,1,100"]),
        ("--dpi", &["0", "inf"]),
        ("--halo", &["-1", "1e9"]),
        ("--color", &["", "reddish"]),
        ("--positions", &["5", "NE,up", ""]),
        ("--crs", &["EPSG:0", ""]),
        ("--scale", &["1:0", "big"]),
        ("--threads", &["0"]),
        ("--dash", &["0,0"]),
        ("--label", &[""]),
        ("--where", &["name =", ""]),
    ];
    for (flag, value) in cases
        .iter()
        .flat_map(|(flag, values)| values.iter().map(move |value| (flag, value)))
    {
        scratch.fail(
            &["render", "a.geojson", flag, value, "-o", "a.png"],
            2,
            &[flag],
        );
    }
    scratch.fail(
        &["render", "a.geojson", "--extent", "0,0,1,1", "-o", "a.png"],
        2,
        &["--crs"],
    );
    scratch.fail(
        &[
            "render",
            "a.geojson",
            "--size",
            "40000x40000",
            "-o",
            "a.png",
        ],
        2,
        &["limit", "--size"],
    );
    scratch.fail(
        &[
            "render",
            "a.geojson",
            "--solver",
            "paper",
            "--crowding",
            "drop-points",
            "-o",
            "a.png",
        ],
        2,
        &["--crowding"],
    );
    scratch.fail(
        &["render", "a.geojson", "-o", "a.jpg"],
        2,
        &["a.jpg", "png"],
    );
    scratch.fail(&["render", "a.geojson"], 2, &["-o"]);
    assert_eq!(scratch.list("."), ["a.geojson"]);
}

#[test]
fn an_unknown_field_lists_the_fields() {
    for flag in [
        "--label",
        "--priority",
        "--rank",
        "--id",
        "--force",
        "--size-by",
        "--color-by",
    ] {
        with_town().fail(
            &["render", "a.geojson", flag, "nom", "-o", "a.png"],
            1,
            &["a.geojson", flag, "nom", "name"],
        );
    }
    with_town().fail(
        &["render", "a.geojson", "--priority", "name", "-o", "a.png"],
        1,
        &["no numbers", "Bern"],
    );
}

#[test]
fn a_label_past_the_limit_names_its_feature() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        collection(&[
            point("Bern", 7.4, 46.9),
            point(&"x".repeat(1001), 7.5, 46.9),
        ]),
    );
    scratch.fail(
        &["render", "a.geojson", "--label", "name", "-o", "a.png"],
        1,
        &["a.geojson: feature 1", "1000 characters"],
    );
}

#[test]
fn a_broken_or_missing_font_is_named() {
    let scratch = with_town();
    let whole = std::fs::read(common::repository().join("fonts/NotoSans-Regular.ttf")).unwrap();
    for bytes in [
        &b"<html>"[..],
        &whole[..2000],
        &whole[..whole.len() / 2],
        b"",
    ] {
        scratch.write("font.ttf", bytes);
        scratch.fail(
            &["render", "a.geojson", "--font", "font.ttf", "-o", "a.png"],
            1,
            &["font.ttf", "--font"],
        );
    }
    scratch.fail(
        &[
            "render",
            "a.geojson",
            "--font",
            "No Such Sans",
            "-o",
            "a.png",
        ],
        1,
        &["No Such Sans"],
    );
}

#[test]
fn an_output_never_replaces_an_input() {
    let scratch = with_town();
    scratch.succeed(&["convert", "a.geojson", "b.shp"]);
    let before = scratch.read("a.geojson");
    scratch.fail(
        &["render", "a.geojson", "-o", "./a.geojson"],
        2,
        &["also an input"],
    );
    scratch.fail(
        &["render", "b.shp", "-o", "c.png", "--report", "b.dbf"],
        2,
        &["b.dbf", "also an input"],
    );
    scratch.fail(
        &["render", "a.geojson", "-o", "c.png", "-o", "./c.png"],
        2,
        &["once"],
    );
    assert_eq!(scratch.read("a.geojson"), before);
}

#[test]
fn a_failure_leaves_earlier_files_whole_and_nothing_new() {
    let scratch = with_town();
    scratch.write("old.png", "earlier");
    scratch.write("taken.svg/inside", "");
    scratch.fail(
        &["render", "a.geojson", "-o", "old.png", "-o", "taken.svg"],
        1,
        &["taken.svg"],
    );
    scratch.fail(
        &[
            "render",
            "a.geojson",
            "-o",
            "old.png",
            "-o",
            "missing/a.svg",
        ],
        1,
        &["a.svg", "folder"],
    );
    assert_eq!(
        (scratch.text("old.png"), scratch.list(".").len()),
        ("earlier".into(), 3)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_none() {
    let scratch = with_town();
    scratch.fail(
        &[
            "render",
            "a.geojson",
            "-o",
            "a.png",
            "-o",
            "/dev/full",
            "--to",
            "svg",
        ],
        1,
        &["free some space"],
    );
    assert_eq!(scratch.list("."), ["a.geojson"]);
    let script = r#"set -o pipefail; "$0" render "$1" -q -o - --to svg -o b.png | head -c 1"#;
    assert_eq!(
        scratch
            .run_program(
                "bash",
                &["-c", script, common::BINARY, &fixture("swiss-towns.shp")],
                b""
            )
            .expect(0, &[])
            .stderr,
        ""
    );
    assert!(scratch.path("b.png").exists());
}

#[test]
fn an_icon_with_a_far_flung_shape_is_refused() {
    let (scratch, towns) = (Scratch::new(), fixture("swiss-towns.shp"));
    let path = r#"<path d="m10 10 3.5 8h-8e20z"/>"#;
    for body in [
        path.into(),
        format!(r#"<clipPath id="c">{path}</clipPath><circle r="9" clip-path="url(#c)"/>"#),
    ] {
        scratch.write(
            "a.svg",
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">{body}</svg>"#),
        );
        scratch.fail(
            &["render", &towns, "--marker", "a.svg", "-o", "a.pdf"],
            1,
            &["a.svg", "limit"],
        );
    }
}
