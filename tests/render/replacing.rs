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
    assert_eq!(tables(&scratch, "project.gpkg"), ["curves", "layer_styles", "project", "shapes", "towns"]);

    scratch.database("project.gpkg").execute_batch("UPDATE project SET lbl_pin = 1 WHERE name = 'Thun'").unwrap();
    for flags in [&[][..], &["--layer", "project"]] {
        let said = draw(&scratch, &[&["--pins", "project.gpkg", "-o", "project.gpkg"], flags].concat());
        assert!(said.contains("1 pinned") && !said.contains("warning"), "{said}");
    }
    scratch.fail(&[&FRAME[..], &["--pins", "project.gpkg", "--layer", "roads", "-o", "a.svg"]].concat(), 2, &["roads"]);
    assert_eq!(scratch.list("."), ["project.gpkg", "towns.csv"]);
}

#[test]
fn a_layer_of_the_users_that_has_the_files_name_is_not_replaced() {
    let scratch = with_project("shapes.gpkg");
    let before = scratch.query("shapes.gpkg", "SELECT hex(geom) FROM shapes WHERE geom NOT NULL");
    assert!(draw(&scratch, &["-o", "shapes.gpkg"]).contains("\"shapes_2\" is added"));
    draw(&scratch, &["--pins", "shapes.gpkg", "-o", "shapes.gpkg"]);
    draw(&scratch, &["-o", "shapes.gpkg"]);

    assert_eq!(tables(&scratch, "shapes.gpkg"), ["curves", "layer_styles", "shapes", "shapes_2", "towns"]);
    assert_eq!(scratch.query("shapes.gpkg", "SELECT hex(geom) FROM shapes WHERE geom NOT NULL"), before);
}

#[test]
fn a_style_saved_from_qgis_stays_the_default() {
    let scratch = Scratch::with_towns();
    let styles = || scratch.query("labels.gpkg", "SELECT styleName || useAsDefault FROM layer_styles ORDER BY 1");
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
    assert!(draw(&scratch, &["-o", "towns.geojson"]).contains("QGIS would draw towns.csv with it too"));
    assert!(draw(&scratch, &["-o", "roads.fgb"]).contains("QGIS would draw roads.geojson with it too"));
    assert!(scratch.list(".").iter().all(|name| !name.ends_with(".qml")));

    // Anchors in several formats share theirs.
    draw(&scratch, &["-o", "labels.geojson", "-o", "labels.fgb"]);
    assert!(!draw(&scratch, &["-o", "labels.geojson", "--color", "red"]).contains("warning"));
    assert!(scratch.text("labels.qml").contains("textColor=\"255,0,0,255\""));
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
    assert_eq!(scratch.list("."), ["map.pgw", "map.png", "map.png.aux.xml", "photo.jpg", "photo.wld", "towns.csv"]);

    draw(&scratch, &["-o", "map.png", "-o", "photo.png"]);
    assert_eq!(scratch.list("."), ["map.png", "photo.jpg", "photo.png", "photo.wld", "towns.csv"]);
}
