//! The stages from reading to the tiles of a web map.

use std::path::{Path, PathBuf};

use super::Map;
use super::anchors::crs_of_anchors;
use super::framing::Datasets;
use super::idle::warn_of_settings_idle_in_tiles;
use super::output::{check_written, pipe_last};
use super::report::stage_json;
use super::stopwatch::Stopwatch;
use super::tile_report::TileReport;
use crate::draw::Room;
use crate::error::{Error, Result, Warnings};
use crate::export::zooms_table;
use crate::format::{Format, WriteOptions, companions, write_table};
use crate::scene::Scene;
use crate::sidecars::has_extension;
use crate::staging::{Staging, despite_closed_pipe, is_standard_stream};
use crate::style::{CrsChoice, Origin};
use crate::text::Typesetter;
use crate::text_file::shown_input;
use crate::tiles::{TileOptions, WebMap, ZoomLabelling, frame_world, stage_archive, style_path};

/// In px. `auto` would fit the type to a crowded page, where a web map makes room by zooming.
const AUTO_FONT_SIZE: &str = "12";

/// None is an archive.
type Kind = Option<Format>;

impl Map {
    /// Places the labels once for all zooms of a web map, and writes the files of `output`.
    ///
    /// A `.pmtiles` archive gets a MapLibre style and its fonts beside it. A layer format gets each
    /// feature with its label's box and first zoom. Either all files appear or none does.
    ///
    /// ```
    /// use maplabel::{Layer, Map, TileOptions};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let archive = folder.path().join("labels.pmtiles");
    /// let mut map = Map::new();
    /// map.add(Layer::new("fixtures/swiss-towns.shp").with("priority", "population")?);
    /// map.set("output", archive.display())?;
    /// let report = map.tiles(&TileOptions::default())?;
    /// assert!(report.shown_by_zoom[&7] < report.shown_by_zoom[&8]);
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn tiles(&self, options: &TileOptions) -> Result<TileReport> {
        options.validate()?;
        let kinds = self.plan_tiles()?;
        self.on_own_threads(|| self.run_tiles(kinds, options))
    }

    fn run_tiles(&self, kinds: Vec<Kind>, options: &TileOptions) -> Result<TileReport> {
        let warnings = &mut Warnings::default();
        let mut watch = Stopwatch::new(self, Vec::new());
        let datasets = watch.time("read", || self.load(&self.layers, warnings))?;
        check_on_earth(&datasets)?;
        let map = match self.style.auto {
            true => &watch.time("choose", || {
                self.with_choices_for_tiles(&datasets, warnings)
            })?,
            false => self,
        };
        let scene = watch.time("project", || {
            map.project_world(&datasets, options, warnings)
        })?;
        warn_of_settings_idle_in_tiles(self, &scene, &kinds, warnings);

        let labelling = watch.time("place", || {
            let typesetter = &mut Typesetter::new(&self.resources.fonts);
            let progress = &|share| self.tell("place", share);
            ZoomLabelling::new(&scene, &map.style, options, typesetter, progress, warnings)
        })?;
        let web_map = WebMap {
            style: &map.style,
            options,
            scene: &scene,
            labelling: &labelling,
        };

        let mut staging = Staging::default();
        let tiles = watch.time("write", || {
            self.stage_tiles(web_map, kinds, &mut staging, warnings)
        })?;
        let report = TileReport::new(map, web_map, tiles, std::mem::take(warnings), watch.seconds);
        stage_json(&report, self.style.report.as_deref(), &mut staging)?;
        staging.commit()?;
        Ok(report)
    }

    /// Each output's kind, once it is sure that none does harm.
    fn plan_tiles(&self) -> Result<Vec<Kind>> {
        if self.layers.is_empty() {
            return Err(Error::usage("the map has no layers; add one"));
        }
        if self.is_atlas() {
            return Err(Error::usage(
                "tiles have no pages; leave out --each, or `each` in the map file",
            ));
        }
        if self.style.outputs.is_empty() {
            return Err(Error::usage(
                "there is nothing to write; name a file with -o, such as -o labels.pmtiles",
            ));
        }

        let mut named: Vec<PathBuf> = self
            .style
            .report
            .iter()
            .chain(&self.style.outputs)
            .cloned()
            .collect();
        let (mut kinds, mut written) = (Vec::new(), Vec::new());
        for path in &self.style.outputs {
            let kind = self.kind_of_tiles(path)?;
            match kind {
                Some(format) => written.extend(companions(path, Some(format))),
                None => named.push(style_path(path)),
            }
            kinds.push(kind);
        }
        written.extend(named.iter().cloned());
        check_written(self, &Vec::from_iter(&named), &written)?;
        Ok(kinds)
    }

