//! The spatial index of the standard's R-tree extension.
//!
//! Inserting rows one by one into SQLite's R-tree takes ten times as long as the table itself. So
//! the tree is packed here, along a Hilbert curve, and put straight into the three tables that
//! hold it. Their layout is part of SQLite's stable file format.

use rayon::slice::ParallelSliceMut;
use rusqlite::{Connection, params};

use super::database::has_table;
use super::identifier;
use crate::format::core::hilbert;
use crate::geometry::Bounds;

/// A node is its depth and its count in two bytes each, and then its entries.
const NODE_HEADER_BYTES: usize = 4;
const ENTRY_BYTES: usize = 24;
const ROOT: i64 = 1;
/// How many rows one statement inserts.
const BATCH_ROWS: usize = 200;

/// The names that a feature table has.
pub(super) struct Names {
    pub table: String,
    pub key: String,
    pub geometry: String,
}

impl Names {
    pub fn index(&self) -> String {
        index_name(&self.table, &self.geometry)
    }
}

pub(super) fn index_name(table: &str, geometry: &str) -> String {
    format!("rtree_{table}_{geometry}")
}

/// A feature, or a node of the level below.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    id: i64,
    /// The least and greatest x, then y, rounded outward.
    edges: [f32; 4],
    distance: u32,
}

impl Entry {
    pub fn new(id: i64, bounds: &Bounds, extent: &Bounds) -> Self {
        let down = |edge: f64| {
            if f64::from(edge as f32) > edge {
                (edge as f32).next_down()
            } else {
                edge as f32
            }
        };
        let up = |edge: f64| -down(-edge);
        Self {
            id,
            edges: [
                down(bounds.min_x),
                up(bounds.max_x),
                down(bounds.min_y),
                up(bounds.max_y),
            ],
            distance: hilbert::distance(bounds, extent),
        }
    }

    fn round(id: i64, entries: &[Self]) -> Self {
        let union = |a: [f32; 4], b: [f32; 4]| {
            [
                a[0].min(b[0]),
                a[1].max(b[1]),
                a[2].min(b[2]),
                a[3].max(b[3]),
            ]
        };
        let edges = entries
            .iter()
            .map(|entry| entry.edges)
            .reduce(union)
            .unwrap_or_default();
        Self {
            id,
            edges,
            distance: 0,
        }
    }
}

