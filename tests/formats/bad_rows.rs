//! One bad row costs one row, no row vanishes, and a message names the true cause.

use super::containers::edited_atlas;
use super::*;

#[test]
fn a_coordinate_that_cannot_be_degrees_costs_its_row_the_geometry() {
    let text =
        "name,latitude,longitude\nAlder,44.97,-93.26\nCedar,44.937,-93201\nDogwood,44.85,-93.47\n";
    let found = read_bytes("a.csv", text, &[])
        .saying(&["kept without geometry: feature 2, line 3 at (-93201, 44.937)"]);
    assert_eq!(
        found.coordinates(),
        json!([[-93.26, 44.97], null, [-93.47, 44.85]])
    );
    assert_eq!(found.column("name"), json!(["Alder", "Cedar", "Dogwood"]));

    let scratch = Scratch::new();
    scratch.write("a.csv", text);
    scratch
        .run(&["render", "a.csv", "-o", "a.svg"])
        .expect(0, &["line 3", "2 of 3 labels placed"]);
    scratch
        .run(&[
            "render",
            "a.csv",
            "--where",
            "name != 'Cedar'",
            "-o",
            "a.svg",
        ])
        .expect(0, &["2 of 2"]);
    scratch.run(&["info", "a.csv"]).expect(0, &["line 3"]);

    let first = read_bytes(
        "a.csv",
        "name,lon,lat\nA,-999,-999\nB,7,46\nC,8,147\nD,9,47\n",
        &[],
    );
    assert_eq!(
        first.saying(&["line 2", "1 more"]).coordinates(),
        json!([null, [7.0, 46.0], null, [9.0, 47.0]])
    );
}

#[test]
fn a_layer_that_is_not_in_degrees_is_still_refused_before_anything_is_printed() {
    for (rows, remedy) in [
        ("46.9,7.4\n35.7,139.7\n", "--swap-xy"),
        ("0,0\n2600000,1200000\n", "--input-crs"),
    ] {
        let scratch = Scratch::new();
        scratch.write("a.csv", format!("lon,lat\n{rows}"));
        scratch.fail(&["convert", "a.csv", "a.shp"], 1, &["line 3", remedy]);
        scratch.fail(&["render", "a.csv", "-o", "a.svg"], 1, &["line 3", remedy]);
    }
    let scratch = Scratch::new();
    scratch.write("a.csv", "lon,lat\n2600000,1200000\n2600001,1200001\n");
    assert!(
        scratch
            .fail(
                &["convert", "a.csv", "-", "--to", "geojsonl"],
                1,
                &["--input-crs"]
            )
            .stdout
            .is_empty()
    );
}

#[test]
fn a_longitude_from_a_panned_web_map_comes_round() {
    let features = [
        feature(json!({}), point(373.0, 52.4)),
        feature(json!({}), point(13.4, 52.5)),
    ];
    let found =
        read_bytes("a.geojson", collection(&features), &[]).saying(&["round the world: feature 1"]);
    assert_eq!(found.coordinates(), json!([[13.0, 52.4], [13.4, 52.5]]));
}

#[test]
fn a_row_with_too_many_cells_keeps_its_values_and_spoils_no_type() {
    let text = "name,n,lon,lat\nA,1,1,2\nB, north,2,3,4\nC,3,5,6\n";
    let found = read_bytes("a.csv", text, &[]).saying(&["line 3 has 5 cells"]);
    assert_eq!(found.coordinates(), json!([[1.0, 2.0], null, [5.0, 6.0]]));
    assert_eq!(
        (found.column("name"), found.column("n")),
        (json!(["A", "B", "C"]), json!([1, "north", 3]))
    );
}

