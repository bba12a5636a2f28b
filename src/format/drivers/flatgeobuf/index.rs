//! The packed Hilbert R-tree that may stand before the features, which then follow in its order.

use std::io::{BufReader, BufWriter, Read, Seek, Write};

use flatgeobuf::packed_r_tree::{NodeItem, PackedRTree};
use rayon::slice::ParallelSliceMut;
use tempfile::SpooledTempFile;

use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::hilbert;
use crate::format::core::input::{BUFFER_BYTES, Bytes, scratch, scratch_error};
use crate::geometry::Bounds;

/// The format's usual number of children.
pub(super) const NODE_SIZE: u16 = 16;
/// Four edges and an offset.
const NODE_BYTES: usize = 40;
/// No file holds this many, and the size of their index would overflow.
const MOST_FEATURES: u64 = 1 << 40;
/// The features are put in order a window at a time, each by one pass over the scratch file. The
/// window grows where there would be too many passes.
const WINDOW_BYTES: u64 = 32 << 20;
const MOST_PASSES: u64 = 32;

/// Encoded features, set aside until their order is known.
pub(super) struct Unsorted {
    file: BufWriter<SpooledTempFile>,
    extent: Bounds,
    /// Each one's box, with its length in place of the offset.
    nodes: Vec<NodeItem>,
    /// Each one's distance along the curve, and its number.
    order: Vec<(u32, usize)>,
}

impl Unsorted {
    pub fn new(extent: Bounds, count: usize) -> Self {
        let file = BufWriter::with_capacity(BUFFER_BYTES, scratch());
        Self {
            file,
            extent,
            nodes: Vec::with_capacity(count),
            order: Vec::with_capacity(count),
        }
    }

    /// A feature without geometry has an empty box, which no search finds.
    pub fn push(&mut self, encoded: &[u8], bounds: Bounds) -> Outcome {
        self.order
            .push((hilbert::distance(&bounds, &self.extent), self.nodes.len()));
        let Bounds {
            min_x,
            min_y,
            max_x,
            max_y,
        } = bounds;
        self.nodes.push(NodeItem {
            min_x,
            min_y,
            max_x,
            max_y,
            offset: encoded.len() as u64,
        });
        Ok(self.file.write_all(encoded).map_err(scratch_error)?)
    }

    /// Writes the index, and then the features.
    pub fn write(mut self, out: &mut impl Write) -> Outcome {
        self.order.par_sort_unstable();
        let mut places = vec![0..0; self.nodes.len()];
        let mut total = 0;
        let mut sorted = Vec::with_capacity(self.nodes.len());
        for (_, number) in std::mem::take(&mut self.order) {
            let node = &self.nodes[number];
            sorted.push(NodeItem {
                offset: total,
                ..*node
            });
            places[number] = total..total + node.offset;
            total += node.offset;
        }

        self.nodes = Vec::new();
        let [min_x, min_y, max_x, max_y] = self.extent.to_array();
        let tree = PackedRTree::build(
            &sorted,
            &NodeItem::bounds(min_x, min_y, max_x, max_y),
            NODE_SIZE,
        );
        drop(sorted);
        tree.map_err(|error| format!("its index cannot be built ({error}); leave out --index"))?
            .stream_write(out)?;

        let step = WINDOW_BYTES.max(total.div_ceil(MOST_PASSES));
        let mut window = Vec::new();
        for start in (0..total).step_by(step as usize) {
            self.fill(&mut window, start..start + step, &places)
                .map_err(scratch_error)?;
            out.write_all(&window)?;
        }
        Ok(())
    }

    /// Gathers the features that begin within `span` of the output.
    fn fill(
        &mut self,
        window: &mut Vec<u8>,
        span: std::ops::Range<u64>,
        places: &[std::ops::Range<u64>],
    ) -> std::io::Result<()> {
        let wanted = || places.iter().filter(|place| span.contains(&place.start));
        let first = wanted().map(|place| place.start).min().unwrap_or(0);
        window.resize(
            (wanted().map(|place| place.end).max().unwrap_or(0) - first) as usize,
            0,
        );

        self.file.rewind()?;
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, self.file.get_mut());
        for place in places {
            if span.contains(&place.start) {
                reader.read_exact(
                    &mut window[(place.start - first) as usize..(place.end - first) as usize],
                )?;
            } else {
                reader.seek_relative((place.end - place.start) as i64)?;
            }
        }
        Ok(())
    }
}

/// Reads past the index. With `boxes`, gives the offsets of the features that touch one, in order.
///
/// Only the leaves are looked at. They are a small part of the file, and a damaged tree cannot lead
/// that search astray.
pub(super) fn search(
    stream: &mut impl Read,
    features: u64,
    node_size: u16,
    boxes: Option<&[Bounds]>,
) -> Outcome<Option<Vec<u64>>> {
    let missing =
        || format!("it claims an index of {features} features, which is not there; {DAMAGED}");
    let nodes = match (features, node_size) {
        (0, _) | (_, 0) => return Ok(None),
        (MOST_FEATURES.., _) | (_, 1) => return refuse(missing()),
        _ => (PackedRTree::index_size(features as usize, node_size) / NODE_BYTES) as u64,
    };

    let mut offsets = Vec::new();
    let mut node = [0; NODE_BYTES];
    for index in 0..nodes {
        stream.read_exact(&mut node).map_err(|_| missing())?;
        if let Some(boxes) = boxes.filter(|_| index + features >= nodes) {
            let mut bytes = Bytes(&node);
            let mut edge = || bytes.array().map(f64::from_le_bytes);
            let bounds = Bounds::new(edge()?, edge()?, edge()?, edge()?);
            if boxes.iter().any(|own| own.intersects(&bounds)) {
                offsets.push(u64::from_le_bytes(bytes.array()?));
            }
        }
    }
    offsets.sort_unstable();
    Ok(boxes.map(|_| offsets))
}
