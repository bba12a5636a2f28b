//! The markers and strokes of each look, which the map and its legend share.

use std::path::PathBuf;

use super::icon::Icon;
use super::list::{Form, Item, Marker, Stroke};
use crate::error::Result;
use crate::plane::Xy;
use crate::scene::{self, Appearance, Scene};
use crate::style::{Color, Shield, Symbol};

/// The scene's looks, ready to draw with.
pub(crate) struct SymbolSet {
    /// For each look: its marker, and its shield if that is an icon.
    forms: Vec<Option<Form>>,
    shields: Vec<Option<Form>>,
    pub(super) icons: Vec<Icon>,
}

impl SymbolSet {
    pub fn new(looks: &[Appearance]) -> Result<Self> {
        // Looks that name the same file share one icon.
        let mut paths: Vec<PathBuf> = Vec::new();
        let mut icon = |path: &PathBuf| {
            if !paths.contains(path) {
                paths.push(path.clone());
            }
            let index = paths.iter().position(|known| known == path);
            index.map(|index| Form::Icon(index as u16))
        };

        let (mut forms, mut shields) = (Vec::new(), Vec::new());
        for look in looks {
            shields.push(match &look.style.shield {
                Some(Shield::Icon(path)) => icon(path),
                _ => None,
            });
            forms.push(match &look.style.symbol {
                Symbol::None => None,
                Symbol::Circle => Some(Form::Circle),
                Symbol::Square => Some(Form::Square),
                Symbol::Triangle => Some(Form::Triangle),
                Symbol::Star => Some(Form::Star),
                Symbol::Icon(path) => icon(path),
            });
        }

        let icons = paths
            .iter()
            .map(|path| Icon::read(path))
            .collect::<Result<_>>()?;
        Ok(Self {
            forms,
            shields,
            icons,
        })
    }

    pub(super) fn form(&self, look: u16) -> Option<Form> {
        self.forms[usize::from(look)]
    }

    pub(super) fn shield(&self, look: u16, at: Xy, radius: f64) -> Option<Item> {
        Some(Item::Marker(Marker {
            at: at.map(|value| value as f32),
            radius: radius as f32,
            form: self.shields[usize::from(look)]?,
            fill: Color::WHITE,
            stroke: Color::NONE,
        }))
    }

    /// A point that has lost its label, under `--crowding fade`. A size that shows a field stays.
    pub(super) fn pale_marker(&self, scene: &Scene, marker: &scene::Marker) -> Option<Item> {
        let (layer, form) = (scene.layer_of(marker.look), self.form(marker.look)?);
        let fill = scene.pale(marker.look, marker.color);
        if layer.sizes.is_none() {
            let radius = scene.look(layer.first_look).pale_radius();
            return Some(Item::dot(marker.at, radius as f32, fill));
        }
        if matches!(form, Form::Icon(_)) {
            return Some(Item::dot(marker.at, marker.radius, fill));
        }

        // It has no stroke, and must show no more colour than a named one of its value.
        let covered = scene.look(marker.look).under_stroke() as f32;
        Some(Item::Marker(Marker {
            at: marker.at.map(|value| value as f32),
            radius: (marker.radius - covered).max(marker.radius / 2.0),
            form,
            fill,
            stroke: Color::NONE,
        }))
    }

    pub(super) fn marker(
        &self,
        scene: &Scene,
        look: u16,
        at: Xy,
        radius: f32,
        fill: Color,
    ) -> Option<Item> {
        let style = &scene.look(look).style;
        let form = self.forms[usize::from(look)]?;
        let stroke = style.marker_stroke.faded(style.opacity);
        Some(Item::Marker(Marker {
            at: at.map(|value| value as f32),
            radius,
            form,
            fill,
            stroke,
        }))
    }
}

pub(super) fn edge_stroke(look: &Appearance) -> Stroke {
    Stroke {
        color: look.edge,
        width: look.edge_width() as f32,
        dash: look.style.dash.clone(),
    }
}

pub(super) fn line_stroke(look: &Appearance, color: Option<Color>) -> Stroke {
    Stroke {
        color: color.unwrap_or(look.line),
        width: look.line_width() as f32,
        dash: look.style.dash.clone(),
    }
}
