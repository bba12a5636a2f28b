//! Distinct values stay distinct, declared types and systems are honoured, and keys can be used.

use super::containers::edited_atlas;
use super::*;

fn table(cells: &[&str]) -> String {
    cells.iter().fold("lon,lat,v\n".into(), |text, cell| {
        format!("{text}7.5,46.5,\"{cell}\"\n")
    })
}

#[test]
fn cells_that_would_be_one_number_stay_text() {
    for cells in [
        &["2.1", "2.10", "3.0"][..],
        &["3", "3.0"],
        &["0.1234567890123456781", "0.1234567890123456782"],
    ] {
        let found =
            read_bytes("a.csv", table(cells), &[]).saying(&["would be the same number", "v=real"]);
        assert_eq!(found.column("v"), json!(cells));
    }
    for (cells, numbers) in [
        (["2.50", "3.00", "2.50"], [2.5, 3.0, 2.5]),
        (["1.50", "2.25", "3"], [1.5, 2.25, 3.0]),
    ] {
        assert_eq!(
            read_bytes("a.csv", table(&cells), &[]).column("v"),
            json!(numbers)
        );
    }
}

#[test]
fn thousands_beside_decimal_points_need_no_warning() {
    let found = read_bytes("a.csv", table(&["1,004", "12"]), &[]);
    assert!(
        found.column("v") == json!([1004, 12]) && !found.said.contains("warning"),
        "{}",
        found.said
    );
}

#[test]
fn a_csvt_gives_the_types_and_the_position() {
    let csv = "a,b,code,zip,size,open,day\n8,47,2.1,01067,3,1,2024/02/29\n";
    let csvt = "CoordX,CoordY,\"String(5)\",Integer(5),\"Real(10.2)\",Integer(Boolean),Date\r\n";
    let properties =
        json!({"code": "2.1", "zip": 1067, "size": 3.0, "open": true, "day": "2024-02-29"});
    let expected = [feature(properties, point(8.0, 47.0))];
    let scratch = Scratch::new();
    scratch.write("a.csv", csv);
    scratch.write("a.csvt", csvt);
    read(&scratch, "a.csv", &[]).assert_is(&expected, "loose");
    read_bytes(
        "a.zip",
        zipped(&[("a.csv", csv.into()), ("a.csvt", csvt.into())]),
        &[],
    )
    .assert_is(&expected, "zipped");
    assert_eq!(
        read(&scratch, "a.csv", &["--field-type", "zip=text"]).column("zip"),
        json!(["01067"])
    );
}

#[test]
fn a_csvt_that_does_not_fit_loses_no_value() {
    let scratch = Scratch::new();
    scratch.write("a.csv", table(&["1", "two"]));
    for (csvt, words) in [
        ("Real,Real,Integer", "\"two\" in line 3"),
        ("Real,Real", "2 types for 3 columns"),
    ] {
        scratch.write("a.csvt", csvt);
        assert_eq!(
            read(&scratch, "a.csv", &[]).saying(&[words]).column("v"),
            json!(["1", "two"])
        );
    }
}

#[test]
fn a_field_can_be_given_its_type() {
    for (kind, cells, expected) in [
        ("text", ["2.50", "NA"], json!(["2.50", "NA"])),
        ("real", ["2.1", "2.10"], json!([2.1, 2.1])),
        ("integer", ["01067", "1,200"], json!([1067, 1200])),
        ("boolean", ["yes", "0"], json!([true, false])),
        (
            "date",
            ["29.2.2024", "20240301"],
            json!(["2024-02-29", "2024-03-01"]),
        ),
    ] {
        assert_eq!(
            read_bytes(
                "a.csv",
                table(&cells),
                &["--field-type", &format!("V={kind}")]
            )
            .column("v"),
            expected
        );
    }

    let mixed = points_with(json!([{"a": 1}, {"a": 2, "b": "7"}, {"b": "seven"}]));
    let found = read_bytes(
        "a.geojson",
        mixed,
        &["--field-type", "a=text", "--field-type", "b=integer"],
    );
    assert_eq!(
        (found.column("a"), found.column("b")),
        (json!(["1", "2", null]), json!([null, 7, null]))
    );
    found.saying(&["\"seven\" in feature 3"]);
}

