//! Projections, extents and sizes.

use super::*;

fn extent(map: &Rendered) -> [f64; 4] {
    [0, 1, 2, 3].map(|side| map.report["extent"][side].as_f64().unwrap())
}

#[test]
fn the_frame_grows_to_the_canvas_and_never_stretches() {
    let map = render(&[point("A", -5.0, 0.0)], &[&["--crs", "none", "--extent", "-10,-10,10,10", "--size", "400x200"]]);
    assert_eq!(extent(&map), [-20.0, -10.0, 20.0, 10.0]);
    let map = render(&[point("A", 0.0, 0.0)], &[&["--crs", "none", "--extent", "-10,-5,10,5"]]);
    assert_eq!((map.number("width"), map.number("height")), (1600.0, 800.0));
}

#[test]
fn the_default_crs_suits_the_data_or_is_the_inputs_own() {
    let crs = |file: &str| {
        render_in(&Scratch::new(), &[&[&fixture(file), "--effort", "fast"]]).report["crs"].as_str().unwrap().to_string()
    };
    assert_eq!(crs("world-cities.geojson"), "EPSG:8857");
    assert!(crs("swiss-towns.shp").starts_with("+proj=laea +lat_0=47 +lon_0=8 "));
    let map = render(
        &[point("Bern", 2_600_000.0, 1_200_000.0)],
        &[&["--input-crs", "EPSG:2056", "--extent", "2590000,1190000,2610000,1210000"]],
    );
    assert_eq!(map.report["crs"], "EPSG:2056");
    assert!((map.column("lbl_x")[0].as_f64().unwrap() - 7.4386).abs() < 0.002, "GeoJSON anchors are in degrees");
}

#[test]
fn data_on_both_sides_of_180_is_one_piece() {
    for flags in [&[][..], &["--crs", "EPSG:3857"], &["--crs", "EPSG:4326"], &["--bbox", "175,-22,-170,-12"]] {
        let map = render(&[point("Suva", 178.4, -18.1), point("Apia", -171.8, -13.8)], &[flags]);
        let (inks, longitudes) = (map.inks(), map.column("lbl_x"));
        assert!(inks[0][0] < inks[1][0], "{flags:?}");
        assert!((longitudes[1].as_f64().unwrap() + 171.8).abs() < 0.1, "{flags:?}: {longitudes}");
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
    for crs in ["EPSG:8857", "EPSG:4326", "EPSG:3857", "+proj=eqearth +lon_0=150", "+proj=robin +lon_0=-100"] {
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
                &["probes.geojson", "--marker", "none", "--gap", "0", "--font-size", "1", "--crowding", "overlap"],
                &frame,
            ],
        );
        let picture = picture(&scratch, "a.png");
        assert_eq!(map.inks().len(), probes.len(), "{crs} shows the whole world");
        for (probe, ink) in probes.iter().zip(map.inks()) {
            let expected = if probe["properties"]["name"] == "sea" { 255 } else { 0 };
            assert!(
                (-3..=3).all(|step| color_at(&picture, ink[0] as u32, (ink[3] as i32 + step) as u32)[0] == expected),
                "{crs}: {probe}"
            );
        }
    }
}

#[test]
fn scale_and_center_give_the_ground_distance() {
    let flags = ["--scale", "1:25,000", "--center", "7.4386,46.9511", "--size", "200x100mm"];
    let [left, _, right, _] = extent(&render(&[point("Bern", 7.44, 46.95)], &[&flags, &["--crs", "EPSG:2056"]]));
    assert!((right - left - 5000.0).abs() < 0.01 && (left.midpoint(right) - 2_600_000.0).abs() < 10.0);
    let [left, _, right, _] = extent(&render(&[point("Bern", 7.44, 46.95)], &[&flags, &["--crs", "EPSG:3857"]]));
    assert!(((right - left) * 46.9511_f64.to_radians().cos() / 5000.0 - 1.0).abs() < 0.005);
}

#[test]
fn a_large_base_map_does_not_take_over_the_frame() {
    let map = render_in(&Scratch::new(), &[&[&fixture("world-countries.geojson"), &fixture("swiss-towns.shp")]]);
    assert!(map.features.len() == 1000 && extent(&map)[2] - extent(&map)[0] < 500_000.0);
}

#[test]
fn a_layer_with_no_crs_is_guessed_at_aloud() {
    let scratch = Scratch::new();
    scratch.write("degrees.csv", "name,x,y\nA,7,46\nB,8,47\n");
    scratch.write("metres.csv", "name,x,y\nA,2600000,1200000\nB,2700000,1250000\n");
    scratch.succeed(&["render", "degrees.csv", "-o", "a.svg"]).expect(0, &["warning", "WGS 84", "--input-crs"]);
    scratch.succeed(&["render", "metres.csv", "-o", "a.svg"]).expect(0, &["warning", "CRS none", "--input-crs"]);
    scratch.fail(
        &["render", "metres.csv", &fixture("switzerland.geojson"), "-o", "a.svg"],
        1,
        &["metres.csv", "--input-crs"],
    );
}
