//! A map's outputs change only what is ours.

use super::*;

const FRAME: [&str; 4] = ["render", "towns.csv", "--bbox", "7,46,8,48"];

fn draw(scratch: &Scratch, flags: &[&str]) -> String {
    scratch.succeed(&[&FRAME[..], flags].concat()).stderr
}

fn tables(scratch: &Scratch, file: &str) -> Vec<String> {
    scratch.query(file, "SELECT table_name FROM gpkg_contents ORDER BY 1")
}

fn with_project(name: &str) -> Scratch {
    let scratch = Scratch::with_towns();
    scratch.write(name, std::fs::read(fixture("formats/atlas.gpkg")).unwrap());
    scratch
}

#[test]
fn anchors_join_a_project_file_and_are_found_there_as_pins() {
    let scratch = with_project("project.gpkg");
    draw(&scratch, &["-o", "project.gpkg"]);
    assert_eq!(
        tables(&scratch, "project.gpkg"),
        ["curves", "layer_styles", "project", "shapes", "towns"]
    );

    scratch
        .database("project.gpkg")
        .execute_batch("UPDATE project SET lbl_pin = 1 WHERE name = 'Thun'")
        .unwrap();
    for flags in [&[][..], &["--layer", "project"]] {
        let said = draw(
            &scratch,
            &[&["--pins", "project.gpkg", "-o", "project.gpkg"], flags].concat(),
        );
        assert!(
            said.contains("1 pinned") && !said.contains("warning"),
            "{said}"
        );
    }
    scratch.fail(
        &[
            &FRAME[..],
            &["--pins", "project.gpkg", "--layer", "roads", "-o", "a.svg"],
        ]
        .concat(),
        2,
        &["roads"],
    );
    assert_eq!(scratch.list("."), ["project.gpkg", "towns.csv"]);
}

#[test]
fn a_layer_of_the_users_that_has_the_files_name_is_not_replaced() {
    let scratch = with_project("shapes.gpkg");
    let before = scratch.query(
        "shapes.gpkg",
        "SELECT hex(geom) FROM shapes WHERE geom NOT NULL",
    );
    assert!(draw(&scratch, &["-o", "shapes.gpkg"]).contains("\"shapes_2\" is added"));
    draw(&scratch, &["--pins", "shapes.gpkg", "-o", "shapes.gpkg"]);
    draw(&scratch, &["-o", "shapes.gpkg"]);

    assert_eq!(
        tables(&scratch, "shapes.gpkg"),
        ["curves", "layer_styles", "shapes", "shapes_2", "towns"]
    );
    assert_eq!(
        scratch.query(
            "shapes.gpkg",
            "SELECT hex(geom) FROM shapes WHERE geom NOT NULL"
        ),
        before
    );
}

#[test]
fn a_style_saved_from_qgis_stays_the_default() {
    let scratch = Scratch::with_towns();
    let styles = || {
        scratch.query(
            "labels.gpkg",
            "SELECT styleName || useAsDefault FROM layer_styles ORDER BY 1",
        )
    };
    draw(&scratch, &["-o", "labels.gpkg"]);
    draw(&scratch, &["-o", "labels.gpkg"]);
    assert_eq!(styles(), ["maplabel1"]);

    let save = "UPDATE layer_styles SET useAsDefault = 0;
        INSERT INTO layer_styles (f_table_name, styleName, styleQML, useAsDefault) VALUES ('labels', 'mine', '', 1)";
    scratch.database("labels.gpkg").execute_batch(save).unwrap();
    draw(&scratch, &["--pins", "labels.gpkg", "-o", "labels.gpkg"]);
    assert_eq!(styles(), ["maplabel0", "mine1"]);
    draw(&scratch, &["-o", "labels.gpkg", "--no-qml"]);
    assert_eq!(styles(), ["mine1"]);
}

