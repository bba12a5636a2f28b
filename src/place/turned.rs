//! The poses of a view's turned labels, and the candidates that have them.
//!
//! A [`LabelShape`] must stay small, so it holds only the number of its pose. Turned candidates are
//! dear to find, so they are found once, and not on demand as upright ones are.

use foldhash::HashMap;

use super::pose::Pose;
use super::shape::LabelShape;
use super::turned_box::TurnedBox;
use crate::scene::Reason;

#[derive(Default)]
pub(crate) struct TurnedLabels {
    /// It only grows, so that a pin can add a pose while others are being read.
    poses: boxcar::Vec<Pose>,
    pub(super) by_site: HashMap<u32, Offers>,
}

/// One site's turned candidates.
pub(super) struct Offers {
    /// Each with its penalty, the most preferred first.
    pub list: Vec<(LabelShape, u16)>,
    /// Why its label is dropped, if none of them is on the canvas.
    pub reason: Reason,
}

impl TurnedLabels {
    /// The label that is like `upright`, but lies in this pose.
    pub(super) fn add(&self, upright: LabelShape, pose: Pose) -> LabelShape {
        let bounds = pose.bounds();
        upright.in_pose(self.poses.push(pose) as u32, bounds)
    }

    #[inline]
    pub fn pose(&self, shape: &LabelShape) -> Option<&Pose> {
        shape.pose().map(|number| &self.poses[number as usize])
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.poses.is_empty()
    }

    /// Whether any of a label's boxes passes the test. An upright label has one.
    #[inline]
    pub(super) fn any_box(
        &self,
        shape: &LabelShape,
        mut test: impl FnMut(&TurnedBox) -> bool,
    ) -> bool {
        match self.pose(shape) {
            Some(pose) => pose.boxes.iter().any(test),
            None => test(&TurnedBox::upright(shape.ink())),
        }
    }

    /// Whether two labels overlap, each with its padding.
    pub(super) fn overlap(
        &self,
        (a, around_a): (&LabelShape, [f64; 2]),
        (b, around_b): (&LabelShape, [f64; 2]),
    ) -> bool {
        self.any_box(a, |ours| {
            let ours = ours.grown(around_a);
            self.any_box(b, |theirs| ours.overlaps(&theirs.grown(around_b)))
        })
    }

    /// For each label, whether its ink overlaps another's.
    pub(super) fn overlapping(&self, shapes: &[LabelShape]) -> Vec<bool> {
        let inks: Vec<_> = shapes.iter().map(LabelShape::ink).collect();
        crate::solve::overlapping(&inks, |a, b| {
            self.is_empty() || self.overlap((&shapes[a], [0.0; 2]), (&shapes[b], [0.0; 2]))
        })
    }
}
