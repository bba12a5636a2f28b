//! The built-in base map, and the themes.

use super::*;

const LAND: [u8; 4] = [0xf3, 0xef, 0xe6, 255];
const SEA: [u8; 4] = [0xcf, 0xe3, 0xf0, 255];

/// The map, and the colour under each point.
fn ground_under(points: &[[f64; 2]], flags: &[&str]) -> (Rendered, Vec<[u8; 4]>) {
    let scratch = Scratch::new();
    let layer: Vec<_> = points.iter().map(|&[x, y]| point("Town", x, y)).collect();
    scratch.write("a.geojson", collection(&layer));
    let unseen = ["--marker", "none", "--color", "none", "--halo", "0"];
    let map = render_in(
        &scratch,
        &[
            &["a.geojson", "--crs", "EPSG:3857", "-o", "a.png"],
            &unseen,
            flags,
        ],
    );

    let picture = picture(&scratch, "a.png");
    let under = |place| {
        let [x, y] = map.marker(place);
        color_at(&picture, x as u32, y as u32)
    };
    let colors = map.features.iter().map(under).collect();
    (map, colors)
}

#[test]
fn land_sea_and_lakes_lie_where_they_should() {
    let (sahara, siberia, antarctica) = ([10.0, 25.0], [175.0, 67.0], [60.0, -78.0]);
    let (atlantic, caspian, victoria) = ([-30.0, 20.0], [51.0, 41.0], [33.0, -1.2]);
    let points = [sahara, siberia, antarctica, atlantic, caspian, victoria];
    let (_, colors) = ground_under(&points, &["--basemap", "land", "--bbox", "-180,-80,180,80"]);
    assert_eq!(colors, [LAND, LAND, LAND, SEA, SEA, SEA]);

    let (_, colors) = ground_under(&[sahara], &["--basemap", "sea", "--bbox", "0,20,20,30"]);
    assert_eq!(colors, [SEA]);
}

#[test]
fn only_countries_has_borders() {
    // Egypt's with Libya runs along the 25th meridian.
    let on_border = |kind| {
        ground_under(
            &[[24.981, 25.0]],
            &["--basemap", kind, "--bbox", "20,23,30,27"],
        )
        .1
    };
    assert!(on_border("land") == [LAND] && on_border("countries") != [LAND]);
}

#[test]
fn no_town_of_a_coast_is_left_in_the_sea() {
    let towns = [
        [-9.4215, 38.6968],
        [-9.3811, 39.3558],
        [-9.1015, 38.4445],
        [-8.8698, 37.9562],
        [-9.4176, 38.9628],
        [-9.0700, 39.6012],
        [-8.8882, 38.5244],
        [-8.9460, 37.0086],
    ];
    let (_, colors) = ground_under(&towns, &["--basemap", "land"]);

    assert!(!colors.contains(&SEA), "{colors:?}");

    // Among ships they are not taken for towns, and the shore stays where the data has it.
    let ships = [[-10.0, 38.0]; 9]
        .into_iter()
        .zip(0..)
        .map(|([x, y], at)| [x, y + 0.1 * f64::from(at)]);
    let (_, colors) = ground_under(
        &[&towns[..], &ships.collect::<Vec<_>>()].concat(),
        &["--basemap", "land"],
    );
    assert!(colors[..towns.len()].contains(&SEA), "{colors:?}");
}

#[test]
fn a_coastal_towns_name_goes_on_the_water() {
    // The sea is west of Porto, and east of Valencia.
    let towns = [
        point("Porto", -8.67, 41.15),
        point("Valencia", -0.33, 39.46),
    ];
    let flags = [
        "--basemap",
        "land",
        "--bbox",
        "-14,35,5,45",
        "--beauty",
        "1",
    ];
    let positions = render(&towns, &[&flags]).column("lbl_pos");
    assert!(
        positions[0].as_str().unwrap().ends_with('W')
            && positions[1].as_str().unwrap().ends_with('E')
    );
}