#[test]
fn no_style_is_put_where_it_would_hide_another_layer() {
    let scratch = Scratch::with_towns();
    scratch.write("roads.geojson", collection(&[]));
    assert!(!draw(&scratch, &["-o", "towns.gpkg"]).contains("warning"));
    assert!(
        draw(&scratch, &["-o", "towns.geojson"]).contains("QGIS would draw towns.csv with it too")
    );
    assert!(
        draw(&scratch, &["-o", "roads.fgb"]).contains("QGIS would draw roads.geojson with it too")
    );
    assert!(scratch.list(".").iter().all(|name| !name.ends_with(".qml")));

    // Anchors in several formats share theirs.
    draw(&scratch, &["-o", "labels.geojson", "-o", "labels.fgb"]);
    assert!(!draw(&scratch, &["-o", "labels.geojson", "--color", "red"]).contains("warning"));
    assert!(
        scratch
            .text("labels.qml")
            .contains("textColor=\"255,0,0,255\"")
    );
}

#[test]
fn our_style_goes_with_the_anchors_that_it_was_for() {
    let scratch = Scratch::with_towns();
    draw(&scratch, &["-o", "a.geojson", "-o", "b.geojson"]);
    draw(&scratch, &["-o", "a.geojson", "--no-qml"]);
    scratch.succeed(&["convert", "towns.csv", "b.geojson", "--overwrite"]);
    assert_eq!(scratch.list("."), ["a.geojson", "b.geojson", "towns.csv"]);
}

#[test]
fn a_picture_takes_its_world_file_and_overviews_along() {
    let scratch = Scratch::with_towns();
    draw(&scratch, &["-o", "map.png", "--world-file"]);
    for name in ["map.png.ovr", "map.wld", "photo.jpg", "photo.wld"] {
        scratch.write(name, "x");
    }
    draw(&scratch, &["-o", "map.png", "--world-file"]);
    assert_eq!(
        scratch.list("."),
        [
            "map.pgw",
            "map.png",
            "map.png.aux.xml",
            "photo.jpg",
            "photo.wld",
            "towns.csv"
        ]
    );

    draw(&scratch, &["-o", "map.png", "-o", "photo.png"]);
    assert_eq!(
        scratch.list("."),
        [
            "map.png",
            "photo.jpg",
            "photo.png",
            "photo.wld",
            "towns.csv"
        ]
    );
}

#[test]
fn files_of_other_datasets_outlive_an_output_of_their_name() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "name,lon,lat\nBern,7.4,46.9\n");
    scratch.write("a.csvt", "String,Real,Real");
    for part in ["grid.prj", "census.dbf"] {
        scratch.write(part, "theirs");
        scratch.fail(
            &[
                "render",
                "a.csv",
                "-o",
                &format!("{}shp", &part[..part.len() - 3]),
            ],
            2,
            &[part],
        );
        assert_eq!(scratch.text(part), "theirs");
    }
    scratch.fail(
        &["render", "a.csv", "-o", "a.svg", "--report", "a.csvt"],
        2,
        &["also an input"],
    );

    // Anchors that another program has stored under a name of its own.
    scratch.succeed(&["render", "a.csv", "-o", "final.gpkg"]);
    scratch
        .database("final.gpkg")
        .execute(
            "UPDATE gpkg_contents SET last_change = '2024-05-01T00:00:00.000Z'",
            [],
        )
        .unwrap();
    std::fs::rename(scratch.path("final.gpkg"), scratch.path("archive.gpkg")).unwrap();
    scratch.succeed(&["render", "a.csv", "-o", "archive.gpkg"]);
    assert_eq!(
        scratch.query(
            "archive.gpkg",
            "SELECT table_name FROM gpkg_geometry_columns ORDER BY 1"
        ),
        ["archive", "final"]
    );
}

#[test]
fn an_archive_keeps_its_other_files() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "name,lon,lat\nBern,7.4,46.9\n");
    let mut archive = zip::ZipWriter::new(std::fs::File::create(scratch.path("b.zip")).unwrap());
    for name in ["README.txt", "b.qix", "b.shp"] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::DEFAULT)
            .unwrap();
        std::io::Write::write_all(&mut archive, b"theirs").unwrap();
    }
    archive.finish().unwrap();

    scratch
        .run(&["render", "a.csv", "-o", "b.zip"])
        .expect(0, &["are kept: README.txt"]);
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(scratch.path("b.zip")).unwrap()).unwrap();
    assert_eq!(
        std::io::read_to_string(archive.by_name("README.txt").unwrap()).unwrap(),
        "theirs"
    );
    assert!(archive.by_name("b.qix").is_err());
    assert_eq!(
        scratch.succeed(&["info", "b.zip", "--json"]).json()["features"],
        1
    );
}
