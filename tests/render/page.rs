//! The margin, and what stands in it or at the frame's edge.

use super::*;

fn towns(scratch: &Scratch, flags: &str) -> (Rendered, String) {
    let start = [
        &fixture("swiss-towns.shp"),
        "--size",
        "800x600",
        "--priority",
        "population",
    ];
    draw_in(scratch, &[&start, &words(flags)])
}

#[test]
fn with_a_margin_the_captions_stand_outside_and_the_map_is_cut_at_its_frame() {
    let scratch = Scratch::new();
    let flags = "--margin 30 --title Towns --subtitle Some --attribution Source --basemap land \
                 --bbox 7,46.3,9,47.3 --neatline";
    let (map, svg) = towns(&scratch, flags);

    let frame @ [left, top, right, bottom] = map.corners("frame");
    assert_eq!(
        [left, right, map.number("width"), map.number("height")],
        [30.0, 770.0, 800.0, 600.0]
    );
    assert_eq!(texts(&svg, "title"), ["Towns", "Some"]);
    assert!(
        texts_at(&svg, "title")
            .iter()
            .all(|(_, [_, y])| (30.0..top).contains(y))
    );
    assert!((bottom..=570.0).contains(&texts_at(&svg, "attribution")[0].1[1]));
    assert!(map.inks().len() > 50 && map.inks().iter().all(|ink| encloses(frame, *ink)));

    let picture = picture(&scratch, "a.png");
    for y in top as u32..bottom as u32 {
        assert_eq!([29, 770].map(|x| color_at(&picture, x, y)), [[255; 4]; 2]);
        assert!([30, 769].iter().all(|x| color_at(&picture, *x, y)[0] < 60));
    }
}

#[test]
fn anchors_pins_and_world_files_allow_for_the_margin() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&[point("Here", 100.0, 200.0)]));
    let flags =
        "in.geojson --crs none --extent 0,0,400,300 --size 500x400 --margin 50 --world-file";
    let (map, _) = draw_in(&scratch, &[&words(flags)]);

    assert_eq!(
        color_at(&picture(&scratch, "a.png"), 150, 150),
        [0xb3, 0x38, 0x2c, 255]
    );
    assert!(distance(map.inks()[0], [150.0, 150.0]) < 6.0);
    assert!((map.column("lbl_x")[0].as_f64().unwrap() - 103.0).abs() < 2.0);
    assert_eq!(
        words(&scratch.text("a.pgw")),
        ["1", "0", "0", "-1", "-49.5", "349.5"]
    );

    let (again, _) = draw_in(&scratch, &[&words(flags), &["--pins", "labels.geojson"]]);
    assert_eq!(again.features, map.features);
}

#[test]
fn a_legend_goes_to_blank_room_or_else_to_the_margin() {
    let scratch = Scratch::new();
    let grid = (0..1_200).map(|at| {
        [
            10.0 * f64::from(at % 40) + 5.0,
            10.0 * f64::from(at / 40) + 5.0,
        ]
    });
    let flags = words("in.geojson --label none --legend");

    // Only a notch in the upper edge is free.
    let notched: Vec<_> = grid
        .clone()
        .filter(|[x, y]| !((140.0..260.0).contains(x) && *y > 220.0))
        .collect();
    scratch.write(
        "in.geojson",
        collection(&Vec::from_iter(
            notched.iter().map(|&[x, y]| point("P", x, y)),
        )),
    );
    let legend = first_box(&draw_in(&scratch, &[&flags, PLAIN]).1, "legend");
    assert!(
        notched
            .iter()
            .all(|&[x, y]| distance(legend, [x, 300.0 - y]) > 2.0),
        "{legend:?}"
    );

    scratch.write(
        "in.geojson",
        collection(&Vec::from_iter(grid.map(|[x, y]| point("P", x, y)))),
    );
    let flags = [
        &flags[..],
        &words("--crs none --extent 0,0,400,300 --size 420 --margin 10"),
    ]
    .concat();
    let (map, svg) = draw_in(&scratch, &[&flags]);
    assert!(distance(map.corners("frame"), texts_at(&svg, "legend")[0].1) > 5.0);
}

#[test]
fn a_graticule_is_numbered_where_its_lines_end() {
    let scratch = Scratch::new();
    let flags = "--crs EPSG:3857 --bbox 6.9,46.4,8.6,47.1 --graticule=0.5";
    let (map, svg) = towns(&scratch, &format!("{flags} --margin 10"));
    let ([left, top, right, _], [west, _, east, _]) = (map.corners("frame"), map.corners("extent"));

    let numbers = texts_at(&svg, "degrees");
    let at = |name: &str| numbers.iter().find(|(text, _)| text == name).unwrap().1;
    let x = left + (7.5_f64.to_radians() * 6_378_137.0 - west) / (east - west) * (right - left);
    assert!((at("7°30′E")[0] - x).abs() < 0.1);
    assert!(
        numbers
            .iter()
            .all(|(_, at)| distance(map.corners("frame"), *at) > 0.0)
    );
    assert!(at("47°N")[1] < at("46°30′N")[1] && top > 10.0);

    // With no margin they stand inside, and the names keep off them.
    let (map, svg) = towns(&scratch, flags);
    let numbers = texts_at(&svg, "degrees");
    assert!(numbers.len() >= 8 && map.corners("frame") == [0.0, 0.0, 800.0, 600.0]);
    for (_, [x, y]) in numbers {
        assert!(
            map.inks()
                .iter()
                .all(|ink| !overlap(*ink, [x - 9.0, y - 7.0, x + 9.0, y]))
        );
    }
}

