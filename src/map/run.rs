//! The stages from reading to the display list.

use std::sync::Arc;
use std::time::Instant;

use super::Map;
use super::placement::Placement;
use crate::draw::{Furniture, SymbolSet, compose, headroom};
use crate::error::{Error, Result, Warnings};
use crate::place::{ShapedLabels, place, read_records};
use crate::scene::{Dataset, Scene, bind, gather};
use crate::style::{Framing, LayerStyle};
use crate::text::Typesetter;
use crate::view::{Bands, fit};

/// How often the frame may make more room. Once is the rule; a panel that then changes corner or
/// size asks again.
const MOST_REFRAMINGS: usize = 3;

/// Times the stages, and announces each.
pub(super) struct Stopwatch<'a> {
    map: &'a Map,
    pub seconds: Vec<(&'static str, f64)>,
}

impl<'a> Stopwatch<'a> {
    pub fn new(map: &'a Map, seconds: Vec<(&'static str, f64)>) -> Self {
        Self { map, seconds }
    }

    pub fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        self.map.tell(stage, 0.0);
        let start = Instant::now();
        let result = work();
        self.seconds.push((stage, start.elapsed().as_secs_f64()));
        result
    }
}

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

    fn run(&self) -> Result<Placement> {
        let (style, mut warnings, mut watch) = (
            &self.style,
            Warnings::default(),
            Stopwatch::new(self, Vec::new()),
        );
        let datasets = watch.time("read", || self.load(&self.layers, &mut warnings))?;
        let scene = watch.time("project", || {
            self.project_with_room(&datasets, &mut warnings)
        })?;
        let symbols = SymbolSet::new(&scene.looks)?;
        let mut typesetter = Typesetter::new(&self.resources.fonts);
        let shaped = watch.time("text", || {
            ShapedLabels::new(&scene, &mut typesetter, &mut warnings)
        })?;
        let furniture = Furniture::new(style, &scene, &symbols, &mut typesetter, &mut warnings)?;
        typesetter.warn_of_missing_glyphs(&mut warnings);
        let mut pins_table = None;
        let labelling = watch.time("place", || -> Result<_> {
            let pins = style
                .pins
                .as_ref()
                .map(|path| read_records(path, self.pins_layer(), &scene, &mut warnings));
            let records;
            (pins_table, records) = pins.transpose()?.unzip();
            let progress = &|share| self.tell("place", share);
            Ok(place(
                &scene,
                &shaped,
                style,
                &furniture.panels,
                records,
                progress,
                &mut warnings,
            ))
        })?;
        let drawing = watch.time("compose", || {
            compose(
                style,
                &scene,
                (&shaped, typesetter.faces),
                &labelling,
                symbols,
                furniture,
            )
        });
        Ok(Placement {
            map: self.clone(),
            scene,
            shaped,
            labelling,
            drawing,
            pins_table,
            warnings,
            seconds: watch.seconds,
        })
    }

    /// Projects the layers, and again in a wider frame if the legend or its like would hide data.
    fn project_with_room(
        &self,
        datasets: &[(&LayerStyle, Arc<Dataset>)],
        warnings: &mut Warnings,
    ) -> Result<Scene> {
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

            let (symbols, mut typesetter) = (
                SymbolSet::new(&scene.looks)?,
                Typesetter::new(&self.resources.fonts),
            );
            let furniture = Furniture::new(
                style,
                &scene,
                &symbols,
                &mut typesetter,
                &mut Warnings::default(),
            )?;
            let wanted = furniture.bands_wanted(bands, &scene);
            if wanted == bands {
                warnings.extend(&trial_warnings);
                return Ok(scene);
            }
            bands = wanted;
        }
        self.project(datasets, &mut bands, warnings)
    }

    /// Adds the title's room to `bands`.
    fn project(
        &self,
        datasets: &[(&LayerStyle, Arc<Dataset>)],
        bands: &mut Bands,
        warnings: &mut Warnings,
    ) -> Result<Scene> {
        let (mut layers, looks) = bind(&self.style, datasets, warnings)?;
        bands.top = bands.top.max(headroom(
            &self.style,
            &layers,
            &looks,
            &self.resources.fonts,
        )?);
        let focus = self.page.as_ref().map(|page| page.narrow(&mut layers));
        let view = {
            let subjects = layers.iter().map(|layer| {
                layer.subject(
                    &layer.members,
                    layer.label.is_some() || layer.data.has_points,
                    &looks,
                )
            });
            let subjects: Vec<_> = match &focus {
                Some(page) => vec![page.subject(&layers, &looks)],
                None => subjects.collect(),
            };
            fit(&self.style, &subjects, *bands)?
        };
        gather(&self.style, view, layers, looks, warnings)
    }
}
