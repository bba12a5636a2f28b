//! Turns a placed scene into a display list.

use std::sync::Arc;

use super::furniture::Furniture;
use super::list::{Drawing, Group, Item, Pen, Stroke, Text};
use super::symbols::{SymbolSet, edge_stroke, line_stroke};
use crate::place::{Align, LabelShape, Labelling, ShapedLabels};
use crate::plane::between;
use crate::scene::{Appearance, Scene, Shape};
use crate::style::{Color, MapStyle};
use crate::text::Face;

const LEADER_WIDTH: f32 = 0.7;
const DROPPED_COLOR: Color = Color([220, 40, 110, 105]);

pub(crate) fn compose(
    style: &MapStyle,
    scene: &Scene,
    (shaped, faces): (&ShapedLabels, Vec<Arc<Face>>),
    labelling: &Labelling,
    symbols: SymbolSet,
    furniture: Furniture,
) -> Drawing {
    let groups_named = |suffix: &str| -> Vec<_> {
        scene
            .layers
            .iter()
            .map(|layer| Group {
                name: format!("{}{suffix}", layer.name),
                items: Vec::new(),
            })
            .collect()
    };
    let (mut layers, mut labels) = (groups_named(""), groups_named(" labels"));
    for (layer, group) in layers.iter_mut().enumerate() {
        let shapes = scene
            .shapes
            .iter()
            .filter(|shape| scene.look(shape.look).layer == layer);
        group.items = shapes
            .flat_map(|shape| shape_items(shape, scene.look(shape.look)))
            .collect();
        let mut markers: Vec<_> = scene
            .markers
            .iter()
            .filter(|marker| {
                scene.look(marker.look).layer == layer && labelling.shows(scene, marker)
            })
            .collect();
        if scene.layers[layer].sizes.is_some() {
            markers.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        }
        group.items.extend(markers.into_iter().filter_map(|marker| {
            symbols.marker(scene, marker.look, marker.at, marker.radius, marker.color)
        }));
    }

    let pen = |look: &Appearance, color, halo| {
        Arc::new(Pen {
            color,
            halo,
            halo_width: look.style.halo as f32,
            typeface: look.style.typeface.clone(),
        })
    };
    let text = |label: &LabelShape, pens: &[Arc<Pen>]| {
        let (origin, pen) = (
            label.origin(&shaped.layout(scene, label)),
            pens[usize::from(scene.sites[label.site as usize].look)].clone(),
        );
        Item::Text(Box::new(Text {
            lines: shaped.block(label).into(),
            origin,
            align: Align::of(label.position),
            size: label.size,
            pen,
        }))
    };
    let mut placed: Vec<_> = labelling
        .statuses
        .iter()
        .filter_map(|status| status.shape())
        .collect();
    if labelling.overlapping > 0 {
        // The important ones go on top.
        placed.reverse();
        placed.sort_by(|a, b| {
            scene.sites[b.site as usize]
                .importance
                .compare(&scene.sites[a.site as usize].importance)
        });
    }
    let pens: Vec<_> = scene
        .looks
        .iter()
        .map(|look| pen(look, look.text, look.halo))
        .collect();
    let mut leaders = Group {
        name: "leaders".into(),
        items: Vec::new(),
    };
    for label in placed {
        let site = &scene.sites[label.site as usize];
        let look = scene.look(site.look);
        labels[look.layer].items.push(text(label, &pens));
        leaders
            .items
            .extend(label.leader(site.at).map(|[from, to]| {
                let start = between(
                    from,
                    to,
                    (site.reach / (to[0] - from[0]).hypot(to[1] - from[1])).min(1.0),
                );
                Item::shape(
                    vec![vec![start, to]],
                    Color::NONE,
                    Stroke::solid(look.text.faded(0.65), LEADER_WIDTH),
                )
            }));
    }

    let dropped_pens: Vec<_> = scene
        .looks
        .iter()
        .map(|look| pen(look, DROPPED_COLOR, Color::NONE))
        .collect();
    let hidden = scene
        .markers
        .iter()
        .filter(|marker| style.show_dropped && !labelling.shows(scene, marker));
    let hidden = hidden.filter_map(|marker| {
        symbols.marker(scene, marker.look, marker.at, marker.radius, DROPPED_COLOR)
    });
    let dropped = Group {
        name: "dropped".into(),
        items: hidden
            .chain(
                labelling
                    .dropped_shapes
                    .iter()
                    .map(|label| text(label, &dropped_pens)),
            )
            .collect(),
    };

    let extras = [dropped, leaders]
        .into_iter()
        .chain(labels)
        .chain(furniture.groups)
        .filter(|group| !group.items.is_empty());
    Drawing {
        width: scene.view.canvas.width(),
        height: scene.view.canvas.height(),
        on_paper: style.size.on_paper,
        background: style.background,
        title: style
            .title
            .as_deref()
            .map(|title| crate::style::tidy(title.into()).replace('\n', " ")),
        groups: layers.into_iter().chain(extras).collect(),
        faces,
        icons: symbols.icons,
    }
}

fn shape_items(shape: &Shape, look: &Appearance) -> Vec<Item> {
    let (outline, fill) = (&shape.outline, shape.color.unwrap_or(look.fill));
    let rings: Vec<_> = outline.polygons.iter().flatten().cloned().collect();
    let parts = match rings == outline.edges {
        true => vec![(rings, fill, edge_stroke(look))],
        false => vec![
            (rings, fill, Stroke::NONE),
            (outline.edges.clone(), Color::NONE, edge_stroke(look)),
        ],
    };
    let parts = parts.into_iter().chain([(
        outline.lines.clone(),
        Color::NONE,
        line_stroke(look, shape.color),
    )]);
    let visible = parts.filter(|(lines, fill, stroke)| {
        !lines.is_empty() && (fill.is_visible() || stroke.is_visible())
    });
    visible
        .map(|(lines, fill, stroke)| Item::shape(lines, fill, stroke))
        .collect()
}
