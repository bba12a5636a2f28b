//! A piece of furniture that is drawn, and has no place on the page yet.

use crate::draw::list::Item;
use crate::geometry::Bounds;
use crate::plane::Xy;

pub(super) struct Sketch {
    pub items: Vec<Item>,
    /// Empty if there is nothing to see.
    pub bounds: Bounds,
}

impl Sketch {
    pub fn new(items: Vec<Item>) -> Self {
        let bounds = items.iter().map(Item::bounds);
        Self {
            bounds: bounds.fold(Bounds::EMPTY, |all, one| all.union(&one)),
            items,
        }
    }

    pub fn shifted(self, [x, y]: Xy) -> Self {
        Self {
            items: self
                .items
                .into_iter()
                .map(|item| item.shifted([x, y]))
                .collect(),
            bounds: self.bounds.shifted(x, y),
        }
    }

    /// With its top left corner about here. It moves by whole px, which keeps it crisp.
    pub fn at(self, [left, top]: Xy) -> Self {
        if self.bounds.is_empty() {
            return self;
        }
        let offset = [left - self.bounds.min_x, top - self.bounds.min_y];
        self.shifted(offset.map(f64::round))
    }
}
