//! KML and KMZ.

use super::*;

pub(super) const WALK: &str = r##"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document><name>Walk</name>
  <Schema name="s" id="stop"><SimpleField name="height" type="int"/><SimpleField name="open" type="bool"/></Schema>
  <Placemark id="a">
    <name> Zürich &amp; lake </name>
    <description><![CDATA[<b>old</b> town]]></description>
    <ExtendedData>
      <Data name="code"><value>08001</value></Data>
      <SchemaData schemaUrl="#stop"><SimpleData name="height">408</SimpleData><SimpleData name="open">1</SimpleData></SchemaData>
    </ExtendedData>
    <Point><coordinates> 8.5, 47.25 </coordinates></Point>
  </Placemark>
  <Placemark><gx:Track>
    <when>2020-01-01T10:00:00Z</when><when>2020-01-01T11:00:00Z</when>
    <gx:coord>8 47 400</gx:coord><gx:coord>9 47 500</gx:coord>
  </gx:Track></Placemark>
  <Placemark><MultiGeometry>
    <Point><coordinates>1,2</coordinates></Point><Point><coordinates>3,4</coordinates></Point>
  </MultiGeometry></Placemark>
</Document></kml>
"##;

fn folder(name: &str, content: &str) -> String {
    let placemark = format!(
        "<Placemark><name>in {name}</name><Point><coordinates>7,46</coordinates></Point></Placemark>"
    );
    format!("<Folder>{placemark}{content}<name>{name}</name></Folder>")
}

#[test]
fn a_placemark_gives_its_names_data_times_and_geometry() {
    let read = read_bytes("a.kml", WALK, &[]);

    let first = json!({"name": "Zürich & lake", "description": "<b>old</b> town", "code": "08001", "height": 408, "open": true});
    assert_eq!(read.features[0]["properties"], first);
    assert_eq!(read.features[0]["id"], "a");
    assert_eq!(
        read.features[1]["properties"]["end"],
        "2020-01-01T11:00:00Z"
    );
    assert_eq!(
        read.coordinates(),
        json!([
            [8.5, 47.25],
            [[8.0, 47.0, 400.0], [9.0, 47.0, 500.0]],
            [[1.0, 2.0], [3.0, 4.0]]
        ])
    );
}

#[test]
fn a_file_saved_another_way_is_read_alike() {
    let clean = read_bytes("a.kml", WALK, &[]).features;
    let prefixed = WALK
        .replace("Placemark", "kml:Placemark")
        .replace("coordinates", "COORDINATES");
    for (case, name, bytes) in [
        (
            "a mark and CRLF",
            "a.KML",
            format!("\u{feff}{}", WALK.replace('\n', "\r\n")).into_bytes(),
        ),
        (
            "UTF-16",
            "a.kml",
            utf16(&format!("\u{feff}{WALK}"), u16::to_le_bytes),
        ),
        (
            "declared Latin-1",
            "a.kml",
            western(&WALK.replace("UTF-8", "ISO-8859-1")),
        ),
        (
            "UTF-8 that says Latin-1",
            "a.kml",
            WALK.replace("UTF-8", "ISO-8859-1").into(),
        ),
        ("prefixes and capitals", "a.xml", prefixed.into()),
        ("not zipped after all", "a.kmz", WALK.into()),
        (
            "zipped",
            "a.zip",
            zipped(&[("a.png", vec![0]), ("files/doc.kml", WALK.into())]),
        ),
    ] {
        read_bytes(name, bytes, &[]).assert_is(&clean, case);
    }
}

#[test]
fn folders_are_layers() {
    let text = format!(
        "<kml><Document>{}{}</Document></kml>",
        folder("Huts", &folder("Old", "")),
        folder("Huts", "")
    );

    refused("a.kml", &text, 2, &["3 layers", "Huts, Old, Huts (#2)"]);
    assert_eq!(
        read_bytes("a.kml", &text, &["--layer", "old"]).column("name"),
        json!(["in Old"])
    );
    assert_eq!(
        read_bytes("a.kml", &text, &["--layer", "Huts"]).column("name"),
        json!(["in Huts"])
    );
}

