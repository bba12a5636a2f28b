//! The stages from reading to the display list.

use std::sync::Arc;

use super::Map;
use super::output::plan;
use super::placement::Placement;
use super::report::Report;
use super::stopwatch::Stopwatch;
use crate::auto;
use crate::draw::{Furniture, SymbolSet, compose, headroom};
use crate::error::{Error, Result, Warnings};
use crate::place::{Labelling, ShapedLabels, Task, find_turned, read_records};
use crate::scene::{Dataset, Scene, bind, gather};
use crate::style::{Framing, LayerStyle};
use crate::text::Typesetter;
use crate::view::{Bands, fit};

/// How often the frame may make more room. Once is the rule; a panel that then changes corner or
/// size asks again.
const MOST_REFRAMINGS: usize = 3;
/// With fewer, a thread costs more than it saves.
const SITES_FREED_ASIDE: usize = 900;

type Datasets<'a> = [(&'a LayerStyle, Arc<Dataset>)];

impl Map {
    /// Reads the layers, measures their labels and chooses where each goes. It writes nothing.
    pub fn place(&self) -> Result<Placement> {
        if self.layers.is_empty() {
            return Err(Error::usage("the map has no layers; add one"));
        }
        if self.is_atlas() {
            return Err(Error::usage(
                "`each` makes many maps; place each of `Map::pages`",
            ));
        }
        self.style.solver.validate()?;

        let mut placement = self.on_own_threads(|| self.run())?;
        placement.warn_of_idle_settings();
        Ok(placement)
    }

    /// Places the map and writes the files of its `output` and `report` settings.
    pub fn render(&self) -> Result<Report> {
        if self.outputs().next().is_none() {
            return Err(Error::usage(
                "there is nothing to write; name a file with -o, such as -o map.png",
            ));
        }

        // Before the work, so that a slip in a name costs no wait.
        let kinds = plan(self, &self.style.outputs)?;
        let mut placement = self.place()?;
        placement.warn_of_idle_output_settings(&self.style.outputs, &kinds);
        let report = placement.write(&self.style.outputs);

        // Freeing a large map takes a tenth of the time of making it, and nobody need wait for
        // that.
        if placement.scene.sites.len() > SITES_FREED_ASIDE {
            let _ = std::thread::Builder::new().spawn(move || drop(placement));
        }
        report
    }

    fn run(&self) -> Result<Placement> {
        let mut warnings = Warnings::default();
        let mut watch = Stopwatch::new(self, Vec::new());
        self.open_font_meanwhile();
        let datasets = watch.time("read", || self.load(&self.layers, &mut warnings))?;
        if !self.style.auto {
            return self.run_on(&datasets, watch, warnings);
        }

        // From here on it is a map like any other, which is why a saved one gives the same bytes.
        let map = watch.time("choose", || self.with_choices(&datasets, &mut warnings))?;
        let styles = map.layers.iter().map(|layer| &layer.style);
        let datasets: Vec<_> = styles
            .zip(datasets.into_iter().map(|(_, data)| data))
            .collect();
        map.run_on(&datasets, watch, warnings)
    }

    /// Reading is done on one thread, and another can open the usual font. Any fault in that comes
    /// up again when the text is set.
    fn open_font_meanwhile(&self) {
        let typeface = self.layers[0].style.look.typeface.clone();
        let resources = Arc::clone(&self.resources);
        if typeface.fonts.is_empty() {
            rayon::spawn(move || drop(Typesetter::new(&resources.fonts).first_face(&typeface)));
        }
    }

    /// This map with the settings that `auto` chooses, after a first look at its layers.
    fn with_choices(&self, datasets: &Datasets, warnings: &mut Warnings) -> Result<Self> {
        let scene = self.project(datasets, &mut Bands::default(), &mut Warnings::default())?;
        let mut map = self.clone();
        let layers = map.layers.iter_mut().map(|layer| &mut layer.style);
        auto::choose(&mut map.style, layers.collect(), &scene, warnings)?;
        Ok(map)
    }

