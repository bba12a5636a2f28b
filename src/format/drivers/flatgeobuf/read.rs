//! Reads the features in the file's order, straight from a pipe if need be.

use std::io::{self, BufReader, Read};

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, GeometryType};

use super::{DATE_WIDTH, MAGIC};
use crate::format::codec::wkb;
use crate::format::core::columns::ID_TITLE;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::{BUFFER_BYTES, Bytes, Input, read_up_to};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::{Receiver, is_local_crs};
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Value};

/// No file holds this many, and the size of their index would overflow.
const MOST_FEATURES: u64 = 1 << 40;

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut stream = BufReader::with_capacity(BUFFER_BYTES, input.into_reader());
    read_up_to(&mut stream, MAGIC.len() as u64)?;
    let mut header_buffer = Vec::new();
    next_buffer(&mut stream, &mut header_buffer).map_err(|fault| fault.at("its header"))?;
    let header = flatgeobuf::size_prefixed_root_as_header(&header_buffer)
        .map_err(|_| format!("its header is bad; {DAMAGED}"))?;
    let claimed = header.features_count();
    skip_index(&mut stream, claimed, header.index_node_size())?;
    if let Some(crs) = header.crs() {
        let code =
            (crs.code() > 0).then(|| format!("{}:{}", crs.org().unwrap_or("EPSG"), crs.code()));
        match crs.wkt().filter(|wkt| !wkt.is_empty()) {
            Some(wkt) if is_local_crs(wkt) => out.declare_local_crs(),
            wkt => out.declare_crs(code.as_deref().into_iter().chain(wkt)),
        }
    }
    let columns: Vec<_> = header.columns().into_iter().flatten().collect();
    let types: Vec<_> = columns.iter().map(|column| column.type_()).collect();
    let id_column = columns
        .iter()
        .position(|column| column.title() == Some(ID_TITLE));
    let fields = columns
        .iter()
        .enumerate()
        .filter(|(index, _)| Some(*index) != id_column);
    out.declare_fields(fields.map(|(_, column)| (column.name().into(), field_type(column))))?;
    out.header.schema.id =
        id_column.map(|index| Field::new(columns[index].name(), FieldType::Text));

    let mut losses = Losses {
        measures: header.has_m(),
        ..Losses::default()
    };
    let mut buffer = Vec::new();
    loop {
        let number = out.next_number();
        let mut next = || -> Outcome<Option<Feature>> {
            if !next_buffer(&mut stream, &mut buffer)? {
                return Ok(None);
            }
            let feature = flatgeobuf::size_prefixed_root_as_feature(&buffer)
                .map_err(|_| format!("it is malformed; {DAMAGED}"))?;
            if feature.columns().is_some_and(|own| !own.is_empty()) {
                return refuse(
                    "it has columns of its own, which is not supported; rewrite the file with \
                     one schema",
                );
            }
            let mut values = values(
                feature.properties().map_or(&[], |bytes| bytes.bytes()),
                &types,
                &mut losses,
            )?;
            let id = id_column
                .map(|index| values.remove(index))
                .unwrap_or_default();
            let mut reader = GeometryReader {
                budget: buffer.len(),
                losses: &mut losses,
            };
            let geometry = feature.geometry().map_or(Ok(None), |geometry| {
                reader.read(geometry, header.geometry_type())
            });
            Ok(Some(Feature {
                id,
                geometry: out.salvage(geometry)?,
                values,
            }))
        };
        match next().map_err(|fault| fault.at(format_args!("feature {number}")))? {
            Some(feature) => out.emit(feature)?,
            None if number <= claimed => {
                return refuse(format!(
                    "it claims {claimed} features and holds {}; {DAMAGED}",
                    number - 1
                ));
            }
            None => break,
        }
    }
    losses.report(out);
    Ok(())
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

fn skip_index(stream: &mut impl Read, features: u64, node_size: u16) -> Outcome {
    let length = match (features, node_size) {
        (0, _) | (_, 0) => 0,
        (MOST_FEATURES.., _) | (_, 1) => u64::MAX,
        _ => PackedRTree::index_size(features as usize, node_size) as u64,
    };
    if length == u64::MAX || io::copy(&mut stream.take(length), &mut io::sink())? < length {
        return refuse(format!(
            "it claims an index of {features} features, which is not there; {DAMAGED}"
        ));
    }
    Ok(())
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
        let malformed = || format!("its geometry is malformed; {DAMAGED}");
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
        let ends = geometry
            .ends()
            .filter(|_| !matches!(kind.0, 1 | 2 | 8))
            .into_iter()
            .flatten()
            .map(|end| end as usize);
        let (mut runs, mut start) = (Vec::new(), 0);
        for end in ends.chain([count]) {
            if !(start..=count).contains(&end) {
                return refuse(malformed());
            }
            runs.push((start..end).map(coord).collect::<Vec<_>>());
            start = end;
        }
        match kind {
            GeometryType::TIN | GeometryType::MultiPolygon => {
                let faces = runs
                    .into_iter()
                    .filter(|ring| !ring.is_empty())
                    .map(|ring| vec![ring]);
                Ok(Some(Geometry::MultiPolygon(faces.collect())))
            }
            GeometryType(1..=5 | 8 | 17) => {
                Ok(wkb::from_sequences(kind.0.into(), runs, self.losses))
            }
            _ => refuse(malformed()),
        }
    }
}
