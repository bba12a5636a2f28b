//! Takes the least labels out of any spot that has come out too full.
//!
//! The selection cannot know to which side each name will go, and several may lean toward one spot.
//!
//! Method: square windows, a tenth of their side apart, each with the ink that it holds. Labels
//! come in order of importance, and one that would overfill a window is left out.
//!
//! Cost: some 150 windows for each label.

use foldhash::HashMap;

use crate::geometry::Bounds;

/// A window's side, in ems of the smallest type: about what the eye takes in at a glance.
const SIDE: f64 = 14.0;
const STEPS_TO_SIDE: f64 = 10.0;
/// So few names are no crowd, however long they are.
const FEW: u32 = 3;

pub(super) struct Windows {
    side: f64,
    /// By each window's column and row: its ink in square px, and its count of labels.
    filled: HashMap<[i32; 2], (f64, u32)>,
}

impl Windows {
    pub fn new(font_size: f64) -> Self {
        Self {
            side: SIDE * font_size,
            filled: HashMap::default(),
        }
    }

    /// Whether no window would then be more than this `share` full.
    pub fn has_room(&self, ink: &Bounds, share: f64) -> bool {
        self.over(ink).all(|(window, area)| {
            let (held, count) = self.filled.get(&window).copied().unwrap_or_default();
            count < FEW || held + area <= share * self.side * self.side
        })
    }

    pub fn add(&mut self, ink: &Bounds) {
        for (window, area) in self.over(ink) {
            let (held, count) = self.filled.entry(window).or_default();
            *held += area;
            *count += 1;
        }
    }

    /// Each window that the ink reaches into, with the area that they share.
    fn over(&self, ink: &Bounds) -> impl Iterator<Item = ([i32; 2], f64)> + use<> {
        let (side, step) = (self.side, self.side / STEPS_TO_SIDE);
        let along = move |low: f64, high: f64| {
            let starts = ((low - side) / step).ceil() as i32..=(high / step).floor() as i32;
            starts.map(move |at| {
                let start = f64::from(at) * step;
                (at, high.min(start + side) - low.max(start))
            })
        };

        let across = along(ink.min_x, ink.max_x);
        along(ink.min_y, ink.max_y).flat_map(move |(row, height)| {
            across
                .clone()
                .map(move |(column, width)| ([column, row], width * height))
        })
    }
}
