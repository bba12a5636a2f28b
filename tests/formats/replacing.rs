//! Writing over what is there: only what is ours changes, and its stale sidecars go with it.

use super::containers::edited_atlas;
use super::*;

const TOKYO: &str = "name,lon,lat\nTokyo,139.7,35.7\n";

#[test]
fn a_geopackage_keeps_its_other_tables_and_their_crs() {
    let scratch =
        edited_atlas("UPDATE gpkg_spatial_ref_sys SET organization = 'NONE' WHERE srs_id = 2056");
    scratch.write("towns.csv", common::TOWNS);
    let before = scratch.query(
        "atlas.gpkg",
        "SELECT hex(geom) FROM curves UNION ALL SELECT name FROM towns",
    );

    let convert = [
        "convert",
        "towns.csv",
        "atlas.gpkg",
        "--overwrite",
        "--crs",
        "2056",
    ];
    scratch
        .run(&convert)
        .expect(0, &["\"atlas\" is added", "kept: curves, shapes, towns"]);
    assert!(!scratch.succeed(&convert).stderr.contains("is added"));

    assert_eq!(
        scratch.query(
            "atlas.gpkg",
            "SELECT hex(geom) FROM curves UNION ALL SELECT name FROM towns"
        ),
        before
    );
    assert_eq!(
        scratch.query(
            "atlas.gpkg",
            "SELECT srs_id FROM gpkg_contents WHERE table_name = 'atlas'"
        ),
        ["100000"]
    );
    assert_eq!(
        scratch.query(
            "atlas.gpkg",
            "SELECT DISTINCT hex(substr(geom, 5, 4)) FROM atlas"
        ),
        ["A0860100"]
    );
    let info = scratch
        .succeed(&["info", "atlas.gpkg", "--layer", "atlas", "--json"])
        .json();
    assert_eq!(
        (&info["crs"], &info["features"]),
        (&json!("EPSG:2056"), &json!(3))
    );
    assert_eq!(scratch.list("."), ["atlas.gpkg", "towns.csv"]);
}

#[test]
fn a_replaced_table_takes_its_index_along_and_spares_rows_that_refer_to_it() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&["convert", "towns.csv", "t.gpkg"]);
    let extras = "CREATE TABLE visits (town REFERENCES t (fid) ON DELETE CASCADE);
        INSERT INTO visits VALUES (1);";
    scratch.database("t.gpkg").execute_batch(extras).unwrap();
    scratch.write("new.csv", TOKYO);
    scratch.succeed(&[
        "convert",
        "new.csv",
        "t.gpkg",
        "--overwrite",
        "--index=false",
    ]);

    assert_eq!(
        read(&scratch, "t.gpkg", &[]).column("name"),
        json!(["Tokyo"])
    );
    assert_eq!(scratch.query("t.gpkg", "SELECT town FROM visits"), ["1"]);
    let traces = "SELECT name FROM sqlite_master WHERE name LIKE 'rtree%'
        UNION SELECT extension_name FROM gpkg_extensions WHERE table_name = 't'";
    assert!(scratch.query("t.gpkg", traces).is_empty());
}

#[test]
fn a_renamed_file_of_ours_is_replaced_and_another_database_is_refused() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&["convert", "towns.csv", "first.gpkg"]);
    std::fs::rename(scratch.path("first.gpkg"), scratch.path("second.gpkg")).unwrap();
    scratch.succeed(&["convert", "towns.csv", "second.gpkg", "--overwrite"]);
    assert_eq!(
        scratch.query("second.gpkg", "SELECT table_name FROM gpkg_contents"),
        ["second"]
    );

    scratch
        .database("other.gpkg")
        .execute_batch("CREATE TABLE accounts (sum)")
        .unwrap();
    let before = scratch.read("other.gpkg");
    scratch.fail(
        &["convert", "towns.csv", "other.gpkg", "--overwrite"],
        1,
        &["other.gpkg", "no GeoPackage"],
    );
    assert_eq!(scratch.read("other.gpkg"), before);
}

/// data/t.gpkg with an editor that has it open, and whose edit is in the log alone.
fn being_edited() -> (Scratch, rusqlite::Connection) {
    let scratch = Scratch::with_towns();
    std::fs::create_dir(scratch.path("data")).unwrap();
    // Plain SQLite lacks the functions that an index's triggers call.
    scratch.succeed(&["convert", "towns.csv", "data/t.gpkg", "--index=false"]);
    let editor = scratch.database("data/t.gpkg");
    editor
        .execute_batch("PRAGMA journal_mode = WAL; UPDATE t SET name = 'EDITED' WHERE fid = 1")
        .unwrap();
    (scratch, editor)
}

#[test]
fn an_editor_that_has_the_file_open_sees_our_table_and_keeps_its_next_save() {
    let (scratch, editor) = being_edited();
    scratch.write("new.csv", TOKYO);
    scratch.succeed(&[
        "convert",
        "new.csv",
        "data/t.gpkg",
        "--overwrite",
        "--index=false",
    ]);

    editor
        .execute_batch("UPDATE t SET name = name || ' saved'")
        .unwrap();
    drop(editor);
    assert_eq!(
        read(&scratch, "data/t.gpkg", &[]).column("name"),
        json!(["Tokyo saved"])
    );
}

