//! Seeded random layers, written in each format and read back.

use maplabel::convert::{ConvertOptions, convert};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

/// The values of one column. Text is what every format holds: not empty, no blank at its ends, not
/// like a number.
fn column(rows: usize) -> BoxedStrategy<Vec<Value>> {
    let of =
        |values: BoxedStrategy<Value>| vec(prop_oneof![4 => values, 1 => Just(Value::Null)], rows);
    let real = proptest::num::f64::NORMAL
        | proptest::num::f64::ZERO
        | proptest::num::f64::POSITIVE
        | proptest::num::f64::NEGATIVE;
    prop_oneof![
        of(any::<i64>().prop_map(Value::from).boxed()),
        of((-999..999).prop_map(Value::from).boxed()),
        of(prop_oneof![real, -1e6..1e6, -1e-3..1e-3]
            .prop_map(Value::from)
            .boxed()),
        of(any::<bool>().prop_map(Value::from).boxed()),
        of("[=+@'\"é東q][ ,;|\t\n\r\"'\\\\a-z0-9ß🙂]{0,30}z"
            .prop_map(Value::from)
            .boxed()),
        of("(19|20)[0-9]{2}-0[1-9]-1[0-9]"
            .prop_map(Value::from)
            .boxed()),
        of(
            "20[0-9]{2}-0[1-9]-1[0-9]T1[0-9]:00:59(\\.00[1-9])?(Z|\\+02:00)?"
                .prop_map(Value::from)
                .boxed()
        ),
    ]
    .boxed()
}

fn typed(
    kind: &'static str,
    coordinates: impl Strategy<Value = impl Into<Value>> + 'static,
) -> BoxedStrategy<Value> {
    coordinates
        .prop_map(move |own| json!({"type": kind, "coordinates": own.into()}))
        .boxed()
}

/// Points, multipoints, lines or polygons, as a Shapefile can hold them; for family 4, all of them
/// and collections.
fn geometry(family: usize, with_z: bool) -> BoxedStrategy<Value> {
    let at = move |x: f64, y: f64, z: f64| {
        if with_z {
            json!([x, y, z])
        } else {
            json!([x, y])
        }
    };
    let position =
        move || (-180.0..180.0, -90.0..90.0, -500.0..9000.0).prop_map(move |(x, y, z)| at(x, y, z));
    let line = move || vec(position(), 2..6);
    let polygon = move |left: f64| {
        (0.0..1.0, -80.0..70.0, 0..3).prop_map(move |(shift, bottom, holes): (f64, f64, i32)| {
            let corner = |(x, y): (f64, f64)| at(left + shift + x, bottom + y, y);
            let outline = [(0.0, 0.0), (9.0, 0.0), (9.0, 9.0), (0.0, 9.0), (0.0, 0.0)]
                .map(corner)
                .to_vec();
            let hole = |n: i32| {
                [(1.0, 1.0), (1.0, 2.0), (2.0, 1.0), (1.0, 1.0)]
                    .map(|(x, y)| corner((x + f64::from(3 * n), y)))
                    .to_vec()
            };
            json!(
                [outline]
                    .into_iter()
                    .chain((0..holes).map(hole))
                    .collect::<Vec<_>>()
            )
        })
    };
    match family {
        0 => typed("Point", position()),
        1 => typed("MultiPoint", vec(position(), 1..4)),
        2 => prop_oneof![
            typed("LineString", line()),
            typed("MultiLineString", vec(line(), 2..4))
        ]
        .boxed(),
        3 => prop_oneof![
            typed("Polygon", polygon(0.0)),
            typed("MultiPolygon", vec![polygon(20.0), polygon(-40.0)])
        ]
        .boxed(),
        _ => {
            let any = move || (0..4_usize).prop_flat_map(move |family| geometry(family, with_z));
            let collection = vec(any(), 1..3)
                .prop_map(|members| json!({"type": "GeometryCollection", "geometries": members}));
            prop_oneof![any(), collection].boxed()
        }
    }
}

