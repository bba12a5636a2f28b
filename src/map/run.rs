//! The stages from reading to the display list.

use std::sync::Arc;

use super::Map;
use super::framing::Datasets;
use super::key::add_key;
use super::output::plan;
use super::placement::Placement;
use super::report::Report;
use super::stopwatch::Stopwatch;
use crate::auto;
use crate::draw::{Furniture, Room, SymbolSet, compose};
use crate::error::{Error, Result, Warnings};
use crate::geometry::Bounds;
use crate::place::{Labelling, ShapedLabels, Task, find_turned, read_records, recall_numbers};
use crate::scene::Scene;
use crate::text::Typesetter;
use crate::view::Bands;

/// The first has no list, and the second seldom falls short by more than a column.
const MOST_TRIES_FOR_KEY: usize = 4;
/// With fewer, a thread costs more than it saves.
const SITES_FREED_ASIDE: usize = 900;

impl Map {
    /// Reads the layers, measures their labels and chooses where each goes. It writes nothing.
    pub fn place(&self) -> Result<Placement> {
        if self.layers.is_empty() {
            return Err(Error::usage("the map has no layers; add one"));
        }
        if !self.book.is_empty() {
            return Err(Error::usage(
                "this map stands for all the pages of a PDF; call `Map::render`",
            ));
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

        if !self.book.is_empty() {
            return self.on_own_threads(|| self.render_book());
        }

        let (placement, report) = self.place_and_write()?;

        // Freeing a large map takes a tenth of the time of making it, and nobody need wait for
        // that.
        if placement.scene.sites.len() > SITES_FREED_ASIDE {
            let _ = std::thread::Builder::new().spawn(move || drop(placement));
        }
        Ok(report)
    }

    /// Like [`Self::render`], but it keeps the placement, and the settings need name no file.
    pub fn place_and_write(&self) -> Result<(Placement, Report)> {
        // Before the work, so that a slip in a name costs no wait.
        let kinds = plan(self, &self.style.outputs)?;
        let mut placement = self.place()?;
        if self.outputs().next().is_some() {
            placement.warn_of_idle_output_settings(&self.style.outputs, &kinds);
        }
        let report = placement.write(&self.style.outputs)?;
        Ok((placement, report))
    }

    fn run(&self) -> Result<Placement> {
        let of_page = self.page.as_ref().map(|page| page.warnings.clone());
        let mut warnings = of_page.unwrap_or_default();
        let mut watch = Stopwatch::new(self, Vec::new());
        self.open_font_meanwhile();
        let datasets = watch.time("read", || self.load(&self.layers, &mut warnings))?;
        if !self.style.auto {
            return self.run_on(&datasets, watch, warnings);
        }

        // From here on it is a map like any other, which is why a saved one gives the same bytes.
        let map = watch.time("choose", || self.with_choices(&datasets, &mut warnings))?;
        map.run_on(&map.restyled(&datasets), watch, warnings)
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
    pub(super) fn with_choices(
        &self,
        datasets: &Datasets,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let first_look = |map: &Self| {
            let (mut room, unheard) = (Room::default(), &mut Warnings::default());
            let scene = map.project(datasets, &mut room, unheard)?;
            map.with_insets(scene, datasets, room, unheard)
                .map(|(scene, _)| scene)
        };
        let mut map = self.clone();
        if let Some(page) = &self.page {
            auto::choose_for_atlas(&mut map.style, &page.data, page.crs.as_ref())?;
        }
        let mut scene = first_look(&map)?;

        let layers = map.layers.iter_mut().map(|layer| &mut layer.style);
        if auto::choose_axes(&mut map.style, layers.collect(), &scene)? {
            scene = first_look(&map)?;
        }
        let layers = map.layers.iter_mut().map(|layer| &mut layer.style);
        auto::choose(&mut map.style, layers.collect(), &scene, warnings)?;
        Ok(map)
    }

    fn run_on(
        &self,
        datasets: &Datasets,
        mut watch: Stopwatch,
        warnings: Warnings,
    ) -> Result<Placement> {
        if !(self.style.has_key && self.style.pins.is_some()) {
            return self.run_until_key_fits(datasets, &mut watch, &warnings);
        }

        // The frame must be that of the run which wrote the pins, so they have no say in it.
        let mut unpinned = self.clone();
        unpinned.style.pins = None;
        let room = unpinned
            .run_until_key_fits(datasets, &mut watch, &warnings)?
            .room;
        let (placement, _) =
            self.run_in(Room::with_key(room.key), datasets, &mut watch, warnings)?;
        Ok(placement)
    }

    /// The list of `key` takes room from the map, on which more names may then have none. So the
    /// map is made again until the list has the room that it wants.
    fn run_until_key_fits(
        &self,
        datasets: &Datasets,
        watch: &mut Stopwatch,
        warnings: &Warnings,
    ) -> Result<Placement> {
        let mut key = Bands::default();
        let mut tries = 1;
        loop {
            let (placement, wanted) =
                self.run_in(Room::with_key(key), datasets, watch, warnings.clone())?;
            if wanted == key || tries == MOST_TRIES_FOR_KEY {
                return Ok(placement);
            }
            (key, tries) = (wanted, tries + 1);
        }
    }

    /// Also gives the band that the key's list wants.
    fn run_in(
        &self,
        mut room: Room,
        datasets: &Datasets,
        watch: &mut Stopwatch,
        mut warnings: Warnings,
    ) -> Result<(Placement, Bands)> {
        let style = &self.style;

        // What the view shows of the datasets, and the ground under it.
        let scene = watch.time("project", || {
            let mut scene = self.project_with_room(datasets, &mut room, &mut warnings)?;
            if let Some(page) = self.page.as_ref().filter(|_| style.highlight) {
                page.highlight(&mut scene)?;
            }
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
        let mut furniture = Furniture::new(
            style,
            (&scene, room),
            &symbols,
            &mut typesetter,
            &mut warnings,
        )?;
        typesetter.warn_of_missing_glyphs(&mut warnings);

        // The candidates, and the choice among them.
        let panels = furniture.panels.clone();
        let (labelling, pins_table) = watch.time("place", || {
            let text = (&mut shaped, &mut typesetter);
            let (mut labelling, table) = self.label(&scene, text, &panels, &mut warnings)?;
            let text = (&mut shaped, &mut typesetter);
            add_key(style, (&scene, room), text, &mut labelling, &mut furniture)?;
            Ok::<_, Error>((labelling, table))
        })?;

        let key = furniture.wanted.key;
        let text = (&shaped, typesetter.faces);
        let drawing = watch.time("compose", || {
            compose(style, &scene, text, &labelling, symbols, furniture)
        })?;

        let placement = Placement {
            map: self.clone(),
            scene,
            room,
            shaped,
            panels,
            labelling,
            drawing,
            pins_table,
            warnings,
            seconds: watch.seconds.clone(),
        };
        Ok((placement, key))
    }

    /// Also gives the name of the layer that the pins were read from.
    fn label(
        &self,
        scene: &Scene,
        (shaped, typesetter): (&mut ShapedLabels, &mut Typesetter),
        panels: &[Bounds],
        warnings: &mut Warnings,
    ) -> Result<(Labelling, Option<String>)> {
        let style = &self.style;
        let pins = match &style.pins {
            Some(path) => Some(read_records(path, self.pins_layer(), scene, warnings)?),
            None => None,
        };
        let (table, records) = pins.unzip();
        if let Some(records) = records.as_ref().filter(|_| style.has_key) {
            recall_numbers(scene, shaped, typesetter, records)?;
        }

        let task = Task {
            scene,
            shaped,
            style,
            panels,
        };
        let labelling = Labelling::new(task, records, &|share| self.tell("place", share), warnings);
        for warning in &labelling.pin_warnings {
            warnings.push(warning);
        }
        Ok((labelling, table))
    }
}
