//! `--join`: a table's columns come to a layer.

use serde_json::{Value, json};

use crate::common::{BINARY, Scratch};

const COUNTIES: &str = "fips,name,lon,lat\n01001,Autauga,-86.6,32.5\n01003,Baldwin,-87.7,30.7\n\
                        56045,Weston,-104.6,43.8\n";

fn with_table(name: &str, content: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("counties.csv", COUNTIES);
    scratch.write(name, content);
    scratch
}

/// The values of a field, and the warnings.
fn joined(scratch: &Scratch, flags: &[&str], field: &str) -> (Value, String) {
    let start = ["convert", "counties.csv", "-", "--to", "geojson", "--join"];
    let outcome = scratch.succeed(&[&start, flags].concat());
    (column(&outcome.json(), field), outcome.stderr)
}

fn column(layer: &Value, field: &str) -> Value {
    let features = layer["features"].as_array().unwrap().iter();
    features
        .map(|one| one["properties"][field].clone())
        .collect()
}

#[test]
fn what_has_no_match_or_two_is_counted_and_named() {
    let table = "code,rate\n1001,5.5\n1003,6\n1003,7\n72001,9\n,1\n";
    let scratch = with_table("rates.csv", table);
    let (rates, warnings) = joined(&scratch, &["rates.csv", "--join-on", "fips=code"], "rate");

    assert_eq!(rates, json!([5.5, 6.0, null]));
    for words in [
        r#"1 key in "fips" of counties.csv with no row in the table: "56045""#,
        r#"1 key in the table with no match in "fips" of counties.csv: "72001""#,
        r#"1 key repeated in the table, and only the first row of each is joined: "1003""#,
        "1 row with an empty key",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_table_is_read_as_a_spreadsheet_saved_it() {
    let table = b"Tabelle 3, Quoten\r\n;\r\nFIPS;Gr\xf6\xdfe\r\n1001;5,5\r\n\r\n1003;1.234,5\r\n";
    let scratch = with_table("rates.csv", table);
    for flags in [&["rates.csv"][..], &["rates.csv", "--join-on", "fips"]] {
        assert_eq!(
            joined(&scratch, flags, "Größe").0,
            json!([5.5, 1234.5, null])
        );
    }
}

#[test]
fn a_table_may_be_in_any_format_and_never_hides_a_field() {
    let scratch = with_table("rates.csv", "fips,name,lon,lat\n1001,A,1,2\n56045,W,3,4\n");
    for file in ["t.geojson", "t.shp", "t.gpkg", "t.fgb", "t.zip", "t.tsv"] {
        scratch.succeed(&["convert", "rates.csv", file]);
    }
    for file in [
        "t.geojson",
        "t.shp",
        "t.dbf",
        "t.gpkg",
        "t.fgb",
        "t.zip",
        "t.tsv",
    ] {
        let (names, warnings) = joined(&scratch, &[file, "--join-on", "fips"], "name_2");
        assert_eq!(names, json!(["A", null, "W"]), "{file}");
        assert!(warnings.contains(r#"added as "name_2""#), "{warnings}");
    }
}

#[test]
fn a_plain_table_of_a_geopackage_is_chosen_by_name() {
    let scratch = Scratch::new();
    scratch.write("counties.csv", COUNTIES);
    scratch.succeed(&["convert", "counties.csv", "all.gpkg"]);
    let sql = "CREATE TABLE rates (fid INTEGER PRIMARY KEY, fips INTEGER, rate REAL);
        INSERT INTO rates VALUES (1, 1003, 2.5);
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('rates', 'attributes')";
    scratch.database("all.gpkg").execute_batch(sql).unwrap();

    let flags = ["all.gpkg", "--join-layer", "rates"];
    assert_eq!(joined(&scratch, &flags, "rate").0, json!([null, 2.5, null]));
    let args = ["convert", "counties.csv", "a.csv", "--join", "all.gpkg"];
    scratch.fail(&args, 2, &["--join-layer: all, rates"]);
}

#[test]
fn a_piped_layer_whose_fields_come_late_is_joined_and_filtered() {
    let scratch = with_table("rates.csv", "id2,rate\nb,2\nc,3\n");
    let layer = [
        json!({}),
        json!({"id2": "B"}),
        json!({"id2": "c", "late": 1}),
    ]
    .map(|properties| json!({"type": "Feature", "properties": properties, "geometry": null}))
    .map(|feature| format!("{feature}\n"))
    .concat();
    scratch.write("in.geojsonl", &layer);

    for input in ["-", "in.geojsonl"] {
        let flags = "- --from geojsonl --to geojson --join rates.csv --join-on id2 --where rate>1";
        let args: Vec<_> = ["convert", input]
            .into_iter()
            .chain(flags.split(' '))
            .collect();
        let outcome = scratch.run_program(BINARY, &args, layer.as_bytes());
        assert_eq!(column(&outcome.json(), "rate"), json!([2, 3]));
        assert_eq!(column(&outcome.json(), "late"), json!([null, 1]));
    }
}

#[test]
fn a_wrong_key_or_output_is_refused_with_the_remedy() {
    let scratch = with_table("rates.csv", "code,rate\n1001,5\n");
    let run = |output, flags: &[&str], code, words: &[&str]| {
        let start = ["convert", "counties.csv", output, "--join", "rates.csv"];
        scratch.fail(&[&start, flags].concat(), code, words);
    };
    run(
        "a.csv",
        &[],
        2,
        &["rates.csv", "--join-on FIELD=COLUMN", "code, rate"],
    );
    run(
        "a.csv",
        &["--join-on", "fips"],
        1,
        &["rates.csv", "--join-on fips=COLUMN"],
    );
    run(
        "a.csv",
        &["--join-on", "geoid=code"],
        1,
        &["counties.csv", "geoid", "fips, name"],
    );
    run("rates.csv", &["--overwrite"], 2, &["the table to join"]);
    assert_eq!(scratch.list("."), ["counties.csv", "rates.csv"]);
}

#[test]
fn on_a_map_the_table_goes_to_the_layer_that_it_is_about() {
    let scratch = with_table("rates.csv", "name,rate\nautauga,5\nbaldwin,6\nweston,7\n");
    scratch.write(
        "towns.csv",
        "name,lon,lat\nWeston,-80.4,26.1\nMiami,-80.2,27.8\n",
    );
    let args = "render counties.csv towns.csv --join rates.csv --join-on name -o a.geojson";
    let outcome = scratch.succeed(&args.split(' ').collect::<Vec<_>>());

    assert_eq!(
        column(&scratch.json("a.geojson"), "rate"),
        json!([5, 6, 7, null, null])
    );
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    let args = [
        "render",
        "counties.csv",
        "--join",
        "rates.csv",
        "-o",
        "rates.csv",
    ];
    scratch.fail(&args, 2, &["also an input"]);
}
