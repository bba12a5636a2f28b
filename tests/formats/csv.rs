//! Tables as spreadsheets and people save them.

use super::*;

const GERMAN: &str = "name;höhe;area;code;lake;listed;Länge;Breite
Zürich;408;87,88;08001;TRUE;2021-03-04;8,5417;47,3769
Genève;375;15,93;01201;TRUE;;6,1432;46,2044
Delémont, Jura;;21,99;02800;FALSE;2020-02-29;7,3445;47,3649
";

#[test]
fn the_same_layer_reads_the_same_however_it_is_saved() {
    let text = sample_text("towns.csv");
    let tabs = GERMAN.replace(';', "\t");
    let with_wkt = text
        .replace("lon,lat", "shape")
        .replace(",8.5417,", ",POINT(8.5417 ")
        .replace(",6.1432,", ",point (6.1432 ");
    let with_wkt = with_wkt
        .replace(",7.3445,", ",SRID=4326;POINT(7.3445 ")
        .replace("9\n", "9)\n")
        .replace("4\n", "4)\n");
    for (case, bytes) in [
        ("plain", text.clone().into_bytes()),
        ("byte-order mark", format!("\u{feff}{text}").into()),
        (
            "semicolons and decimal commas",
            western(&GERMAN.replace('\n', "\r\n")),
        ),
        (
            "Excel's Unicode text",
            utf16(&format!("\u{feff}{tabs}"), u16::to_le_bytes),
        ),
        (
            "sep line",
            format!("sep=|\n{}", GERMAN.replace(';', "|")).into(),
        ),
        (
            "titles",
            format!("Towns, by size;;\n;;;\n# made in 2024\n\n{GERMAN}").into(),
        ),
        (
            "empty rows and columns",
            format!("{},,,\n\n", text.replace('\n', ",,\n,,,,\n")).into(),
        ),
        ("old Macintosh", text.trim_end().replace('\n', "\r").into()),
        ("padding", GERMAN.replace(';', " ; ").into()),
        (
            "upper case",
            text.replace("lon,lat", "LONGITUDE,Latitude").into(),
        ),
        (
            "a stray Western byte",
            [
                &text.as_bytes()[..text.len() - 60],
                &western(&text[text.len() - 60..]),
            ]
            .concat(),
        ),
        ("WKT", with_wkt.into()),
    ] {
        read_bytes("a.csv", bytes, &[]).assert_is(&sample_features("towns.geojson"), case);
    }
}

#[test]
fn commas_in_geometry_or_names_do_not_pass_for_the_delimiter() {
    for text in [
        "WKT\nLINESTRING (1 2,3 4)\n",
        "WKT\ta, b, c\nLINESTRING (1 2,3 4)\tx\n",
    ] {
        assert_eq!(
            read_bytes("a.tsv", text, &[]).coordinates(),
            json!([[[1.0, 2.0], [3.0, 4.0]]])
        );
    }
}

#[test]
fn flags_name_the_columns_in_any_case() {
    let text = "Report\nname,from_lon,from_lat,to_lon,to_lat\nA,1,2,3,4\n";
    refused("a.csv", text, 2, &["from_lon", "to_lon", "--x-field"]);
    let found = read_bytes(
        "a.csv",
        text,
        &["--x-field", "TO_LON", "--y-field", "to_lat"],
    );
    assert_eq!(
        (found.coordinates(), found.column("from_lon")),
        (json!([[3.0, 4.0]]), json!([1]))
    );
    refused(
        "a.csv",
        "name,a,b\nA,1,2\n",
        1,
        &["--x-field", "\"name\", \"a\", \"b\""],
    );
}

#[test]
fn a_mark_that_can_mean_two_things_is_reported() {
    let found =
        read_bytes("a.csv", "x;y;n\n1,5;2,5;1.234\n", &[]).saying(&["\"n\"", "1.234 is ambiguous"]);
    assert_eq!(found.column("n"), json!([1234]));
    let found = read_bytes("a.csv", "x,y,n\n1,2,\"1,234\"\n", &[]).saying(&["1,234 is ambiguous"]);
    assert_eq!(found.column("n"), json!(["1,234"]));
    let found = read_bytes("a.csv", "lon;lat;n\n8,541;47,376;1.234.567\n", &[]);
    assert_eq!(
        (found.coordinates(), found.column("n")),
        (json!([[8.541, 47.376]]), json!([1_234_567]))
    );
    let found = read_bytes("a.csv", "x;y\n8,541;47,376\n", &[]);
    assert_eq!(found.coordinates(), json!([[8.541, 47.376]]));
}

