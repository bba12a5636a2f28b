//! Classes, palettes, their legends, and text on their colours.

use super::*;

const VALUES: [f64; 12] = [
    1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 21.0, 34.0, 55.0, 89.0, 144.0, 2331.0,
];

/// Squares of 100 px in a row, each with one of the values.
fn squares(values: &[Value]) -> Scratch {
    let square = |(value, at): (&Value, i32)| {
        let left = 100.0 * f64::from(at);
        let mut square = rectangle(&format!("S{at}"), [left, 0.0, left + 100.0, 100.0]);
        square["properties"]["v"] = value.clone();
        square
    };
    let scratch = Scratch::new();
    scratch.write(
        "in.geojson",
        collection(&Vec::from_iter(values.iter().zip(0..).map(square))),
    );
    scratch
}

fn draw(scratch: &Scratch, flags: &str) -> (Rendered, String) {
    let frame = "in.geojson --crs none --size 1200x400 --extent 0,0,1200,400 --color-by v --legend";
    draw_in(scratch, &[&words(frame), &words(flags)])
}

fn fills(scratch: &Scratch, count: u32) -> Vec<[u8; 4]> {
    let picture = picture(scratch, "a.png");
    (0..count)
        .map(|at| color_at(&picture, 100 * at + 10, 390))
        .collect()
}

#[test]
fn each_method_gives_its_breaks_and_a_legend_of_round_true_ranges() {
    let scratch = squares(&VALUES.map(Value::from));
    for (method, breaks, ranges) in [
        (
            "quantile",
            [7.0, 41.0],
            ["1 to 7", "7 to 40", "40 to 2,400"],
        ),
        (
            "jenks",
            [55.0, 144.0],
            ["1 to 60", "60 to 150", "150 to 2,400"],
        ),
        (
            "log",
            [13.259, 175.805],
            ["1 to 13", "13 to 200", "200 to 2,400"],
        ),
    ] {
        let (map, svg) = draw(&scratch, &format!("--classify {method} --classes 3"));
        let found = map.report["breaks"]["in"].as_array().unwrap();
        let is_near =
            |(found, wanted): (&Value, f64)| (found.as_f64().unwrap() - wanted).abs() < 0.01;
        assert!(
            found.len() == 2 && found.iter().zip(breaks).all(is_near),
            "{method}: {found:?}"
        );
        assert_eq!(texts(&svg, "legend")[1..], ranges, "{method}");
    }
}

