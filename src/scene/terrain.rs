//! A coarse raster of what lies under each spot of the page, such as water, land or a named polygon.
//!
//! Each region is painted in a colour that is its number. A label then learns what it lies on from
//! a few dozen samples, however many vertices the coast has.

use tiny_skia::{FillRule, Paint, PathBuilder, Pixmap, Transform};

use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, clip_ring};

/// In px: fine enough to tell which side of a border a marker is on.
const LEAST_CELL: f64 = 1.5;
/// A poster gets larger cells, so that the raster stays within 8 MB.
const MOST_CELLS: f64 = 2e6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Terrain {
    /// No polygon is there.
    #[default]
    Blank,
    Water,
    /// A polygon that has no label.
    Land,
    /// The polygon of this entry.
    Named(u32),
}

pub(crate) type TerrainMap = RegionMap<Terrain>;

pub(crate) struct RegionMap<T> {
    cells: Pixmap,
    cells_per_px: f64,
    /// For each region. The first is what nothing was painted on.
    regions: Vec<T>,
    /// The inset that is being painted.
    clip: Option<Bounds>,
}

impl<T: Copy + Default> RegionMap<T> {
    pub fn blank(canvas: &Bounds) -> Option<Self> {
        let cell = (canvas.width() * canvas.height() / MOST_CELLS)
            .sqrt()
            .max(LEAST_CELL);
        let [columns, rows] =
            [canvas.width(), canvas.height()].map(|side| (side / cell) as u32 + 1);
        Some(Self {
            cells: Pixmap::new(columns, rows)?,
            cells_per_px: cell.recip(),
            regions: vec![T::default()],
            clip: None,
        })
    }

    /// An inset hides what was painted under it, and what is painted next stays within it.
    pub fn begin_frame(&mut self, number: u8, canvas: Bounds) {
        self.clip = (number > 0).then_some(canvas);
        if number > 0 {
            self.paint([&canvas.ring().to_vec()], T::default());
        }
    }

    /// Lays a new region over the others, and returns its number.
    pub fn paint<'a>(
        &mut self,
        rings: impl IntoIterator<Item = &'a Polyline>,
        terrain: T,
    ) -> usize {
        let region = self.regions.len();
        self.regions.push(terrain);

        let mut path = PathBuilder::new();
        for ring in rings {
            let clipped = self.clip.map(|clip| clip_ring(ring.clone(), &clip));
            let mut points = (clipped.as_ref().unwrap_or(ring))
                .iter()
                .map(|point| point.map(|px| (px * self.cells_per_px) as f32));
            if let Some([x, y]) = points.next() {
                path.move_to(x, y);
                points.for_each(|[x, y]| path.line_to(x, y));
            }
        }

        let [red, green, blue, _] = (region as u32).to_le_bytes();
        let mut paint = Paint::default();
        paint.set_color_rgba8(red, green, blue, u8::MAX);
        paint.anti_alias = false;
        if let Some(path) = path.finish() {
            self.cells.fill_path(
                &path,
                &paint,
                FillRule::EvenOdd,
                Transform::identity(),
                None,
            );
        }
        region
    }

    /// Off the canvas, that of the nearest spot on it.
    #[inline]
    pub fn region_at(&self, [x, y]: Xy) -> usize {
        let column = ((x * self.cells_per_px) as u32).min(self.cells.width() - 1);
        let row = ((y * self.cells_per_px) as u32).min(self.cells.height() - 1);
        let cell = self.cells.pixels()[(row * self.cells.width() + column) as usize];
        u32::from_le_bytes([cell.red(), cell.green(), cell.blue(), 0]) as usize
    }

    #[inline]
    pub fn terrain(&self, region: usize) -> T {
        self.regions[region]
    }

    #[inline]
    pub fn at(&self, point: Xy) -> T {
        self.terrain(self.region_at(point))
    }
}