#[test]
fn a_bad_geometry_costs_one_feature_in_every_format() {
    for bad in [
        json!({"type": "Point", "coordinates": [7]}),
        json!({"type": "Point", "coordinates": ["east", 46]}),
        json!({"type": "Polygon", "coordinates": [[7, 46], [[8, 47]], {}]}),
        json!({"type": "Circle", "coordinates": [7, 46]}),
        json!({"type": "GeometryCollection", "geometries": [{"type": "Point"}]}),
        json!({"coordinates": [7, 46]}),
        json!("POINT (7 46)"),
        json!([7, 46]),
    ] {
        let lines = [
            feature(json!({"n": 1}), point(1.0, 2.0)),
            feature(json!({"n": 2}), bad),
        ]
        .map(|own| own.to_string());
        let found = read_bytes("a.geojsonl", lines.join("\n"), &[]).saying(&["feature 2 (line 2"]);
        assert_eq!(
            (found.coordinates(), found.column("n")),
            (json!([[1.0, 2.0], null]), json!([1, 2]))
        );
    }

    let scratch = edited_atlas("UPDATE towns SET geom = x'4750' WHERE name = 'Genève'");
    let found =
        read(&scratch, "atlas.gpkg", &["--layer", "towns"]).saying(&["kept without it: feature 2"]);
    assert_eq!(
        (&found.coordinates()[1], &found.column("name")[1]),
        (&Value::Null, &json!("Genève"))
    );

    let scratch = Scratch::new();
    let line = json!({"type": "LineString", "coordinates": [[1.0, 2.0], [3.0, 4.0]]});
    scratch.write(
        "a.geojson",
        collection(&[1, 2].map(|n| feature(json!({"n": n}), line.clone()))),
    );
    scratch.succeed(&["convert", "a.geojson", "a.shp"]);
    let mut shp = scratch.read("a.shp");
    // The first record's count of points.
    shp[148] = 200;
    scratch.write("a.shp", shp);
    let found = read(&scratch, "a.shp", &[]).saying(&["kept without it: feature 1"]);
    assert_eq!(
        (found.coordinates(), found.column("n")),
        (json!([null, line["coordinates"]]), json!([1, 2]))
    );
}

#[test]
fn no_row_of_data_becomes_the_header() {
    let text = "name,flat,road,Koord1,Koord2\nAlder,4,7,8.51,47.31\nCedar,2E,N11,8.53,47.33\nElder,3,9,8.55,47.35\n";
    refused("a.csv", text, 1, &["\"Koord1\", \"Koord2\""]);
    let found = read_bytes(
        "a.csv",
        text,
        &["--x-field", "Koord1", "--y-field", "Koord2"],
    );
    assert_eq!(found.column("name"), json!(["Alder", "Cedar", "Elder"]));
    refused(
        "a.csv",
        "name,a,b,n\nAlder,X,Y,4\nBirch,1,2,3\n",
        1,
        &["\"name\", \"a\""],
    );

    for column in ["geometry", "where"] {
        let found = read_bytes(
            "a.csv",
            format!("name,{column}\nBern,unknown\nThun,POINT (7 46)\n"),
            &[],
        );
        assert_eq!(
            found.saying(&["line 2"]).column("name"),
            json!(["Bern", "Thun"])
        );
    }
    let found = read_bytes("a.csv", "Towns\noutline,name\nPOINT (7 46),Thun\n", &[]);
    assert_eq!(found.column("name"), json!(["Thun"]));
    read_bytes("a.csv", "site,Bern\nheight,540\nlon,lat\n7,46\n", &[])
        .saying(&["2 rows above it may hold data"]);
}

#[test]
fn curves_and_surfaces_are_read_from_wkt() {
    let text = "WKT,name
\"CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))\",round
\"CIRCULARSTRING (0 0,1 1,2 0)\",arc
\"COMPOUNDCURVE Z (CIRCULARSTRING Z (0 0 1,1 1 1,2 0 1),(2 0 1,3 0 1))\",joined
\"MULTISURFACE (((0 0,1 1,2 0,0 0)),CURVEPOLYGON EMPTY)\",surface
\"GEOMETRYCOLLECTION (POINT (1 2),TRIANGLE ((0 0,1 1,2 0,0 0)))\",both
";
    let found = read_bytes("a.csv", text, &[]).saying(&["arcs"]);
    let kinds: Value = found
        .features
        .iter()
        .map(|feature| feature["geometry"]["type"].clone())
        .collect();
    assert_eq!(
        kinds,
        json!([
            "Polygon",
            "LineString",
            "LineString",
            "MultiPolygon",
            "GeometryCollection"
        ])
    );
    let arc: Vec<[f64; 2]> = serde_json::from_value(found.coordinates()[1].clone()).unwrap();
    assert!(
        arc.len() == 46
            && arc
                .iter()
                .all(|[x, y]| ((x - 1.0).hypot(*y) - 1.0).abs() < 1e-9)
    );
    assert_eq!(found.coordinates()[2][46], json!([3.0, 0.0, 1.0]));
}