#[test]
fn a_class_holds_its_upper_bound_and_nulls_have_their_own_colour_and_row() {
    let scratch = squares(&[
        json!(10),
        json!(10.5),
        json!(20),
        json!(21),
        Value::Null,
        json!("(D)"),
    ]);
    let flags = "--breaks 10,20 --colors red,lime,blue --no-data-color black --legend-title Rate";
    let (map, svg) = draw(&scratch, flags);

    let [red, green, blue, black] = [
        [255, 0, 0, 255],
        [0, 255, 0, 255],
        [0, 0, 255, 255],
        [0, 0, 0, 255],
    ];
    assert_eq!(fills(&scratch, 6), [red, green, green, blue, black, black]);
    assert_eq!(
        texts(&svg, "legend"),
        ["Rate", "10", "10 to 20", "20 to 21", "No data"]
    );
    assert_eq!(map.column("lbl_class"), json!([0, 1, 1, 2, null, null]));
    assert!(
        map.summary
            .contains(r#"no number in 1 feature, drawn as no data: "(D)""#)
    );
}

#[test]
fn the_legend_has_only_what_is_on_the_page() {
    let scratch = squares(&[json!(1), json!(15), json!(30), Value::Null]);
    let frame = "--size 190x400 --extent 0,0,190,400";
    let (_, svg) = draw(&scratch, &format!("--breaks 10,20 {frame}"));
    assert_eq!(texts(&svg, "legend"), ["v", "1 to 10", "10 to 20"]);

    let scratch = squares(&["b", "c", "a"].map(Value::from));
    assert_eq!(texts(&draw(&scratch, frame).1, "legend"), ["v", "b", "c"]);
}

#[test]
fn a_diverging_palette_parts_losses_from_gains() {
    let scratch = squares(&[-5, 1, 12, 25, 40].map(Value::from));
    let is_red = |[red, _, blue, _]: [u8; 4]| red > blue;
    for flags in ["--breaks 0,10,20,30 --colors red-blue", "--colors RdBu"] {
        draw(&scratch, flags);
        let hues: Vec<_> = fills(&scratch, 5).into_iter().map(is_red).collect();
        assert_eq!(hues, [true, false, false, false, false], "{flags}");
    }
    draw(&scratch, "--breaks 0 --colors blue-red");
    assert!(!is_red(fills(&scratch, 1)[0]));
}

#[test]
fn text_on_a_dark_fill_turns_light_unless_its_colour_is_given() {
    let scratch = squares(&[1, 9].map(Value::from));
    let (map, svg) = draw(&scratch, "--classes 2 --colors blues");
    assert_eq!(map.column("lbl_color"), json!(["#16181b", "#ffffff"]));
    assert!(group(&svg, "in labels").contains(r##")" fill="#ffffff">"##));

    let (_, svg) = draw(&scratch, "--classes 2 --colors blues --color black");
    assert!(!group(&svg, "in labels").contains(r##")" fill="#ffffff">"##));
}

#[test]
fn sizes_are_nested_circles_of_the_markers_own_radii() {
    let scratch = Scratch::new();
    let points = [
        weighted("A", 100.0, 200.0, json!(10_000)),
        weighted("B", 200.0, 200.0, json!(40)),
    ];
    scratch.write("in.geojson", collection(&points));
    let flags = "in.geojson --size-by n --max-marker-radius 30 --legend --size-title People";
    let (map, svg) = draw_in(&scratch, &[&words(flags), PLAIN]);

    assert_eq!(texts(&svg, "legend"), ["People", "10,000", "2,000", "500"]);
    let circles = group(&svg, "legend")
        .split("<circle")
        .skip(1)
        .map(|circle| {
            let numbers = circle.split('"').skip(1).step_by(2).take(3);
            Vec::from_iter(numbers.map(|number| number.parse::<f64>().unwrap()))
        });
    let circles: Vec<_> = circles.collect();
    assert_eq!(
        Vec::from_iter(circles.iter().map(|one| one[2])),
        [30.0, 13.42, 6.71]
    );
    let foot = |circle: &[f64]| [circle[0], (circle[1] + circle[2]).round()];
    assert!(
        circles
            .iter()
            .all(|circle| foot(circle) == foot(&circles[0]))
    );
    assert_eq!(map.column("lbl_radius"), json!([30.0, 2.0]));
}

#[test]
fn what_classes_cannot_do_is_said() {
    let scratch = squares(&[0, 0, 0, 0, 0, 7].map(Value::from));
    assert!(
        draw(&scratch, "--classes 4")
            .0
            .summary
            .contains("4 classes become 2")
    );
    assert!(
        draw(&scratch, "--classify log")
            .0
            .summary
            .contains("5 values of zero or less")
    );

    let fail = |flags: &str, code, expected: &[&str]| {
        scratch.fail(
            &words(&format!("render in.geojson --crs none -o b.png {flags}")),
            code,
            expected,
        );
    };
    fail(
        "--color-by name --classify jenks",
        1,
        &["in.geojson", "classes need numbers", "\"S0\""],
    );
    fail(
        "--color-by v --breaks 5,1",
        2,
        &["--breaks", "rising order"],
    );
    fail(
        "--color-by v --colors bleus",
        2,
        &["--colors", "blues", "viridis"],
    );
}

#[test]
fn auto_makes_a_choropleth_of_a_field_alone_and_saves_it() {
    let scratch = Scratch::new();
    let (states, incomes) = (fixture("us-states.geojson"), fixture("us-incomes.csv"));
    let flags = words("--color-by high_income --auto --size 900 --save-map map.toml");
    let (map, svg) = draw_in(&scratch, &[&[&states, "--join", &incomes], &flags]);

    assert_eq!(map.report["chosen"]["classify"], "jenks");
    assert_eq!(map.report["warnings"], json!([]));
    let legend = texts(&svg, "legend");
    assert!(
        legend[0] == "High income" && legend.len() == 6,
        "{legend:?}"
    );
    scratch.succeed(&words("render map.toml -o b.svg"));
    assert_eq!(scratch.text("b.svg"), svg);

    let scratch = squares(&[-8, -3, -1, 2, 4, 9].map(Value::from));
    let (map, _) = draw(&scratch, "--auto");
    assert_eq!(map.report["chosen"]["colors"], "red-blue");
    assert!(
        map.report["breaks"]["in"]
            .as_array()
            .unwrap()
            .contains(&json!(0.0))
    );
}

#[test]
#[ignore = "needs mapclassify"]
fn breaks_and_classes_are_those_of_mapclassify() {
    const SCRIPT: &str = "import json, sys, mapclassify as m, numpy
values = numpy.array(json.load(sys.stdin), float)
count = int(sys.argv[2])
if sys.argv[1] == 'log':
    found = m.EqualInterval(numpy.log10(values), count)
    found.bins = 10 ** found.bins
else:
    kind = dict(quantile=m.Quantiles, equal=m.EqualInterval, jenks=m.FisherJenks)[sys.argv[1]]
    found = kind(values, count)
print(json.dumps([found.bins[:-1].tolist(), found.yb.tolist()]))";

    let scratch = Scratch::new();
    let (table, python) = (fixture("countries.csv"), common::python_with_packages());
    for field in ["income", "life_expectancy", "population"] {
        let start = [
            "--join",
            &table,
            "--join-on",
            "name",
            "--color-by",
            field,
            "--label",
            "name",
        ];
        for method in ["quantile", "equal", "jenks", "log"] {
            for count in ["3", "7"] {
                let layer = [&fixture("world-countries.geojson"), "--where", "income > 0"];
                let map = render_in(
                    &scratch,
                    &[&layer, &start, &["--classify", method, "--classes", count]],
                );
                let values = map.column(field).to_string();
                let theirs =
                    scratch.run_program(&python, &["-c", SCRIPT, method, count], values.as_bytes());
                let theirs = theirs.expect(0, &[]).json();

                assert_eq!(
                    map.column("lbl_class"),
                    theirs[1],
                    "{field} {method} {count}"
                );
                let ours = map.report["breaks"]["world-countries"].as_array().unwrap();
                assert_eq!(ours.len(), theirs[0].as_array().unwrap().len());
                for (at, limit) in ours.iter().enumerate() {
                    let ratio = limit.as_f64().unwrap() / theirs[0][at].as_f64().unwrap();
                    assert!((ratio - 1.0).abs() < 1e-9, "{field} {method} {count}");
                }
            }
        }
    }
}

#[test]
fn a_faded_marker_shows_as_much_colour_as_a_named_one_of_its_value() {
    let scratch = Scratch::new();
    let points = [point("A", 100.0, 150.0), point("", 300.0, 150.0)];
    scratch.write("in.geojson", collection(&points));
    for marker in ["circle", "square"] {
        let flags = "in.geojson --size-by n --crowding fade --color none --halo 0 --marker";
        draw_in(&scratch, &[&words(flags), &[marker], PLAIN]);

        // Each pixel counts by how near it comes to the colour in the middle.
        let picture = picture(&scratch, "a.png");
        let [named, faded] = [100, 300].map(|middle| {
            let depth = |x, y| f64::from(255 - color_at(&picture, x, y)[2]);
            let pixels = (0..900).map(|at| depth(middle - 15 + at % 30, 135 + at / 30));
            pixels.sum::<f64>() / depth(middle, 150)
        });
        assert!(
            (faded / named - 1.0).abs() < 0.05,
            "{marker}: {named} {faded}"
        );
    }
}

#[test]
fn a_highlight_leaves_the_legend_true() {
    let scratch = squares(&["a", "b"].map(Value::from));
    let flags = "render in.geojson --crs none --size 400x200 --color-by v --colors red,blue --legend \
                 --each v --highlight -o {v}.png -o {v}.svg";
    scratch.succeed(&words(flags));
    let picture = picture(&scratch, "a.png");
    let has = |color: [u8; 4]| {
        (0..400)
            .filter(|x| color_at(&picture, *x, 70) == color)
            .count()
            > 60
    };
    assert!(has([255, 0, 0, 255]) && has([0, 0, 255, 255]));

    // Points that are greyed have no colour to explain.
    let point = |v: &str, x: i32| feature(json!({"name": v, "v": v}), "Point", json!([x, x]));
    scratch.write("in.geojson", collection(&[point("a", 0), point("b", 9)]));
    scratch.succeed(&words(&format!("{flags} --axes")));
    assert_eq!(texts(&scratch.text("a.svg"), "legend"), ["v", "a"]);
}

#[test]
fn percentages_and_true_minus_signs_are_numbers() {
    let scratch = squares(&["2%", "9.5 %", "12,5%", "30%"].map(Value::from));
    let (map, svg) = draw(&scratch, "--breaks 10");
    assert_eq!(map.column("lbl_class"), json!([0, 0, 1, 1]));
    assert_eq!(texts(&svg, "legend"), ["v", "2% to 10%", "10% to 30%"]);
    assert_eq!(texts(&draw(&scratch, "").1, "legend")[1..3], ["2%", "30%"]);
    assert!(draw(&scratch, "--auto").0.report["breaks"]["in"].is_array());

    let scratch = squares(&["−3.7", "−1", "2", "8.5"].map(Value::from));
    let (map, _) = draw(&scratch, "--auto");
    assert_eq!(map.report["chosen"]["colors"], "red-blue");
    assert_eq!(map.report["warnings"], json!([]));
}

#[test]
fn flags_and_years_are_written_as_such() {
    for (values, flags, expected) in [
        (&[0, 1, 1, 0][..], "--auto", &["0", "1"][..]),
        (&[0, 1, 1, 0], "--classify equal --classes 2", &["0", "1"]),
        (&[-1, 0, 1], "--auto", &["-1", "0", "1"]),
        (&[0, 0, 0, 0, 2, 3, 9], "--classes 2", &["0", "2 to 9"]),
        (
            &[1790, 1850, 1960],
            "--breaks 1900",
            &["1790 to 1900", "1900 to 1960"],
        ),
    ] {
        let scratch = squares(&Vec::from_iter(values.iter().map(|value| json!(value))));
        assert_eq!(
            texts(&draw(&scratch, flags).1, "legend")[1..],
            *expected,
            "{flags}"
        );
    }
}
