//! Whole tables, as the renderer reads and writes them.

use std::fs;
use std::path::Path;

use super::registry::DRIVERS;
use super::*;
use crate::crs::Crs;
use crate::error::{Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Schema, Table, Value};
use crate::staging::Staging;

fn formats() -> impl Iterator<Item = Format> {
    DRIVERS.0.iter().map(|driver| driver.format)
}

fn read(path: &Path) -> Result<Table> {
    read_table(path, &ReadOptions::default(), &mut Warnings::default())
}

#[test]
fn each_format_has_its_own_title_and_extensions() {
    for format @ Format { title, names, .. } in formats() {
        assert_eq!(Format::from_name(title).unwrap(), format);
        assert_eq!(
            Format::from_path(Path::new(&format!("a.{}", names[0].to_uppercase()))),
            Some(format)
        );
    }
}

#[test]
fn a_table_with_short_rows_and_loose_types_is_written_in_every_format() {
    let fields = [("size", FieldType::Integer), ("note", FieldType::Text)]
        .map(|(name, kind)| Field::new(name, kind));
    let at = |values| Feature {
        geometry: Some(Geometry::Point(Coord::new(7.0, 46.0))),
        values,
        id: Value::Null,
    };
    let features = vec![
        at(vec![Value::Integer(1), Value::Text("a".into())]),
        at(vec![Value::Real(2.5)]),
    ];
    let table = Table {
        name: "own".into(),
        crs: Some(Crs::wgs84()),
        schema: Schema::new(fields.into()),
        features,
        ..Table::default()
    };
    let folder = tempfile::tempdir().unwrap();
    for format @ Format { names, .. } in formats().filter(|format| format.check_writable().is_ok())
    {
        let path = folder.path().join(format!("labels.{}", names[0]));
        let mut staging = Staging::default();
        write_table(
            &table,
            &path,
            format,
            &WriteOptions::default(),
            &mut staging,
            &mut Warnings::default(),
        )
        .unwrap();
        assert!(!path.exists());
        staging.commit().unwrap();
        let mut back = read(&path).unwrap();
        // Trailing nulls may be left out, and GPX names its layers itself.
        back.features[1].values.resize(2, Value::Null);
        let name = if format.is_named("gpx") {
            "waypoints"
        } else {
            "labels"
        };
        assert_eq!(
            (back.name.as_str(), &back.crs, back.guess_label_field()),
            (name, &table.crs, Some(1))
        );
        assert_eq!(back.features[0].value(0).as_number(), Some(1.0));
        assert_eq!(
            back.features[1],
            at(vec![Value::Real(2.5), Value::Null]),
            "{format:?}"
        );
    }
    assert!(
        companions(
            &folder.path().join("labels.shp"),
            Format::from_name("shp").ok()
        )
        .iter()
        .all(|part| part.exists())
    );
}

#[test]
fn a_table_has_null_for_absent_properties_and_only_true_degrees() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.geojsonl");
    fs::write(&path, r#"{"properties":{"a":1}} {"properties":{"b":2}}"#).unwrap();
    assert_eq!(
        read(&path).unwrap().features[1].values,
        [Value::Null, Value::Integer(2)]
    );
    fs::write(&path, r#"{"type":"Point","coordinates":[35,139]}"#).unwrap();
    assert!(read(&path).unwrap_err().to_string().contains("--swap-xy"));
    let plain = ReadOptions {
        no_crs: true,
        ..ReadOptions::default()
    };
    assert_eq!(
        read_table(&path, &plain, &mut Warnings::default())
            .unwrap()
            .crs,
        None
    );
}
