//! Boxes in single precision, and a grid that finds what lies near one.

use std::ops::RangeInclusive;

use crate::geometry::Bounds;

pub(super) type Point = [f32; 2];

/// Left, top, right and bottom. Rounding keeps the order of numbers, so a point that lies strictly
/// inside two of these shows that the true boxes overlap.
#[derive(Clone, Copy)]
pub(super) struct Rect(pub [f32; 4]);

#[inline]
pub(super) fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline]
pub(super) fn most(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Rect {
    /// It holds no point.
    pub const EMPTY: Self = Self([f32::MAX, f32::MAX, f32::MIN, f32::MIN]);
    pub const ALL: Self = Self([f32::MIN, f32::MIN, f32::MAX, f32::MAX]);

    pub fn of_point([x, y]: Point) -> Self {
        Self([x, y, x, y])
    }

    #[inline]
    pub fn has_area(&self) -> bool {
        (self.0[0] < self.0[2]) & (self.0[1] < self.0[3])
    }

    #[inline]
    pub fn holds(&self, [x, y]: Point) -> bool {
        (self.0[0] < x) & (self.0[1] < y) & (x < self.0[2]) & (y < self.0[3])
    }

    #[inline]
    pub fn grown(&self, [across, down]: [f32; 2]) -> Self {
        let Self([left, top, right, bottom]) = *self;
        Self([left - across, top - down, right + across, bottom + down])
    }

    #[inline]
    pub fn meet(&self, Self(b): &Self) -> Self {
        let Self(a) = self;
        Self([
            most(a[0], b[0]),
            most(a[1], b[1]),
            least(a[2], b[2]),
            least(a[3], b[3]),
        ])
    }

    #[inline]
    pub fn union(&self, Self(b): &Self) -> Self {
        let Self(a) = self;
        Self([
            least(a[0], b[0]),
            least(a[1], b[1]),
            most(a[2], b[2]),
            most(a[3], b[3]),
        ])
    }

    pub fn center(&self) -> Point {
        [self.0[0].midpoint(self.0[2]), self.0[1].midpoint(self.0[3])]
    }

    pub fn height(&self) -> f32 {
        self.0[3] - self.0[1]
    }
}

/// Brings coordinates to where single precision is at its best.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    origin: [f64; 2],
    factor: f64,
}

impl Scale {
    /// From an `origin` amid the labels, in units of about a label's `height`.
    pub fn new(origin: [f64; 2], height: f64) -> Self {
        // A power of two changes no digit.
        let factor = (-height.log2().round()).exp2();
        Self { origin, factor }
    }

    #[inline]
    pub fn length(&self, length: f64) -> f32 {
        least(most((length * self.factor) as f32, f32::MIN), f32::MAX)
    }

    #[inline]
    pub fn rect(&self, bounds: &Bounds) -> Rect {
        let [x, y] = self.origin;
        let sides = [
            bounds.min_x - x,
            bounds.min_y - y,
            bounds.max_x - x,
            bounds.max_y - y,
        ];
        Rect(sides.map(|side| self.length(side)))
    }
}

/// Where a grid's cells lie.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    corner: Point,
    per_unit: [f32; 2],
    counts: [usize; 2],
}

impl Layout {
    /// Cells of this `size`, or larger if more than about `most_cells` would cover the area.
    pub fn new(area: Rect, size: [f32; 2], most_cells: usize) -> Self {
        let sides =
            [0, 1].map(|axis| (area.0[axis + 2] - area.0[axis]).clamp(f32::MIN_POSITIVE, f32::MAX));
        let wanted =
            [0, 1].map(|axis| most(least(sides[axis] / size[axis], most_cells as f32), 1.0));
        let excess = (wanted[0] * wanted[1] / most_cells as f32).sqrt().max(1.0);
        let counts = wanted.map(|count| (count / excess) as usize + 1);
        Self {
            corner: [area.0[0], area.0[1]],
            per_unit: [0, 1].map(|axis| counts[axis] as f32 / sides[axis]),
            counts,
        }
    }

    pub fn cell_count(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    #[inline]
    fn step(&self, axis: usize, at: f32) -> usize {
        (((at - self.corner[axis]) * self.per_unit[axis]) as u32 as usize)
            .min(self.counts[axis] - 1)
    }

    #[inline]
    fn columns(&self, rect: &Rect) -> RangeInclusive<usize> {
        self.step(0, rect.0[0])..=self.step(0, rect.0[2])
    }

    #[inline]
    pub fn cell(&self, [x, y]: Point) -> usize {
        self.step(0, x) * self.counts[1] + self.step(1, y)
    }
}

/// Cells follow each other down a column, so a run of them is one slice.
pub(super) struct Grid<T> {
    layout: Layout,
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Grid<T> {
    /// Each item goes into the cells along the top edge of its box.
    pub fn new(layout: Layout, items: impl Iterator<Item = (Rect, T)>) -> Self {
        let mut starts = vec![0_u32; layout.cell_count() + 1];
        let mut entries = Vec::with_capacity(items.size_hint().1.unwrap_or(0));
        for (rect, item) in items {
            let row = layout.step(1, rect.0[1]);
            for column in layout.columns(&rect) {
                let cell = column * layout.counts[1] + row;
                starts[cell] += 1;
                entries.push((cell as u32, item));
            }
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }

        let mut items: Vec<_> = entries.iter().map(|(_, item)| *item).collect();
        for &(cell, item) in entries.iter().rev() {
            starts[cell as usize] -= 1;
            items[starts[cell as usize] as usize] = item;
        }
        Self {
            layout,
            starts,
            items,
        }
    }

    /// The items of the cells under a box, column by column.
    #[inline]
    pub fn near(&self, rect: Rect) -> impl Iterator<Item = &[T]> {
        let [top, bottom] = [1, 3].map(|side| self.layout.step(1, rect.0[side]));
        let (first, last) = self.layout.columns(&rect).into_inner();
        (first..last + 1).map(move |column| {
            let cells = &self.starts[column * self.layout.counts[1]..];
            &self.items[cells[top] as usize..cells[bottom.max(top) + 1] as usize]
        })
    }

    /// Those of the cells under an upright line.
    #[inline]
    pub fn along(&self, x: f32, top: f32, bottom: f32) -> &[T] {
        self.near(Rect([x, top, x, bottom])).next().unwrap_or(&[])
    }
}

impl Grid<(Point, u32)> {
    /// The numbers of the points inside a box.
    #[inline]
    pub fn inside<'a>(&self, rect: Rect, scratch: &'a mut Vec<u32>) -> &'a [u32] {
        let mut count = 0;
        for some in self.near(rect) {
            if scratch.len() < count + some.len() {
                scratch.resize(count + some.len(), 0);
            }
            // Writes each and keeps some, since a branch here would be mispredicted half the time.
            for &(point, number) in some {
                scratch[count] = number;
                count += usize::from(rect.holds(point));
            }
        }
        &scratch[..count]
    }
}
