//! The features that one page of an atlas is about.

use std::sync::Arc;

use crate::crs::Crs;
use crate::scene::{Appearance, Dataset, StyledLayer};
use crate::view::Subject;

/// Around a coverage feature, in px, so that its outline stays clear of the edge.
const ROOM: f64 = 24.0;

#[derive(Clone)]
pub(super) struct Page {
    /// Their layer, unless it is a coverage that is not drawn.
    pub layer: Option<usize>,
    pub data: Arc<Dataset>,
    pub crs: Option<Crs>,
    pub members: Vec<u32>,
}

impl Page {
    /// A page of points shows only its own; a page of polygons shows all that falls in its frame.
    pub fn narrow(&self, layers: &mut [StyledLayer]) {
        if let Some(layer) = self.layer.filter(|_| self.data.has_points) {
            layers[layer].members.clone_from(&self.members);
        }
    }

    pub fn subject<'a>(
        &'a self,
        layers: &'a [StyledLayer],
        looks: &'a [Appearance],
    ) -> Subject<'a> {
        match self.layer {
            Some(layer) => layers[layer].subject(&self.members, true, looks),
            None => Subject {
                crs: self.crs.as_ref(),
                features: &self.data.table.features,
                members: &self.members,
                leads: true,
                room: Box::new(|_| [ROOM; 2]),
                least_room: [0.0; 2],
            },
        }
    }
}
