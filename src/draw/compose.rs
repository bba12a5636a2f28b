//! Turns a placed scene into a display list.

use std::sync::Arc;

use super::basemap::basemap_group;
use super::furniture::{Furniture, locator_group};
use super::highlight::add_highlight;
use super::list::{Drawing, Group, Item, Pen, Stroke, Text};
use super::shield::shield_item;
use super::symbols::{SymbolSet, edge_stroke, line_stroke};
use crate::error::Result;
use crate::place::{Align, LEADER_OPACITY, LEADER_WIDTH, LabelShape, Labelling, ShapedLabels};
use crate::plane::{Polyline, Xy, between};
use crate::scene::{Appearance, Ink, Scene, Shape, StyledLayer};
use crate::style::{Color, LinePlacement, MapStyle};
use crate::text::Face;

/// Translucent, so that the map shows through what `--show-dropped` adds.
const DROPPED_COLOR: Color = Color([220, 40, 110, 105]);

/// The radius, in px: about three widths of the leader across.
const LEADER_DOT: f32 = 1.1;

/// In ems: about the height of a small letter.
const GAP_WIDTH: f32 = 0.45;

/// From the bottom up: the base map, the layers, what was dropped, the leaders, the labels, and the
/// furniture.
pub(crate) fn compose(
    style: &MapStyle,
    scene: &Scene,
    (shaped, faces): (&ShapedLabels, Vec<Arc<Face>>),
    labelling: &Labelling,
    symbols: SymbolSet,
    furniture: Furniture,
) -> Result<Drawing> {
    let mut grid = furniture.grid;
    let mut groups = Vec::new();
    for (frame, _) in scene.frames() {
        groups.extend(frame_groups(
            style,
            (scene, frame),
            labelling,
            &symbols,
            grid.take(),
        ));
    }
    let locator = furniture
        .locator
        .map(|place| locator_group(style, &scene.view, place));

    let (leaders, mut labels) = label_groups(scene, shaped, labelling, &symbols);
    let mut dropped = dropped_group(style, scene, shaped, labelling, &symbols);
    if let Some(reshaper) = &shaped.reshaper {
        let items = labels
            .iter_mut()
            .chain([&mut dropped])
            .flat_map(|group| &mut group.items);
        let blocks = items.filter_map(|item| match item {
            Item::Text(text) => Some((text.pen.look, &mut *text.lines)),
            _ => None,
        });
        reshaper.restore(blocks.collect());
    }
    let above = [dropped, leaders]
        .into_iter()
        .chain(labels)
        .chain(locator.transpose()?)
        .chain(furniture.groups);
    groups.extend(above.filter(|group| !group.items.is_empty()));

    let title = style
        .title
        .as_deref()
        .map(|title| crate::style::tidy(title.into()).replace('\n', " "));
    Ok(Drawing {
        width: scene.view.page.width(),
        height: scene.view.page.height(),
        on_paper: style.size.on_paper,
        background: style.background(),
        title,
        groups,
        faces,
        icons: symbols.icons,
    })
}

/// The base map and the layers, with the `grid` over those that are only ground.
fn frame_groups(
    style: &MapStyle,
    (scene, frame): (&Scene, u8),
    labelling: &Labelling,
    symbols: &SymbolSet,
    grid: Option<Group>,
) -> Vec<Group> {
    let layers = 0..scene.layers.len();
    let mut groups: Vec<_> = layers
        .map(|layer| layer_group(layer, (scene, frame), labelling, symbols))
        .collect();

    let is_ground = |layer: &&StyledLayer| {
        layer.data.has_polygons && !layer.data.has_points && layer.colors.is_none()
    };
    let grounds = scene.layers.iter().take_while(is_ground).count();
    let view = scene.frame(frame);
    add_highlight(&mut groups, (scene, frame), style);
    groups.splice(grounds..grounds, grid);
    groups.splice(0..0, basemap_group(style, scene, frame));

    if frame > 0 {
        let paper = Item::rectangle(view.canvas, style.paper(), Stroke::NONE);
        groups.insert(0, Group::new("paper", vec![paper]));
    }
    for group in &mut groups {
        if frame > 0 {
            group.name = format!("inset {frame} {}", group.name);
        }
        group.clip = (view.canvas != view.page).then_some(view.canvas);
    }
    groups
}