    fn kind_of_tiles(&self, path: &Path) -> Result<Kind> {
        if has_extension(path, &["pmtiles"]) {
            return Ok(None);
        }
        let given = || Format::from_name(self.style.to.as_deref()?).ok();
        let format = Format::from_path(path).or_else(given).ok_or_else(|| {
            let remedy = match is_standard_stream(path) {
                true => "an archive cannot go down a pipe; name a file, or give --to",
                false => "tiles cannot be written in this format; end its name in pmtiles, or in",
            };
            Error::usage(format!(
                "{}: {remedy} one of {}",
                path.display(),
                Format::listing()
            ))
        })?;
        format
            .check_writable()
            .map_err(|error| error.at(path.display()))?;
        Ok(Some(format))
    }

    fn with_choices_for_tiles(&self, datasets: &Datasets, warnings: &mut Warnings) -> Result<Self> {
        let mut map = self.clone();
        for (layer, (_, data)) in map.layers.iter_mut().zip(datasets) {
            let style = &layer.style;
            if !style.given.has("font-size")
                && style.classes.is_empty()
                && (data.has_points || data.has_polygons)
            {
                layer.apply("font-size", AUTO_FONT_SIZE, Origin::Chosen)?;
            }
        }
        map.with_choices(datasets, warnings)
    }

    fn project_world(
        &self,
        datasets: &Datasets,
        options: &TileOptions,
        warnings: &mut Warnings,
    ) -> Result<Scene> {
        let mut world = self.clone();
        world.style = frame_world(&self.style, options)?;
        let datasets = self.restyled(datasets);
        let scene = world.project(&datasets, &mut Room::default(), warnings)?;

        let remedy = match self.style.auto {
            true => "give the layer a `label` in a map.toml",
            false => "give --auto, or give the layer a `label` in a map.toml",
        };
        let unlabelled = scene
            .layers
            .iter()
            .filter(|layer| layer.label.is_none() && !layer.members.is_empty());
        for layer in unlabelled {
            if scene.layers.iter().all(|layer| layer.label.is_none()) {
                return Err(Error::data(format!(
                    "{}: it has no labels, so the tiles would be empty; name a field with --label",
                    layer.path
                )));
            }
            warnings.push(format!(
                "{}: it has no labels, and so is not in the tiles; {remedy}",
                layer.path
            ));
        }
        Ok(scene)
    }

    /// Gives the number of tiles in an archive.
    fn stage_tiles(
        &self,
        web_map: WebMap,
        kinds: Vec<Kind>,
        staging: &mut Staging,
        warnings: &mut Warnings,
    ) -> Result<u64> {
        let WebMap {
            style,
            scene,
            labelling,
            ..
        } = web_map;
        let mut tiles = 0;

        for (path, kind) in pipe_last(&style.outputs, kinds) {
            let Some(format) = kind else {
                let progress = &|share| self.tell("write", share);
                tiles = stage_archive(path, web_map, progress, staging, warnings)?;
                continue;
            };

            let crs = crs_of_anchors(style, scene, format, warnings);
            let table = zooms_table(scene, labelling, crs, style.placed_only, warnings)?;
            let options = WriteOptions {
                raw_cells: style.raw_cells,
                signature_field: Some("lbl_minzoom"),
                ..WriteOptions::default()
            };
            despite_closed_pipe(write_table(
                &table, path, format, &options, staging, warnings,
            ))?;
        }
        Ok(tiles)
    }
}

/// A page can show plain x and y, and a web map cannot.
fn check_on_earth(datasets: &Datasets) -> Result<()> {
    for (style, data) in datasets {
        let is_plain = matches!(style.input_crs, CrsChoice::Plain);
        if data.table.crs.is_none() && !data.bounds.is_empty() && (is_plain || !data.fits_degrees())
        {
            return Err(Error::data(format!(
                "{}: its coordinates have no CRS, and so no place on a web map; name it with \
                 --input-crs",
                shown_input(&style.source).display()
            )));
        }
    }
    Ok(())
}
