//! Tables of x and y with axes.

use super::*;

const TABLE: &str =
    "name,dose_mg,response\nA,1,0.1\nB,10,0.25\nC,100,0.4\nD,1000,0.9\nZero,0,0.5\n";

fn chart(flags: &str) -> (Scratch, Rendered, String) {
    let scratch = Scratch::new();
    scratch.write("in.csv", TABLE);
    let start = "in.csv --x-field dose_mg --y-field response --size 800x500";
    let (map, svg) = draw_in(&scratch, &[&words(start), &words(flags)]);
    (scratch, map, svg)
}

/// The middles of the first layer's markers.
fn markers(svg: &str) -> Vec<[f64; 2]> {
    let middle =
        |circle: &str| [1, 3].map(|at| circle.split('"').nth(at).unwrap().parse().unwrap());
    group(svg, "in")
        .split("<circle")
        .skip(1)
        .map(middle)
        .collect()
}

#[test]
fn each_axis_has_its_own_range_and_the_ticks_stand_at_their_values() {
    let (_, map, svg) = chart("--crs none --axes");
    let (numbers, points) = (texts_at(&svg, "axes"), markers(&svg));
    let at = |name: &str| numbers.iter().find(|(text, _)| text == name).unwrap().1;

    assert!(
        (at("1,000")[0] - points[3][0]).abs() <= 0.5 && (at("0")[0] - points[4][0]).abs() <= 0.5
    );
    assert!((at("0.4")[1] - 4.0 - points[2][1]).abs() <= 1.0);
    assert!(points[0][1] - points[3][1] > 300.0 && points[3][0] - points[0][0] > 550.0);
    assert_eq!(
        texts(&svg, "axes").last_chunk(),
        Some(&["dose_mg".into(), "response".into()])
    );
    assert!(
        map.inks().len() == 5
            && map
                .inks()
                .iter()
                .all(|ink| encloses(map.corners("frame"), *ink))
    );
    assert_eq!(map.report["warnings"], json!([]));
}

#[test]
fn a_log_scale_spaces_powers_evenly_and_reports_what_it_cannot_show() {
    let (scratch, map, svg) = chart("--x-scale log --x-title Dose --y-title none");
    let points = markers(&svg);
    let steps: Vec<_> = points
        .windows(2)
        .map(|pair| pair[1][0] - pair[0][0])
        .collect();
    assert!(steps.len() == 3 && steps.iter().all(|step| (step - steps[0]).abs() < 0.02));
    assert_eq!(texts(&svg, "axes").last().unwrap(), "Dose");

    assert!(
        map.summary
            .contains(r#"cannot show zero or less, which x is in 1 feature: "Zero""#)
    );
    assert_eq!(map.named("Zero")["properties"]["lbl_reason"], "outside");
    // An anchor is in the data's own units.
    let x = map.named("C")["properties"]["lbl_x"].as_f64().unwrap();
    assert!((90.0..110.0).contains(&x), "{x}");

    let start = "render in.csv --x-field dose_mg --y-field response -o b.png --x-scale log";
    scratch.fail(
        &words(&format!("{start} --extent 0,0,10,1")),
        2,
        &["x axis", "above zero"],
    );
    scratch.fail(
        &words(&format!("{start} --world-file")),
        2,
        &["--world-file"],
    );
    scratch.fail(
        &words(&format!("{start} --crs EPSG:3857")),
        2,
        &["plain x and y"],
    );
}

#[test]
fn pins_hold_on_a_log_chart() {
    let (scratch, map, _) = chart("--x-scale log --y-scale log");
    let flags = "in.csv --x-field dose_mg --y-field response --size 800x500 --x-scale log --y-scale log \
                 --pins labels.geojson";
    assert_eq!(render_in(&scratch, &[&words(flags)]).features, map.features);
}

#[test]
fn auto_gives_measurements_axes_and_leaves_a_grid_its_one_scale() {
    let scratch = Scratch::new();
    let table = [
        &fixture("countries.csv"),
        "--x-field",
        "income",
        "--y-field",
        "life_expectancy",
    ];
    let (map, svg) = draw_in(&scratch, &[&table, &words("--auto --save-map map.toml")]);
    let chosen = &map.report["chosen"];
    assert_eq!(
        [&chosen["axes"], &chosen["x-scale"], &chosen["y-scale"]],
        [&json!(true), &json!("log"), &Value::Null]
    );
    assert!(texts(&svg, "axes").contains(&"Life expectancy".into()));
    assert_eq!(map.report["warnings"], json!([]));
    scratch.succeed(&words("render map.toml -o b.svg"));
    assert_eq!(scratch.text("b.svg"), svg);

    scratch.write(
        "grid.csv",
        "name,x,y\nA,600100,200100\nB,612000,207000\nC,604000,214000\n",
    );
    assert_eq!(
        render_in(&scratch, &[&["grid.csv", "--auto"]]).report["chosen"]["axes"],
        Value::Null
    );

    scratch.write(
        "debts.csv",
        "name,x,y\nA,1.2e12,3e12\nB,2.1e13,2.5e13\nC,5e12,1e13\n",
    );
    let map = render_in(&scratch, &[&["debts.csv", "--auto"]]);
    assert_eq!(map.report["chosen"]["axes"], true);
}

#[test]
fn a_chart_keeps_every_point_whatever_the_priority() {
    let scratch = Scratch::new();
    let flags =
        words("--x-field income --y-field life_expectancy --axes --priority population --size 500");
    let map = render_in(&scratch, &[&[&fixture("countries.csv")], &flags]);
    assert!(map.number("dropped") > 50.0 && map.number("hidden_markers") == 0.0);
}

#[test]
fn one_point_and_extreme_ranges_still_have_ticks() {
    let scratch = Scratch::new();
    for rows in [
        "A,5,5",
        "A,1e-30,1990\nB,1e30,2020",
        "A,0.0001,1e12\nB,0.00011,3e12",
    ] {
        scratch.write("in.csv", format!("name,x,y\n{rows}\n"));
        let (map, svg) = draw_in(&scratch, &[&words("in.csv --x-scale log --size 600")]);
        assert!(
            texts(&svg, "axes").len() >= 6 && map.number("dropped") == 0.0,
            "{rows}"
        );
    }
}

#[test]
fn a_chart_is_coloured_and_labelled_by_its_own_axes() {
    let (_, _, svg) = chart("--crs none --axes --label {name}={dose_mg}");
    assert!(svg.contains("C=100"), "{svg}");

    let (_, _, svg) = chart("--crs none --axes --color-by Response --legend");
    assert!(
        group(&svg, "legend").to_lowercase().contains("response"),
        "{svg}"
    );
}
