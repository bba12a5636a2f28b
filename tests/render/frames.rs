//! Projections, extents and sizes.

use super::*;

fn extent(map: &Rendered) -> [f64; 4] {
    [0, 1, 2, 3].map(|side| map.report["extent"][side].as_f64().unwrap())
}

#[test]
fn the_frame_grows_to_the_canvas_and_never_stretches() {
    let map = render(
        &[point("A", -5.0, 0.0)],
        &[&[
            "--crs",
            "none",
            "--extent",
            "-10,-10,10,10",
            "--size",
            "400x200",
        ]],
    );
    assert_eq!(extent(&map), [-20.0, -10.0, 20.0, 10.0]);
    let map = render(
        &[point("A", 0.0, 0.0)],
        &[&["--crs", "none", "--extent", "-10,-5,10,5"]],
    );
    assert_eq!((map.number("width"), map.number("height")), (1600.0, 800.0));
}

#[test]
fn the_default_crs_suits_the_data_or_is_the_inputs_own() {
    let crs = |file: &str| {
        render_in(&Scratch::new(), &[&[&fixture(file), "--effort", "fast"]]).report["crs"]
            .as_str()
            .unwrap()
            .to_string()
    };
    assert_eq!(crs("world-cities.geojson"), "EPSG:8857");
    assert!(crs("swiss-towns.shp").starts_with("+proj=laea +lat_0=47 +lon_0=8 "));
    let map = render(
        &[point("Bern", 2_600_000.0, 1_200_000.0)],
        &[&[
            "--input-crs",
            "EPSG:2056",
            "--extent",
            "2590000,1190000,2610000,1210000",
        ]],
    );
    assert_eq!(map.report["crs"], "EPSG:2056");
    assert!(
        (map.column("lbl_x")[0].as_f64().unwrap() - 7.4386).abs() < 0.002,
        "GeoJSON anchors are in degrees"
    );
}

#[test]
fn data_on_both_sides_of_180_is_one_piece() {
    for flags in [
        &[][..],
        &["--crs", "EPSG:3857"],
        &["--crs", "EPSG:4326"],
        &["--bbox", "175,-22,-170,-12"],
    ] {
        let map = render(
            &[point("Suva", 178.4, -18.1), point("Apia", -171.8, -13.8)],
            &[flags],
        );
        let (inks, longitudes) = (map.inks(), map.column("lbl_x"));
        assert!(inks[0][0] < inks[1][0], "{flags:?}");
        assert!(
            (longitudes[1].as_f64().unwrap() + 171.8).abs() < 0.1,
            "{flags:?}: {longitudes}"
        );
    }
}

#[test]
fn no_streak_crosses_the_oceans_whatever_the_seam() {
    let scratch = Scratch::new();
    // Spots of open water at the latitudes of Fiji and Chukotka, and one in Antarctica.
    let probes = [
        point("sea", -20.0, -16.5),
        point("sea", 74.0, -16.1),
        point("sea", 0.0, 67.0),
        point("sea", -5.0, 69.0),
        point("land", 60.0, -80.0),
    ];
    scratch.write("probes.geojson", collection(&probes));
    for crs in [
        "EPSG:8857",
        "EPSG:4326",
        "EPSG:3857",
        "+proj=eqearth +lon_0=150",
        "+proj=robin +lon_0=-100",
    ] {
        let frame = ["--crs", crs, "--bbox", "-180,-90,180,90", "--size", "1200"];
        render_in(
            &scratch,
            &[
                &[
                    &fixture("world-countries.geojson"),
                    "--label",
                    "none",
                    "--fill",
                    "black",
                    "--stroke",
                    "black",
                    "-o",
                    "a.png",
                ],
                &frame,
            ],
        );
        let map = render_in(
            &scratch,
            &[
                &[
                    "probes.geojson",
                    "--marker",
                    "none",
                    "--gap",
                    "0",
                    "--font-size",
                    "1",
                    "--crowding",
                    "overlap",
                ],
                &frame,
            ],
        );
        let picture = picture(&scratch, "a.png");
        assert_eq!(
            map.inks().len(),
            probes.len(),
            "{crs} shows the whole world"
        );
        for (probe, ink) in probes.iter().zip(map.inks()) {
            let expected = if probe["properties"]["name"] == "sea" {
                255
            } else {
                0
            };
            assert!(
                (-3..=3).all(|step| color_at(
                    &picture,
                    ink[0] as u32,
                    (ink[3] as i32 + step) as u32
                )[0] == expected),
                "{crs}: {probe}"
            );
        }
    }
}

#[test]
fn scale_and_center_give_the_ground_distance() {
    let flags = [
        "--scale",
        "1:25,000",
        "--center",
        "7.4386,46.9511",
        "--size",
        "200x100mm",
    ];
    let [left, _, right, _] = extent(&render(
        &[point("Bern", 7.44, 46.95)],
        &[&flags, &["--crs", "EPSG:2056"]],
    ));
    assert!(
        (right - left - 5000.0).abs() < 0.01 && (left.midpoint(right) - 2_600_000.0).abs() < 10.0
    );
    let [left, _, right, _] = extent(&render(
        &[point("Bern", 7.44, 46.95)],
        &[&flags, &["--crs", "EPSG:3857"]],
    ));
    assert!(((right - left) * 46.9511_f64.to_radians().cos() / 5000.0 - 1.0).abs() < 0.005);
}

