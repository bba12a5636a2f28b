//! The world's coasts, borders and lakes, in degrees. `basemap/pack.py` describes the file.

use std::sync::LazyLock;

use zlib_rs::{InflateConfig, decompress_slice};

use crate::geometry::Bounds;
use crate::plane::{Polyline, bounds_of};

static PACKED: &[u8] = include_bytes!("../../basemap/world.bin");
/// Steps to the degree.
const GRID: f64 = 600.0;

/// Unpacked by the first map that shows it.
pub(super) static WORLD: LazyLock<World> = LazyLock::new(World::unpack);

pub(super) struct World {
    pub arcs: Vec<Arc>,
    pub regions: Vec<Region>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ArcKind {
    Coast,
    Border,
    LakeShore,
    /// Where a polygon ends at 180°, and the land does not.
    Cut,
}

/// A stretch of outline, stored once for the regions on both its sides. A shore has the land on
/// its left. Longitudes run on past 180° without a jump.
pub(super) struct Arc {
    pub kind: ArcKind,
    pub points: Polyline,
    pub bounds: Bounds,
}

/// A country or a lake.
pub(super) struct Region {
    pub is_lake: bool,
    /// The numbers of each ring's arcs. `!n` is arc `n` backwards.
    pub rings: Vec<Vec<i32>>,
}

impl World {
    fn unpack() -> Self {
        let length = u32::from_le_bytes([PACKED[0], PACKED[1], PACKED[2], PACKED[3]]);
        let mut buffer = vec![0; length as usize];
        let (bytes, _) = decompress_slice(&mut buffer, &PACKED[4..], InflateConfig::default());

        let mut numbers = Varints(bytes.iter());
        Self {
            arcs: numbers.list(Varints::arc),
            regions: numbers.list(|numbers| Region {
                is_lake: numbers.number() == 1,
                rings: numbers.list(|numbers| numbers.list(Varints::number)),
            }),
        }
    }
}

struct Varints<'a>(std::slice::Iter<'a, u8>);

impl Varints<'_> {
    fn number(&mut self) -> i32 {
        let (mut zigzag, mut shift) = (0, 0);
        for &byte in self.0.by_ref() {
            zigzag |= i32::from(byte & 127) << shift;
            shift += 7;
            if byte < 128 {
                break;
            }
        }
        (zigzag >> 1) ^ -(zigzag & 1)
    }

    /// A count, and then as many items.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| item(self)).collect()
    }

    fn arc(&mut self) -> Arc {
        use ArcKind::*;
        let kind = [Coast, Border, LakeShore, Cut][self.number() as usize];
        let (mut x, mut y) = (0, 0);
        let points = self.list(|steps| {
            x += steps.number();
            y += steps.number();
            [f64::from(x) / GRID, f64::from(y) / GRID]
        });
        Arc {
            kind,
            bounds: bounds_of(&points),
            points,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_is_small_and_every_ring_closes() {
        assert!(PACKED.len() < 1_000_000 && WORLD.regions.len() > 1_500);
        let ends = |number: i32| {
            let points = &WORLD.arcs[number.max(!number) as usize].points;
            let ends = [points[0], points[points.len() - 1]];
            if number < 0 { [ends[1], ends[0]] } else { ends }
        };

        for ring in WORLD.regions.iter().flat_map(|region| &region.rings) {
            for (&arc, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let ([_, end], [start, _]) = (ends(arc), ends(next));
                let across = crate::crs::near(end[0], start[0]) - start[0];
                assert!(
                    across.abs() < 1e-9 && end[1] == start[1],
                    "{end:?} {start:?}"
                );
            }
        }
    }
}
