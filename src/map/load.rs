//! Reads a map's layers, and decides which of them the flags for reading are meant for.

use std::sync::Arc;

use super::{Layer, Map};
use crate::error::{Result, Warnings};
use crate::format::{Ability, Format, ReadOptions};
use crate::scene::Dataset;
use crate::staging::is_standard_stream;
use crate::style::{CrsChoice, LayerStyle};

impl Map {
    pub(super) fn read_options(&self, layer: &Layer) -> ReadOptions {
        let mut options = layer.style.read.clone();
        options.no_crs = [&self.style.crs, &layer.style.input_crs]
            .iter()
            .any(|crs| matches!(crs, CrsChoice::Plain));
        if let CrsChoice::Given(crs) = &layer.style.input_crs {
            options.input_crs = Some(crs.clone());
        }
        options.field_types = layer
            .style
            .field_types
            .iter()
            .flat_map(|named| named.value.clone())
            .collect();
        if self.pins_layer().is_some() {
            options.layer.clone_from(&layer.style.own_read.layer);
        }
        options
    }

    /// The `layer` setting is meant for the pins file if that can hold several layers and no input
    /// can.
    pub(super) fn pins_layer(&self) -> Option<&str> {
        let may_hold_several =
            |format: Option<Format>| format.is_none_or(|format| format.has(Ability::SeveralLayers));
        let format_of = |layer: &Layer| {
            layer
                .style
                .read
                .format
                .or(Format::from_path(&layer.style.source))
        };
        let mut flagged = self
            .layers
            .iter()
            .filter(|layer| layer.style.own_read.layer.is_none());
        let is_meant = may_hold_several(Format::from_path(self.style.pins.as_ref()?))
            && !flagged
                .clone()
                .any(|layer| may_hold_several(format_of(layer)));
        flagged
            .find_map(|layer| layer.style.read.layer.as_deref())
            .filter(|_| is_meant)
    }

    /// `input-crs`, `swap-xy` and `layer` would spoil a base map that was right. So when given for
    /// several layers, they go to those that cannot be read without them, or else to those of
    /// points and those with no CRS.
    pub(super) fn load<'a>(
        &self,
        layers: &'a [Layer],
        warnings: &mut Warnings,
    ) -> Result<Vec<(&'a LayerStyle, Arc<Dataset>)>> {
        let without_flags = |layer: &Layer| {
            let (flagged, own) = (self.read_options(layer), layer.style.own_read.clone());
            let plain = ReadOptions {
                input_crs: own.input_crs,
                swap_xy: own.swap_xy,
                layer: own.layer,
                ..flagged.clone()
            };
            if layers.len() == 1 || plain == flagged {
                return Need::NotAsked;
            }
            let source = &layer.style.source;
            match (!is_standard_stream(source)).then(|| layer.source.load(source, &plain)) {
                Some(Ok(data)) if data.table.crs.is_some() || data.fits_degrees() => {
                    Need::Optional(data)
                }
                _ => Need::Certain,
            }
        };
        let needs: Vec<_> = layers.iter().map(without_flags).collect();
        let is_likely = |data: &Dataset| data.has_points || data.table.crs.is_none();
        let any_certain = needs.iter().any(|need| matches!(need, Need::Certain));
        let any_likely = needs
            .iter()
            .any(|need| matches!(need, Need::Optional(data) if is_likely(data)));
        let load = |(layer, need): (&'a Layer, Need)| {
            let source = &layer.style.source;
            let data = match need {
                Need::Optional(data) if any_certain || (any_likely && !is_likely(&data)) => {
                    if layer.style.read.swap_xy
                        || matches!(layer.style.input_crs, CrsChoice::Given(_))
                    {
                        warnings.push(format!(
                            "{}: it is read as it is, as --input-crs and --swap-xy seem meant \
                             for another layer; a map.toml can give them for each",
                            source.display()
                        ));
                    }
                    data
                }
                _ => layer.source.load(source, &self.read_options(layer))?,
            };
            warnings.extend(&data.warnings);
            Ok((&layer.style, data))
        };
        layers.iter().zip(needs).map(load).collect()
    }
}

/// Whether a layer needs the flags that were given for all.
enum Need {
    NotAsked,
    Certain,
    /// This is the layer without them.
    Optional(Arc<Dataset>),
}
