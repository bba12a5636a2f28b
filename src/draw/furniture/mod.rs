//! The title, the attribution, the scale bar and the legend.

mod corner;
mod dimensions;
mod legend;
mod numbers;
mod room;
mod scale_bar;
mod typesetter;

use super::list::{Group, Item, Stroke};
use super::symbols::SymbolSet;
use crate::error::{Result, Warnings};
use crate::geometry::Bounds;
use crate::place::{Align, line_step};
use crate::plane::Xy;
use crate::scene::{Appearance, Scene, StyledLayer};
use crate::style::{Color, Corner, MapStyle};
use crate::text::{FontLibrary, Typesetter};
use crate::view::Bands;
use dimensions::{INSET, PADDING, TEXT_SIZE};
use typesetter::PanelTypesetter;

/// Half-seen grey, which suits light and dark paper alike.
const FRAME_COLOR: Color = Color([128, 128, 128, 110]);

#[derive(Default)]
pub(crate) struct Furniture {
    pub(super) groups: Vec<Group>,
    /// Where labels may not go.
    pub panels: Vec<Bounds>,
}

fn title_size(style: &MapStyle) -> f64 {
    (style.size.width / 45.0).clamp(15.0, 200.0).round()
}

/// The widest that a panel's content can be.
fn room(style: &MapStyle) -> f64 {
    style.size.width - 2.0 * (INSET + PADDING)
}

/// The room that the title takes at the top.
pub(crate) fn headroom(
    style: &MapStyle,
    layers: &[StyledLayer],
    looks: &[Appearance],
    fonts: &FontLibrary,
) -> Result<f64> {
    let Some(title) = &style.title else {
        return Ok(0.0);
    };

    let mut typesetter = Typesetter::new(fonts);
    let mut typesetter = PanelTypesetter::new(&mut typesetter, style, layers, looks);
    let text = typesetter.wrap(title, title_size(style), true, room(style))?;
    Ok(text.lines.len() as f64 * line_step(text.size.into()) + 2.0 * PADDING)
}

impl Furniture {
    pub fn new(
        style: &MapStyle,
        scene: &Scene,
        symbols: &SymbolSet,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut furniture = Self::default();
        let mut typesetter = PanelTypesetter::new(typesetter, style, &scene.layers, &scene.looks);
        let paper = if style.background().is_dark() {
            style.background()
        } else {
            Color::WHITE
        };
        let paper = paper.faded(0.9);

        if let Some(title) = &style.title {
            let text = typesetter.wrap(title, title_size(style), true, room(style))?;
            let items = vec![Item::Text(text)];
            furniture.add("title", items, Corner::TopLeft, paper, scene);
        }

        if let Some(attribution) = &style.attribution {
            let mut text = typesetter.wrap(attribution, TEXT_SIZE - 2.0, false, room(style))?;
            if text.lines.len() > 1 {
                text.align = Align::Right;
            }
            let items = vec![Item::Text(text)];
            furniture.add("attribution", items, Corner::BottomRight, paper, scene);
        }

        if style.scale_bar {
            if let Some(metres_per_px) = scene.view.metres_per_px() {
                let items = scale_bar::items(&mut typesetter, metres_per_px, room(style))?;
                furniture.add("scale bar", items, Corner::BottomLeft, paper, scene);
            } else {
                warnings.push(why_no_scale_bar(scene));
            }
        }

        // The legend comes last, so that it can choose among the corners as the others left them.
        if let Some(corner) = style.legend {
            let items = legend::items(&mut typesetter, scene, symbols)?;
            furniture.add("legend", items, corner, paper, scene);
        }

        furniture.warn_of_overflow(&scene.view.canvas, warnings);
        Ok(furniture)
    }

    fn warn_of_overflow(&self, canvas: &Bounds, warnings: &mut Warnings) {
        for (panel, group) in self.panels.iter().zip(&self.groups) {
            if !canvas.encloses(panel) {
                warnings.push(format!(
                    "the {} does not fit on the canvas; give a larger --size",
                    group.name
                ));
            }
        }
    }

    /// The bands that the frame would have to leave free for no panel to hide data.
    pub fn bands_wanted(&self, bands: Bands, scene: &Scene) -> Bands {
        room::widen(bands, &self.panels, scene)
    }

    /// Puts the items on a panel in a corner, clear of the panels that are there.
    fn add(
        &mut self,
        name: &str,
        mut items: Vec<Item>,
        corner: Corner,
        paper: Color,
        scene: &Scene,
    ) {
        let content = items
            .iter()
            .fold(Bounds::EMPTY, |all, item| all.union(&item.bounds()));
        if content.is_empty() {
            return;
        }

        let padding = PADDING.min(content.height() / 2.0);
        let sized = content.grown(padding, padding);
        let [x, y] = corner::choose(&sized, corner, &self.panels, scene);

        for item in &mut items {
            shift(item, [x, y]);
        }
        // Half on a globe and half off, a legend would look like a bite out of it.
        let edge = match scene.basemap {
            Some(_) if name == "legend" => Stroke::solid(FRAME_COLOR, 0.75),
            _ => Stroke::NONE,
        };
        items.insert(0, Item::rectangle(sized.shifted(x, y), paper, edge));
        self.panels.push(sized.shifted(x, y));
        self.groups.push(Group {
            name: name.into(),
            items,
        });
    }
}

fn why_no_scale_bar(scene: &Scene) -> &'static str {
    if scene.view.crs.is_some() {
        "no scale bar is drawn, since the scale in the middle of the map cannot be computed"
    } else {
        "no scale bar is drawn, since the map has no known CRS; name the input's with --input-crs"
    }
}

fn shift(item: &mut Item, [x, y]: Xy) {
    match item {
        Item::Shape(shape) => {
            for point in shape.lines.iter_mut().flatten() {
                *point = [point[0] + x, point[1] + y];
            }
        }
        Item::Marker(marker) => marker.at = [marker.at[0] + x as f32, marker.at[1] + y as f32],
        Item::Text(text) => text.origin = [text.origin[0] + x, text.origin[1] + y],
    }
}