#[test]
fn a_globe_has_its_outline_and_no_cut_across_it() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&[point("Quito", -78.5, 0.0)]));
    for crs in ["+proj=ortho +lat_0=60 +lon_0=170", "+proj=ortho +lat_0=-90"] {
        let flags = words(
            "in.geojson --size 400x400 --extent -7e6,-7e6,7e6,7e6 --label none --marker none --neatline",
        );
        draw_in(&scratch, &[&flags, &["--crs", crs]]);

        let picture = picture(&scratch, "a.png");
        let pixels = (0..160_000).map(|at| (at % 400, at / 400));
        let dark: Vec<_> = pixels
            .filter(|&(x, y)| color_at(&picture, x, y)[0] < 200)
            .collect();
        let is_on_rim = |&(x, y): &(u32, u32)| {
            ((f64::from(x) - 199.5).hypot(f64::from(y) - 199.5) - 182.0).abs() < 2.0
        };
        assert!(dark.len() > 1_000 && dark.iter().all(is_on_rim), "{crs}");
    }
}

#[test]
fn the_north_arrow_points_north_and_labels_keep_off_it_and_the_locator() {
    let scratch = Scratch::new();
    let frame = "--bbox 7,46.5,8.8,47.5 --north-arrow=top-left --locator=bottom-right";
    let (map, svg) = towns(&scratch, frame);
    for name in ["north arrow", "locator"] {
        assert!(
            map.inks()
                .iter()
                .all(|ink| !overlap(*ink, first_box(&svg, name))),
            "{name}"
        );
    }
    assert!(encloses(
        [700.0, 500.0, 790.0, 590.0],
        first_box(&svg, "locator")
    ));

    // On this polar map, Switzerland lies to the right of the pole.
    let start = [
        &fixture("swiss-towns.shp"),
        "--crs",
        "+proj=stere +lat_0=90 +lon_0=-82",
    ];
    let (_, svg) = draw_in(&scratch, &[&start, &["--north-arrow"]]);
    let ([left, top, right, bottom], [x, _]) = (
        first_box(&svg, "north arrow"),
        texts_at(&svg, "north arrow")[0].1,
    );
    assert!(right - left > 2.0 * (bottom - top) && x < left);
}

#[test]
fn what_cannot_be_drawn_is_said() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&[point("A", 1.0, 1.0)]));
    let (map, _) = draw_in(
        &scratch,
        &[
            &words("in.geojson --graticule --locator --north-arrow"),
            PLAIN,
        ],
    );
    for name in ["graticule", "locator", "north arrow"] {
        assert!(map.summary.contains(&format!(
            "no {name} is drawn, since the map has no known CRS"
        )));
    }

    assert!(
        towns(&scratch, "--graticule=0.001")
            .0
            .summary
            .contains("give a larger step")
    );
    assert_eq!(
        towns(&scratch, "--margin 5").0.report["warnings"],
        json!([])
    );
    scratch.fail(
        &words("render in.geojson --size 300 --margin 145 -o b.png"),
        2,
        &["--margin"],
    );
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_every_flag() {
    let help = |args: &str| String::from_utf8(Scratch::new().succeed(&words(args)).stdout).unwrap();
    for command in ["render", "auto"] {
        let (short, long) = (
            help(&format!("{command} -h")),
            help(&format!("{command} --help")),
        );
        assert!(
            short.lines().count() <= 25 && short.contains("--color-by"),
            "{short}"
        );
        assert!(
            maplabel::Setting::all().all(|setting| long.contains(&format!("--{}", setting.name)))
        );
    }
}

#[test]
fn no_meridian_is_numbered_at_a_pole() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&[point("Base", 0.0, -80.0)]));
    for frame in [
        "--crs EPSG:3031 --bbox -180,-90,180,-55",
        "--crs EPSG:3995 --bbox -180,55,180,90",
    ] {
        let flags = words("in.geojson --graticule --margin 30");
        let (map, svg) = draw_in(&scratch, &[&flags, &words(frame)]);
        let numbers = texts_at(&svg, "degrees");
        let is_outside = |at: [f64; 2]| distance(map.corners("frame"), at) > 0.0;
        assert!(
            numbers.len() > 3 && numbers.iter().all(|(_, at)| is_outside(*at)),
            "{numbers:?}"
        );
    }
}

#[test]
fn the_neatline_runs_through_no_number() {
    let flags = words("--crs EPSG:3857 --graticule --neatline --margin 20 --size 800");
    let world = fixture("world-countries.geojson");
    let (map, svg) = draw_in(&Scratch::new(), &[&[&world], &flags]);

    let [left, _, right, _] = map.corners("frame");
    let mut numbers = texts_at(&svg, "degrees");
    numbers.retain(|(text, _)| text.ends_with(['N', 'S']));
    // Each is some 20 px wide, and is placed by its middle.
    let is_clear = |x: f64| (x - left).abs().min((x - right).abs()) > 10.0;
    assert!(
        numbers.len() == 8 && numbers.iter().all(|(_, [x, _])| is_clear(*x)),
        "{numbers:?}"
    );
}

#[test]
fn furniture_that_crushes_the_map_is_warned_of() {
    let (states, incomes) = (fixture("us-states.geojson"), fixture("us-incomes.csv"));
    let start = [
        &states,
        "--join",
        &incomes,
        "--title",
        "High incomes cluster on the coasts",
    ];
    let flags = words("--auto --color-by high_income --locator --size");
    for (size, is_crushed) in [("45x60mm", true), ("A5", false)] {
        let map = render_in(&Scratch::new(), &[&start, &flags, &[size]]);
        assert_eq!(
            map.summary.contains("leave the map only"),
            is_crushed,
            "{size}"
        );
    }
}