#[test]
fn a_type_that_cannot_be_meant_is_an_error() {
    let scratch = Scratch::with_towns();
    for command in [
        &["convert", "towns.csv", "a.gpkg"][..],
        &["info", "towns.csv"],
        &["render", "towns.csv", "-o", "a.svg"],
    ] {
        for (given, code, words) in [
            ("pop", 2, "NAME=TYPE"),
            ("pop=money", 2, "integer"),
            ("size=text", 1, "name, pop"),
            ("name=date", 1, "line 2"),
        ] {
            scratch.fail(
                &[command, &["--field-type", given]].concat(),
                code,
                &[words],
            );
        }
    }
    assert_eq!(scratch.list("."), ["towns.csv"]);
}

#[test]
fn a_type_reaches_the_labels_from_a_flag_or_a_map_file() {
    let scratch = Scratch::new();
    scratch.write("a.csv", table(&["2.50"]));
    scratch.write(
        "map.toml",
        "[[layer]]\nsource = 'a.csv'\nfield-type = ['v=text']\n",
    );
    for input in [
        &["map.toml"][..],
        &[
            &fixture("switzerland.geojson"),
            "a.csv",
            "--field-type",
            "v=text",
        ],
    ] {
        scratch.succeed(&[&["render"], input, &["--label", "v", "-o", "a.geojson"]].concat());
        assert_eq!(
            scratch.json("a.geojson")["features"][0]["properties"]["lbl_text"],
            "2.50"
        );
    }
}

