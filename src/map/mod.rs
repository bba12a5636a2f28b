//! The pipeline from layers and settings to a placed map.

mod anchors;
mod atlas;
mod idle;
mod load;
mod output;
mod placement;
mod report;
mod run;
mod summary;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use placement::{Label, Placement};
pub use report::Report;

use crate::draw::Stamps;
use crate::error::{Error, Result};
use crate::format::ReadOptions;
use crate::scene::DatasetCache;
use crate::style::{Apply, LIST_SEPARATOR, LayerStyle, MapStyle, find_setting, read_map_file};
use crate::text::FontLibrary;

type ProgressCallback = Arc<dyn Fn(&str, f64) + Send + Sync>;

/// A map to be made: layers, and settings named as the flags of `maplabel render`.
///
/// Clones share their fonts and the data that their layers have read.
///
/// ```
/// use maplabel::{Layer, Map};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let (png, anchors) = (folder.path().join("map.png"), folder.path().join("labels.geojson"));
/// let mut map = Map::new();
/// map.add(Layer::new("fixtures/switzerland.geojson").with("fill", "ivory")?);
/// map.add(Layer::new("fixtures/swiss-towns.shp").with("priority", "population")?);
/// map.set("size", "A4-landscape")?;
/// let placement = map.place()?;
/// assert!(placement.labels().any(|label| label.text == "Zürich"));
/// let report = placement.write([png, anchors])?;
/// println!("{} placed, with these warnings: {:?}", report.placed, report.warnings);
/// # Ok::<(), maplabel::Error>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Map {
    style: MapStyle,
    layers: Vec<Layer>,
    /// The map.toml that it came from, which no output may replace.
    file: Option<PathBuf>,
    /// The settings that were given by name, and not turned off again.
    given: Vec<&'static str>,
    resources: Arc<SharedResources>,
    progress: Option<ProgressCallback>,
    page: Option<atlas::Page>,
}

/// What is dear to make and can serve many maps.
#[derive(Default)]
struct SharedResources {
    fonts: FontLibrary,
    stamps: Stamps,
}

/// A layer's file, and how to draw it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Layer {
    style: LayerStyle,
    source: DatasetCache,
}

impl Layer {
    /// The file is read when the map is placed. `-` is standard input.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            style: LayerStyle {
                source: path.into(),
                ..LayerStyle::default()
            },
            source: DatasetCache::default(),
        }
    }

    /// Gives the layer a setting, such as `label`, `where` or `font-size`.
    pub fn with(mut self, key: &str, value: impl Display) -> Result<Self> {
        self.apply(key, &value.to_string(), true)?;
        Ok(self)
    }

    fn apply(&mut self, key: &str, value: &str, own: bool) -> Result<()> {
        self.style
            .apply(find_setting(key, &[])?, value, own)
            .map_err(|error| error.at(format_args!("--{key}")))
    }
}

impl Map {
    /// A map with no layers and the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a map.toml.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (style, layers) = read_map_file(path.as_ref())?;
        let layers = layers
            .into_iter()
            .map(|style| Layer {
                style,
                source: DatasetCache::default(),
            })
            .collect();
        Ok(Self {
            style,
            layers,
            file: Some(path.as_ref().into()),
            ..Self::default()
        })
    }

    /// Puts a layer on top of the others.
    pub fn add(&mut self, layer: Layer) -> &mut Self {
        self.layers.push(layer);
        self
    }

    /// Does what the flag of this name does; a switch takes `true` or `false`. A setting of layers
    /// goes to every layer added so far that it fits. [`crate::Setting::all`] lists the names.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<&mut Self> {
        let value = value.to_string();
        let setting = find_setting(key, &[])?;
        self.given.retain(|name| *name != setting.name);
        self.given
            .extend((!setting.value.is_empty() || value != "false").then_some(setting.name));
        match setting.apply {
            Apply::Map(apply) => {
                apply(&mut self.style, &value).map_err(|error| error.at(format_args!("--{key}")))?
            }
            _ if self.layers.is_empty() => {
                return Err(Error::usage(format!(
                    "{key} is a setting of layers; add them first"
                )));
            }
            _ => self
                .layers
                .iter_mut()
                .try_for_each(|layer| layer.apply(key, &value, false))?,
        }
        Ok(self)
    }

    /// Like [`Self::set`], for a flag that can be repeated: `output` or `font`.
    pub fn set_list(
        &mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Result<&mut Self> {
        let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        self.set(key, values.join(&LIST_SEPARATOR.to_string()))
    }

    /// Reports each stage's name, and each share of it that is finished. It is called from any
    /// thread.
    pub fn on_progress(
        &mut self,
        callback: impl Fn(&str, f64) + Send + Sync + 'static,
    ) -> &mut Self {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// The files that the `output` and `report` settings name.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.style
            .outputs
            .iter()
            .chain(&self.style.report)
            .map(PathBuf::as_path)
    }

    /// Places the map and writes the files of its `output` and `report` settings.
    pub fn render(&self) -> Result<Report> {
        if self.outputs().next().is_none() {
            return Err(Error::usage(
                "there is nothing to write; name a file with -o, such as -o map.png",
            ));
        }
        // Before the work, so that a slip in a name costs no wait.
        let kinds = output::plan(self, &self.style.outputs)?;
        let mut placement = self.place()?;
        placement.warn_of_idle_output_settings(&self.style.outputs, &kinds);
        placement.write(&self.style.outputs)
    }

    /// Makes the maps share one copy of each font and of each layer that they have in common. A
    /// layer's data is freed when the last map that uses it is dropped.
    pub fn share<'a>(maps: impl IntoIterator<Item = &'a mut Map>) {
        let mut resources = None;
        let mut known: foldhash::HashMap<PathBuf, Vec<(ReadOptions, DatasetCache)>> =
            Default::default();
        for map in maps {
            map.resources = Arc::clone(resources.get_or_insert_with(|| map.resources.clone()));
            let all_options: Vec<_> = map
                .layers
                .iter()
                .map(|layer| map.read_options(layer))
                .collect();
            for (layer, options) in map.layers.iter_mut().zip(all_options) {
                let readings = known.entry(layer.style.source.clone()).or_default();
                match readings.iter().find(|(other, _)| *other == options) {
                    Some((_, source)) => layer.source = source.clone(),
                    None => readings.push((options, layer.source.clone())),
                }
            }
        }
    }

    fn tell(&self, stage: &str, share: f64) {
        self.progress
            .iter()
            .for_each(|callback| callback(stage, share));
    }

    /// Runs `work` on as many threads as the map asks for, or else on rayon's current pool.
    fn on_own_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let Some(threads) = self.style.threads else {
            return work();
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|error| {
            Error::usage(format!(
                "cannot start {threads} threads: {error}; lower --threads"
            ))
        })?
        .install(work)
    }
}

impl std::fmt::Debug for Map {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Map")
            .field("style", &self.style)
            .field("layers", &self.layers)
            .finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Layer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.style.fmt(f)
    }
}
