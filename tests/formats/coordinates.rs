//! `--precision`, `--cut-antimeridian` and `--grid`.

use super::*;

fn cut(kind: &str, coordinates: Value) -> Value {
    let geometry = json!({"type": kind, "coordinates": coordinates});
    read_bytes("a.geojson", geometry.to_string(), &["--cut-antimeridian"]).coordinates()[0].take()
}

/// The area of each polygon, less its holes, from the smallest.
fn areas(polygons: Value) -> Vec<f64> {
    let polygons: Vec<Vec<Vec<[f64; 2]>>> = serde_json::from_value(polygons).unwrap();
    let area = |rings: &Vec<Vec<[f64; 2]>>| {
        let edges = rings.iter().flat_map(|ring| ring.windows(2));
        edges
            .map(|edge| edge[0][0] * edge[1][1] - edge[1][0] * edge[0][1])
            .sum::<f64>()
            / 2.0
    };
    assert!(
        polygons
            .iter()
            .flatten()
            .flatten()
            .all(|at| at[0].abs() <= 180.0)
    );
    let mut areas: Vec<_> = polygons.iter().map(area).collect();
    areas.sort_by(f64::total_cmp);
    areas
}

#[test]
fn precision_rounds_the_coordinates_of_text_formats() {
    let text = "lon,lat,share\n8.54171,-0.0004,0.12345\n";
    let read = read_bytes("a.csv", text, &["--precision", "3"]);
    assert_eq!(read.coordinates().to_string(), "[[8.542,0.0]]");
    assert_eq!(read.column("share"), json!([0.12345]));

    Scratch::new()
        .run(&["convert", &sample("towns.csv"), "a.fgb", "--precision", "1"])
        .expect(0, &["no effect"]);
}

#[test]
fn a_line_is_cut_where_it_crosses() {
    let pieces = json!([
        [[170.0, 0.0], [180.0, 5.0]],
        [[-180.0, 5.0], [-170.0, 10.0]]
    ]);
    assert_eq!(cut("LineString", json!([[170, 0], [-170, 10]])), pieces);
    assert_eq!(cut("LineString", json!([[170, 0], [190, 10]])), pieces);
    assert_eq!(
        cut("LineString", json!([[170, 0], [180, 10]])),
        json!([[170.0, 0.0], [180.0, 10.0]])
    );
}

#[test]
fn a_polygon_is_cut_into_whole_pieces() {
    // Two arms reach across; one hole lies on the cut, and one beyond it.
    let outline = json!([
        [170, 0],
        [-170, 0],
        [-170, 4],
        [175, 4],
        [175, 6],
        [-170, 6],
        [-170, 9],
        [170, 9],
        [170, 0]
    ]);
    let on_the_cut = json!([[179, 1], [-178, 1], [-178, 2], [179, 2], [179, 1]]);
    let beyond = json!([[-175, 7], [-174, 7], [-174, 8], [-175, 8], [-175, 7]]);
    assert_eq!(
        areas(cut("Polygon", json!([outline, on_the_cut, beyond]))),
        [29.0, 38.0, 79.0]
    );

    let round_the_pole = json!([[[0, -80], [120, -80], [-120, -80], [0, -80]]]);
    assert_eq!(areas(json!([cut("Polygon", round_the_pole)])), [3600.0]);
    let world = json!([[[-180, -60], [180, -60], [180, 60], [-180, 60], [-180, -60]]]);
    assert_eq!(areas(json!([cut("Polygon", world)])), [43200.0]);
}

/// From DHDN, over 8 to 10° east and 48 to 50° north. It shifts 3.6" west, and north by 0 in the
/// south and 7.2" in the north.
pub(super) fn grid(is_big_endian: bool) -> Vec<u8> {
    let ordered = |mut bytes: Vec<u8>| {
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    let word = |text: &str| format!("{text:8}").into_bytes();
    let count = |number: u32| [ordered(number.to_le_bytes().into()), vec![0; 4]].concat();
    let real = |number: f64| ordered(number.to_le_bytes().into());

    let mut values = vec![count(11), count(11), count(1)];
    values.extend(["SECONDS", "NTv2.0", "DHDN90", "ETRS89"].map(word));
    values.extend([6_377_397.155, 6_356_078.963, 6_378_137.0, 6_356_752.314].map(real));
    values.extend(["ALL", "NONE", "", ""].map(word));
    values.extend([48.0, 50.0, -10.0, -8.0, 2.0, 2.0].map(|degrees| real(degrees * 3600.0)));
    values.push(count(4));

    let headers = values
        .into_iter()
        .flat_map(|value| [word("NUM_OREC"), value].concat());
    let nodes = [0.0_f32, 0.0, 7.2, 7.2]
        .into_iter()
        .flat_map(|north| [north, 3.6, 0.0, 0.0]);
    headers
        .chain(nodes.flat_map(|number| ordered(number.to_le_bytes().into())))
        .collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: [f64; 2]) {
    let found: [f64; 2] = serde_json::from_value(found.clone()).unwrap();
    assert!(
        (found[0] - expected[0]).hypot(found[1] - expected[1]) < 1e-8,
        "{found:?}"
    );
}

#[test]
fn a_grid_shifts_both_ways_and_says_where_it_ends() {
    const OLD: [&str; 4] = ["--input-crs", "EPSG:4314", "--grid", "a.gsb"];
    let scratch = Scratch::new();
    scratch.write("old.csv", "name,x,y\nA,9,49\n");
    scratch.write("new.csv", "lon,lat\n8.999,49.001\n");
    scratch.write("far.csv", "x,y\n12,52\n");

    for is_big_endian in [false, true] {
        scratch.write("a.gsb", grid(is_big_endian));
        let forward = read(&scratch, "old.csv", &OLD);
        assert_near(&forward.coordinates()[0], [8.999, 49.001]);
        assert!(!forward.said.contains("warning"), "{}", forward.said);
        assert_near(
            &read(
                &scratch,
                "new.csv",
                &["--crs", "EPSG:4314", "--grid", "a.gsb"],
            )
            .coordinates()[0],
            [9.0, 49.0],
        );
    }
    read(&scratch, "far.csv", &OLD).saying(&["outside the grid a.gsb"]);

    scratch.succeed(&[&["render", "old.csv", "-o", "a.geojson"], &OLD[..]].concat());
    assert_near(
        &scratch.json("a.geojson")["features"][0]["geometry"]["coordinates"],
        [8.999, 49.001],
    );
}

#[test]
fn a_grid_that_is_damaged_or_for_another_datum_is_refused() {
    let scratch = Scratch::new();
    let towns = sample("towns.csv");
    scratch.write("a.gsb", grid(false));
    scratch.fail(
        &[
            "convert",
            &towns,
            "a.csv",
            "--crs",
            "EPSG:27700",
            "--grid",
            "a.gsb",
        ],
        2,
        &["a.gsb", "DHDN90"],
    );
    scratch.fail(
        &["render", &towns, "-o", "a.svg", "--grid", "a.gsb"],
        2,
        &["a.gsb", "DHDN90"],
    );

    scratch.write("a.gsb", &grid(false)[..400]);
    scratch.fail(
        &["convert", &towns, "a.csv", "--grid", "a.gsb"],
        1,
        &["a.gsb", "not a whole NTv2 grid"],
    );
}