#[test]
fn a_large_base_map_does_not_take_over_the_frame() {
    let map = render_in(
        &Scratch::new(),
        &[&[
            &fixture("world-countries.geojson"),
            &fixture("swiss-towns.shp"),
        ]],
    );
    assert!(map.features.len() == 1000 && extent(&map)[2] - extent(&map)[0] < 500_000.0);
}

#[test]
fn a_layer_with_no_crs_is_guessed_at_aloud() {
    let scratch = Scratch::new();
    scratch.write("degrees.csv", "name,x,y\nA,7,46\nB,8,47\n");
    scratch.write(
        "metres.csv",
        "name,x,y\nA,2600000,1200000\nB,2700000,1250000\n",
    );
    scratch
        .succeed(&["render", "degrees.csv", "-o", "a.svg"])
        .expect(0, &["warning", "WGS 84", "--input-crs"]);
    scratch
        .succeed(&["render", "metres.csv", "-o", "a.svg"])
        .expect(0, &["warning", "CRS none", "--input-crs"]);
    scratch.fail(
        &[
            "render",
            "metres.csv",
            &fixture("switzerland.geojson"),
            "-o",
            "a.svg",
        ],
        1,
        &["metres.csv", "--input-crs"],
    );
}

/// A black layer on white, without outlines.
fn silhouette(scratch: &Scratch, file: &str, frame: &[&str]) -> Pixmap {
    render_in(
        scratch,
        &[
            &[
                file, "--label", "none", "--fill", "black", "--stroke", "none", "-o", "a.png",
            ],
            frame,
        ],
    );
    picture(scratch, "a.png")
}

fn dark_px(picture: &Pixmap) -> f64 {
    picture
        .pixels()
        .iter()
        .map(|pixel| f64::from(255 - pixel.red()) / 255.0)
        .sum()
}

#[test]
fn the_sea_is_a_filled_disc_on_any_azimuthal_map() {
    // The radii, in radii of the globe, are those of Snyder's formulas.
    let from_one_radius_up = (1.0_f64 / 3.0).sqrt();
    for (projection, radius) in [
        ("+proj=ortho", 1.0),
        ("+proj=ortho +lat_0=40 +lon_0=-100", 1.0),
        ("+proj=ortho +lat_0=-90", 1.0),
        ("+proj=laea +lat_0=90", 2.0),
        ("+proj=laea +lat_0=-35 +lon_0=150", 2.0),
        ("+proj=aeqd +lat_0=52", 179.0_f64.to_radians()),
        ("+proj=nsper +lat_0=20 +h=1000", from_one_radius_up),
    ] {
        let crs = format!("{projection} +R=1000");
        let scratch = Scratch::new();
        let [left, _, right, _] = extent(&render_in(
            &scratch,
            &[&[
                &fixture("ocean.geojson"),
                "--crs",
                &crs,
                "--size",
                "300x300",
            ]],
        ));
        let picture = silhouette(
            &scratch,
            &fixture("ocean.geojson"),
            &["--crs", &crs, "--size", "300x300"],
        );

        let radius_px = radius * 1000.0 * 300.0 / (right - left);
        assert!(
            (100.0..150.0).contains(&radius_px),
            "{crs}: the frame holds the disc, of {radius_px} px"
        );
        let share = dark_px(&picture) / (std::f64::consts::PI * radius_px * radius_px);
        assert!(
            (share - 1.0).abs() < 0.005,
            "{crs}: {share} of the disc is filled"
        );
    }
}

#[test]
fn a_shape_is_closed_along_the_horizon() {
    let scratch = Scratch::new();
    scratch.write(
        "east.geojson",
        collection(&[rectangle("east", [30.0, -90.0, 170.0, 90.0])]),
    );
    let frame = [
        "--crs",
        "+proj=ortho +R=1000",
        "--extent",
        "-1000,-1000,1000,1000",
        "--size",
        "400",
    ];
    // Half the disc, less half the ellipse of the meridian at 30°.
    let share = dark_px(&silhouette(&scratch, "east.geojson", &frame))
        / (std::f64::consts::PI * 200.0 * 200.0);
    assert!((share - 0.25).abs() < 0.003, "{share}");
}

#[test]
fn land_keeps_its_area_wherever_the_antipode_lies() {
    let land_px = |projection: &str| {
        let crs = format!("{projection} +R=1000");
        let frame = [
            "--crs",
            &crs,
            "--extent",
            "-3000,-3000,3000,3000",
            "--size",
            "900",
        ];
        dark_px(&silhouette(
            &Scratch::new(),
            &fixture("world-countries.geojson"),
            &frame,
        ))
    };
    let expected = land_px("+proj=eqearth");
    // The antipodes lie in Antarctica, the Arctic Ocean, China, and the Pacific at 180°.
    for center in [
        "+lat_0=90",
        "+lat_0=-90",
        "+lat_0=-35 +lon_0=-70",
        "+lat_0=0",
    ] {
        let found = land_px(&format!("+proj=laea {center}"));
        assert!(
            (found / expected - 1.0).abs() < 0.03,
            "{center}: {found} px, not {expected}"
        );
    }
}

