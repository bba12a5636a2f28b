//! What one layer means for another.

use super::*;

#[test]
fn flags_for_reading_spare_the_base_map() {
    let (scratch, base) = (Scratch::new(), fixture("switzerland.geojson"));
    scratch.write("right.csv", "name,lon,lat\nBern,7.4386,46.9511\n");
    scratch.write("swapped.csv", "name,lon,lat\nBern,46.9511,7.4386\n");
    scratch.write("grid.csv", "name,x,y\nBern,2600000,1200000\n");
    let draw = |args: &[&str]| {
        let summary = render_in(
            &scratch,
            &[&[&base], args, &["--size", "400", "-o", "a.png"]],
        )
        .summary;
        (picture(&scratch, "a.png"), summary)
    };
    let frame = ["--crs", "EPSG:2056", "--bbox", "5.9,45.8,10.6,47.9"];
    let (right, _) = draw(&[&["right.csv"][..], &frame].concat());
    for args in [
        &["swapped.csv", "--swap-xy"][..],
        &["grid.csv", "--input-crs", "EPSG:2056"],
    ] {
        let (mended, summary) = draw(&[args, &frame].concat());
        assert!(
            difference(&right, &mended, 40) < 0.001 && summary.contains("read as it is"),
            "{args:?}"
        );
    }
    scratch.succeed(&["convert", &base, "base.zip"]);
    assert!(
        render_in(
            &scratch,
            &[&[
                "base.zip",
                &fixture("formats/atlas.gpkg"),
                "--layer",
                "towns"
            ]]
        )
        .number("placed")
            > 0.0
    );
}

#[test]
fn a_projected_base_map_sets_the_crs_of_a_map_of_its_region() {
    let scratch = Scratch::new();
    scratch.succeed(&[
        "convert",
        &fixture("switzerland.geojson"),
        "base.shp",
        "--crs",
        "EPSG:2056",
    ]);
    let crs_with =
        |layer: &str| render_in(&scratch, &[&["base.shp", &fixture(layer)]]).report["crs"].take();
    assert_eq!(
        [
            crs_with("swiss-towns.shp"),
            crs_with("world-cities.geojson")
        ],
        ["EPSG:2056", "EPSG:8857"]
    );
}

#[test]
fn point_layers_differ_in_colour_and_a_uniform_base_map_is_not_coloured_by_their_field() {
    let scratch = Scratch::new();
    scratch.write(
        "land.geojson",
        collection(&[rectangle("Land", [0.0, 0.0, 400.0, 300.0])]),
    );
    scratch.write("a.geojson", collection(&[point("A", 100.0, 150.0)]));
    scratch.write("b.geojson", collection(&[point("B", 300.0, 150.0)]));
    let draw = |flags: &[&str]| {
        render_in(
            &scratch,
            &[
                &["land.geojson", "a.geojson", "b.geojson", "-o", "a.png"],
                PLAIN,
                flags,
            ],
        );
        let picture = picture(&scratch, "a.png");
        [100, 200, 300].map(|x| color_at(&picture, x, 150))
    };
    let [first, land, second] = draw(&[]);
    assert!(first != second && first != land && second != land);
    assert_eq!(draw(&["--color-by", "name"])[1], land);
}

#[test]
fn the_summary_names_the_field_to_weigh_by() {
    assert!(swiss(&[]).summary.contains("--priority population"));
}

#[test]
fn anchors_of_points_and_polygons_need_another_geometry_for_a_shapefile() {
    let scratch = Scratch::new();
    scratch.write(
        "in.geojson",
        collection(&[
            rectangle("Land", [0.0, 0.0, 9.0, 9.0]),
            point("A", 1.0, 1.0),
        ]),
    );
    scratch.fail(
        &["render", "in.geojson", "-o", "a.shp"],
        1,
        &["a.shp", "--anchor-geometry anchor"],
    );
    scratch.succeed(&[
        "render",
        "in.geojson",
        "-o",
        "a.shp",
        "--anchor-geometry",
        "anchor",
    ]);
}
