//! Draws the built-in base map. It is quiet, so that the names stand out.

use super::list::{Group, Item, Stroke};
use crate::plane::Polyline;
use crate::scene::{Palette, Scene};
use crate::style::{BasemapKind, Color, MapStyle};

/// In px. Neither is thicker than the strokes of small type.
const SHORE_WIDTH: f32 = 0.6;
const BORDER_WIDTH: f32 = 1.0;

pub(super) fn basemap_group(style: &MapStyle, scene: &Scene, frame: u8) -> Option<Group> {
    let basemap = scene.basemap_of(frame)?;
    let palette = Palette::of(style.theme());
    let mut group = Group::named("base map".into());
    let mut add = |lines: &[Polyline], fill: Color, stroke: Stroke| {
        if !lines.is_empty() && (fill.is_visible() || stroke.is_visible()) {
            group.items.push(Item::shape(lines.to_vec(), fill, stroke));
        }
    };

    // A background that was given is meant to be seen, and so stands for the sea.
    let sea = if style.background.is_some() {
        Color::NONE
    } else {
        palette.sea
    };
    add(&basemap.globe, sea, Stroke::NONE);

    // Each frame lists only the countries that it shows, so the home is known by its number.
    let main = scene.basemap.as_ref()?;
    let home = scene.home_country.map(|place| main.country_numbers[place]);
    for (&country, rings) in basemap.country_numbers.iter().zip(&basemap.countries) {
        let is_abroad = home.is_some_and(|home| home != country);
        add(
            rings,
            if is_abroad {
                palette.abroad
            } else {
                palette.land
            },
            Stroke::NONE,
        );
    }
    // Without borders, a line in the land's colour closes the seams between the countries.
    let border = match style.basemap {
        BasemapKind::Countries => Stroke::solid(palette.border, BORDER_WIDTH),
        _ => Stroke::solid(palette.land, 2.0 * BORDER_WIDTH),
    };
    add(&basemap.borders, Color::NONE, border);

    let lake = style.background.filter(|color| color.alpha() == u8::MAX);
    for rings in &basemap.lakes {
        add(rings, lake.unwrap_or(palette.sea), Stroke::NONE);
    }
    add(
        &basemap.shores,
        Color::NONE,
        Stroke::solid(palette.shore, SHORE_WIDTH),
    );
    Some(group)
}
