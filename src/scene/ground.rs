//! Lays the base map under a scene, and maps the terrain for its labels. It is done once, for the
//! frame that is kept.

use super::Scene;
use super::terrain::{Terrain, TerrainMap};
use crate::basemap::Basemap;
use crate::error::{Result, Warnings};
use crate::plane::Xy;
use crate::style::{BasemapKind, MapStyle};

/// A map with this share of its points in one country is of that country. The rest lie just over a
/// coarse border.
const AT_HOME: f64 = 0.93;

impl Scene {
    pub fn with_ground(mut self, style: &MapStyle, warnings: &mut Warnings) -> Result<Self> {
        if style.basemap != BasemapKind::None {
            self.basemap = self.basemap_for(0, style)?;
            for inset in 0..self.insets.len() {
                self.insets[inset].basemap = self.basemap_for(inset as u8 + 1, style)?;
            }
            if self.basemap.is_none() {
                warnings.push(
                    "no base map is drawn, since the map has no known CRS; name the input's with \
                     --input-crs",
                );
            }
        }

        self.map_fills(style.paper());

        let has_borders = style.basemap == BasemapKind::Countries;
        let has_regions = self.basemap.is_some() || !self.shapes.is_empty();
        let has_area_leaders = (self.sites.iter()).any(|site| {
            site.area().is_some() && (style.has_key || self.look(site.look).style.callouts)
        });
        if !(has_regions && (self.trades() || has_area_leaders || has_borders)) {
            return Ok(self);
        }

        let Some(mut terrain) = TerrainMap::blank(&self.view.page) else {
            return Ok(self);
        };
        let mut home = None;
        for (frame, view) in self.frames() {
            terrain.begin_frame(frame, view.canvas);
            if let Some(basemap) = self.basemap_of(frame) {
                let countries = paint_basemap(basemap, has_borders, &mut terrain);
                if frame == 0 {
                    home = home_country(&countries, &self.places(0), &terrain);
                }
            }
            self.paint_shapes(frame, &mut terrain);
        }
        self.home_country = home;
        self.terrain = Some(terrain);
        Ok(self)
    }

    fn basemap_for(&self, frame: u8, style: &MapStyle) -> Result<Option<Basemap>> {
        match style.basemap {
            BasemapKind::Sea => Basemap::of_sea(self.frame(frame)),
            _ => Basemap::new(self.frame(frame), &self.places(frame)),
        }
    }

    /// The share of the points in view that the base map has on land, if there are any.
    pub fn share_on_land(&self) -> Result<Option<f64>> {
        let places = self.places(0);
        let basemap = Basemap::new(&self.view, &places)?.filter(|_| !places.is_empty());
        let Some((basemap, mut terrain)) = basemap.zip(TerrainMap::blank(&self.view.page)) else {
            return Ok(None);
        };

        paint_basemap(&basemap, false, &mut terrain);
        let on_land = places.iter().filter(|&&at| terrain.at(at) == Terrain::Land);
        Ok(Some(on_land.count() as f64 / places.len() as f64))
    }

    /// The markers' centres that are on a frame's canvas.
    fn places(&self, frame: u8) -> Vec<Xy> {
        let own = self.markers.iter().filter(|marker| marker.frame == frame);
        own.map(|marker| marker.at)
            .filter(|&[x, y]| self.frame(frame).canvas.contains(x, y))
            .collect()
    }

    fn paint_shapes(&self, frame: u8, terrain: &mut TerrainMap) {
        for shape in self
            .shapes
            .iter()
            .filter(|shape| shape.frame == frame && !shape.outline.polygons.is_empty())
        {
            let look = self.look(shape.look);
            let kind = match shape.entry {
                Some(entry) => Terrain::Named(entry),
                None if look.is_water => Terrain::Water,
                None if look.fill.is_visible() || look.edge.is_visible() => Terrain::Land,
                None => continue,
            };
            terrain.paint(shape.outline.polygons.iter().flatten(), kind);
        }
    }
}

/// Returns each country's region, if they have borders.
fn paint_basemap(basemap: &Basemap, has_borders: bool, terrain: &mut TerrainMap) -> Vec<usize> {
    terrain.paint(&basemap.globe, Terrain::Water);

    let mut regions = Vec::new();
    if has_borders {
        let countries = basemap.countries.iter();
        regions.extend(countries.map(|rings| terrain.paint(rings, Terrain::Land)));
    } else {
        terrain.paint(basemap.countries.iter().flatten(), Terrain::Land);
    }

    terrain.paint(basemap.lakes.iter().flatten(), Terrain::Water);
    regions
}

fn home_country(countries: &[usize], places: &[Xy], terrain: &TerrainMap) -> Option<usize> {
    let mut counts = vec![0_usize; countries.len()];
    for &place in places {
        if let Ok(country) = countries.binary_search(&terrain.region_at(place)) {
            counts[country] += 1;
        }
    }

    // Points that are mostly at sea have no home.
    let on_land = counts
        .iter()
        .sum::<usize>()
        .max(places.len() * 2 / 3)
        .max(1);
    counts
        .iter()
        .position(|&count| count as f64 >= AT_HOME * on_land as f64)
}
