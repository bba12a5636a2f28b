//! Reads the features in the file's order, straight from a pipe if need be.
//!
//! The layout is that of FlatGeobuf 3: the magic bytes, the header, perhaps a
//! packed R-tree, and the features, each behind its length. One feature is in memory at a time. Features
//! that have columns of their own are refused.

use std::io::{self, BufReader, Read};

use flatgeobuf::{ColumnType, GeometryType};

use super::{DATE_WIDTH, MAGIC, index};
use crate::format::codec::wkb;
use crate::format::core::columns::ID_TITLE;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::{BUFFER_BYTES, Bytes, Input, read_up_to};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::{Receiver, is_local_crs};
use crate::format::core::search;
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Value};

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut stream = BufReader::with_capacity(BUFFER_BYTES, input.into_reader());
    read_up_to(&mut stream, MAGIC.len() as u64)?;
    let mut header_buffer = Vec::new();
    next_buffer(&mut stream, &mut header_buffer).map_err(|fault| fault.at("its header"))?;
    let header = flatgeobuf::size_prefixed_root_as_header(&header_buffer)
        .map_err(|_| format!("its header is bad; {DAMAGED}"))?;
    let claimed = header.features_count();
    declare_crs(&header, out);
    let id_column = declare_fields(&header, out)?;
    let boxes = search::boxes(out);
    let found = index::search(
        &mut stream,
        claimed,
        header.index_node_size(),
        boxes.as_deref(),
    )?;

    let mut features = FeatureReader {
        stream,
        buffer: Vec::new(),
        types: header
            .columns()
            .into_iter()
            .flatten()
            .map(|column| column.type_())
            .collect(),
        id_column,
        geometry_type: header.geometry_type(),
        losses: Losses {
            measures: header.has_m(),
            ..Losses::default()
        },
    };
    match found {
        Some(offsets) => {
            out.header.skipped = claimed - offsets.len() as u64;
            features.emit_at(&offsets, out)?;
        }
        None => features.emit_all(claimed, out)?,
    }
    features.losses.report(out);
    Ok(())
}

fn declare_crs(header: &flatgeobuf::Header, out: &mut Receiver) {
    let Some(crs) = header.crs() else { return };
    let code = (crs.code() > 0).then(|| format!("{}:{}", crs.org().unwrap_or("EPSG"), crs.code()));
    match crs.wkt().filter(|wkt| !wkt.is_empty()) {
        Some(wkt) if is_local_crs(wkt) => out.declare_local_crs(),
        wkt => out.declare_crs(code.as_deref().into_iter().chain(wkt)),
    }
}

/// Gives the index of the column that holds the ids, which is no field.
fn declare_fields(header: &flatgeobuf::Header, out: &mut Receiver) -> Outcome<Option<usize>> {
    let mut columns: Vec<_> = header.columns().into_iter().flatten().collect();
    let id_column = columns
        .iter()
        .position(|column| column.title() == Some(ID_TITLE));
    let id = id_column.map(|index| columns.remove(index));

    out.declare_fields(
        columns
            .iter()
            .map(|column| (column.name().into(), field_type(column))),
    )?;
    out.header.schema.id = id.map(|column| Field::new(column.name(), FieldType::Text));
    Ok(id_column)
}

struct FeatureReader<R> {
    stream: R,
    buffer: Vec<u8>,
    types: Vec<ColumnType>,
    id_column: Option<usize>,
    /// Unknown where each feature states its own.
    geometry_type: GeometryType,
    losses: Losses,
}

impl<R: Read> FeatureReader<R> {
    fn emit_all(&mut self, claimed: u64, out: &mut Receiver) -> Outcome {
        while self.emit_next(out)? {}
        match out.header.count {
            held if held < claimed => refuse(format!(
                "it claims {claimed} features and holds {held}; {DAMAGED}"
            )),
            _ => Ok(()),
        }
    }

