//! The SQL functions that the standard lets views and triggers call.

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::Value;

use super::blob::{read_geometry, srs_id};
use crate::format::core::losses::Losses;
use crate::format::core::survey::kind_name;
use crate::geometry::Geometry;

/// Takes the geometry, which is none when it is empty, and the bytes that it came from.
type Function = fn(Option<&Geometry>, &[u8]) -> Value;

const FUNCTIONS: [(&str, Function); 9] = [
    ("ST_MinX", |geometry, _| {
        geometry.map(|own| own.bounds().min_x).into()
    }),
    ("ST_MinY", |geometry, _| {
        geometry.map(|own| own.bounds().min_y).into()
    }),
    ("ST_MaxX", |geometry, _| {
        geometry.map(|own| own.bounds().max_x).into()
    }),
    ("ST_MaxY", |geometry, _| {
        geometry.map(|own| own.bounds().max_y).into()
    }),
    ("ST_X", |geometry, _| {
        if let Some(Geometry::Point(at)) = geometry {
            at.x.into()
        } else {
            Value::Null
        }
    }),
    ("ST_Y", |geometry, _| {
        if let Some(Geometry::Point(at)) = geometry {
            at.y.into()
        } else {
            Value::Null
        }
    }),
    ("ST_IsEmpty", |geometry, _| geometry.is_none().into()),
    ("ST_GeometryType", |geometry, _| {
        geometry.map(|own| kind_name(own).to_uppercase()).into()
    }),
    ("ST_SRID", |_, blob| srs_id(blob).into()),
];

pub(super) fn register(connection: &Connection) -> rusqlite::Result<()> {
    // Only an innocuous function may be called from a schema that is not trusted.
    let flags = FunctionFlags::SQLITE_UTF8
        | FunctionFlags::SQLITE_DETERMINISTIC
        | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, function) in FUNCTIONS {
        connection.create_scalar_function(name, 1, flags, move |call| {
            let blob = call.get_raw(0).as_blob().unwrap_or_default();
            let geometry = read_geometry(blob, &mut Losses::default());
            Ok(geometry.map_or(Value::Null, |geometry| function(geometry.as_ref(), blob)))
        })?;
    }
    Ok(())
}