#[test]
fn no_streak_crosses_a_transverse_mercator_from_its_cut() {
    for crs in ["EPSG:32632", "EPSG:27700"] {
        let scratch = Scratch::new();
        // The first lies on the equator at the back of the map, and so at both its ends. The second
        // is in the middle.
        let islands = [
            rectangle("back", [100.0, -5.0, 130.0, 5.0]),
            rectangle("front", [0.0, -5.0, 10.0, 5.0]),
        ];
        scratch.write("islands.geojson", collection(&islands));
        let frame = [
            "--crs",
            crs,
            "--extent",
            "4000000,-12000000,20000000,6000000",
            "--size",
            "200",
        ];
        assert_eq!(
            dark_px(&silhouette(&scratch, "islands.geojson", &frame)),
            0.0,
            "{crs}"
        );

        let frame = [
            "--crs",
            crs,
            "--extent",
            "0,-30000000,20000000,30000000",
            "--size",
            "100",
        ];
        let picture = silhouette(&scratch, "islands.geojson", &frame);
        let rows = (0..picture.height())
            .filter(|&y| color_at(&picture, 45, y)[0] < 128)
            .collect::<Vec<_>>();
        assert!(
            rows.len() > 4 && rows[rows.len() - 1] - rows[0] > 180,
            "{crs} shows both halves: {rows:?}"
        );
    }
}

#[test]
fn a_point_behind_the_globe_is_not_drawn() {
    let points = [
        point("near", 10.0, 10.0),
        point("also", -30.0, -30.0),
        point("far", 175.0, 5.0),
    ];
    let map = render(&points, &[&["--crs", "+proj=geos +h=35785831 +R=6371000"]]);
    assert!(ink(map.named("near")).is_some() && ink(map.named("far")).is_none());
}

#[test]
fn a_world_layer_does_not_stretch_the_frame_towards_infinity() {
    for crs in [
        "EPSG:3413",
        "EPSG:3031",
        "EPSG:2154",
        "+proj=gnom +lat_0=50",
    ] {
        let flags = [
            &fixture("world-countries.geojson"),
            "--label",
            "none",
            "--crs",
            crs,
        ];
        let [left, _, right, _] = extent(&render_in(&Scratch::new(), &[&flags]));
        assert!(
            (2e7..1.2e8).contains(&(right - left)),
            "{crs}: {}",
            right - left
        );
    }
}

#[test]
fn two_far_points_do_not_tilt_the_map() {
    let mainland = [
        (-122.3, 47.6),
        (-68.8, 44.8),
        (-80.2, 25.8),
        (-117.2, 32.7),
        (-87.6, 41.9),
        (-96.8, 32.8),
    ];
    let more = [
        (-105.0, 39.7),
        (-84.4, 33.7),
        (-74.0, 40.7),
        (-157.9, 21.3),
        (-176.6, 51.9),
    ];
    let points: Vec<_> = mainland
        .iter()
        .chain(&more)
        .map(|&(x, y)| point("town", x, y))
        .collect();
    let map = render(&points, &[]);
    let crs = map.report["crs"].as_str().unwrap();
    assert!(
        crs.starts_with("+proj=laea ") && crs.contains("+lon_0=-96 "),
        "{crs}"
    );
    assert_eq!(map.inks().len(), points.len());
}

#[test]
fn a_map_outside_its_datums_region_is_warned_of() {
    let summary = |x: f64, y: f64| render(&[point("A", x, y)], &[&["--crs", "EPSG:2056"]]).summary;
    assert!(summary(20.5, 44.8).contains("outside the region"));
    assert!(!summary(7.4, 46.9).contains("datum"));
}

#[test]
fn a_tilted_camera_shows_nothing_of_what_is_behind_it() {
    let points = [
        point("ahead", 0.0, 55.0),
        point("below", 1.0, 46.0),
        point("behind", 0.0, 30.0),
    ];
    let map = render(
        &points,
        &[&["--crs", "+proj=tpers +h=1000000 +lat_0=45 +tilt=55"]],
    );
    assert!(ink(map.named("ahead")).unwrap()[1] < ink(map.named("below")).unwrap()[1]);
    assert_eq!(ink(map.named("behind")), None);
}

#[test]
fn one_point_outside_a_datums_region_is_warned_of_for_the_map_and_for_the_anchors() {
    let towns = [
        point("Bern", 7.4, 46.9),
        point("Basel", 7.6, 47.5),
        point("Lyon", 4.8, 45.7),
        point("Linz", 14.3, 48.3),
    ];
    for flag in ["--crs", "--anchors-crs"] {
        assert!(
            render(&towns, &[&[flag, "EPSG:2056"]])
                .summary
                .contains("outside the region"),
            "{flag}"
        );
        assert!(
            !render(&towns[..2], &[&[flag, "EPSG:2056"]])
                .summary
                .contains("warning"),
            "{flag}"
        );
    }
}
