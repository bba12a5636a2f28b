//! Shapefiles as they come, and what a written one loses.

use super::*;

/// The parts of the towns Shapefile, to be altered.
#[derive(Clone)]
pub struct Parts(pub Vec<(String, Vec<u8>)>);

/// Where the records of the towns' .shp start, and their size.
const FIRST_RECORD: usize = 100;
const RECORD_BYTES: usize = 28;

impl Parts {
    pub fn towns() -> Self {
        Self(
            ["shp", "shx", "dbf", "prj", "cpg"]
                .map(|end| {
                    (
                        format!("towns.{end}"),
                        sample_bytes(&format!("towns.{end}")),
                    )
                })
                .into(),
        )
    }

    pub fn edit(mut self, extension: &str, change: impl FnOnce(&mut Vec<u8>)) -> Self {
        change(
            &mut self
                .0
                .iter_mut()
                .find(|(name, _)| name.ends_with(extension))
                .unwrap()
                .1,
        );
        self
    }

    fn set(self, extension: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.edit(extension, |old| *old = bytes.into())
    }

    pub fn without(mut self, extension: &str) -> Self {
        self.0.retain(|(name, _)| !name.ends_with(extension));
        self
    }

    fn renamed(self, rename: impl Fn(&str) -> String) -> Self {
        Self(
            self.0
                .into_iter()
                .map(|(name, bytes)| (rename(&name), bytes))
                .collect(),
        )
    }

    pub fn save(&self) -> Scratch {
        let scratch = Scratch::new();
        self.0
            .iter()
            .for_each(|(name, bytes)| scratch.write(name, bytes));
        scratch
    }

    #[track_caller]
    fn read(&self, flags: &[&str]) -> Read {
        read(&self.save(), &self.0[0].0, flags)
    }

    /// Puts bytes after the first record, inside it or as a gap.
    fn with_extra_bytes(self, inside: bool) -> Self {
        let add = |bytes: &mut Vec<u8>, word: usize| bytes[word + 3] += 3;
        self.edit("shp", |shp| {
            shp.splice(
                FIRST_RECORD + RECORD_BYTES..FIRST_RECORD + RECORD_BYTES,
                [0xee; 6],
            );
            [24].into_iter()
                .chain(inside.then_some(FIRST_RECORD + 4))
                .for_each(|word| add(shp, word));
        })
        .edit("shx", |shx| {
            [108, 116]
                .into_iter()
                .chain(inside.then_some(104))
                .for_each(|word| add(shx, word))
        })
    }
}

