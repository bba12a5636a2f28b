//! Pins labels of a placed map, and solves it again.

use super::key::add_key;
use super::placement::Placement;
use super::stopwatch::Stopwatch;
use crate::draw::{Drawing, Furniture, SymbolSet, compose};
use crate::error::{Error, Result, Warnings};
use crate::place::{Labelling, Task};
use crate::text::Typesetter;

impl Placement {
    /// Pins a feature's label with the top left corner of its ink at `corner`, in px with y down.
    /// That takes effect at [`Self::solve_again`].
    ///
    /// `layer` and `feature` are as in [`Label`](super::Label). The label may be one that was
    /// dropped, but its feature must be in view, and its text must stay on the canvas.
    ///
    /// ```
    /// use maplabel::{Layer, Map};
    ///
    /// let mut map = Map::new();
    /// map.add(Layer::new("fixtures/swiss-towns.shp").with("where", "population > 30000")?);
    /// let mut placement = map.place()?;
    /// let bern = placement.labels().find(|label| label.text == "Bern").unwrap();
    ///
    /// let [left, top, ..] = bern.bounds;
    /// placement.pin(bern.layer, bern.feature, [left, top - 20.0])?.solve_again()?;
    /// let moved = placement.labels().find(|label| label.pinned).unwrap();
    /// assert_eq!((moved.feature, moved.bounds[1]), (bern.feature, top - 20.0));
    ///
    /// placement.unpin(bern.layer, bern.feature)?.solve_again()?;
    /// assert!(placement.labels().any(|label| label == bern));
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn pin(&mut self, layer: usize, feature: usize, corner: [f64; 2]) -> Result<&mut Self> {
        let site = self.site_of(layer, feature)?;
        let task = Task {
            scene: &self.scene,
            shaped: &self.shaped,
            style: &self.map.style,
            panels: &self.panels,
        };
        self.labelling
            .pin(task, site, corner)
            .map_err(|error| error.at(place_of(layer, feature)))?;
        Ok(self)
    }

    /// Frees a label that [`Self::pin`] or the `pins` file has pinned. That takes effect at
    /// [`Self::solve_again`].
    pub fn unpin(&mut self, layer: usize, feature: usize) -> Result<&mut Self> {
        let site = self.site_of(layer, feature)?;
        self.labelling.unpin(&self.scene, site);
        Ok(self)
    }

    /// Applies the pins that have changed. Other labels move only where they must, and no layer is
    /// read and no label shaped again. As with the `pins` setting, the report then has no upper
    /// bound.
    pub fn solve_again(&mut self) -> Result<&mut Self> {
        if !self.labelling.is_edited() {
            return Ok(self);
        }

        let map = self.map.clone();
        let mut watch = Stopwatch::new(&map, Vec::new());
        let (labelling, drawing) = map.on_own_threads(|| {
            let task = Task {
                scene: &self.scene,
                shaped: &self.shaped,
                style: &map.style,
                panels: &self.panels,
            };
            let progress = &|share| map.tell("place", share);
            let mut labelling = watch.time("place", || self.labelling.solve_again(task, progress));
            let drawing = watch.time("compose", || self.draw(&mut labelling))?;
            Ok((labelling, drawing))
        })?;

        self.seconds = watch.seconds;
        self.warnings = self.warnings_with(&labelling);
        self.labelling = labelling;
        self.drawing = drawing;
        Ok(self)
    }

    fn site_of(&self, layer: usize, feature: usize) -> Result<u32> {
        let refusal = |cause: &str| Error::usage(cause).at(place_of(layer, feature));

        // Entries are in the order of their layers, and then of their features.
        let entries = &self.scene.entries;
        let found = entries.binary_search_by_key(&(layer, feature, 0), |entry| {
            (
                self.scene.look(entry.look).layer,
                entry.feature as usize,
                entry.repeat,
            )
        });
        let index = found.map_err(|_| {
            refusal("no labelled layer has this feature; count both from 0, and mind `where`")
        })?;

        entries[index].site.map_err(|reason| {
            refusal(&format!(
                "its label has no place on this map ({}); choose another",
                reason.name()
            ))
        })
    }

    fn draw(&mut self, labelling: &mut Labelling) -> Result<Drawing> {
        let (style, scene) = (&self.map.style, &self.scene);
        let symbols = SymbolSet::new(&scene.looks)?;

        // The panels come out as before, and have given their warnings already.
        let mut typesetter = Typesetter::new(&self.map.resources.fonts);
        typesetter.faces.clone_from(&self.shaped.faces);
        let unheard = &mut Warnings::default();
        let page = (scene, self.room);
        let mut furniture = Furniture::new(style, page, &symbols, &mut typesetter, unheard)?;
        add_key(
            style,
            page,
            (&mut self.shaped, &mut typesetter),
            labelling,
            &mut furniture,
        )?;

        let text = (&self.shaped, typesetter.faces);
        compose(style, scene, text, labelling, symbols, furniture)
    }

    /// The present warnings, with those of pins brought up to date.
    fn warnings_with(&self, labelling: &Labelling) -> Warnings {
        let mut messages = self.warnings.clone().into_vec();
        messages.retain(|message| !self.labelling.pin_warnings.contains(message));

        let mut warnings = Warnings::default();
        for message in messages.iter().chain(&labelling.pin_warnings) {
            warnings.push(message);
        }
        warnings
    }
}

fn place_of(layer: usize, feature: usize) -> String {
    format!("layer {layer}, feature {feature}")
}