    fn run_on(
        &self,
        datasets: &Datasets,
        mut watch: Stopwatch,
        mut warnings: Warnings,
    ) -> Result<Placement> {
        let style = &self.style;

        // What the view shows of the datasets, and the ground under it.
        let scene = watch.time("project", || {
            let scene = self.project_with_room(datasets, &mut warnings)?;
            scene.with_ground(style, &mut warnings)
        })?;
        let symbols = SymbolSet::new(&scene.looks)?;

        // The text of the labels, then that of the panels.
        let mut typesetter = Typesetter::new(&self.resources.fonts);
        let cache = &self.resources.shaped_text;
        let mut shaped = watch.time("text", || {
            ShapedLabels::new(&scene, &mut typesetter, cache, &mut warnings)
        })?;
        if scene.has_turned_labels() {
            watch.time("turn", || find_turned(&scene, &mut shaped));
        }
        let furniture = Furniture::new(style, &scene, &symbols, &mut typesetter, &mut warnings)?;
        typesetter.warn_of_missing_glyphs(&mut warnings);

        // The candidates, and the choice among them.
        let panels = furniture.panels.clone();
        let task = Task {
            scene: &scene,
            shaped: &shaped,
            style,
            panels: &panels,
        };
        let (labelling, pins_table) = watch.time("place", || self.label(task, &mut warnings))?;

        let text = (&shaped, typesetter.faces);
        let drawing = watch.time("compose", || {
            compose(style, &scene, text, &labelling, symbols, furniture)
        });

        Ok(Placement {
            map: self.clone(),
            scene,
            shaped,
            panels,
            labelling,
            drawing,
            pins_table,
            warnings,
            seconds: watch.seconds,
        })
    }

    /// Also gives the name of the layer that the pins were read from.
    fn label(&self, task: Task, warnings: &mut Warnings) -> Result<(Labelling, Option<String>)> {
        let pins = match &self.style.pins {
            Some(path) => Some(read_records(path, self.pins_layer(), task.scene, warnings)?),
            None => None,
        };
        let (table, records) = pins.unzip();

        let labelling = Labelling::new(task, records, &|share| self.tell("place", share), warnings);
        for warning in &labelling.pin_warnings {
            warnings.push(warning);
        }
        Ok((labelling, table))
    }

    /// Projects the layers, and again in a wider frame if the legend or its like would hide data.
    fn project_with_room(&self, datasets: &Datasets, warnings: &mut Warnings) -> Result<Scene> {
        let style = &self.style;
        let has_panels = style.legend.is_some() || style.scale_bar || style.attribution.is_some();
        let is_frame_free = matches!(style.framing, Framing::Data) && style.center.is_none();
        let reframings = if has_panels && is_frame_free {
            MOST_REFRAMINGS
        } else {
            0
        };

        let mut bands = Bands::default();
        for _ in 0..reframings {
            // Only the frame that is kept has anything to warn of.
            let mut trial_warnings = Warnings::default();
            let scene = self.project(datasets, &mut bands, &mut trial_warnings)?;

            let wanted = self.bands_wanted(&scene, bands)?;
            if wanted == bands {
                warnings.extend(&trial_warnings);
                return Ok(scene);
            }
            bands = wanted;
        }
        self.project(datasets, &mut bands, warnings)
    }

    fn bands_wanted(&self, scene: &Scene, bands: Bands) -> Result<Bands> {
        let symbols = SymbolSet::new(&scene.looks)?;
        let mut typesetter = Typesetter::new(&self.resources.fonts);
        let unheard = &mut Warnings::default();
        let furniture = Furniture::new(&self.style, scene, &symbols, &mut typesetter, unheard)?;
        Ok(furniture.bands_wanted(bands, scene))
    }

    /// Fits a view to the layers, and puts them on its canvas. It adds the title's room to `bands`.
    fn project(
        &self,
        datasets: &Datasets,
        bands: &mut Bands,
        warnings: &mut Warnings,
    ) -> Result<Scene> {
        let (mut layers, looks) = bind(&self.style, datasets, warnings)?;
        let title = headroom(&self.style, &layers, &looks, &self.resources.fonts)?;
        bands.top = bands.top.max(title);

        let subjects = match &self.page {
            Some(page) => {
                page.narrow(&mut layers);
                vec![page.subject(&layers, &looks)]
            }
            None => layers
                .iter()
                .map(|layer| layer.subject(&layer.members, layer.leads(), &looks))
                .collect(),
        };
        let view = fit(&self.style, &subjects, *bands)?;
        drop(subjects);

        gather(&self.style, view, layers, looks, warnings)
    }
}