    /// The offsets ascend, and count from the first feature.
    fn emit_at(&mut self, offsets: &[u64], out: &mut Receiver) -> Outcome {
        let astray = || format!("its index points to no feature; {DAMAGED}");
        let mut position = 0;
        for offset in offsets {
            let gap = offset.checked_sub(position).ok_or_else(astray)?;
            io::copy(&mut (&mut self.stream).take(gap), &mut io::sink())?;
            if !self.emit_next(out)? {
                return refuse(astray());
            }
            position = offset + self.buffer.len() as u64;
        }
        Ok(())
    }

    /// False at the end of the file.
    fn emit_next(&mut self, out: &mut Receiver) -> Outcome<bool> {
        let number = out.next_number();
        match self
            .next(out)
            .map_err(|fault| fault.at(format_args!("feature {number}")))?
        {
            Some(feature) => out.emit(feature).map(|()| true),
            None => Ok(false),
        }
    }

    /// None at the end of the file.
    fn next(&mut self, out: &mut Receiver) -> Outcome<Option<Feature>> {
        if !next_buffer(&mut self.stream, &mut self.buffer)? {
            return Ok(None);
        }
        let feature = flatgeobuf::size_prefixed_root_as_feature(&self.buffer)
            .map_err(|_| format!("it is malformed; {DAMAGED}"))?;
        if feature.columns().is_some_and(|own| !own.is_empty()) {
            return refuse(
                "it has columns of its own, which is not supported; rewrite the file with one \
                 schema",
            );
        }

        let properties = feature.properties().map_or(&[][..], |bytes| bytes.bytes());
        let mut values = values(properties, &self.types, &mut self.losses)?;
        let id = match self.id_column {
            Some(index) => values.remove(index),
            None => Value::Null,
        };

        let mut reader = GeometryReader {
            budget: self.buffer.len(),
            losses: &mut self.losses,
        };
        let geometry = match feature.geometry() {
            Some(geometry) => reader.read(geometry, self.geometry_type),
            None => Ok(None),
        };
        Ok(Some(Feature {
            id,
            geometry: out.salvage(geometry)?,
            values,
        }))
    }
}

/// Reads a buffer along with the length before it. False at the end of the file.
fn next_buffer(stream: &mut impl Read, buffer: &mut Vec<u8>) -> Outcome<bool> {
    buffer.clear();
    if stream.take(4).read_to_end(buffer)? == 0 {
        return Ok(false);
    }
    let length = u32::from_le_bytes(Bytes(buffer).array()?);
    stream.take(length.into()).read_to_end(buffer)?;
    Bytes(buffer).counted().map(|_| true)
}

fn field_type(column: &flatgeobuf::Column) -> FieldType {
    match column.type_() {
        ColumnType::Bool => FieldType::Bool,
        ColumnType::Float | ColumnType::Double => FieldType::Real,
        ColumnType::String => FieldType::Text,
        ColumnType::Json => FieldType::Json,
        ColumnType::DateTime if column.width() == DATE_WIDTH => FieldType::Date,
        ColumnType::DateTime => FieldType::DateTime,
        ColumnType::Binary => FieldType::Blob,
        _ => FieldType::Integer,
    }
}

/// Properties are pairs of a column's number and its value. A column that is left out is null.
fn values(properties: &[u8], types: &[ColumnType], losses: &mut Losses) -> Outcome<Vec<Value>> {
    let mut values = vec![Value::Null; types.len()];
    let mut bytes = Bytes(properties);
    // Some writers pad with a byte.
    while bytes.0.len() > 1 {
        let index = usize::from(u16::from_le_bytes(bytes.array()?));
        let unknown = || format!("it has a value of an unknown column or type; {DAMAGED}");
        values[index] = match *types.get(index).ok_or_else(unknown)? {
            ColumnType::Bool => Value::Bool(bytes.array()? != [0]),
            ColumnType::Byte => Value::Integer(i8::from_le_bytes(bytes.array()?).into()),
            ColumnType::UByte => Value::Integer(u8::from_le_bytes(bytes.array()?).into()),
            ColumnType::Short => Value::Integer(i16::from_le_bytes(bytes.array()?).into()),
            ColumnType::UShort => Value::Integer(u16::from_le_bytes(bytes.array()?).into()),
            ColumnType::Int => Value::Integer(i32::from_le_bytes(bytes.array()?).into()),
            ColumnType::UInt => Value::Integer(u32::from_le_bytes(bytes.array()?).into()),
            ColumnType::Long => Value::Integer(i64::from_le_bytes(bytes.array()?)),
            ColumnType::ULong => Value::unsigned(u64::from_le_bytes(bytes.array()?)),
            ColumnType::Float => Value::single(f32::from_le_bytes(bytes.array()?)),
            ColumnType::Double => Value::real(f64::from_le_bytes(bytes.array()?)),
            ColumnType::String | ColumnType::DateTime => {
                Value::Text(losses.text(bytes.counted()?).into())
            }
            ColumnType::Json => Value::from_json_text(&losses.text(bytes.counted()?)),
            ColumnType::Binary => Value::Blob(bytes.counted()?.into()),
            _ => return refuse(unknown()),
        };
    }
    Ok(values)
}

