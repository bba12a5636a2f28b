//! Finds the columns that hold a table's geometry, and decodes them: WKB, or GeoArrow's lists.

use parquet::basic::LogicalType;
use parquet::schema::types::SchemaDescriptor;
use serde_json::Value as Json;

use super::record::{Nested, Node};
use crate::crs::definitions_in_projjson;
use crate::format::codec::{wkb, wkt};
use crate::format::core::fault::{Outcome, excerpt, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::format::drivers::csv::{is_geometry_name, position_pair};
use crate::geometry::{Coord, Geometry};
use crate::layer::Value;

/// Which of the table's fields give the geometry.
pub(super) enum Source {
    Encoded { field: usize, encoding: String },
    Pair([usize; 2]),
    Nowhere,
}

impl Source {
    /// Also declares the CRS. `geo` is the file's metadata, which plain Parquet lacks.
    pub fn find(
        geo: &Json,
        fields: &[Node],
        schema: &SchemaDescriptor,
        out: &mut Receiver,
    ) -> Outcome<Self> {
        if out.options.as_table {
            return Ok(Self::Nowhere);
        }
        if let Some(name) = geo["primary_column"].as_str() {
            return Self::described(name, &geo["columns"][name], fields, out);
        }

        for (field, node) in fields
            .iter()
            .enumerate()
            .filter(|(_, node)| node.is_plain())
        {
            let crs = match schema.column(node.leaves.start).logical_type_ref() {
                Some(LogicalType::Geometry(own)) => Some(own.crs.clone()),
                Some(LogicalType::Geography(own)) => Some(own.crs.clone()),
                _ => None,
            };
            match &crs {
                Some(Some(text)) => declare_crs(
                    &serde_json::from_str(text)
                        .unwrap_or_else(|_| text.replace("srid:", "EPSG:").into()),
                    out,
                ),
                Some(None) => out.declare_wgs84(),
                None => {}
            }
            if crs.is_some() || (is_geometry_name(&node.name) && out.options.x_field.is_none()) {
                return Ok(Self::Encoded {
                    field,
                    encoding: "wkb".into(),
                });
            }
        }
        Self::pair(fields, out)
    }

    fn described(name: &str, column: &Json, fields: &[Node], out: &mut Receiver) -> Outcome<Self> {
        let field = fields.iter().position(|node| node.name == name);
        let field = field.ok_or_else(|| {
            format!(
                "it has no column {}, which its metadata names as the geometry; write it again",
                excerpt(name)
            )
        })?;

        match column.get("crs") {
            Some(crs) => declare_crs(crs, out),
            None => out.declare_wgs84(),
        }
        if column["edges"]
            .as_str()
            .is_some_and(|edges| edges != "planar")
        {
            out.warn("its edges follow the curve of the earth, and are taken as straight; a long one may be far off");
        }
        Ok(Self::Encoded {
            field,
            encoding: encoding_of(column),
        })
    }

    fn pair(fields: &[Node], out: &mut Receiver) -> Outcome<Self> {
        let names: Vec<_> = fields.iter().map(|node| node.name.clone()).collect();
        let Some((pair, in_degrees)) = position_pair(&names, out.options)? else {
            return refuse(format!(
                "it is Parquet without a geometry; name two columns with --x-field and --y-field. The columns are {}",
                names[..names.len().min(100)].join(", ")
            ));
        };

        if in_degrees {
            out.declare_wgs84();
        }
        let [x, y] = pair.map(|field| names[field].clone());
        out.header
            .notes
            .push(format!("the position is read from \"{x}\" and \"{y}\""));
        out.header.axis_names = Some(if out.options.swap_xy { [y, x] } else { [x, y] });
        Ok(Self::Pair(pair))
    }

    pub fn uses(&self, wanted: usize) -> bool {
        match self {
            Self::Encoded { field, .. } => *field == wanted,
            Self::Pair(pair) => pair.contains(&wanted),
            Self::Nowhere => false,
        }
    }

    pub fn geometry(&self, row: &[Nested], losses: &mut Losses) -> Outcome<Option<Geometry>> {
        match self {
            Self::Encoded { field, encoding } => decode(&row[*field], encoding, losses),
            Self::Pair([x, y]) if is_null(&row[*x]) && is_null(&row[*y]) => Ok(None),
            Self::Pair([x, y]) => Ok(Some(Geometry::Point(Coord::new(
                number(&row[*x]),
                number(&row[*y]),
            )))),
            Self::Nowhere => Ok(None),
        }
    }
}

pub(super) fn encoding_of(column: &Json) -> String {
    column["encoding"].as_str().unwrap_or("wkb").to_lowercase()
}

/// Null says that the CRS is not known. The first drafts gave WKT.
fn declare_crs(crs: &Json, out: &mut Receiver) {
    match crs {
        Json::Null => {}
        Json::String(text) => out.declare_crs([text]),
        _ if crs["type"] == "EngineeringCRS" => out.declare_local_crs(),
        _ => out.declare_crs(definitions_in_projjson(crs)),
    }
}

pub(super) fn decode(
    value: &Nested,
    encoding: &str,
    losses: &mut Losses,
) -> Outcome<Option<Geometry>> {
    let mut position = |value: &Nested| position(value, losses);
    let mut line = |value: &Nested| items(value, &mut position);

    Ok(Some(match (value, encoding) {
        (Nested::Plain(Value::Null), _) => return Ok(None),
        (Nested::Plain(Value::Blob(bytes)), _) => return wkb::read(&mut Bytes(bytes), losses),
        (Nested::Plain(Value::Text(text)), _) => return wkt::read(text, losses),
        (_, "point") => {
            return position(value).map(|at| (!at.x.is_nan()).then_some(Geometry::Point(at)));
        }
        (_, "multipoint") => Geometry::MultiPoint(line(value)?),
        (_, "linestring") => Geometry::LineString(line(value)?),
        (_, "multilinestring") => Geometry::MultiLineString(filled(value, &mut line)?),
        (_, "polygon") => Geometry::Polygon(filled(value, &mut line)?),
        (_, "multipolygon") => {
            Geometry::MultiPolygon(filled(value, &mut |rings| filled(rings, &mut line))?)
        }
        _ => return refuse(format!("it is not in the encoding {}", excerpt(encoding))),
    }))
}

fn items<T>(list: &Nested, read: &mut impl FnMut(&Nested) -> Outcome<T>) -> Outcome<Vec<T>> {
    match list {
        Nested::List(items) => items.iter().map(read).collect(),
        _ => refuse("its coordinates are not nested as its encoding says"),
    }
}

/// The parts that are not empty.
fn filled<T>(
    list: &Nested,
    read: &mut impl FnMut(&Nested) -> Outcome<Vec<T>>,
) -> Outcome<Vec<Vec<T>>> {
    let mut parts = items(list, read)?;
    parts.retain(|part| !part.is_empty());
    Ok(parts)
}

fn position(value: &Nested, losses: &mut Losses) -> Outcome<Coord> {
    let [x, y, z, m] = match value {
        Nested::Struct(members) => ["x", "y", "z", "m"].map(|name| {
            members
                .iter()
                .find(|(own, _)| *own == name)
                .map(|(_, value)| value)
        }),
        Nested::List(numbers) => [0, 1, 2, 3].map(|place| numbers.get(place)),
        _ => return refuse("a position has no x and y"),
    };
    losses.measures |= m.is_some();
    let [x, y, z] = [x, y, z].map(|own| own.map_or(f64::NAN, number));
    Ok(Coord { x, y, z })
}

fn is_null(value: &Nested) -> bool {
    matches!(value, Nested::Plain(Value::Null))
}

fn number(value: &Nested) -> f64 {
    match value {
        Nested::Plain(value) => value.as_number().unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}
