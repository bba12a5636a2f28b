//! Features that are in memory and in no file. They are read as GeoJSON, by a file's rules.

use std::sync::Arc;

use serde::Serialize;

use super::core::format::Format;
use super::core::options::ReadOptions;
use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct FeaturesInMemory(Arc<[u8]>);

impl FeaturesInMemory {
    /// `name` is the layer's in messages.
    pub fn new(name: &str, features: impl IntoIterator<Item = impl Serialize>) -> Result<Self> {
        // One feature a line, so that the line in a message tells the feature.
        let mut text = b"[".to_vec();
        for (number, feature) in (0_u64..).zip(features) {
            if number > 0 {
                text.extend(b",\n");
            }
            serde_json::to_writer(&mut text, &feature).map_err(|error| {
                Error::data(format!(
                    "{name}: feature {number} cannot be written as JSON ({error}); give a \
                     GeoJSON feature"
                ))
            })?;
        }
        text.push(b']');
        Ok(Self(text.into()))
    }

    /// Options with which a reader takes these features, and its path only as their name.
    pub fn in_place_of_file(&self, options: ReadOptions) -> Result<ReadOptions> {
        Ok(ReadOptions {
            in_memory: Some(Arc::clone(&self.0)),
            format: Some(Format::from_name("geojson")?),
            encoding: Some("UTF-8".into()),
            ..options
        })
    }
}