#[test]
fn a_locked_file_is_left_alone() {
    let (scratch, editor) = being_edited();
    editor
        .execute_batch("BEGIN IMMEDIATE; UPDATE t SET name = 'UNSAVED' WHERE fid = 2")
        .unwrap();
    scratch.write("map.svg", "as it was");
    scratch.fail(
        &["render", "towns.csv", "-o", "map.svg", "-o", "data/t.gpkg"],
        1,
        &["t.gpkg", "locked"],
    );

    editor.execute_batch("COMMIT").unwrap();
    assert_eq!(
        read(&scratch, "data/t.gpkg", &[]).column("name"),
        json!(["EDITED", "UNSAVED", "Biel"])
    );
    assert_eq!(scratch.text("map.svg"), "as it was");
}

#[test]
fn an_editor_in_the_middle_of_a_transaction_does_not_lose_its_next_save() {
    for before in ["", "PRAGMA wal_checkpoint(TRUNCATE);"] {
        let (scratch, editor) = being_edited();
        editor
            .execute_batch(&format!("{before} BEGIN; SELECT * FROM t"))
            .unwrap();
        scratch.fail(
            &["convert", "towns.csv", "data/t.gpkg", "--overwrite"],
            1,
            &["end the editing"],
        );
        editor
            .execute_batch("UPDATE t SET name = 'SAVED' WHERE fid = 2; COMMIT")
            .unwrap();
        assert_eq!(
            read(&scratch, "data/t.gpkg", &[]).column("name"),
            json!(["EDITED", "SAVED", "Biel"])
        );
    }
}

#[test]
fn the_log_is_read_in_a_zip() {
    let (scratch, _editor) = being_edited();
    let members =
        ["t.gpkg", "t.gpkg-wal"].map(|name| (name, scratch.read(&format!("data/{name}"))));
    assert_eq!(
        read_bytes("a.zip", zipped(&members), &[]).column("name"),
        json!(["EDITED", "Thun", "Biel"])
    );
}

#[test]
fn a_write_that_was_cut_off_is_not_read() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&["convert", "towns.csv", "t.gpkg", "--index=false"]);
    let editor = scratch.database("t.gpkg");
    // With so small a cache, changed pages reach the file before the commit.
    let edit = "PRAGMA cache_size = 1; BEGIN; UPDATE t SET name = 'HALF' || hex(zeroblob(200000));";
    editor.execute_batch(edit).unwrap();
    scratch.write("crashed.gpkg", scratch.read("t.gpkg"));
    scratch.write("crashed.gpkg-journal", scratch.read("t.gpkg-journal"));

    assert_eq!(
        read(&scratch, "crashed.gpkg", &[]).column("name"),
        json!(["Bern", "Thun", "Biel"])
    );
}

#[cfg(unix)]
#[test]
fn a_link_leads_to_the_log_and_to_the_other_parts() {
    let (scratch, _editor) = being_edited();
    std::os::unix::fs::symlink("data/t.gpkg", scratch.path("link.gpkg")).unwrap();
    assert_eq!(read(&scratch, "link.gpkg", &[]).column("name")[0], "EDITED");

    scratch.succeed(&["convert", "towns.csv", "data/t.shp"]);
    std::os::unix::fs::symlink("data/t.shp", scratch.path("link.shp")).unwrap();
    assert_eq!(read(&scratch, "link.shp", &[]).column("name")[0], "Bern");

    scratch.write("new.csv", TOKYO);
    for extension in ["gpkg", "shp"] {
        scratch.succeed(&[
            "convert",
            "new.csv",
            &format!("link.{extension}"),
            "--overwrite",
        ]);
        assert_eq!(
            read(&scratch, &format!("data/t.{extension}"), &[]).column("name"),
            json!(["Tokyo"])
        );
    }
}

#[test]
fn a_shapefile_takes_its_indexes_along_and_no_other_sets_files() {
    let scratch = Scratch::with_towns();
    scratch.succeed(&["convert", "towns.csv", "t.shp"]);
    let others = ["t.old.atx", "t.old.shp", "t.qml", "t2.qix"];
    for name in [
        "t.idm",
        "t.ind",
        "t.shp.xml",
        "t.name.atx",
        "t.ain",
        "t.aih",
        "t.QIX",
    ]
    .iter()
    .chain(&others)
    {
        scratch.write(name, "x");
    }
    scratch.succeed(&["convert", "towns.csv", "t.shp", "--overwrite"]);

    let mut expected = [
        &others[..],
        &["t.cpg", "t.dbf", "t.prj", "t.shp", "t.shx", "towns.csv"],
    ]
    .concat();
    expected.sort();
    assert_eq!(scratch.list("."), expected);
}

#[test]
fn a_table_takes_its_types_and_crs_along_unless_they_are_anothers() {
    let scratch = Scratch::with_towns();
    for name in [
        "a.csv", "a.csvt", "a.prj", "b.csv", "b.prj", "b.shp", "c.csvt",
    ] {
        scratch.write(name, "x");
    }
    scratch.succeed(&["convert", "towns.csv", "a.csv", "--overwrite"]);
    scratch.succeed(&["convert", "towns.csv", "b.csv", "--overwrite"]);
    scratch
        .run(&["convert", "towns.csv", "c.csv"])
        .expect(0, &["c.csvt will be taken to describe it"]);
    assert_eq!(
        scratch.list("."),
        [
            "a.csv",
            "b.csv",
            "b.prj",
            "b.shp",
            "c.csv",
            "c.csvt",
            "towns.csv"
        ]
    );

    scratch
        .run(&["convert", "towns.csv", "towns.shp", "--crs", "2056"])
        .expect(0, &["take the new .prj"]);
}