#[test]
fn words_for_nothing_are_null_among_numbers_only() {
    let found = read_bytes("a.csv", "x,y,n,country\n1,2,5,NA\n1,2,NA,ZA\n", &[])
        .saying(&["\"NA\" are read as null"]);
    assert_eq!(
        (found.column("n"), found.column("country")),
        (json!([5, null]), json!(["NA", "ZA"]))
    );
}

#[test]
fn rows_without_a_position_are_kept_and_named_by_line() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = "name,lon,lat\nA,1,2\nB,,\nC,here,2".replace('\n', ending);
        let found = read_bytes("a.csv", text, &[]).saying(&[
            "empty are kept without geometry: line 3",
            "line 4 (\"here\"",
        ]);
        assert_eq!(found.coordinates(), json!([[1.0, 2.0], null, null]));
    }
}

#[test]
fn a_feature_with_nothing_in_it_is_not_an_empty_row() {
    for other in [point(1.0, 2.0), Value::Null] {
        let features = [
            feature(json!({"a": null}), Value::Null),
            feature(json!({"a": 1}), other),
        ];
        let scratch = Scratch::new();
        scratch.write("a.geojson", collection(&features));
        scratch.succeed(&["convert", "a.geojson", "a.csv"]);
        read(&scratch, "a.csv", &[]).assert_is(&features, "bare");
    }
}

#[test]
fn rows_that_cannot_be_trusted_are_refused() {
    refused(
        "a.csv",
        "name,lon,lat\nA,1,2\nB,8,5,47,3\n",
        1,
        &["line 3", "5 cells"],
    );
    refused(
        "a.csv",
        "lon,lat,name\n1,2,A\n1,2,\"B\n1,2,C\n",
        1,
        &["line 3", "never closed"],
    );
    refused(
        "a.csv",
        "name,lon,lat\nA,east,north\n",
        1,
        &["line 2", "--x-field"],
    );
}

#[test]
fn formulas_are_written_as_text_and_read_back() {
    let scratch = Scratch::new();
    let names = json!(["=1+1", "+41 79", "-x", "@home", "'=quoted", "-5", "a=b"]);
    scratch.write(
        "a.geojson",
        points_with(
            names
                .as_array()
                .unwrap()
                .iter()
                .map(|name| json!({"=name": name}))
                .collect(),
        ),
    );
    scratch
        .run(&["convert", "a.geojson", "a.csv"])
        .expect(0, &["formula", "--raw-cells"]);
    let cells = |file| {
        scratch
            .text(file)
            .lines()
            .map(|line| line.rsplit(',').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        cells("a.csv"),
        [
            "'=name",
            "'=1+1",
            "'+41 79",
            "'-x",
            "'@home",
            "''=quoted",
            "-5",
            "a=b"
        ]
    );
    assert_eq!(read(&scratch, "a.csv", &[]).column("=name"), names);
    scratch.succeed(&["convert", "a.geojson", "raw.csv", "--raw-cells"]);
    assert_eq!(cells("raw.csv")[1], "=1+1");
}

#[test]
fn fields_that_look_like_a_position_do_not_displace_it() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        points_with(json!([{"LATITUDE": 1, "LONGITUDE": 2, "geom": "POINT (3 4)"}])),
    );
    scratch.succeed(&["convert", "a.geojson", "a.csv"]);
    read(&scratch, "a.csv", &[])
        .assert_is(&features_of(scratch.json("a.geojson")), "competing fields");
}

#[test]
fn what_a_table_cannot_hold_is_named() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        points_with(json!([{"digits": "123", "tags": [1], "blank": ""}])),
    );
    scratch
        .run(&["convert", "a.geojson", "a.csv", "--crs", "2056"])
        .expect(0, &["\"digits\", \"tags\"", "\"blank\"", "--input-crs"]);
    assert!(
        scratch
            .text("a.csv")
            .starts_with("x,y,digits,tags,blank\n25")
    );
}

#[test]
fn text_that_looks_like_a_header_under_another_delimiter_stays_text() {
    let found = read_bytes("a.csv", "lon,lat,note\n1,2,a;lon;lat;lon;lat;b\n", &[]);
    assert_eq!(found.column("note"), json!(["a;lon;lat;lon;lat;b"]));
}