/// A layer's shapes, and over them its markers.
fn layer_group(
    layer: usize,
    (scene, frame): (&Scene, u8),
    labelling: &Labelling,
    symbols: &SymbolSet,
) -> Group {
    let mut group = Group::named(scene.layers[layer].name.clone());
    let is_own = |shape: &&Shape| shape.frame == frame && scene.look(shape.look).layer == layer;
    let mut shapes: Vec<_> = scene.shapes.iter().filter(is_own).collect();

    // All casings come first, so that roads open into each other. A wider road lies over a
    // narrower.
    let casings = shapes
        .iter()
        .filter_map(|shape| Some((shape, scene.look(shape.look).casing()?)));
    for (shape, (color, width)) in casings {
        add_if_visible(
            shape.outline.lines.clone(),
            Color::NONE,
            Stroke::solid(color, width as f32),
            &mut group.items,
        );
    }
    if !group.items.is_empty() {
        let width = |shape: &Shape| scene.look(shape.look).line_width();
        shapes.sort_by(|a, b| width(a).total_cmp(&width(b)));
    }
    for shape in shapes {
        add_shape(shape, scene.look(shape.look), &mut group.items);
    }

    let mut markers: Vec<_> = scene
        .markers
        .iter()
        .filter(|marker| marker.frame == frame && scene.look(marker.look).layer == layer)
        .filter(|marker| labelling.shows(scene, marker))
        .collect();
    if scene.layers[layer].sizes.is_some() {
        // The small ones go on top, where the large cannot hide them.
        markers.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    }
    let (pale, full): (Vec<_>, Vec<_>) = markers
        .into_iter()
        .partition(|marker| labelling.fades(scene, marker));
    let pale = pale
        .into_iter()
        .map(|marker| symbols.pale_marker(scene, marker));
    let full = full
        .into_iter()
        .map(|marker| symbols.marker(scene, marker.look, marker.at, marker.radius, marker.color));
    group.items.extend(pale.chain(full).flatten());
    group
}

fn add_shape(shape: &Shape, look: &Appearance, items: &mut Vec<Item>) {
    let outline = &shape.outline;
    let fill = shape.color.unwrap_or(look.fill);
    let rings: Vec<_> = outline.polygons.iter().flatten().cloned().collect();

    // Where a polygon was cut, its fill has edges that must not be stroked.
    if rings == outline.edges {
        add_if_visible(rings, fill, edge_stroke(look), items);
    } else {
        add_if_visible(rings, fill, Stroke::NONE, items);
        add_if_visible(outline.edges.clone(), Color::NONE, edge_stroke(look), items);
    }

    let stroke = line_stroke(look, shape.color);
    add_if_visible(outline.lines.clone(), Color::NONE, stroke, items);
}

fn add_if_visible(lines: Vec<Polyline>, fill: Color, stroke: Stroke, items: &mut Vec<Item>) {
    if !lines.is_empty() && (fill.is_visible() || stroke.is_visible()) {
        items.push(Item::shape(lines, fill, stroke));
    }
}

/// The group of all leaders, and a group of labels for each layer.
fn label_groups(
    scene: &Scene,
    shaped: &ShapedLabels,
    labelling: &Labelling,
    symbols: &SymbolSet,
) -> (Group, Vec<Group>) {
    let pens: Vec<_> = scene
        .looks
        .iter()
        .enumerate()
        .map(|(number, look)| {
            let has_shield = look.style.shield.is_some() && scene.layers[look.layer].labels_lines();
            pen(
                (number, look),
                look.text,
                if has_shield { Color::NONE } else { look.halo },
            )
        })
        .collect();
    let mut leaders = Group::named("leaders".into());
    let mut labels: Vec<_> = scene
        .layers
        .iter()
        .map(|layer| Group::named(format!("{} labels", layer.name)))
        .collect();

    let varies_inks = scene.varies_inks();
    for label in in_drawing_order(scene, labelling) {
        let site = &scene.sites[label.site as usize];
        let look = scene.look(site.look);
        if site.course().is_some() {
            labels[look.layer].items.extend(
                shield_item((site.look, look), label.ink(), symbols)
                    .or_else(|| gap_item(label, scene, shaped)),
            );
        }
        let mut own_pen = pens[usize::from(site.look)].clone();
        if varies_inks && look.style.shield.is_none() {
            let Ink { text, halo } = shaped.ink(scene, label);
            own_pen = pen((site.look.into(), look), text, halo);
        }
        let text = text_item(label, own_pen, scene, shaped);
        labels[look.layer].items.push(text);

        if let Some(ends) = label.leader(|| site.foot()) {
            // A dark line would be lost on a dark fill.
            if scene.fills.is_some() && site.area().is_some() && look.halo.is_visible() {
                let casing = look.halo.faded(LEADER_OPACITY);
                leaders
                    .items
                    .push(Item::lines(vec![ends.into()], casing, 3.0 * LEADER_WIDTH));
                leaders
                    .items
                    .push(Item::dot(ends[0], LEADER_DOT + LEADER_WIDTH, look.halo));
            }
            leaders.items.push(leader_item(ends, site.reach, look));
            // A polygon has no marker to show where its leader ends.
            if site.area().is_some() {
                let color = look.text.faded(LEADER_OPACITY);
                leaders.items.push(Item::dot(ends[0], LEADER_DOT, color));
            }
        }
    }
    (leaders, labels)
}