/// A name, a type and three cells.
type Field<'a> = (&'a [u8], u8, [&'a [u8]; 3]);

/// A table of three rows with fields 20 bytes wide.
fn dbf(language_id: u8, fields: &[Field]) -> Vec<u8> {
    let padded = |bytes: &[u8], width: usize, filler: u8| {
        [bytes, &vec![filler; width - bytes.len()]].concat()
    };
    let sizes = [33 + 32 * fields.len() as u16, 1 + 20 * fields.len() as u16].map(u16::to_le_bytes);
    let mut table = padded(
        &[&[3, 0, 0, 0, 3, 0, 0, 0], sizes.as_flattened()].concat(),
        32,
        0,
    );
    table[29] = language_id;
    for (name, letter, _) in fields {
        table.extend(
            [
                padded(name, 11, 0),
                padded(&[*letter], 5, 0),
                padded(&[20], 16, 0),
            ]
            .concat(),
        );
    }
    table.push(0x0d);
    for row in 0..3 {
        table.push(b' ');
        fields
            .iter()
            .for_each(|(.., cells)| table.extend(padded(cells[row], 20, b' ')));
    }
    table
}

fn towns() -> Vec<Value> {
    let mut towns = sample_features("towns.geojson");
    towns.iter_mut().for_each(|town| {
        drop(
            town["properties"]
                .as_object_mut()
                .unwrap()
                .shift_remove("lake"),
        )
    });
    towns
}

#[test]
fn the_same_layer_reads_the_same_however_it_is_saved() {
    let parts = Parts::towns;
    for (case, parts) in [
        ("plain", parts()),
        ("no index", parts().without("shx")),
        ("empty index", parts().set("shx", "")),
        ("no CRS", parts().without("prj")),
        ("no encoding", parts().without("cpg")),
        ("upper case", parts().renamed(str::to_uppercase)),
        (
            "mixed case",
            parts().renamed(|name| name.replace("towns.dbf", "Towns.DBF")),
        ),
        ("gap", parts().with_extra_bytes(false)),
        (
            "gap and no index",
            parts().with_extra_bytes(false).without("shx"),
        ),
        ("long record", parts().with_extra_bytes(true)),
        (
            "long record and no index",
            parts().with_extra_bytes(true).without("shx"),
        ),
        (
            "bytes after the end",
            parts()
                .edit("shp", |shp| shp.extend([0xee; 41]))
                .without("shx"),
        ),
        (
            "header too short",
            parts().edit("shp", |shp| shp[27] = 64).without("shx"),
        ),
        (
            ".prj with a mark",
            parts().edit("prj", |prj| {
                *prj = [b"\xef\xbb\xbf", &prj[..], b"\r\n"].concat()
            }),
        ),
    ] {
        parts.read(&[]).assert_is(&towns(), case);
    }
}

#[test]
fn a_zip_may_have_folders_clutter_and_several_layers() {
    let mut members = Parts::towns()
        .renamed(|name| format!("data/2024/{}", name.replace("dbf", "DBF")))
        .0;
    members.extend(
        [
            "__MACOSX/data/2024/._towns.shp",
            "data/._towns.shp",
            "readme.txt",
        ]
        .map(|name| (name.into(), vec![0, 5])),
    );
    read_bytes("a.zip", zipped(&members), &[]).assert_is(&towns(), "one layer");
    members.extend(
        Parts::towns()
            .without("dbf")
            .renamed(|name| name.replace("towns", "bare"))
            .0,
    );
    refused("a.zip", zipped(&members), 2, &["--layer", "towns, bare"]);
    read_bytes("a.zip", zipped(&members), &["--layer", "Towns.shp"]).assert_is(&towns(), "chosen");
    let bare = read_bytes("a.zip", zipped(&members), &["--layer", "bare"]).saying(&["no .dbf"]);
    assert_eq!(bare.features[2], feature(json!({}), point(7.3445, 47.3649)));
}

#[test]
fn a_zip_may_hold_another_format() {
    for (member, flags) in [("towns.csv", &[][..]), ("towns.geojson", &[])] {
        read_bytes("a.zip", zipped(&[(member, sample_bytes(member))]), flags)
            .assert_is(&sample_features("towns.geojson"), member);
    }
    refused(
        "a.zip",
        zipped(&[("xl/workbook.bin", vec![])]),
        1,
        &["spreadsheet"],
    );
}

#[test]
fn a_deleted_row_takes_its_own_shape_with_it() {
    let parts = Parts::towns().edit("dbf", |dbf| {
        let first_row = usize::from(u16::from_le_bytes([dbf[8], dbf[9]]));
        dbf[first_row] = b'*';
    });
    parts.read(&[]).assert_is(&towns()[1..], "deleted");
}

#[test]
fn the_encoding_comes_from_the_flag_the_cpg_the_language_or_the_text() {
    let named = |language_id, name: &[u8], cells| {
        Parts::towns().set("dbf", dbf(language_id, &[(name, b'C', cells)]))
    };
    let czech = |language_id| {
        named(
            language_id,
            b"m\xecsto",
            [b"Plze\xf2", b"T\xf8eb\xed\xe8", b"D\xec\xe8\xedn"],
        )
    };
    for (parts, flags) in [
        (
            czech(0xc9).set("cpg", "UTF-8"),
            &["--encoding", "cp1250"][..],
        ),
        (czech(0xc9).set("cpg", "ANSI 1250"), &[]),
        (czech(0xc8).without("cpg"), &[]),
        (
            named(
                0x64,
                b"m\xd8sto",
                [b"Plze\xe5", b"T\xfdeb\xa1\x9f", b"D\xd8\x9f\xa1n"],
            )
            .set("cpg", "OEM"),
            &[],
        ),
        (
            named(
                0x57,
                "město".as_bytes(),
                ["Plzeň", "Třebíč", "Děčín"].map(str::as_bytes),
            )
            .without("cpg"),
            &[],
        ),
    ] {
        assert_eq!(
            parts.read(flags).column("město"),
            json!(["Plzeň", "Třebíč", "Děčín"])
        );
    }
    let russian = named(
        0,
        b"name",
        [
            b"\xcc\xee\xf1\xea\xe2\xe0",
            b"\xca\xe0\xe7\xe0\xed\xfc",
            b"\xd2\xf3\xeb\xe0",
        ],
    );
    let detected = russian
        .clone()
        .without("cpg")
        .read(&[])
        .saying(&["detected as windows-1251"]);
    assert_eq!(detected.column("name"), json!(["Москва", "Казань", "Тула"]));
    russian.read(&[]).saying(&["not valid UTF-8", "--encoding"]);
}

#[test]
fn odd_cells_and_names_are_read_with_a_warning() {
    let table = dbf(
        0,
        &[
            (b"day", b'D', [b"20240229", b"20230231", b"00000000"]),
            (b"n", b'N', [b"9007199254740993", b"****", b"1,5"]),
            (b"n", b'L', [b"y", b"F", b"?"]),
        ],
    );
    let found = Parts::towns()
        .set("dbf", table)
        .read(&[])
        .saying(&["\"20230231\" in row 2", "\"n\" is read as \"n_2\""]);
    assert_eq!(found.column("day"), json!(["2024-02-29", null, null]));
    assert_eq!(
        found.column("n"),
        json!([9_007_199_254_740_993_i64, null, 1.5])
    );
    assert_eq!(found.column("n_2"), json!([true, false, null]));
}

#[test]
fn measures_are_dropped_with_a_warning() {
    let measured = Parts::towns().edit("shp", |shp| {
        shp.truncate(FIRST_RECORD + RECORD_BYTES);
        shp.extend(12.5_f64.to_le_bytes());
        (shp[27], shp[32], shp[107], shp[108]) = (68, 21, 14, 21);
    });
    let found = measured
        .without("shx")
        .read(&[])
        .saying(&["M values", "1 shape but its .dbf has 3 rows"]);
    found.assert_is(&towns()[..1], "measured");
}

#[test]
fn naming_another_part_points_to_the_shp() {
    Parts::towns()
        .save()
        .fail(&["info", "towns.shx"], 2, &["name the .shp"]);
}

#[test]
fn a_cut_part_is_an_error() {
    let cut = |extension| Parts::towns().edit(extension, |bytes| bytes.truncate(bytes.len() - 9));
    let zeroed = Parts::towns()
        .edit("shp", |bytes| bytes[FIRST_RECORD..].fill(0))
        .without("shx")
        .without("dbf");
    for parts in [cut("shp"), cut("shp").without("shx"), cut("dbf"), zeroed] {
        parts.save().fail(
            &["convert", "towns.shp", "out.csv"],
            1,
            &["towns.shp", "cut short"],
        );
    }
}

#[test]
fn long_names_and_long_text_are_fitted_and_reported() {
    let scratch = Scratch::new();
    let long = format!("a{}", "é".repeat(200));
    scratch.write(
        "a.geojson",
        points_with(json!([{"population_2010": 1, "population_2020": 2, "population": 3, "städtegröße": long}])),
    );
    let mapping = [
        "population_2010 -> populati_2",
        "population_2020 -> populati_3",
        "städtegröße -> städtegr",
        "254 bytes",
    ];
    scratch
        .run(&["convert", "a.geojson", "a.shp"])
        .expect(0, &mapping);
    assert_eq!(
        scratch.list("."),
        ["a.cpg", "a.dbf", "a.geojson", "a.prj", "a.shp", "a.shx"]
    );
    let expected =
        json!({"populati_2": 1, "populati_3": 2, "population": 3, "städtegr": long[..253]});
    assert_eq!(
        read(&scratch, "a.shp", &[]).features[0]["properties"],
        expected
    );
}

#[test]
fn mixed_geometry_is_refused_whole_and_can_be_split() {
    let scratch = Scratch::new();
    let shapes = sample("shapes.geojson");
    scratch.fail(
        &["convert", &shapes, "a.shp"],
        1,
        &["mixed geometry", "1 Point", "1 Polygon", "--geometry"],
    );
    assert!(scratch.list(".").is_empty());
    scratch
        .run(&["convert", &shapes, "a.shp", "--geometry", "lines"])
        .expect(0, &["written to the field \"id\""]);
    let lines = read(&scratch, "a.shp", &[]);
    assert_eq!(
        (lines.column("name"), lines.column("id")),
        (json!(["path", "brooks", "station"]), json!([3, 5, 21]))
    );
}

#[test]
fn overwriting_leaves_no_part_of_the_old_set() {
    let scratch = Parts::towns()
        .renamed(|name| name.replace("dbf", "DBF"))
        .save();
    scratch.write("towns.qix", "old index");
    scratch.write("plain.csv", "x,y\n1000,2000\n");
    scratch.succeed(&["convert", "plain.csv", "towns.shp", "--overwrite"]);
    assert_eq!(
        scratch.list("."),
        [
            "plain.csv",
            "towns.cpg",
            "towns.dbf",
            "towns.shp",
            "towns.shx"
        ]
    );
    assert_eq!(
        read(&scratch, "towns.shp", &[]).coordinates(),
        json!([[1000.0, 2000.0]])
    );
}