struct GeometryReader<'a> {
    /// The bytes of coordinates left. Parts may share their coordinates, and must not multiply
    /// them.
    budget: usize,
    losses: &'a mut Losses,
}

impl GeometryReader<'_> {
    /// The verifier has limited the depth to 64.
    fn read(
        &mut self,
        geometry: flatgeobuf::Geometry,
        implied: GeometryType,
    ) -> Outcome<Option<Geometry>> {
        let kind = if implied == GeometryType::Unknown {
            geometry.type_()
        } else {
            implied
        };

        if let Some(parts) = geometry.parts().filter(|parts| !parts.is_empty()) {
            let implied = if kind == GeometryType::MultiPolygon {
                GeometryType::Polygon
            } else {
                GeometryType::Unknown
            };
            let members = parts
                .iter()
                .filter_map(|part| self.read(part, implied).transpose())
                .collect::<Outcome<_>>()?;
            return wkb::from_members(kind.0.into(), members);
        }

        let Some(runs) = self.runs(geometry, kind)? else {
            return Ok(None);
        };
        match kind {
            GeometryType::TIN | GeometryType::MultiPolygon => {
                let faces = runs
                    .into_iter()
                    .filter(|ring| !ring.is_empty())
                    .map(|ring| vec![ring]);
                Ok(Some(Geometry::MultiPolygon(faces.collect())))
            }
            GeometryType::Point
            | GeometryType::LineString
            | GeometryType::Polygon
            | GeometryType::MultiPoint
            | GeometryType::MultiLineString
            | GeometryType::CircularString
            | GeometryType::Triangle => Ok(wkb::from_sequences(kind.0.into(), runs, self.losses)),
            _ => refuse(malformed()),
        }
    }

    /// The positions, split into lines or rings. None if there are no coordinates.
    fn runs(
        &mut self,
        geometry: flatgeobuf::Geometry,
        kind: GeometryType,
    ) -> Outcome<Option<Vec<Vec<Coord>>>> {
        let Some(xy) = geometry.xy().filter(|xy| !xy.is_empty()) else {
            return Ok(None);
        };
        self.budget = self
            .budget
            .checked_sub(size_of::<f64>() * xy.len())
            .ok_or_else(malformed)?;

        let count = xy.len() / 2;
        let heights = geometry.z().filter(|heights| heights.len() >= count);
        let coord = |i: usize| Coord {
            x: xy.get(2 * i),
            y: xy.get(2 * i + 1),
            z: heights.map_or(f64::NAN, |z| z.get(i)),
        };

        let is_one_run = matches!(
            kind,
            GeometryType::Point | GeometryType::LineString | GeometryType::CircularString
        );
        let ends = geometry
            .ends()
            .filter(|_| !is_one_run)
            .into_iter()
            .flatten();
        let mut runs = Vec::new();
        let mut start = 0;
        for end in ends.map(|end| end as usize).chain([count]) {
            if !(start..=count).contains(&end) {
                return refuse(malformed());
            }
            runs.push((start..end).map(coord).collect());
            start = end;
        }
        Ok(Some(runs))
    }
}

fn malformed() -> String {
    format!("its geometry is malformed; {DAMAGED}")
}
