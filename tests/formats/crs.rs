//! A CRS on its way through files.

use super::*;

#[test]
fn a_crs_survives_every_format_that_can_name_one() {
    let custom = "+proj=laea +lat_0=47 +lon_0=8 +ellps=bessel +towgs84=674,15,405 +units=us-ft";
    for crs in [
        "EPSG:2056",
        "EPSG:3857",
        "ESRI:54030",
        "EPSG:27572",
        "+proj=eqearth +lon_0=150",
        custom,
    ] {
        for file in ["a.shp", "a.gpkg", "a.fgb", "a.geojson"] {
            let scratch = Scratch::new();
            scratch.succeed(&["convert", &sample("towns.csv"), file, "--crs", crs]);
            let name = scratch.succeed(&["info", file, "--json"]).json()["crs"].take();
            assert!(
                crs.starts_with('+') || name == crs,
                "{crs} in {file} became {name}"
            );
            let [x, y]: [f64; 2] =
                serde_json::from_value(read(&scratch, file, &[]).coordinates()[0].take()).unwrap();
            assert!(
                (x - 8.5417).hypot(y - 47.3769) < 1e-6,
                "{crs} in {file}: {x}, {y}"
            );
        }
    }
}

#[test]
fn a_projection_that_cannot_be_computed_can_still_be_copied() {
    let prj = r#"PROJCS["Odd",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Craster_Parabolic"],UNIT["Meter",1]]"#;
    let scratch = shapefile::Parts::towns()
        .edit("prj", |bytes| *bytes = prj.into())
        .save();
    scratch.fail(
        &["convert", "towns.shp", "a.geojson"],
        1,
        &["Craster_Parabolic", "--crs keep"],
    );
    scratch.succeed(&["convert", "towns.shp", "a.gpkg"]);
    scratch.succeed(&["convert", "a.gpkg", "a.shp"]);
    assert_eq!(scratch.text("a.prj"), prj);
}

#[test]
fn an_unreadable_prj_is_reported_and_passed_over() {
    let scratch = shapefile::Parts::towns()
        .edit("prj", |bytes| *bytes = b"Projection UTM\nZone 10".into())
        .save();
    assert_eq!(
        read(&scratch, "towns.shp", &[])
            .saying(&["Projection UTM", "--input-crs"])
            .coordinates()[0],
        json!([8.5417, 47.3769])
    );
}

#[test]
fn a_feature_that_has_no_image_is_kept_and_reported() {
    let found = read_bytes("a.csv", "lon,lat\n0,0\n179,0\n", &["--crs", "+proj=ortho"])
        .saying(&["feature 2", "without geometry"]);
    assert_eq!(found.coordinates(), json!([[0.0, 0.0], null]));
}

#[test]
fn a_line_across_the_antimeridian_is_reported() {
    let line = "WKT\n\"LINESTRING (-9000 0,9000 0)\"\n";
    read_bytes("a.csv", line, &["--input-crs", "+proj=merc +lon_0=180"])
        .saying(&["antimeridian", "feature 1"]);
}

#[test]
fn an_uncertain_datum_is_reported() {
    read_bytes("a.csv", "x,y\n-80,35\n", &["--input-crs", "EPSG:4267"])
        .saying(&["warning", "datum"]);
}

#[test]
fn an_angle_may_have_a_degree_sign_but_no_other_symbol() {
    let (scratch, towns) = (Scratch::new(), sample("towns.csv"));
    let placed = |angle: &str| {
        read(
            &scratch,
            &towns,
            &["--crs", &format!("+proj=laea +lon_0={angle}")],
        )
        .coordinates()
    };
    assert_eq!(placed("2°30'E"), placed("2d30'E"));
    scratch.fail(
        &[
            "convert",
            &towns,
            "a.shp",
            "--crs",
            "+proj=laea +lon_0=2d3²0'",
        ],
        2,
        &["+lon_0", "give a number"],
    );
}

#[test]
fn the_edge_of_a_world_projection_comes_back() {
    let rows: String = (-88..=88)
        .map(|latitude| format!("180,{latitude}.3\n-180,{latitude}.7\n"))
        .collect();
    for crs in ["ESRI:54030", "ESRI:54009", "EPSG:8857"] {
        let scratch = Scratch::new();
        scratch.write("edge.csv", format!("lon,lat\n{rows}"));
        scratch.succeed(&["convert", "edge.csv", "a.shp", "--crs", crs]);
        let points: Vec<[f64; 2]> =
            serde_json::from_value(read(&scratch, "a.shp", &[]).coordinates()).unwrap();
        assert!(
            points.iter().all(|[x, _]| (x.abs() - 180.0).abs() < 0.1),
            "{crs}"
        );
    }
}

