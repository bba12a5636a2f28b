//! A map to be made: its layers and its settings.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layer::Layer;
use super::page::Page;
use crate::draw::Stamps;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::style::{Apply, InsetStyle, MapStyle, Origin, find_setting, joined, read_map_file};
use crate::text::{FontLibrary, ShapingCache};

type ProgressCallback = Arc<dyn Fn(&str, f64) + Send + Sync>;

/// A map to be made: layers, and settings named as the flags of `maplabel render`.
///
/// Clones share their fonts, the data that their layers have read, and the text shaped after
/// their first placement.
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
    pub(super) style: MapStyle,
    pub(super) layers: Vec<Layer>,
    /// The map.toml that it came from, which no output may replace.
    pub(super) file: Option<PathBuf>,
    /// The settings that were given by name, and not turned off again.
    pub(super) given: Vec<&'static str>,
    pub(super) resources: Arc<SharedResources>,
    progress: Option<ProgressCallback>,
    pub(super) page: Option<Page>,
    /// The pages of an atlas that go into one PDF, if this stands for them.
    pub(super) book: Vec<Map>,
}

/// What is dear to make and can serve many maps.
#[derive(Default)]
pub(super) struct SharedResources {
    pub(super) fonts: FontLibrary,
    pub(super) shaped_text: ShapingCache,
    pub(super) stamps: Stamps,
}

impl Map {
    /// A map with no layers and the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a map.toml.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (style, layers) = read_map_file(path.as_ref())?;
        let layers = layers.into_iter().map(Layer::of_style).collect();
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

    /// Adds a frame of its own that shows the same layers, with the keys of an `[[inset]]`.
    ///
    /// ```
    /// use maplabel::{Layer, Map};
    ///
    /// let mut map = Map::new();
    /// map.add(Layer::new("fixtures/swiss-towns.shp"));
    /// map.add_inset([("bbox", "6.0,46.15,6.3,46.3"), ("title", "Geneva")])?;
    /// let placement = map.place()?;
    /// assert!(placement.labels().any(|label| label.frame == 1));
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn add_inset<'a>(
        &mut self,
        settings: impl IntoIterator<Item = (&'a str, impl Display)>,
    ) -> Result<&mut Self> {
        let mut inset = InsetStyle::default();
        for (key, value) in settings {
            inset.apply(key, &value.to_string())?;
        }
        inset.check(self.style.insets.len())?;
        self.style.insets.push(inset);
        Ok(self)
    }

    /// Does what the flag of this name does; a switch takes `true` or `false`. A setting of layers
    /// goes to every layer added so far that it fits. [`crate::Setting::all`] lists the names.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<&mut Self> {
        let value = value.to_string();
        let setting = find_setting(key, &[])?;
        self.given.retain(|name| *name != setting.name);
        let is_switched_off = setting.value.is_empty() && value == "false";
        if !is_switched_off {
            self.given.push(setting.name);
        }

        match setting.apply {
            Apply::Map(_) => (self.style.apply(setting, &value, Origin::ForAll))
                .map_err(|error| error.at(format_args!("--{key}")))?,
            _ if self.layers.is_empty() => {
                return Err(Error::usage(format!(
                    "{key} is a setting of layers; add them first"
                )));
            }
            _ => self
                .layers
                .iter_mut()
                .try_for_each(|layer| layer.apply(key, &value, Origin::ForAll))?,
        }
        Ok(self)
    }

    /// Like [`Self::set`], for a flag that can be repeated, such as `output` or `font`.
    pub fn set_list(
        &mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Result<&mut Self> {
        self.set(key, joined(values))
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

    /// The files that the `output`, `report` and `save-map` settings name.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        let maps = std::iter::once(self).chain(&self.book);
        maps.flat_map(|Self { style, .. }| {
            style
                .outputs
                .iter()
                .chain(&style.report)
                .chain(&style.save_map)
        })
        .map(PathBuf::as_path)
    }

    pub(super) fn tell(&self, stage: &str, share: f64) {
        interrupt::check();
        if let Some(callback) = &self.progress {
            callback(stage, share);
        }
    }

    /// Runs `work` on as many threads as the map asks for, or else on rayon's current pool.
    pub(super) fn on_own_threads<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let Some(threads) = self.style.threads else {
            return work();
        };
        interrupt::thread_pool(threads)?.install(work)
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