#[test]
fn links_and_overlays_are_named_and_not_fetched() {
    let link = "<NetworkLink><name>Live</name><Link><href>more.kml</href></Link></NetworkLink>";
    let overlay = "<GroundOverlay><name>Scan</name></GroundOverlay>";
    let scratch = Scratch::new();
    scratch.write("more.kml", WALK);
    scratch.write(
        "a.kml",
        format!("<kml>{}</kml>", folder("Huts", &format!("{link}{overlay}"))),
    );

    let read =
        read(&scratch, "a.kml", &[]).saying(&["never fetched: \"Live\" (more.kml)", "\"Scan\""]);
    assert_eq!(read.features.len(), 1);
    refused(
        "a.kml",
        format!("<kml>{link}</kml>"),
        1,
        &["only network links"],
    );
}

#[test]
fn broken_xml_is_refused_with_its_line() {
    refused(
        "a.kml",
        WALK.replace("</description>", "</name>"),
        1,
        &["line 7", "not valid XML"],
    );
    refused(
        "a.kml",
        &WALK[..WALK.find("</gx:Track>").unwrap()],
        1,
        &["cut short"],
    );
    refused("a.kml", "<?xml version=\"1.0\"?><svg/>", 1, &["not KML"]);
}

#[test]
fn only_degrees_are_written() {
    let scratch = Scratch::new();
    scratch.write("grid.csv", "x,y\n2600000,1200000\n");
    for output in ["a.kml", "a.gpx"] {
        scratch.fail(&["convert", "grid.csv", output], 1, &["--input-crs"]);
        scratch.fail(
            &[
                "convert",
                &sample("towns.csv"),
                output,
                "--crs",
                "EPSG:2056",
            ],
            2,
            &["only WGS 84"],
        );
    }
    assert_eq!(scratch.list("."), ["grid.csv"]);
}

#[test]
fn markup_in_a_value_stays_text() {
    let values = json!([{"name": " </name>]]>&amp;\r\n", "a \"<b>\"": "<!-- x -->\t"}]);
    for file in ["a.kml", "a.gpx"] {
        let scratch = Scratch::new();
        scratch.write("a.geojson", points_with(values.clone()));
        scratch.succeed(&["convert", "a.geojson", file]);
        assert_eq!(
            read(&scratch, file, &[]).features[0]["properties"],
            values[0],
            "{file}"
        );
    }
}

#[test]
fn a_map_is_drawn_from_each_format_and_its_anchors_come_back_as_pins() {
    let scratch = Scratch::new();
    for format in ["kml", "kmz", "gpx", "topojson", "parquet", "xlsx"] {
        let [layer, anchors] = ["towns", "anchors"].map(|stem| format!("{stem}.{format}"));
        scratch.succeed(&["convert", &sample("towns.geojson"), &layer]);
        scratch.succeed(&["render", &layer, "-o", "a.svg", "-o", &anchors]);
        assert!(scratch.text("a.svg").contains("Genève"), "{format}");

        let again = scratch.succeed(&["render", &layer, "--pins", &anchors, "-o", "b.svg"]);
        assert!(
            !again.stderr.contains("warning"),
            "{format}: {}",
            again.stderr
        );
        assert!(scratch.text("b.svg").contains("Genève"), "{format}");
    }
}

#[test]
fn unquoted_html_and_the_placemarks_of_kml_2_0_are_kept() {
    let html = r#"a<br/>b <a href="?x=1&amp;y=2">c</a>"#;
    let text = format!(
        r#"<kml><Document><Schema name="town" parent="Placemark"><SimpleField name="POP" type="int"/></Schema>
        <town><description>{html}</description><POP>4</POP><Point><coordinates>8,47</coordinates></Point></town>
        </Document></kml>"#
    );
    read_bytes("a.kml", text, &[]).assert_is(
        &[feature(
            json!({"description": html, "POP": 4}),
            point(8.0, 47.0),
        )],
        "town",
    );
}
