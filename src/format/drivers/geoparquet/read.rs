//! Reads a table one row group after another, with a batch of each column in memory.
//!
//! `--bbox` passes over the row groups whose covering boxes lie outside it.

use std::fs::File;
use std::io;

use parquet::file::metadata::{ColumnChunkMetaData, FileMetaData, RowGroupMetaData};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::statistics::Statistics;
use serde_json::Value as Json;

use super::errors::unreadable;
use super::geometry::{self, Source};
use super::leaf::{Leaf, Meaning};
use super::record::{Nested, Node};
use super::{EDGES, ID_KEY};
use crate::format::codec::wkt;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::guard::guarded;
use crate::format::core::input::{Input, scratch_error};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::format::core::search;
use crate::geometry::Bounds;
use crate::layer::{Feature, Field, FieldType, Value};

/// A few bytes can stand for any number of equal values. A file may have this many in a column, and
/// beyond that so many for each of its bytes.
const FREE_VALUES: i64 = 10_000_000;
const VALUES_PER_BYTE: i64 = 100;
/// A column of one row group may unpack to this size, and beyond that to so many times its own.
const FREE_BYTES: i64 = 256 << 20;
const MOST_EXPANSION: i64 = 500;

/// What becomes of one of the table's fields.
enum Role {
    Field,
    Id,
    /// A geometry beside the main one, with its encoding. It is kept as WKT.
    OtherGeometry(String),
    /// The geometry, or its covering box.
    Position,
}

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let file = into_file(input)?;
    let length = i64::try_from(file.metadata()?.len()).unwrap_or(i64::MAX);
    let reader = guarded(|| SerializedFileReader::new(file).map_err(unreadable))?;
    let groups = reader.metadata().row_groups();
    check_sizes(groups, length)?;

    let table = Table::new(reader.metadata().file_metadata(), out)?;
    let wanted = search::boxes(out);
    let mut losses = Losses::default();
    for (index, group) in groups.iter().enumerate() {
        let is_outside = wanted
            .as_ref()
            .zip(table.extent_of(group))
            .is_some_and(|(boxes, extent)| !boxes.iter().any(|own| own.intersects(&extent)));
        if is_outside {
            out.header.skipped += group.num_rows().unsigned_abs();
            continue;
        }

        let mut leaves = guarded(|| open_leaves(&reader, index).map_err(unreadable))?;
        for _ in 0..group.num_rows() {
            let number = out.next_number();
            let feature = table.next_feature(&mut leaves, &mut losses, out);
            out.emit(feature.map_err(|fault| fault.at(format_args!("row {number}")))?)?;
        }
    }
    losses.report(out);
    Ok(())
}

/// The crate reads only from a file.
fn into_file(input: Input) -> Outcome<File> {
    if let Some(path) = &input.file {
        return Ok(File::open(path)?);
    }
    let mut copy = tempfile::tempfile().map_err(scratch_error)?;
    io::copy(&mut input.into_reader(), &mut copy)?;
    Ok(copy)
}

fn check_sizes(groups: &[RowGroupMetaData], length: i64) -> Outcome {
    let most_values = FREE_VALUES.saturating_add(length.saturating_mul(VALUES_PER_BYTE));
    let rows = groups.iter().fold(0_i64, |rows, group| {
        rows.saturating_add(group.num_rows().max(0))
    });
    let chunks = || groups.iter().flat_map(RowGroupMetaData::columns);

    if groups.iter().any(|group| group.num_rows() < 0)
        || chunks().any(|chunk| !(0..=length).contains(&chunk.compressed_size()))
    {
        return refuse(format!("it claims more than it holds; {DAMAGED}"));
    }
    let is_bomb = |chunk: &ColumnChunkMetaData| {
        let most_bytes = chunk
            .compressed_size()
            .saturating_mul(MOST_EXPANSION)
            .max(FREE_BYTES);
        chunk.num_values() > most_values || chunk.uncompressed_size() > most_bytes
    };
    if rows > most_values || chunks().any(is_bomb) {
        return refuse(format!(
            "it unpacks to more than {VALUES_PER_BYTE} values or {MOST_EXPANSION} bytes for each \
             of its own, which is the limit; if you trust it, write it without compression"
        ));
    }
    Ok(())
}

