//! The features that one page of an atlas is about.

use std::sync::Arc;

use compact_str::CompactString;

use crate::crs::Crs;
use crate::error::{Result, Warnings};
use crate::scene::{Appearance, Dataset, Scene, StyledLayer};
use crate::style::{LayerStyle, MapStyle};
use crate::view::{Route, Subject, View, keep_main_part};

/// Around a coverage feature, in px, so that its outline stays clear of the edge.
const ROOM: f64 = 24.0;

#[derive(Clone)]
pub(super) struct Page {
    /// Their layer, unless it is a coverage that is not drawn.
    pub layer: Option<usize>,
    /// Of the field that the pages go by.
    pub value: CompactString,
    pub data: Arc<Dataset>,
    pub crs: Option<Crs>,
    /// In rising order.
    pub members: Vec<u32>,
    /// The settings of the whole atlas, with each `{FIELD}` still in them.
    pub atlas: Arc<(MapStyle, Vec<LayerStyle>)>,
    /// Of the placeholders in its captions.
    pub warnings: Warnings,
}

impl Page {
    /// A page of points shows only its own, unless they are to stand out from the others. A page of
    /// polygons shows all that falls in its frame.
    pub fn narrow(&self, layers: &mut [StyledLayer], style: &MapStyle) {
        let Some(layer) = self.layer.map(|layer| &mut layers[layer]) else {
            return;
        };
        if style.highlight {
            layer.highlight(self.members.clone(), style);
        } else if self.data.has_points {
            layer
                .members
                .retain(|member| self.members.binary_search(member).is_ok());
        }
    }

    pub fn highlight(&self, scene: &mut Scene) -> Result<()> {
        let features = &self.data.table.features;
        let own: Vec<_> = self
            .members
            .iter()
            .map(|&member| &features[member as usize])
            .collect();
        scene.highlight(&own, self.crs.as_ref())
    }

    /// Whether the view shows no vertex of its features.
    pub fn is_off(&self, view: &View) -> Result<bool> {
        let route = Route::new(view, self.crs.as_ref())?;
        let is_shown = |coord| {
            route
                .point(coord)
                .is_some_and(|[x, y]| view.canvas.contains(x, y))
        };

        let mut is_off = true;
        for &member in &self.members {
            if let Some(geometry) = &self.data.table.features[member as usize].geometry {
                geometry.for_each_coord(|coord| is_off = is_off && !is_shown(coord));
            }
        }
        Ok(is_off)
    }

    pub fn subject<'a>(
        &'a self,
        layers: &'a [StyledLayer],
        looks: &'a [Appearance],
        style: &MapStyle,
    ) -> Result<Subject<'a>> {
        let mut subject = match self.layer.map(|layer| &layers[layer]) {
            // Charts that differ only in what stands out must have the same axes.
            Some(layer) if style.highlight && style.chart.scales().is_some() => {
                return Ok(layer.subject(&layer.members, true, looks));
            }
            Some(layer) => layer.subject(&self.members, true, looks),
            None => Subject {
                crs: self.crs.as_ref(),
                features: &self.data.table.features,
                members: &self.members,
                leads: true,
                room: Box::new(|_| [ROOM; 2]),
                least_room: [0.0; 2],
                counts: None,
            },
        };

        if style.highlight {
            // There must be some of the surroundings to stand out from.
            subject.least_room = subject.least_room.map(|room| room.max(ROOM));
        }
        if style.frames_main_part {
            keep_main_part(&mut subject)?;
        }
        Ok(subject)
    }
}