/// A band of halo under a name on a line. The line would show between the words, as a hyphen.
fn gap_item(label: &LabelShape, scene: &Scene, shaped: &ShapedLabels) -> Option<Item> {
    let look = scene.look(scene.sites[label.site as usize].look);
    let has_halo = look.style.halo > 0.0 && look.halo.is_visible();
    if !has_halo || look.line_placement() != LinePlacement::On {
        return None;
    }

    let layout = shaped.layout(scene, label);
    let middle = shaped
        .turned
        .pose(label)?
        .line_at(layout.height() / 2.0 - layout.cap_height);
    let stroke = Stroke::solid(look.halo, GAP_WIDTH * label.size);
    Some(Item::shape(vec![middle], Color::NONE, stroke))
}

fn in_drawing_order<'a>(scene: &Scene, labelling: &'a Labelling) -> Vec<&'a LabelShape> {
    let mut placed: Vec<_> = labelling
        .statuses
        .iter()
        .filter_map(|status| status.shape())
        .collect();
    if labelling.overlapping > 0 {
        // The important ones go on top.
        let importance = |label: &LabelShape| &scene.sites[label.site as usize].importance;
        placed.reverse();
        placed.sort_by(|a, b| importance(b).compare(importance(a)));
    }
    placed
}

/// The line starts at the marker's edge, which is `reach` from its middle.
fn leader_item([from, to]: [Xy; 2], reach: f64, look: &Appearance) -> Item {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let start = between(from, to, (reach / length).min(1.0));
    let stroke = Stroke::solid(look.text.faded(LEADER_OPACITY), LEADER_WIDTH);
    Item::shape(vec![vec![start, to]], Color::NONE, stroke)
}

/// The markers and labels that were left off the map, for `--show-dropped`.
fn dropped_group(
    style: &MapStyle,
    scene: &Scene,
    shaped: &ShapedLabels,
    labelling: &Labelling,
    symbols: &SymbolSet,
) -> Group {
    let mut group = Group::named("dropped".into());
    for marker in &scene.markers {
        if style.show_dropped
            && !labelling.shows(scene, marker)
            && let Some(item) =
                symbols.marker(scene, marker.look, marker.at, marker.radius, DROPPED_COLOR)
        {
            group.items.push(item);
        }
    }

    let pens: Vec<_> = scene
        .looks
        .iter()
        .enumerate()
        .map(|(number, look)| pen((number, look), DROPPED_COLOR, Color::NONE))
        .collect();
    for label in &labelling.dropped_shapes {
        let pen = pens[usize::from(scene.sites[label.site as usize].look)].clone();
        group.items.push(text_item(label, pen, scene, shaped));
    }
    group
}

fn pen((number, look): (usize, &Appearance), color: Color, halo: Color) -> Arc<Pen> {
    Arc::new(Pen {
        look: number,
        color,
        halo,
        halo_width: look.style.halo as f32,
        typeface: look.style.typeface.clone(),
    })
}

fn text_item(label: &LabelShape, pen: Arc<Pen>, scene: &Scene, shaped: &ShapedLabels) -> Item {
    let (origin, pose) = match shaped.turned.pose(label) {
        None => (label.origin(&shaped.layout(scene, label)), None),
        // A level name on a line is drawn as any upright one is, with its baseline on a whole px.
        Some(pose) if !pose.is_curved() && pose.runs[0].frame.axis == [1.0, 0.0] => {
            (pose.runs[0].frame.at, None)
        }
        Some(pose) => ([0.0; 2], Some(pose.clone())),
    };
    Item::Text(Box::new(Text {
        lines: shaped.block(label).into(),
        origin,
        pose,
        align: Align::of(label.position),
        size: label.size,
        pen,
    }))
}
