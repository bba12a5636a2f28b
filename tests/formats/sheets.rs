//! Spreadsheets.

use rust_xlsxwriter::{Format, Workbook};

use super::*;

/// A sheet of notes, and one of towns as people keep it.
fn workbook() -> Result<Workbook, rust_xlsxwriter::XlsxError> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Notes")?
        .write(0, 0, "Counted in May")?;

    let date = Format::new().set_num_format("dd.mm.yyyy");
    let sheet = book.add_worksheet().set_name("Towns")?;
    sheet.write(0, 1, "Our towns")?;
    sheet.write_row(
        2,
        1,
        ["Ort", "Breite", "Länge", "code", "share", "area", "seen"],
    )?;
    sheet
        .write_row(3, 1, ["Zürich", "47°30'N", "8,5", "8001", "1,5"])?
        .write(3, 6, 1.234)?
        .write_with_format(3, 7, 43831, &date)?;
    sheet
        .write(5, 1, "Bern")?
        .write_row(5, 2, [46.948, 7.447])?
        .write(5, 4, "3000")?
        .write_with_format(5, 7, 43831.5, &date)?;
    Ok(book)
}

pub(super) fn ods(rows: &str) -> Vec<u8> {
    zipped(&[
        (
            "mimetype",
            b"application/vnd.oasis.opendocument.spreadsheet".into(),
        ),
        ("content.xml", ods_content(rows).into()),
    ])
}

fn ods_content(rows: &str) -> String {
    format!(
        r#"<o:document-content><o:body><o:spreadsheet><t:table t:name="Huts"><t:table-row>
        <t:table-cell><x:p>lon</x:p></t:table-cell><t:table-cell><x:p>lat</x:p></t:table-cell>
        <t:table-cell><x:p>name</x:p></t:table-cell><t:table-cell><x:p>seen</x:p></t:table-cell>
        </t:table-row>{rows}</t:table></o:spreadsheet></o:body></o:document-content>"#
    )
}

pub(super) const ODS_ROWS: &str = r#"<t:table-row t:number-rows-repeated="2">
    <t:table-cell t:number-columns-repeated="2" o:value-type="float" o:value="7.125"><x:p>7,1</x:p></t:table-cell>
    <t:table-cell><o:annotation><x:p>check</x:p></o:annotation><x:p>Old<x:s/><x:span>hut</x:span></x:p></t:table-cell>
    <t:table-cell o:value-type="date" o:date-value="2020-01-02"/><t:table-cell t:number-columns-repeated="16000"/>
    </t:table-row><t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>"#;

#[test]
fn a_sheet_gets_the_good_sense_of_csv_and_keeps_its_types() {
    let read = read_bytes("a.xlsx", workbook().unwrap().save_to_buffer().unwrap(), &[])
        .saying(&["\"Towns\" is read", "Notes"]);

    assert_eq!(read.coordinates(), json!([[8.5, 47.5], [7.447, 46.948]]));
    assert_eq!(read.column("code"), json!(["8001", "3000"]));
    assert_eq!(read.column("share"), json!([1.5, null]));
    assert_eq!(read.column("area"), json!([1.234, null]));
    assert_eq!(
        read.column("seen"),
        json!(["2020-01-01T00:00:00", "2020-01-01T12:00:00"])
    );
    assert!(!read.said.contains("warning"), "{}", read.said);
}

#[test]
fn two_sheets_with_positions_are_two_layers() {
    let mut book = workbook().unwrap();
    let sheet = book.add_worksheet().set_name("Huts").unwrap();
    sheet
        .write_row(0, 0, ["lon", "lat"])
        .unwrap()
        .write_row(1, 0, [7, 46])
        .unwrap();
    let bytes = book.save_to_buffer().unwrap();

    refused("a.xlsx", &bytes, 2, &["Towns, Huts"]);
    assert_eq!(
        read_bytes("a.zip", bytes, &["--layer", "huts"]).coordinates(),
        json!([[7.0, 46.0]])
    );
}

#[test]
fn an_opendocument_sheet_repeats_its_rows_and_cells() {
    let hut = feature(
        json!({"name": "Old hut", "seen": "2020-01-02"}),
        point(7.125, 7.125),
    );
    read_bytes("a.ods", ods(ODS_ROWS), &[]).assert_is(&[hut.clone(), hut], "huts");
}

#[test]
fn a_formula_is_written_as_text() {
    let scratch = Scratch::new();
    scratch.write(
        "a.geojson",
        points_with(json!([{"name": "=1+1"}, {"name": "'=2"}])),
    );
    scratch.succeed(&["convert", "a.geojson", "a.xlsx"]);

    let mut archive = zip::ZipArchive::new(Cursor::new(scratch.read("a.xlsx"))).unwrap();
    let sheet =
        std::io::read_to_string(archive.by_name("xl/worksheets/sheet1.xml").unwrap()).unwrap();
    assert!(
        sheet.contains("<t>=1+1</t>") && !sheet.contains("<f>"),
        "{sheet}"
    );
    assert_eq!(
        read(&scratch, "a.xlsx", &[]).column("name"),
        json!(["=1+1", "'=2"])
    );
}

#[test]
fn a_workbook_beside_a_table_in_a_zip_is_only_mentioned() {
    let members = [
        ("fields.xlsx", workbook().unwrap().save_to_buffer().unwrap()),
        ("towns.csv", sample_bytes("towns.csv")),
    ];
    assert_eq!(
        read_bytes("a.zip", zipped(&members), &[])
            .saying(&["fields.xlsx"])
            .features
            .len(),
        3
    );
    assert_eq!(
        read_bytes("a.zip", zipped(&members[..1]), &[])
            .features
            .len(),
        2
    );
}

#[test]
fn a_formula_without_its_value_is_reported() {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(workbook().unwrap().save_to_buffer().unwrap())).unwrap();
    let members: Vec<_> = (0..archive.len())
        .map(|index| {
            let member = archive.by_index(index).unwrap();
            let name = member.name().unwrap().to_string();
            let text = std::io::read_to_string(member).unwrap();
            (
                name,
                text.replace("<v>1.234</v>", "<f>1+1</f><v></v>")
                    .into_bytes(),
            )
        })
        .collect();
    read_bytes("a.xlsx", zipped(&members), &[])
        .saying(&["without their values", "row 4, column 7"]);
}