fn open_leaves(
    reader: &SerializedFileReader<File>,
    group: usize,
) -> parquet::errors::Result<Vec<Leaf>> {
    let columns = reader.metadata().file_metadata().schema_descr().columns();
    let group = reader.get_row_group(group)?;
    let leaf = |(index, column): (usize, &_)| {
        Ok(Leaf::new(
            group.get_column_reader(index)?,
            Meaning::of(column),
        ))
    };
    columns
        .iter()
        .map(AsRef::as_ref)
        .enumerate()
        .map(leaf)
        .collect()
}

struct Table {
    fields: Vec<Node>,
    roles: Vec<Role>,
    source: Source,
    /// The columns of the covering box's edges.
    covering: Option<Vec<usize>>,
}

impl Table {
    /// Also declares the CRS and the fields.
    fn new(metadata: &FileMetaData, out: &mut Receiver) -> Outcome<Self> {
        let entry = |key: &str| {
            metadata
                .key_value_metadata()?
                .iter()
                .find(|entry| entry.key == key)?
                .value
                .as_deref()
        };
        let geo: Json = serde_json::from_str(entry("geo").unwrap_or("null")).map_err(|error| {
            format!("its \"geo\" metadata is not JSON ({error}); write it again")
        })?;
        let schema = metadata.schema_descr();
        let fields = Node::fields(schema.root_schema())?;
        let source = Source::find(&geo, &fields, schema, out)?;

        let paths =
            &geo["columns"][geo["primary_column"].as_str().unwrap_or_default()]["covering"]["bbox"];
        let column_of = |edge: &&str| {
            schema
                .columns()
                .iter()
                .position(|column| paths[edge] == Json::from(column.path().parts()))
        };
        let covering = EDGES.iter().map(column_of).collect();

        let keeps_position = out.options.keeps_position && matches!(source, Source::Pair(_));
        let (mut roles, mut declared) = (Vec::new(), Vec::new());
        for (index, node) in fields.iter().enumerate() {
            let kind = match node.is_plain() {
                true => Meaning::of(&schema.column(node.leaves.start)).field_type(),
                false => FieldType::Json,
            };
            roles.push(
                if (source.uses(index) && !keeps_position)
                    || (paths["xmin"][0] == node.name && !node.is_plain())
                {
                    Role::Position
                } else if entry(ID_KEY) == Some(&node.name) {
                    out.header.schema.id = Some(Field::new(&node.name, kind));
                    Role::Id
                } else if let Some(column) = geo["columns"].get(&node.name) {
                    declared.push((node.name.clone(), FieldType::Text));
                    Role::OtherGeometry(geometry::encoding_of(column))
                } else {
                    declared.push((node.name.clone(), kind));
                    Role::Field
                },
            );
        }
        out.declare_fields(declared)?;
        Ok(Self {
            fields,
            roles,
            source,
            covering,
        })
    }

    /// None where the file does not say.
    fn extent_of(&self, group: &RowGroupMetaData) -> Option<Bounds> {
        let range = |edge: usize| match group
            .columns()
            .get(self.covering.as_ref()?[edge])?
            .statistics()?
        {
            Statistics::Double(own) => Some((*own.min_opt()?, *own.max_opt()?)),
            Statistics::Float(own) => {
                Some((f64::from(*own.min_opt()?), f64::from(*own.max_opt()?)))
            }
            _ => None,
        };
        let extent = Bounds::new(range(0)?.0, range(1)?.0, range(2)?.1, range(3)?.1);
        (extent.width() >= 0.0 && extent.height() >= 0.0).then_some(extent)
    }

    fn next_feature(
        &self,
        leaves: &mut [Leaf],
        losses: &mut Losses,
        out: &mut Receiver,
    ) -> Outcome<Feature> {
        let row: Vec<Nested> = self
            .fields
            .iter()
            .map(|node| node.read(leaves, losses))
            .collect::<Outcome<_>>()?;
        let mut feature = Feature {
            geometry: out.salvage(self.source.geometry(&row, losses))?,
            ..Feature::default()
        };

        for (value, role) in row.into_iter().zip(&self.roles) {
            match role {
                Role::Field => feature.values.push(value.into_value()),
                Role::Id => feature.id = value.into_value(),
                Role::OtherGeometry(encoding) => {
                    feature
                        .values
                        .push(match geometry::decode(&value, encoding, losses)? {
                            Some(other) => {
                                let mut text = String::new();
                                wkt::write(&other, &mut text);
                                Value::Text(text.into())
                            }
                            None => Value::Null,
                        })
                }
                Role::Position => {}
            }
        }
        Ok(feature)
    }
}
