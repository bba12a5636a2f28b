//! Fits the frame to the layers, and to the furniture that must stand beside them.
//!
//! Each depends on the other: a legend tells what is in the frame, and takes room from it. So the
//! layers are projected again until the furniture has the room that it wants.

use std::sync::Arc;

use super::Map;
use crate::draw::{Furniture, Room, SymbolSet, place_insets, reserve_for_captions};
use crate::error::{Result, Warnings};
use crate::scene::{Appearance, Dataset, Scene, StyledLayer, bind, gather};
use crate::style::LayerStyle;
use crate::text::Typesetter;
use crate::view::{Bands, View, fit, leave_to_insets};

/// How often the frame may make more room. Once is the rule; a panel that then changes corner or
/// size asks again.
const MOST_REFRAMINGS: usize = 3;
/// The same for a page, on which one thing that moves out may push the next.
const MOST_REFRAMINGS_OF_PAGE: usize = 8;

pub(super) type Datasets<'a> = [(&'a LayerStyle, Arc<Dataset>)];

impl Map {
    /// The same data with this map's styles, for a map that `auto` has made of another.
    pub(super) fn restyled(&self, datasets: &Datasets) -> Vec<(&LayerStyle, Arc<Dataset>)> {
        let styles = self.layers.iter().map(|layer| &layer.style);
        let data = datasets.iter().map(|(_, data)| Arc::clone(data));
        styles.zip(data).collect()
    }

    /// `room` is what the frame leaves at the least, and then what it has left.
    pub(super) fn project_with_room(
        &self,
        datasets: &Datasets,
        room: &mut Room,
        warnings: &mut Warnings,
    ) -> Result<Scene> {
        for _ in 0..self.most_reframings() {
            // Only the frame that is kept has anything to warn of.
            let mut trial_warnings = Warnings::default();
            let scene = self.project(datasets, room, &mut trial_warnings)?;
            let (scene, inner) = self.with_insets(scene, datasets, *room, &mut trial_warnings)?;

            let mut wanted = self.room_wanted(&scene, *room)?;
            wanted.inner = wanted.inner.with(inner, f64::max);
            if wanted == *room {
                warnings.extend(&trial_warnings);
                return Ok(scene);
            }
            *room = wanted;
        }

        let scene = self.project(datasets, room, warnings)?;
        Ok(self.with_insets(scene, datasets, *room, warnings)?.0)
    }

    /// The scene again with its insets, and the inner bands that those want.
    pub(super) fn with_insets(
        &self,
        scene: Scene,
        datasets: &Datasets,
        room: Room,
        warnings: &mut Warnings,
    ) -> Result<(Scene, Bands)> {
        let (style, mut inner) = (&self.style, room.inner);
        if style.insets.is_empty() {
            return Ok((scene, inner));
        }

        let misses_page = |view: &View| {
            self.page
                .as_ref()
                .map_or(Ok(false), |page| page.is_off(view))
        };
        let fonts = &self.resources.fonts;
        let insets = place_insets(style, &scene, fonts, &misses_page, &mut inner, warnings)?;
        let (layers, looks) = self.bind(datasets, warnings)?;
        Ok((
            gather(style, (scene.view, insets), layers, looks, warnings)?,
            inner,
        ))
    }

    fn bind(
        &self,
        datasets: &Datasets,
        warnings: &mut Warnings,
    ) -> Result<(Vec<StyledLayer>, Vec<Appearance>)> {
        let (mut layers, looks) = bind(&self.style, datasets, warnings)?;
        if let Some(page) = &self.page {
            page.narrow(&mut layers, &self.style);
        }
        Ok((layers, looks))
    }

    fn most_reframings(&self) -> usize {
        let style = &self.style;
        let has_legend = style.legend.is_some()
            || self
                .layers
                .iter()
                .any(|layer| layer.style.legend_title.is_some());
        let has_panels = has_legend || style.scale_bar || style.attribution.is_some();
        let has_figures =
            style.locator.is_some() || style.north_arrow.is_some() || !style.insets.is_empty();

        if style.margin().is_some() || (has_figures && style.is_frame_free()) {
            MOST_REFRAMINGS_OF_PAGE
        } else if has_panels && style.is_frame_free() {
            MOST_REFRAMINGS
        } else {
            0
        }
    }

    fn room_wanted(&self, scene: &Scene, room: Room) -> Result<Room> {
        let symbols = SymbolSet::new(&scene.looks)?;
        let mut typesetter = Typesetter::new(&self.resources.fonts);
        let unheard = &mut Warnings::default();
        Ok(Furniture::new(
            &self.style,
            (scene, room),
            &symbols,
            &mut typesetter,
            unheard,
        )?
        .wanted)
    }

    /// Fits a view to the layers, and puts them on its canvas. It adds the captions to the `room`.
    pub(super) fn project(
        &self,
        datasets: &Datasets,
        room: &mut Room,
        warnings: &mut Warnings,
    ) -> Result<Scene> {
        let (layers, looks) = self.bind(datasets, warnings)?;
        reserve_for_captions(room, &self.style, (&layers, &looks), &self.resources.fonts)?;

        let mut subjects = match &self.page {
            Some(page) => vec![page.subject(&layers, &looks, &self.style)?],
            None => layers
                .iter()
                .map(|layer| layer.subject(&layer.members, layer.leads(), &looks))
                .collect(),
        };
        leave_to_insets(&mut subjects, &self.style)?;
        let view = fit(&self.style, &subjects, room.inner, room.outer())?;
        drop(subjects);

        gather(&self.style, (view, Vec::new()), layers, looks, warnings)
    }
}