fn layer(families: usize) -> impl Strategy<Value = Vec<Value>> {
    (0..6_usize, 0..families, any::<bool>()).prop_flat_map(|(rows, family, with_z)| {
        let geometries = vec(
            prop_oneof![5 => geometry(family, with_z), 1 => Just(Value::Null)],
            rows,
        );
        (geometries, vec(("[a-cé ]{0,4}", column(rows)), 1..6)).prop_map(|(geometries, columns)| {
            // A first field that is never null keeps a CSV row from being empty.
            let fields = |row: usize| {
                let own = columns.iter().enumerate().map(|(index, (name, values))| {
                    (format!("f{name}{index}"), values[row].clone())
                });
                [("row".to_owned(), json!(row))]
                    .into_iter()
                    .chain(own)
                    .collect()
            };
            geometries
                .into_iter()
                .enumerate()
                .map(|(row, geometry)| feature(fields(row), geometry))
                .collect()
        })
    })
}

fn through(format: &str, features: &[Value]) -> String {
    let scratch = Scratch::new();
    scratch.write("in.geojson", collection(features));
    let middle = scratch.path(&format!("middle.{format}"));
    convert(
        &scratch.path("in.geojson"),
        &middle,
        &ConvertOptions::default(),
    )
    .unwrap();
    convert(
        &middle,
        &scratch.path("out.geojson"),
        &ConvertOptions::default(),
    )
    .unwrap();
    collection(&features_of(scratch.json("out.geojson")))
}

/// Without the nulls, which XML leaves out, and with the numbers of a column as a workbook has
/// them: of one type, or as text where they are long.
fn loosely(text: &str) -> Vec<Value> {
    let mut features = features_of(serde_json::from_str(text).unwrap());
    for feature in &mut features {
        let properties = feature["properties"].as_object_mut().unwrap();
        properties.retain(|_, value| !value.is_null());
        for value in properties.values_mut().filter(|value| value.is_number()) {
            let whole = value.as_i64().map(|number| number.to_string());
            *value = whole
                .unwrap_or_else(|| (value.as_f64().unwrap() + 0.0).to_string())
                .into();
        }
    }
    features
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_layer_survives_the_formats_that_mix_geometry(features in layer(5)) {
        for format in ["geojson", "geojsonl", "csv", "tsv", "gpkg", "fgb", "topojson", "parquet"] {
            prop_assert_eq!(through(format, &features), collection(&features), "{}", format);
        }
    }

    #[test]
    fn a_layer_of_one_family_survives_kml_and_a_workbook(features in layer(4)) {
        for format in ["kml", "kmz", "xlsx"] {
            prop_assert_eq!(loosely(&through(format, &features)), loosely(&collection(&features)), "{}", format);
        }
    }

    #[test]
    fn flat_points_and_lines_survive_gpx(mut features in layer(3)) {
        let kind = |feature: &Value| feature["geometry"]["type"].clone();
        let is_held = |feature: &Value| {
            feature["geometry"]["coordinates"][2].as_f64().is_none()
                && ["Point", "LineString", "MultiLineString"].iter().any(|own| kind(feature) == *own)
        };
        features.retain(is_held);
        let first = features.first().map(kind);
        features.retain(|feature| Some(kind(feature)) == first);
        prop_assert_eq!(loosely(&through("gpx", &features)), loosely(&collection(&features)));
    }

    #[test]
    fn a_layer_of_one_family_survives_a_shapefile(features in layer(4)) {
        for format in ["shp", "zip"] {
            prop_assert_eq!(through(format, &features), collection(&features), "{}", format);
        }
    }
}

#[test]
fn field_types_survive() {
    let scratch = Scratch::new();
    let types = |file: &str| -> Vec<Value> {
        let info = scratch.succeed(&["info", file, "--json"]).json();
        info["fields"]
            .as_array()
            .unwrap()
            .iter()
            .map(|field| field["type"].clone())
            .collect()
    };
    for format in FORMATS
        .into_iter()
        .chain(["kml", "kmz", "gpx", "topojson", "parquet", "xlsx"])
    {
        let file = format!("a.{format}");
        scratch.succeed(&["convert", &sample("towns.geojson"), &file]);
        assert_eq!(
            types(&file),
            ["text", "integer", "real", "text", "boolean", "date"],
            "{format}"
        );
    }
}
