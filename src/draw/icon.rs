//! Markers drawn from SVG files.

use std::path::Path;

use tiny_skia::{Pixmap, Transform};
use usvg::{Group, Node, Options, Resolvers, Tree, WriteOptions};

use crate::error::{Error, Result};
use crate::text_file::read_at_most;

const MAX_ICON_BYTES: u64 = 1 << 20;
/// The XML parser recurses once for each level.
const MAX_DEPTH: usize = 100;
/// In the icon's own size. tiny-skia panics on coordinates that are vastly larger than its picture.
const MAX_REACH: f32 = 1_000.0;

pub(super) struct Icon(Tree);

impl Icon {
    /// Images inside it are left out, so an icon can load nothing else from disk or network.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_at_most(path, MAX_ICON_BYTES, "an icon")?;
        Self::parse(&bytes).map_err(|fault| {
            Error::data(format!("{fault}; give --marker a plain SVG file")).at(path.display())
        })
    }

    fn parse(bytes: &[u8]) -> std::result::Result<Self, String> {
        if deepest_nesting(bytes) > MAX_DEPTH {
            return Err(format!(
                "its elements are nested beyond the limit of {MAX_DEPTH} levels"
            ));
        }

        let mut resolvers = Resolvers::default();
        resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
        resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
        let tree = Tree::from_data(bytes, &Options::default(), &resolvers);
        let tree = tree.map_err(|error| format!("not an SVG icon ({error})"))?;

        let side = tree.size().width().max(tree.size().height());
        if reaches_beyond(tree.root(), MAX_REACH * side) {
            Err(format!(
                "a shape lies more than {MAX_REACH} times the icon's size away, which is the limit"
            ))
        } else if tree.root().has_children() {
            Ok(Self(tree))
        } else {
            Err("the icon has no shapes (its text and images are not drawn)".into())
        }
    }

    /// Fits it, centred, into the square from -1 to 1.
    pub fn to_unit_square(&self) -> Transform {
        let size = self.0.size();
        let scale = 2.0 / size.width().max(size.height());
        Transform::from_scale(scale, scale).pre_translate(-size.width() / 2.0, -size.height() / 2.0)
    }

    /// A square picture of it, with its centre at `center` and this `radius`, in pixels.
    pub fn render(&self, side: u32, center: [f32; 2], radius: f32) -> Option<Pixmap> {
        let mut pixmap = Pixmap::new(side, side)?;
        let transform = Transform::from_row(radius, 0.0, 0.0, radius, center[0], center[1])
            .pre_concat(self.to_unit_square());
        resvg::render(&self.0, transform, &mut pixmap.as_mut());
        Some(pixmap)
    }

    /// As parsed, so without scripts or links.
    pub fn to_svg(&self, id_prefix: String) -> String {
        let svg = self.0.to_string(&WriteOptions {
            id_prefix: Some(id_prefix),
            ..WriteOptions::default()
        });

        // The writer escapes only quotes, so every other piece between them is an attribute's
        // value.
        let pieces = svg.split('"').enumerate();
        pieces
            .map(|(index, piece)| {
                if index % 2 == 1 {
                    plain_value(piece)
                } else {
                    piece.into()
                }
            })
            .collect::<Vec<_>>()
            .join("\"")
    }
}

/// Spells out the characters of an id that XML or a `url()` would take for its own. Other values
/// have none.
fn plain_value(value: &str) -> String {
    let spelled = |c: char| match c {
        '&' | '<' | '>' | '\'' | '\\' | '%' => format!("_{:x}", u32::from(c)),
        _ => c.into(),
    };
    if value.contains("_icon") {
        value.chars().map(spelled).collect()
    } else {
        value.into()
    }
}

/// Clip paths, masks and patterns count too.
fn reaches_beyond(group: &Group, limit: f32) -> bool {
    group
        .children()
        .iter()
        .any(|node| node_reaches_beyond(node, limit))
}

fn node_reaches_beyond(node: &Node, limit: f32) -> bool {
    let mut found = false;
    node.subroots(|root| found |= reaches_beyond(root, limit));
    if found {
        return true;
    }

    if let Node::Group(inner) = node {
        return reaches_beyond(inner, limit);
    }
    node.abs_stroke_bounding_box().is_none_or(|bounds| {
        let sides = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()];
        sides.iter().any(|side| side.abs() > limit)
    })
}

/// Counted from the brackets alone, before any parser sees the file.
fn deepest_nesting(bytes: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for tag in bytes.split(|byte| *byte == b'<').skip(1) {
        let end = tag.iter().position(|byte| *byte == b'>').unwrap_or(0);
        match tag {
            [b'/', ..] => depth = depth.saturating_sub(1),
            [b'!' | b'?', ..] => {}
            _ => depth += usize::from(!tag[..end].ends_with(b"/")),
        }
        deepest = deepest.max(depth);
    }
    deepest
}
