//! Puts numbers where names had no room, for `--key`.
//!
//! The names are placed first and stay as they are. The numbers then share the room that is left,
//! each as wide as the widest may be, and are last counted off in reading order.

use super::candidates::Scope;
use super::history::History;
use super::labelling::{Labelling, Task, context_of};
use super::pins::Record;
use super::problem::LabelProblem;
use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use super::status::LabelStatus;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::scene::{Reason, Scene};
use crate::style::MapStyle;
use crate::text::Typesetter;

/// A number of four digits is as long as a name.
const MOST_NUMBERS: usize = 999;
/// In ems. Numbers this near in height are read as one row, from left to right.
const ROW: f64 = 4.0;

/// A pinned number must be measured before it can be put back.
pub(crate) fn recall_numbers(
    scene: &Scene,
    shaped: &mut ShapedLabels,
    typesetter: &mut Typesetter,
    records: &[Record],
) -> Result<()> {
    let numbered = |record: &Record| {
        Some((
            scene.entries[record.entry? as usize].site.ok()?,
            record.number?,
        ))
    };
    let numbers: Vec<_> = records.iter().filter_map(numbered).collect();
    shaped.set_numbers(scene, typesetter, &numbers)
}

impl Labelling {
    /// Gives the sites that have a number, the most important first. Their numbers are stand-ins
    /// until [`Self::count_off`].
    pub fn add_numbers(
        &mut self,
        (scene, style, panels): (&Scene, &MapStyle, &[Bounds]),
        shaped: &mut ShapedLabels,
        typesetter: &mut Typesetter,
    ) -> Result<Vec<u32>> {
        let mut numbered = self.sites_by_importance(scene, |status| {
            status.shape().is_some_and(LabelShape::is_number)
        });
        let mut wanting = self.sites_by_importance(scene, had_no_room);
        wanting.truncate(MOST_NUMBERS.saturating_sub(numbered.len()));

        let widest = match numbered.len() + wanting.len() {
            0..=9 => 8,
            10..=99 => 88,
            _ => 888,
        };
        let stand_ins: Vec<_> = wanting.iter().map(|&site| (site, widest)).collect();
        shaped.set_numbers(scene, typesetter, &stand_ins)?;

        let task = Task {
            scene,
            shaped,
            style,
            panels,
        };
        let mut context = context_of(task, &History::default());
        context.rules.has_leaders = true;
        for status in &self.statuses {
            if let Some(shape) = status.shape() {
                context.fix(*shape, false);
            }
        }

        wanting.sort_unstable();
        let problem = LabelProblem::new(&context, &wanting, Scope::Number);
        for (_, shape) in crate::solve::place(&problem, &style.solver, &|_| {}).chosen {
            self.statuses[shape.site as usize] = LabelStatus::Placed(shape);
        }

        let is_new = |status: &LabelStatus| matches!(status, LabelStatus::Placed(shape) if shape.is_number());
        numbered.extend(self.sites_by_importance(scene, is_new));
        Ok(numbered)
    }

    /// Numbers the first `kept` of the `sites` in reading order, and drops the rest again. Returns
    /// them in that order.
    pub fn count_off(
        &mut self,
        scene: &Scene,
        shaped: &mut ShapedLabels,
        typesetter: &mut Typesetter,
        (sites, kept): (&[u32], usize),
    ) -> Result<Vec<u32>> {
        let (kept, rest) = sites.split_at(kept);
        for &site in rest {
            self.statuses[site as usize] = LabelStatus::Dropped(Reason::Crowded);
        }

        let shapes = kept
            .iter()
            .filter_map(|&site| self.statuses[site as usize].shape());
        let shapes = in_reading_order(scene, shapes.copied().collect());
        let before: Vec<_> = shapes
            .iter()
            .map(|shape| shaped.layout(scene, shape))
            .collect();
        let numbers: Vec<_> = shapes.iter().map(|shape| shape.site).zip(1..).collect();
        shaped.set_numbers(scene, typesetter, &numbers)?;

        for (shape, before) in shapes.iter().zip(before) {
            let status = &mut self.statuses[shape.site as usize];
            if let LabelStatus::Placed(own) | LabelStatus::Pinned(own) = status {
                *own = shape.refitted(&before, &shaped.layout(scene, shape));
            }
        }
        self.dropped_shapes
            .retain(|shape| self.statuses[shape.site as usize].shape().is_none());
        self.find_bearers(scene, shaped);
        Ok(shapes.iter().map(|shape| shape.site).collect())
    }

    fn sites_by_importance(&self, scene: &Scene, test: impl Fn(&LabelStatus) -> bool) -> Vec<u32> {
        let site = |index: &u32| &scene.sites[*index as usize];
        // A name that only repeats needs no number.
        let is_first = |index: &u32| {
            !site(index).is_repeat() && scene.entries[site(index).entry as usize].repeat == 0
        };

        let all = (0..).zip(&self.statuses).filter(|(_, status)| test(status));
        let mut sites: Vec<_> = all.map(|(index, _)| index).filter(is_first).collect();
        sites.sort_by(|a, b| site(a).importance.compare(&site(b).importance));
        sites
    }
}

fn had_no_room(status: &LabelStatus) -> bool {
    use Reason::{Blocked, Crowded, TooBent, TooShort, TooSmall};
    matches!(
        status,
        LabelStatus::Dropped(Crowded | Blocked | TooSmall | TooShort | TooBent)
    )
}

/// Frame by frame, in rows from the top.
fn in_reading_order(scene: &Scene, mut shapes: Vec<LabelShape>) -> Vec<LabelShape> {
    let frame = |shape: &LabelShape| scene.sites[shape.site as usize].frame;
    let [x, y] = [0, 1].map(|axis| move |shape: &LabelShape| shape.ink().center()[axis]);
    shapes.sort_by(|a, b| frame(a).cmp(&frame(b)).then(y(a).total_cmp(&y(b))));

    let mut rest = &mut shapes[..];
    while let Some(&first) = rest.first() {
        let bottom = y(&first) + ROW * f64::from(first.size);
        let length =
            rest.partition_point(|shape| frame(shape) == frame(&first) && y(shape) <= bottom);
        let (row, later) = rest.split_at_mut(length);
        row.sort_by(|a, b| x(a).total_cmp(&x(b)));
        rest = later;
    }
    shapes
}