/// Makes an empty index, with the triggers that keep it true while other programs edit the table.
pub(super) fn create(database: &Connection, names: &Names) -> rusqlite::Result<()> {
    let [table, key, geometry] =
        [&names.table, &names.key, &names.geometry].map(|name| identifier(name));
    let index = identifier(&names.index());
    database.execute(
        &format!("CREATE VIRTUAL TABLE {index} USING rtree(id, minx, maxx, miny, maxy)"),
        [],
    )?;

    let edges = ["MinX", "MaxX", "MinY", "MaxY"].map(|edge| format!("ST_{edge}(NEW.{geometry})"));
    let add = format!(
        "INSERT OR REPLACE INTO {index} VALUES (NEW.{key}, {});",
        edges.join(", ")
    );
    let remove = format!("DELETE FROM {index} WHERE id = OLD.{key};");
    let remove_both = format!("DELETE FROM {index} WHERE id IN (OLD.{key}, NEW.{key});");
    let filled = format!("(NEW.{geometry} NOTNULL AND NOT ST_IsEmpty(NEW.{geometry}))");
    let empty = format!("(NEW.{geometry} ISNULL OR ST_IsEmpty(NEW.{geometry}))");
    let (moved, same_key, new_key) = (
        format!("UPDATE OF {geometry}"),
        format!("OLD.{key} = NEW.{key}"),
        format!("OLD.{key} != NEW.{key}"),
    );

    for (name, event, condition, action) in [
        ("insert", "INSERT", filled.clone(), add.clone()),
        (
            "update1",
            &moved,
            format!("{same_key} AND {filled}"),
            add.clone(),
        ),
        (
            "update2",
            &moved,
            format!("{same_key} AND {empty}"),
            remove.clone(),
        ),
        (
            "update3",
            "UPDATE",
            format!("{new_key} AND {filled}"),
            format!("{remove} {add}"),
        ),
        (
            "update4",
            "UPDATE",
            format!("{new_key} AND {empty}"),
            remove_both,
        ),
        (
            "delete",
            "DELETE",
            format!("OLD.{geometry} NOTNULL"),
            remove,
        ),
    ] {
        let name = identifier(&format!("{}_{name}", names.index()));
        database.execute(
            &format!(
                "CREATE TRIGGER {name} AFTER {event} ON {table} WHEN {condition} BEGIN {action} END"
            ),
            [],
        )?;
    }

    let register = "INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope)
        VALUES (?, ?, 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')";
    database
        .execute(register, [&names.table, &names.geometry])
        .map(drop)
}

/// What the index of a file with one table holds.
pub(super) fn entries(database: &Connection, names: &Names) -> rusqlite::Result<Vec<Entry>> {
    let index = identifier(&names.index());
    let query = format!("SELECT id, minx, miny, maxx, maxy FROM {index}");
    let extent = "SELECT coalesce(min_x, 0), coalesce(min_y, 0), coalesce(max_x, 0), coalesce(max_y, 0) FROM gpkg_contents";
    let bounds = |row: &rusqlite::Row, first: usize| -> rusqlite::Result<Bounds> {
        Ok(Bounds::new(
            row.get(first)?,
            row.get(first + 1)?,
            row.get(first + 2)?,
            row.get(first + 3)?,
        ))
    };

    let extent = database.query_row(extent, [], |row| bounds(row, 0))?;
    let mut statement = database.prepare(&query)?;
    statement
        .query_map([], |row| {
            Ok(Entry::new(row.get(0)?, &bounds(row, 1)?, &extent))
        })?
        .collect()
}

/// Fills an empty index, from the leaves up.
pub(super) fn pack(
    database: &Connection,
    names: &Names,
    mut entries: Vec<Entry>,
) -> rusqlite::Result<()> {
    let [nodes, leaves, parents] =
        ["node", "rowid", "parent"].map(|part| identifier(&format!("{}_{part}", names.index())));
    let node_bytes: u32 =
        database.query_row(&format!("SELECT length(data) FROM {nodes}"), [], |row| {
            row.get(0)
        })?;
    let capacity = (node_bytes as usize - NODE_HEADER_BYTES) / ENTRY_BYTES;
    let mut insert = database.prepare(&format!("INSERT OR REPLACE INTO {nodes} VALUES (?, ?)"))?;

    entries.par_sort_unstable_by_key(|entry| (entry.distance, entry.id));
    let mut last_node = ROOT;
    for depth in 0_u16.. {
        let is_root = entries.len() <= capacity;
        let mut above = Vec::new();
        let mut homes = Vec::with_capacity(entries.len());
        for members in entries.chunks(capacity) {
            last_node = if is_root { ROOT } else { last_node + 1 };
            insert.execute(params![
                last_node,
                node(
                    if is_root { depth } else { 0 },
                    members,
                    node_bytes as usize
                )
            ])?;
            homes.extend(members.iter().map(|member| [member.id, last_node]));
            above.push(Entry::round(last_node, members));
        }

        entries = above;
        insert_pairs(database, if depth == 0 { &leaves } else { &parents }, homes)?;
        if is_root {
            break;
        }
    }
    Ok(())
}

/// Only the root states its depth.
fn node(depth: u16, members: &[Entry], length: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(length);
    bytes.extend(depth.to_be_bytes());
    bytes.extend((members.len() as u16).to_be_bytes());
    for member in members {
        bytes.extend(member.id.to_be_bytes());
        bytes.extend(member.edges.iter().flat_map(|edge| edge.to_be_bytes()));
    }
    bytes.resize(length, 0);
    bytes
}

/// In the order of the keys, in which SQLite need only append.
fn insert_pairs(
    database: &Connection,
    table: &str,
    mut pairs: Vec<[i64; 2]>,
) -> rusqlite::Result<()> {
    pairs.par_sort_unstable_by_key(|[key, _]| *key);
    let (batches, rest) = pairs.as_chunks::<BATCH_ROWS>();
    for (rows, all) in [(BATCH_ROWS, batches.as_flattened()), (1, rest)] {
        let mut insert = database.prepare(&format!(
            "INSERT INTO {table} VALUES {}",
            vec!["(?, ?)"; rows].join(", ")
        ))?;
        for batch in all.chunks(rows) {
            insert.execute(rusqlite::params_from_iter(batch.as_flattened()))?;
        }
    }
    Ok(())
}

/// The SQL condition that finds the rows in these boxes. None if the table has no index.
pub(super) fn condition(
    database: &Connection,
    names: &Names,
    boxes: &[Bounds],
) -> rusqlite::Result<Option<String>> {
    let index = identifier(&names.index());
    let search = |own: &Bounds| {
        let [west, south, east, north] = own.to_array();
        format!(
            "SELECT id FROM {index} WHERE maxx >= {west:e} AND minx <= {east:e} AND maxy >= {south:e} AND miny <= {north:e}"
        )
    };
    let searches: Vec<_> = boxes.iter().map(search).collect();
    Ok(has_table(database, &names.index())?.then(|| {
        format!(
            "{} IN ({})",
            identifier(&names.key),
            searches.join(" UNION ALL ")
        )
    }))
}
