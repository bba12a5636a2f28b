//! One layer of a map: where its features come from, and its settings.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::Result;
use crate::format::FeaturesInMemory;
use crate::scene::DatasetCache;
use crate::style::{LayerStyle, Origin, find_setting, joined};

/// A layer's features, and how to draw them.
#[derive(Clone)]
#[non_exhaustive]
pub struct Layer {
    pub(super) style: LayerStyle,
    pub(super) data: DatasetCache,
}

impl Layer {
    /// The file is read when the map is placed. `-` is standard input.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self::of_style(LayerStyle {
            source: path.into(),
            ..LayerStyle::default()
        })
    }

    /// A layer of features that are in memory. Each must serialise as a GeoJSON feature, as
    /// `serde_json::Value` and the `geojson` crate's `Feature` can.
    ///
    /// They are read by the rules of a GeoJSON file when the map is placed, so their coordinates
    /// are longitude and latitude unless `input-crs` says otherwise. `name` is the layer's in
    /// messages and outputs.
    ///
    /// ```
    /// use maplabel::{Layer, Map};
    /// use serde_json::json;
    ///
    /// let towns = [("Bern", 7.45, 46.95), ("Thun", 7.63, 46.76)].map(|(name, x, y)| {
    ///     json!({
    ///         "type": "Feature",
    ///         "properties": {"name": name},
    ///         "geometry": {"type": "Point", "coordinates": [x, y]},
    ///     })
    /// });
    /// let mut map = Map::new();
    /// map.add(Layer::from_features("towns", towns)?);
    /// assert_eq!(map.place()?.labels().count(), 2);
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn from_features(
        name: &str,
        features: impl IntoIterator<Item = impl Serialize>,
    ) -> Result<Self> {
        Ok(Self {
            data: DatasetCache::of_features(FeaturesInMemory::new(name, features)?),
            ..Self::new(name)
        })
    }

    /// Gives the layer a name for legends and anchors, in place of its file's.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.style.name = Some(name.into());
        self
    }

    /// Gives the layer a setting, such as `label`, `where` or `font-size`.
    pub fn with(mut self, key: &str, value: impl Display) -> Result<Self> {
        self.apply(key, &value.to_string(), Origin::Own)?;
        Ok(self)
    }

    /// Like [`Self::with`], for a setting that takes several values, such as `font`.
    pub fn with_list(
        self,
        key: &str,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Result<Self> {
        self.with(key, joined(values))
    }

    pub(super) fn of_style(style: LayerStyle) -> Self {
        Self {
            style,
            data: DatasetCache::default(),
        }
    }

    pub(super) fn apply(&mut self, key: &str, value: &str, origin: Origin) -> Result<()> {
        let setting = find_setting(key, &[])?;
        self.style
            .apply(setting, value, origin)
            .map_err(|error| error.at(format_args!("--{key}")))
    }

    /// None for a layer in memory.
    pub(super) fn path(&self) -> Option<&Path> {
        (!self.data.is_in_memory()).then_some(&self.style.source)
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.style.fmt(f)
    }
}