#[test]
fn a_pair_in_one_column_is_read_in_the_order_that_is_proved_or_told() {
    for (header, cell, flags) in [
        ("coordinates", "(37.5, 128.0)", &[][..]),
        ("location", "[128.0,37.5]", &[]),
        ("Position", "37°30'N 128°0'E", &[]),
        ("geo_point", "37,5; 128", &["--swap-xy"]),
    ] {
        let found = read_bytes("a.csv", format!("name,{header}\nA,\"{cell}\"\n"), flags)
            .saying(&["are read as l"]);
        assert_eq!(found.coordinates(), json!([[128.0, 37.5]]), "{cell}");
    }

    let either = "name,coords\nBern,\"46.9, 7.4\"\n";
    refused("a.csv", either, 2, &["either order", "--swap-xy"]);
    assert_eq!(
        read_bytes("a.csv", either, &["--swap-xy"]).coordinates(),
        json!([[7.4, 46.9]])
    );
    assert_eq!(
        read_bytes("a.csv", either.replace("coords", "LatLng"), &[]).coordinates(),
        json!([[7.4, 46.9]])
    );
    let told = read_bytes(
        "a.csv",
        either,
        &["--x-field", "coords", "--y-field", "coords"],
    );
    assert_eq!(told.coordinates(), json!([[46.9, 7.4]]));
}

#[test]
fn a_loggers_hemispheres_count() {
    for text in [
        "INDEX,LATITUDE N/S,LONGITUDE E/W\n1,49.07N,125.76W\n",
        "LATITUDE,N/S,LONGITUDE,E/W\n49.07,N,125.76,W\n",
        "GPSLatitudeRef,Latitude,GPSLongitudeRef,Longitude\nNorth,49.07,West,125.76\n",
    ] {
        assert_eq!(
            read_bytes("a.csv", text, &[]).coordinates(),
            json!([[-125.76, 49.07]]),
            "{text}"
        );
    }
}

#[test]
fn a_stray_byte_garbles_no_name() {
    for (sound, broken) in [
        ("Würzburg München", "Köln"),
        ("Würzburg", "München Köln Görlitz"),
    ] {
        let rows = |names: &str| {
            names
                .split(' ')
                .map(|name| format!("{name},9,50\n"))
                .collect::<String>()
        };
        let bytes = [
            format!("name,lon,lat\n{}", rows(sound)).into_bytes(),
            western(&rows(broken)),
        ]
        .concat();
        let names: Vec<_> = sound.split(' ').chain(broken.split(' ')).collect();
        assert_eq!(
            read_bytes("a.csv", bytes, &[])
                .saying(&["windows-1252"])
                .column("name"),
            json!(names)
        );
    }
}

#[test]
fn careless_rings_are_read_as_they_were_meant() {
    let found = read(&Scratch::new(), &sample("hole_over_edge.shp"), &[]);
    let rings: Vec<Vec<[f64; 2]>> = serde_json::from_value(found.coordinates()[0].clone()).unwrap();
    let edges = rings.iter().flat_map(|ring| ring.windows(2));
    let area: f64 = edges
        .map(|edge| (edge[0][0] * edge[1][1] - edge[1][0] * edge[0][1]) / 2.0)
        .sum();
    assert!((area - 94.0).abs() < 0.01, "{area}");

    let found = read(&Scratch::new(), &sample("part-starts-at-1.shp"), &[])
        .saying(&["start at point 0", "shape 1"]);
    assert_eq!(
        found.coordinates(),
        json!([[[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]]])
    );
}

