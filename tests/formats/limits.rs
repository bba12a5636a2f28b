//! Files that claim too much, end too soon, or meet a full disk.

use super::shapefile::Parts;
use super::*;

/// Runs `convert` after a shell's `ulimit`, where there is one.
#[track_caller]
fn fail_under(limit: &str, scratch: &Scratch, args: &[&str], words: &[&str]) {
    let before = scratch.list(".");
    if cfg!(target_os = "linux") {
        let script = format!("trap '' XFSZ; ulimit {limit}; exec \"$0\" convert \"$@\"");
        scratch
            .run_program(
                "sh",
                &[&["-c", &script, common::BINARY], args].concat(),
                b"",
            )
            .expect(1, words);
    } else {
        scratch.fail(&[&["convert"], args].concat(), 1, words);
    }
    assert_eq!(scratch.list("."), before);
}

const TWO_GIGABYTES: &str = "-v 2000000";

#[track_caller]
fn refused_in_little_memory(name: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    let scratch = Scratch::new();
    scratch.write(name, content);
    fail_under(TWO_GIGABYTES, &scratch, &[name, "out.gpkg"], words);
}

#[test]
fn nesting_has_a_limit() {
    let deep = "[".repeat(200_000);
    refused_in_little_memory(
        "a.geojson",
        format!(r#"{{"properties":{{"a":{deep}"#),
        &["127 deep"],
    );
    refused_in_little_memory(
        "a.geojson",
        format!(r#"{{"geometry":{{"coordinates":{deep}"#),
        &["127 deep"],
    );
    let collections = r#"{"type":"GeometryCollection","geometries":["#.repeat(5000);
    refused_in_little_memory(
        "a.geojson",
        format!(r#"{{"geometry":{collections}"#),
        &["127 deep"],
    );
    refused_in_little_memory(
        "a.csv",
        format!("WKT\n{}", "GEOMETRYCOLLECTION(".repeat(20_000)),
        &["line 2", "32 deep"],
    );
    Scratch::new().fail(
        &["convert", "a.csv", "b.csv", "--where", &"(".repeat(20_000)],
        2,
        &["64 deep"],
    );
    Scratch::new().fail(
        &[
            "convert",
            "a.csv",
            "b.csv",
            "--crs",
            &format!("{}]", "A[".repeat(10_000)),
        ],
        2,
        &["16 deep"],
    );
}

#[test]
fn the_deepest_geometry_that_is_read_can_be_written() {
    let nested = (0..32).fold(
        point(1.0, 2.0),
        |inner, _| json!({"type": "GeometryCollection", "geometries": [inner]}),
    );
    let scratch = Scratch::new();
    scratch.write("a.geojson", nested.to_string());
    refused(
        "a.geojson",
        json!({"type": "GeometryCollection", "geometries": [nested]}).to_string(),
        1,
        &["32 deep"],
    );
    for file in ["a.gpkg", "a.fgb", "a.csv"] {
        scratch.succeed(&["convert", "a.geojson", file]);
        assert_eq!(
            read(&scratch, file, &[]).features[0]["geometry"],
            nested,
            "{file}"
        );
    }
}

#[test]
fn the_number_of_fields_has_a_limit() {
    let names = || (0..10_001).map(|number| format!("f{number}"));
    refused_in_little_memory(
        "a.geojson",
        points_with(json!([names().map(|name| (name, 1)).collect::<Value>()])),
        &["10000 fields"],
    );
    refused_in_little_memory(
        "a.csv",
        format!("x,y,{}\n1,2\n", names().collect::<Vec<_>>().join(",")),
        &["10000 fields"],
    );
}

#[test]
fn counts_in_headers_are_held_against_the_file() {
    let huge = [0xff, 0xff, 0xff, 0x7f];
    let many_points = Parts::towns().without("shx").edit("shp", |shp| {
        (shp[32], shp[107], shp[108]) = (8, 38, 8);
        shp[144..148].copy_from_slice(&huge);
    });
    for (parts, word) in [
        (
            Parts::towns().edit("dbf", |dbf| dbf[4..8].copy_from_slice(&huge)),
            "claims 2147483647 rows",
        ),
        (
            Parts::towns().edit("shx", |shx| shx[100..104].copy_from_slice(&huge)),
            "shape 1",
        ),
        (many_points, "claims parts or points"),
    ] {
        fail_under(
            TWO_GIGABYTES,
            &parts.save(),
            &["towns.shp", "out.csv"],
            &[word],
        );
    }
    let mut fgb = sample_bytes("towns.fgb");
    fgb[8..12].copy_from_slice(&huge);
    refused_in_little_memory("a.fgb", fgb, &["its header", "cut short"]);
}

#[test]
fn a_zip_that_unpacks_too_far_is_refused() {
    let mut archive = zipped(&[("a.csv", vec![b' '; 100_000])]);
    let directory = archive
        .windows(4)
        .rposition(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    for (claimed, word) in [(3_000_000_000_u32, "limit"), (10, "damaged")] {
        archive[directory + 24..directory + 28].copy_from_slice(&claimed.to_le_bytes());
        archive[22..26].copy_from_slice(&claimed.to_le_bytes());
        refused_in_little_memory("a.zip", &archive, &["a.csv", word]);
    }
    refused_in_little_memory("a.zip", zipped(&[("a.csv", archive)]), &["another archive"]);
}

#[test]
fn an_endless_view_is_stopped() {
    let scratch = containers::edited_atlas(
        "DROP TABLE towns;
         CREATE VIEW towns AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT NULL AS geom FROM n WHERE i < 0",
    );
    fail_under(
        TWO_GIGABYTES,
        &scratch,
        &["atlas.gpkg", "out.csv", "--layer", "towns"],
        &["limit"],
    );
}

#[test]
fn a_file_cut_anywhere_is_an_error() {
    let scratch = Scratch::new();
    for format in ["geojson", "zip", "gpkg", "fgb"] {
        let whole = scratch
            .succeed(&["convert", &sample("towns.csv"), "-", "--to", format])
            .stdout;
        let path = scratch.path(&format!("cut.{format}"));
        for length in (0..whole.len() - 1).rev().step_by(whole.len() / 1500 + 1) {
            std::fs::write(&path, &whole[..length]).unwrap();
            let found = maplabel::convert::info(&path, &Default::default());
            assert!(
                found.is_err(),
                "{format} cut to {length} of {} bytes",
                whole.len()
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_and_loses_nothing() {
    let rows: String = (0..20_000_u64)
        .map(|row| {
            format!(
                "{},1,{}\n",
                row % 90,
                row.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 8
            )
        })
        .collect();
    for format in FORMATS {
        let (scratch, output) = (Scratch::new(), format!("old.{format}"));
        scratch.write("a.csv", format!("lon,lat,n\n{rows}"));
        scratch.write(&output, "kept");
        fail_under(
            "-f 64",
            &scratch,
            &["a.csv", &output, "--overwrite"],
            &[&output, "free some space"],
        );
        assert_eq!(scratch.text(&output), "kept");
    }
}

#[test]
fn xml_expands_no_entities_and_has_a_limit_of_nesting() {
    let entities: String = (1..30)
        .map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1))
        .collect();
    for root in ["kml", "gpx"] {
        let name = format!("a.{root}");
        let laughs = format!(
            "<!DOCTYPE {root} [<!ENTITY e0 \"ha\">{entities}]><{root}><name>&e29;</name></{root}>"
        );
        refused_in_little_memory(&name, laughs, &["entities"]);
        refused_in_little_memory(
            &name,
            format!("<{root}>{}", "<Folder>".repeat(200_000)),
            &["128 deep"],
        );
    }
}

#[test]
fn zipped_documents_unpack_under_a_limit() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in ["doc.kml", "content.xml"] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::DEFAULT)
            .unwrap();
        (0..260).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    }
    let bomb = archive.finish().unwrap().into_inner();
    for name in ["a.kmz", "a.xlsx", "a.ods"] {
        refused_in_little_memory(name, &bomb, &["unpacks to", "limit"]);
    }
}

#[test]
fn repeated_cells_and_arcs_have_a_limit() {
    for count in ["rows-repeated=\"2\"", "columns-repeated=\"2\""] {
        let rows = sheets::ODS_ROWS.replace(count, &count.replace('2', "2000000000"));
        refused_in_little_memory("a.ods", sheets::ods(&rows), &["limit"]);
    }

    let line = json!({"type": "LineString", "arcs": vec![0; 100_000]});
    let topology =
        json!({"type": "Topology", "arcs": [vec![[1, 2]; 10_000]], "objects": {"a": line}});
    refused_in_little_memory("a.json", topology.to_string(), &["50 times"]);
}

#[test]
fn a_parquet_file_that_claims_too_much_is_refused() {
    let scratch = Scratch::new();
    scratch.succeed(&["convert", &sample("towns.geojson"), "a.parquet"]);
    let whole = scratch.read("a.parquet");
    let long_footer = [&whole[..whole.len() - 8], &i32::MAX.to_le_bytes(), b"PAR1"].concat();
    for bytes in [&whole[..whole.len() / 2], &long_footer] {
        refused_in_little_memory("a.parquet", bytes, &["damaged or cut short"]);
    }
}
