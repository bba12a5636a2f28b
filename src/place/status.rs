//! What became of one label.

use super::shape::LabelShape;
use crate::scene::Reason;

#[derive(Clone, Copy, Debug)]
pub(crate) enum LabelStatus {
    Placed(LabelShape),
    Pinned(LabelShape),
    Dropped(Reason),
}

impl LabelStatus {
    pub fn shape(&self) -> Option<&LabelShape> {
        match self {
            Self::Placed(shape) | Self::Pinned(shape) => Some(shape),
            Self::Dropped(_) => None,
        }
    }
}
