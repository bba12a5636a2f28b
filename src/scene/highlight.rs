//! Lets the feature of an atlas's page stand out.
//!
//! All round a polygon is veiled, and the names there are paler and give way to those within it.
//! Colours that show a field are never veiled, or the legend would be false.

use super::Scene;
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Part;
use crate::layer::Feature;
use crate::plane::{Xy, contains};
use crate::view::{Outline, Route};

/// The weight of a name outside the page's feature, and of the feature's own, against one within.
const WEIGHT_ASIDE: f64 = 0.02;
const WEIGHT_OF_OWN: f64 = 10.0;
/// How much of the paper's colour lies over all that is aside.
pub(crate) const VEIL: f64 = 0.5;

impl Scene {
    pub fn highlight(&mut self, features: &[&Feature], crs: Option<&Crs>) -> Result<()> {
        let mut outlines = Vec::new();
        for (_, view) in self.frames() {
            let route = Route::new(view, crs)?;
            let mut outline = Outline::default();
            for geometry in features
                .iter()
                .filter_map(|feature| feature.geometry.as_ref())
            {
                geometry.for_each_part(&mut |part| {
                    if let Part::Polygon(rings) = part {
                        route.add_polygon(rings, &mut outline);
                    }
                });
            }
            outlines.push(outline);
        }
        let is_area = outlines.iter().any(|outline| !outline.polygons.is_empty());
        self.highlights = if is_area { outlines } else { Vec::new() };

        for at in 0..self.sites.len() {
            let site = &self.sites[at];
            let member = self.entries[site.entry as usize].feature;
            let is_own = self.layer_of(site.look).is_highlighted(member);
            let is_aside = is_own.map_or_else(
                || is_area && !self.is_within(site.frame, site.foot()),
                |is_own| !is_own,
            );

            let site = &mut self.sites[at];
            site.is_aside = is_aside;
            if is_aside {
                site.importance.weight *= WEIGHT_ASIDE;
            } else if is_own.is_some() && is_area {
                site.importance.weight *= WEIGHT_OF_OWN;
            }
        }

        for at in (0..self.markers.len()).filter(|_| is_area) {
            let marker = self.markers[at];
            let is_themed = self.layer_of(marker.look).colors.is_some();
            if !is_themed && !self.is_within(marker.frame, marker.at) {
                let ground = self
                    .look(marker.look)
                    .ground
                    .faded(marker.color.opacity().into());
                self.markers[at].color = marker.color.mix(ground, VEIL);
            }
        }
        Ok(())
    }

    /// The lowest layer of polygons or lines that a field colours.
    pub fn lowest_themed_layer(&self) -> Option<usize> {
        let mut layers = self.layers.iter();
        layers.position(|layer| layer.colors.is_some() && !layer.data.has_points)
    }

    /// A town on the shore often lies just off a coarse outline, and counts as within unless it is
    /// in a neighbour.
    fn is_within(&self, frame: u8, [x, y]: Xy) -> bool {
        const NEAR: f64 = 2.5;
        let holds = |outline: &Outline, spot: Xy| {
            outline.polygons.iter().any(|rings| contains(rings, spot))
        };
        let own = &self.highlights[usize::from(frame)];

        let around = [[x - NEAR, y], [x + NEAR, y], [x, y - NEAR], [x, y + NEAR]];
        let mut neighbours = (self.shapes.iter())
            .filter(|shape| shape.frame == frame && self.layer_of(shape.look).highlight.is_some());
        holds(own, [x, y])
            || (around.iter().any(|spot| holds(own, *spot))
                && !neighbours.any(|shape| holds(&shape.outline, [x, y])))
    }
}