#[test]
fn a_view_may_call_the_standards_functions_and_another_is_named() {
    let scratch = edited_atlas(
        "CREATE VIEW west AS SELECT geom, ST_MinX(geom) AS x, ST_SRID(geom) AS srid FROM towns WHERE NOT ST_IsEmpty(geom);
         CREATE VIEW wide AS SELECT ST_Buffer(geom, 1) AS geom FROM towns;
         INSERT INTO gpkg_contents (table_name, data_type) VALUES ('west', 'features'), ('wide', 'features');
         INSERT INTO gpkg_geometry_columns VALUES ('west', 'geom', 'POINT', 4326, 0, 0), ('wide', 'geom', 'POINT', 4326, 0, 0);",
    );
    let found = read(&scratch, "atlas.gpkg", &["--layer", "west"]);
    assert_eq!(
        found.features[0]["properties"],
        json!({"x": 8.5417, "srid": 4326})
    );
    assert_eq!(
        scratch
            .succeed(&["info", "atlas.gpkg", "--layer", "west", "--json"])
            .json()["fields"][0]["type"],
        "real"
    );
    let said = scratch
        .fail(
            &["info", "atlas.gpkg", "--layer", "wide"],
            1,
            &["needs ST_Buffer"],
        )
        .stderr;
    assert!(!said.contains("damaged"), "{said}");
}

#[test]
fn an_old_flatgeobuf_is_named_by_its_version() {
    refused("a.fgb", sample_bytes("version-2.fgb"), 1, &["version 2"]);
}

#[test]
fn only_a_sequence_has_record_separators() {
    let scratch = Scratch::with_towns();
    for (file, start) in [("a.geojsons", "\u{1e}{"), ("a.geojsonl", "{")] {
        scratch.succeed(&["convert", "towns.csv", file]);
        assert_eq!(
            scratch
                .text(file)
                .lines()
                .filter(|line| line.starts_with(start))
                .count(),
            3
        );
        assert_eq!(read(&scratch, file, &[]).features.len(), 3);
    }
}

#[test]
fn a_flag_that_a_file_has_no_use_for_is_named() {
    let flags = [
        "--encoding",
        "latin1",
        "--x-field",
        "a",
        "--y-field",
        "b",
        "--raw-cells",
    ];
    read(&Scratch::new(), &sample("towns.fgb"), &flags).saying(&[
        "--encoding has no",
        "--y-field have no",
        "--raw-cells has no",
    ]);
}

#[test]
fn a_feature_that_is_no_json_object_costs_one_row() {
    let good = |name: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{{"type":"Point","coordinates":[7,47]}}}}"#
        )
    };
    let (first, last) = (good("A"), good("B"));
    let collection = format!(r#"{{"type":"FeatureCollection","features":[{first},null,{last}]}}"#);
    let lines = format!("{first}\n{{\"type\":\"Feature\",\"prop\n{last}\n");
    for (name, text) in [("a.geojson", collection), ("a.geojsonl", lines)] {
        assert_eq!(
            read_bytes(name, text, &[])
                .saying(&["feature 2 (line"])
                .column("name"),
            json!(["A", null, "B"])
        );
    }

    let cut = read_bytes("a.geojson", good(r"\ud83d\ude00 \\ud83d \ud83d"), &[])
        .saying(&["middle of a character"]);
    assert_eq!(cut.column("name"), json!(["😀 \\ud83d \u{fffd}"]));
}

#[test]
fn rows_that_a_stray_quote_swallows_are_named() {
    let table = "name,lon,lat\nAlder,7,47\n\"Birch,8,47\nCedar,9,47\n\"Dogwood\",9,48\n";
    read_bytes("a.csv", table, &[]).saying(&["line 5", "stray quote"]);
    assert!(
        !read_bytes("a.csv", "name,lon,lat\n\"Bern,\nold town\",7,47\n", &[])
            .said
            .contains("quote")
    );
}

#[test]
fn one_slip_does_not_decide_the_order_of_pairs() {
    refused(
        "a.csv",
        "name,location\nA,\"47.1, 8.2\"\nB,\"146.9, 7.4\"\nC,\"46.5, 7.1\"\n",
        2,
        &["either order"],
    );
}

#[test]
fn no_character_ends_a_table_early() {
    let table = "name,lon,lat\n\"A\n\u{fdd0}\",7,47\n\u{fdd0}\nB,8,47\n";
    assert_eq!(
        read_bytes("a.csv", table, &[]).column("name"),
        json!(["A\n\u{fdd0}", "\u{fdd0}", "B"])
    );
    let last = read_bytes("a.csv", "lon,lat,name\n7,47,\"A\n\u{fdd0}\"", &[]);
    assert_eq!(last.column("name"), json!(["A\n\u{fdd0}"]));
}