#[test]
fn auto_keeps_it_off_a_city_map_and_from_under_the_users_own() {
    let shops = [point("Bakery", 7.58, 47.56), point("Books", 7.6, 47.57)];
    assert_eq!(
        render(&shops, &[&["--auto"]]).report["chosen"].get("basemap"),
        None
    );

    let layers = [fixture("switzerland.geojson"), fixture("swiss-towns.shp")];
    let map = auto::auto(&Scratch::new(), &[&layers[0], &layers[1]]);
    assert_eq!(map.report["chosen"].get("basemap"), None);

    let plain = render(&shops, &[PLAIN, &["--basemap", "land"]]);
    assert!(plain.summary.contains("no base map is drawn"));
}

#[test]
fn print_is_all_grey_and_dark_is_dark() {
    let scratch = Scratch::new();
    let pixels = |theme: &str| {
        let towns = fixture("german-towns.geojson");
        let flags = ["--size", "600", "--color-by", "population", "-o", "a.png"];
        scratch.succeed(&[&["auto", &towns, "--theme", theme][..], &flags].concat());
        picture(&scratch, "a.png").take()
    };
    assert!(
        pixels("print")
            .chunks(4)
            .all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2])
    );

    let dark = pixels("dark");
    assert!(dark.chunks(4).filter(|pixel| pixel[1] < 64).count() * 4 > dark.len() * 3 / 4);
}

#[test]
fn no_shore_runs_along_the_antimeridian() {
    let across = [179.96, 179.98, 180.0, 180.02, 180.04].map(|longitude| [longitude, 67.0]);
    let (_, colors) = ground_under(
        &across,
        &[
            "--basemap",
            "land",
            "--bbox",
            "170,64,190,70",
            "--size",
            "900",
        ],
    );
    assert_eq!(colors, [LAND; 5]);
}

#[test]
fn auto_shows_no_base_map_that_lacks_the_towns_islands() {
    let atolls = [
        [176.12, -5.67],
        [177.34, -6.11],
        [176.32, -6.29],
        [177.15, -7.24],
        [178.68, -7.48],
    ];
    let town = |([x, y], at): ([f64; 2], u32)| {
        feature(
            json!({"name": "Atoll", "population": 90 * at}),
            "Point",
            json!([x + 0.1, y]),
        )
    };
    let towns: Vec<_> = atolls.into_iter().zip(1..).map(town).collect();
    assert_eq!(
        render(&towns, &[&["--auto"]]).report["chosen"].get("basemap"),
        None
    );
}

#[test]
fn an_island_on_the_antimeridian_floods_no_sea_at_any_size() {
    let seas = [[-20.0, -40.0], [80.0, -40.0], [-140.0, 30.0], [0.0, 75.0]];
    let points = [&seas[..], &[[60.0, -78.0], [100.0, 62.0]]].concat();
    for bbox in ["-180,-85,180,85", "-179,-85,180,85"] {
        for size in ["200", "500", "900", "1400"] {
            let flags = ["--basemap", "land", "--bbox", bbox, "--size", size];
            let (_, colors) = ground_under(&points, &flags);
            assert_eq!(colors, [SEA, SEA, SEA, SEA, LAND, LAND], "{bbox} {size}");
        }
    }
}

#[test]
fn the_locator_of_a_polar_map_is_mostly_sea() {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(&[point("Base", 0.0, -80.0)]));
    let flags = "in.geojson --crs EPSG:3031 --bbox -180,-90,180,-55 --size 900 --locator";
    let (_, svg) = draw_in(&scratch, &[&words(flags)]);

    let [left, top, right, bottom] = first_box(&svg, "locator").map(|side| side as u32);
    let picture = picture(&scratch, "a.png");
    let pixels = (left..right).flat_map(|x| (top..bottom).map(move |y| (x, y)));
    let colors = pixels.map(|(x, y)| color_at(&picture, x, y));
    let sea = colors.filter(|[red, _, blue, _]| blue > red).count() as u32;
    assert!(2 * sea > (right - left) * (bottom - top), "{sea}");
}