#[test]
fn the_prj_that_old_gdal_wrote_for_web_mercator_is_web_mercator() {
    let prj = r#"PROJCS["WGS_84_Pseudo_Mercator",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.017453292519943295]],PROJECTION["Mercator"],PARAMETER["central_meridian",0],PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["Meter",1],PARAMETER["standard_parallel_1",0.0]]"#;
    let scratch = Scratch::new();
    scratch.succeed(&[
        "convert",
        &sample("towns.csv"),
        "a.shp",
        "--crs",
        "EPSG:3857",
    ]);
    scratch.write("a.prj", prj);
    let [x, y]: [f64; 2] =
        serde_json::from_value(read(&scratch, "a.shp", &[]).coordinates()[0].take()).unwrap();
    assert!((x - 8.5417).hypot(y - 47.3769) < 1e-9, "{x}, {y}");
}

#[test]
fn a_code_that_cannot_be_computed_reaches_the_prj_through_any_format() {
    let scratch = Scratch::new();
    scratch.succeed(&[
        "convert",
        &sample("towns.csv"),
        "a.gpkg",
        "--input-crs",
        "EPSG:6247",
    ]);
    scratch.succeed(&["convert", "a.gpkg", "a.fgb"]);
    scratch.succeed(&["convert", "a.fgb", "a.shp"]);
    let prj = scratch.text("a.prj");
    assert!(
        prj.contains("IGAC_Plano_Cartesiano") && prj.contains("2550"),
        "{prj}"
    );
    assert_eq!(
        scratch.succeed(&["info", "a.shp", "--json"]).json()["crs"],
        "EPSG:6247"
    );
}

#[test]
fn a_position_outside_its_datums_region_is_reported() {
    read_bytes(
        "a.csv",
        "x,y\n16,48\n30,50\n",
        &["--input-crs", "EPSG:4312"],
    )
    .saying(&["datum", "outside the region"]);
}

#[test]
fn a_target_that_cannot_be_computed_is_named_as_the_cause() {
    let convert = [
        "convert",
        &fixture("formats/towns.csv"),
        "a.shp",
        "--crs",
        "ESRI:54025",
    ];
    Scratch::new().fail(
        &convert,
        1,
        &["this form of \"omerc\"", "give --crs another"],
    );
}

#[test]
fn a_prj_in_wkt_2_is_warned_of() {
    let wkt = r#"PROJCRS["Site",BASEGEOGCRS["WGS 84",DATUM["World Geodetic System 1984",
        ELLIPSOID["WGS 84",6378137,298.257223563]]],CONVERSION["Site",METHOD["Site projection"]],
        CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["metre",1]]"#;
    let convert = [
        "convert",
        &fixture("formats/towns.csv"),
        "a.shp",
        "--input-crs",
        wkt,
    ];
    Scratch::new().run(&convert).expect(0, &["only in WKT 2"]);
}

#[test]
fn a_table_takes_its_crs_from_a_prj_whatever_is_printed_before_the_wkt() {
    let scratch = Scratch::new();
    scratch.succeed(&[
        "convert",
        &fixture("formats/towns.csv"),
        "grid.shp",
        "--crs",
        "EPSG:32632",
    ]);
    let wkt = scratch.text("grid.prj");
    scratch.write("a.csv", "x,y\n500000,5538630.7\n");
    for preamble in ["", "ESRI::", "# UTM (north)\n", "OGC WKT:\n"] {
        scratch.write("a.prj", format!("{preamble}{wkt}"));
        assert_eq!(
            scratch.succeed(&["info", "a.csv", "--json"]).json()["crs"],
            "EPSG:32632",
            "{preamble}"
        );
    }

    let misspelt = wkt.replace("PROJCS", "PROJCZ");
    scratch.fail(
        &["info", "a.csv", "--input-crs", &misspelt],
        2,
        &["cannot use the CRS"],
    );
    // Now the .prj is the Shapefile's.
    std::fs::copy(scratch.path("a.csv"), scratch.path("grid.csv")).unwrap();
    assert_eq!(
        scratch.succeed(&["info", "grid.csv", "--json"]).json()["crs"],
        Value::Null
    );
}

#[test]
fn a_term_is_read_in_projs_spellings_or_named() {
    let project = |terms: &str| {
        let crs = format!("+proj=laea {terms}");
        Scratch::new().run(&[
            "convert",
            &fixture("formats/towns.csv"),
            "-",
            "--to",
            "csv",
            "--crs",
            &crs,
        ])
    };
    let plain = project("+lat_0=47.5 +to_meter=0.25").expect(0, &[]);
    assert_eq!(project("+lat_0=47d30 +to_meter=1/4").stdout, plain.stdout);
    project("+lat_0=north").expect(2, &["+lat_0 is \"north\""]);
}