#[test]
fn ids_of_twenty_digits_and_more_stay_apart() {
    let ids = ["12345678901234567891", "12345678901234567892", "7"];
    for decimals in [0, 2] {
        let scratch = Scratch::with_towns();
        scratch.succeed(&["convert", "towns.csv", "a.shp"]);
        let mut dbf = [
            &[3, 120, 1, 1, 3, 0, 0, 0, 65, 0, 21, 0][..],
            &[0; 20],
            b"PARCEL\0\0\0\0\0N\0\0\0\0",
        ]
        .concat();
        dbf.extend([&[20, decimals][..], &[0; 14], b"\r"].concat());
        dbf.extend(ids.iter().flat_map(|id| format!(" {id:>20}").into_bytes()));
        scratch.write("a.dbf", dbf);
        assert_eq!(read(&scratch, "a.shp", &[]).column("PARCEL"), json!(ids));
    }

    let scratch = Scratch::new();
    let long = "1234567890123456789012345";
    scratch.write(
        "a.geojson",
        format!(
            r#"{{"type":"Feature","id":{long}1,"properties":{{"a":{long}2}},"geometry":null}}"#
        ),
    );
    for file in ["a.geojson", "a.gpkg", "a.fgb"] {
        scratch.run(&["convert", "a.geojson", file]);
        let copy = String::from_utf8(
            scratch
                .succeed(&["convert", file, "-", "--to", "geojsonl"])
                .stdout,
        )
        .unwrap();
        assert!(
            copy.contains(&format!(r#""id":{long}1,"properties":{{"a":{long}2}}"#)),
            "{file}: {copy}"
        );
    }

    scratch.write(
        "b.geojson",
        points_with(json!([{"a": 9007199254740993_i64}, {"a": 0.5}])),
    );
    scratch
        .run(&["convert", "b.geojson", "b.gpkg"])
        .expect(0, &["text is written in \"a\""]);
    assert_eq!(
        read(&scratch, "b.gpkg", &[]).column("a"),
        json!(["9007199254740993", "0.5"])
    );
}

#[test]
fn a_named_key_is_a_field_and_becomes_the_key_again() {
    let scratch = edited_atlas("ALTER TABLE towns RENAME COLUMN fid TO town_no");
    let run = |command: &str, flags: &[&str]| {
        scratch.succeed(&[&[command, "atlas.gpkg", "--layer", "towns"], flags].concat())
    };
    let csv = run(
        "convert",
        &[
            "-",
            "--to",
            "csv",
            "--where",
            "town_no = 2",
            "--select",
            "town_no,name",
        ],
    )
    .stdout;
    assert_eq!(
        String::from_utf8(csv).unwrap(),
        "longitude,latitude,town_no,name\n6.1432,46.2044,2,Genève\n"
    );

    run("convert", &["copy.gpkg"]);
    assert_eq!(
        scratch.query(
            "copy.gpkg",
            "SELECT name FROM pragma_table_info('copy') WHERE pk"
        ),
        ["town_no"]
    );
    assert_eq!(
        read(&scratch, "copy.gpkg", &[]).column("town_no"),
        json!([1, 2, 3])
    );
    run("render", &["--label", "No. {town_no}", "-o", "a.geojson"]);
    assert_eq!(
        scratch.json("a.geojson")["features"][2]["properties"]["lbl_text"],
        "No. 3"
    );
}

#[test]
fn any_id_can_be_used_as_a_field() {
    let flags = ["--layer", "towns", "--where", "fid > 1", "--select", "fid"];
    assert_eq!(
        read_bytes("a.gpkg", sample_bytes("atlas.gpkg"), &flags).column("fid"),
        json!([2, 3])
    );

    let scratch = Scratch::new();
    let with_id = |id: &str| json!({"type": "Feature", "id": id, "properties": {"name": "id"}, "geometry": point(7.0, 46.0)});
    scratch.write("a.geojson", collection(&["CHE", "DEU"].map(with_id)));
    let found = read(
        &scratch,
        "a.geojson",
        &["--where", "id = 'DEU' and name = \"id\"", "--select", "id"],
    );
    assert_eq!(found.column("id"), json!(["DEU"]));
    scratch.succeed(&[
        "render",
        "a.geojson",
        "--label",
        "id",
        "--color-by",
        "id",
        "--legend",
        "-o",
        "b.geojson",
    ]);
    assert_eq!(
        read(&scratch, "b.geojson", &[]).column("lbl_text"),
        json!(["CHE", "DEU"])
    );
}

#[test]
fn an_srid_counts_in_binary_as_in_text() {
    for cell in [
        "01010000200808000000000000 20D64341 00000000804F3241".replace(' ', ""),
        "SRID=2056;POINT(2600000 1200000)".into(),
    ] {
        let scratch = Scratch::new();
        scratch.write("a.csv", format!("name,geom\nBern,{cell}\n"));
        let info = scratch.succeed(&["info", "a.csv", "--json"]).json();
        assert_eq!(
            (&info["crs"], &info["extent"]),
            (&json!("EPSG:2056"), &json!([2.6e6, 1.2e6, 2.6e6, 1.2e6]))
        );
    }
}

#[test]
fn what_is_declared_plain_is_not_drawn_as_degrees() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&["convert", "towns.csv", "site.shp"]);
    scratch.write("site.prj", r#"LOCAL_CS["Site",UNIT["metre",1]]"#);
    scratch.write("far.csv", "name,lon,lat\nA,500,700\nB,900,100\n");
    scratch.fail(&["render", "far.csv", "-o", "a.svg"], 1, &["`none`"]);
    for input in [
        &[&sample("cartesian.gpkg")[..]][..],
        &["site.shp"],
        &["far.csv", "--input-crs", "none"],
    ] {
        let report = scratch
            .succeed(&[&["render"], input, &["-o", "a.svg", "--report", "-"]].concat())
            .json();
        assert_eq!(report["crs"], "none", "{input:?}");
    }
}

#[test]
fn the_label_is_the_features_own_name() {
    let airports = "iata,airport,city,lat,long\nORD,O'Hare,Chicago,42,-88\nMDW,Midway,Chicago,41,-87\nATL,Hartsfield,Atlanta,33,-84\n";
    let photos = "documents,asset_numb,lon,lat\n../photos/55/a1.jpg,BIKE970,153,-28\n../photos/56/b2.jpg,BIKE971,154,-28\n";
    for (text, field) in [(airports, "airport"), (photos, "asset_numb")] {
        let scratch = Scratch::new();
        scratch.write("a.csv", text);
        assert_eq!(
            scratch.succeed(&["info", "a.csv", "--json"]).json()["label_field"],
            field
        );
    }
}
