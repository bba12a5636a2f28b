//! Reads a map's layers, and decides which of them the flags for reading are meant for.

use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Layer, Map};
use crate::error::{Result, Warnings};
use crate::format::{Ability, Format, ReadOptions};
use crate::join::Join;
use crate::scene::{Dataset, DatasetCache};
use crate::staging::is_standard_stream;
use crate::style::{CrsChoice, LayerStyle, Named};
use crate::words::folded;

/// Whether a layer needs the flags that were given for all.
enum Need {
    NotAsked,
    Certain,
    /// This is the layer without them.
    Optional(Arc<Dataset>),
}

impl Map {
    /// Makes the maps share one copy of each font, of each layer that they have in common, and of
    /// their shaped text. A layer's data is freed when the last map that uses it is dropped.
    pub fn share<'a>(maps: impl IntoIterator<Item = &'a mut Map>) {
        let mut resources = None;
        let mut known = HashMap::default();
        for map in maps {
            if let Some(shared) = &resources {
                map.resources = Arc::clone(shared);
                map.resources.shaped_text.turn_on();
            } else {
                resources = Some(map.resources.clone());
            }
            map.share_layers(&mut known);
        }
    }

    /// `known` has each file's readings so far.
    fn share_layers(&mut self, known: &mut HashMap<PathBuf, Vec<(ReadOptions, DatasetCache)>>) {
        let all_options: Vec<_> = self
            .layers
            .iter()
            .map(|layer| self.read_options(layer))
            .collect();
        for (layer, options) in self.layers.iter_mut().zip(all_options) {
            let Some(path) = layer.path() else { continue };

            let readings = known.entry(path.into()).or_default();
            match readings.iter().find(|(other, _)| *other == options) {
                Some((_, data)) => layer.data = data.clone(),
                None => readings.push((options, layer.data.clone())),
            }
        }
    }

    fn read_options(&self, layer: &Layer) -> ReadOptions {
        let style = &layer.style;
        let mut options = style.read.clone();

        options.no_crs = self.style.is_plain() || matches!(style.input_crs, CrsChoice::Plain);
        if let CrsChoice::Given(crs) = &style.input_crs {
            options.input_crs = Some(crs.clone());
        }

        options.keeps_position = shows_its_position(style);
        options.grid.clone_from(&self.style.grid);
        options.field_types = style
            .field_types
            .iter()
            .flat_map(|named| named.value.clone())
            .collect();
        if self.pins_layer().is_some() {
            options.layer.clone_from(&style.own_read.layer);
        }
        options
    }

    /// The `layer` setting is meant for the pins file if that can hold several layers and no input
    /// can.
    pub(super) fn pins_layer(&self) -> Option<&str> {
        let may_hold_several =
            |format: Option<Format>| format.is_none_or(|format| format.has(Ability::SeveralLayers));
        let could_use_it = |layer: &Layer| {
            let format = |path| layer.style.read.format.or(Format::from_path(path));
            layer
                .path()
                .is_some_and(|path| may_hold_several(format(path)))
        };

        let mut flagged = self
            .layers
            .iter()
            .filter(|layer| layer.style.own_read.layer.is_none());
        if !may_hold_several(Format::from_path(self.style.pins.as_ref()?))
            || flagged.clone().any(could_use_it)
        {
            return None;
        }
        flagged.find_map(|layer| layer.style.read.layer.as_deref())
    }

    /// `input-crs`, `swap-xy` and `layer` would spoil a base map that was right. So when given for
    /// several layers, they go to those that cannot be read without them, or else to those of
    /// points and those with no CRS.
    pub(super) fn load<'a>(
        &self,
        layers: &'a [Layer],
        warnings: &mut Warnings,
    ) -> Result<Vec<(&'a LayerStyle, Arc<Dataset>)>> {
        let needs: Vec<_> = match layers {
            [_] => vec![Need::NotAsked],
            _ => layers.iter().map(|layer| self.need_of(layer)).collect(),
        };
        let is_likely = |data: &Dataset| data.has_points || data.table.crs.is_none();
        let any_certain = needs.iter().any(|need| matches!(need, Need::Certain));
        let any_likely = needs
            .iter()
            .any(|need| matches!(need, Need::Optional(data) if is_likely(data)));

        let mut readings = Vec::new();
        for (layer, need) in layers.iter().zip(needs) {
            readings.push(match need {
                Need::Optional(data) if any_certain || (any_likely && !is_likely(&data)) => {
                    warn_of_flags_passed_over(&layer.style, warnings);
                    self.own_read_options(layer)
                }
                _ => self.read_options(layer),
            });
        }

        let datasets = load_with_tables(layers, &readings)?;
        self.check_grid(&datasets)?;
        for data in &datasets {
            warnings.extend(&data.warnings);
        }
        Ok(layers
            .iter()
            .map(|layer| &layer.style)
            .zip(datasets)
            .collect())
    }

    /// Fails if `grid` fits no layer, and neither the map nor its anchors.
    fn check_grid(&self, datasets: &[Arc<Dataset>]) -> Result<()> {
        let Some(grid) = &self.style.grid else {
            return Ok(());
        };
        let of_map = match &self.style.crs {
            CrsChoice::Given(crs) => Some(crs),
            _ => None,
        };
        let of_layers = datasets.iter().filter_map(|data| data.table.crs.as_ref());
        let mut all = of_layers.chain(of_map).chain(&self.style.anchors_crs);
        all.find_map(|crs| crs.with_grid(grid))
            .map(drop)
            .ok_or_else(|| grid.misfit())
    }

    /// Without the flags that were given for all layers and might spoil this one.
    fn own_read_options(&self, layer: &Layer) -> ReadOptions {
        let own = layer.style.own_read.clone();
        ReadOptions {
            input_crs: own.input_crs,
            swap_xy: own.swap_xy,
            layer: own.layer,
            ..self.read_options(layer)
        }
    }

    /// Finds out by reading the layer without the flags.
    fn need_of(&self, layer: &Layer) -> Need {
        let plain = self.own_read_options(layer);
        if plain == self.read_options(layer) {
            return Need::NotAsked;
        }

        // A pipe can be read only once.
        if layer.path().is_some_and(is_standard_stream) {
            return Need::Certain;
        }
        match layer.data.load(&layer.style.source, &plain) {
            Ok(data) if data.table.crs.is_some() || data.fits_degrees() => Need::Optional(data),
            _ => Need::Certain,
        }
    }
}

/// Whether the layer is coloured, sized, ranked or labelled by the column of its x or y, as a chart
/// may be.
fn shows_its_position(style: &LayerStyle) -> bool {
    let settings = [
        &style.color_by,
        &style.size_by,
        &style.priority,
        &style.label,
    ];
    let names = |column: &String| {
        let column = folded(column);
        settings.into_iter().flatten().any(|setting| {
            let text = folded(&setting.value);
            text == column
                || ['}', ':']
                    .iter()
                    .any(|end| text.contains(&format!("{{{column}{end}")))
        })
    };
    [&style.read.x_field, &style.read.y_field]
        .into_iter()
        .flatten()
        .any(names)
}

/// A table that was given for all layers goes to those in which most keys match. Countries and
/// their towns may both have a "name".
fn load_with_tables(layers: &[Layer], readings: &[ReadOptions]) -> Result<Vec<Arc<Dataset>>> {
    let mut datasets = Vec::new();
    let mut offers = Vec::new();
    for (layer, options) in layers.iter().zip(readings) {
        let style = &layer.style;
        let mut data = layer.data.load(&style.source, options)?;

        if let Some(Named { value, required }) = &style.join {
            let join = Join {
                path: value.clone(),
                on: style.join_on.clone(),
                layer: style.join_layer.clone(),
                field_types: options.field_types.clone(),
            };
            match layer.data.load_joined(&style.source, options, &join) {
                joined if *required => data = joined?,
                joined => offers.push((datasets.len(), joined)),
            }
        }
        datasets.push(data);
    }

    let fitting = offers.iter().filter_map(|(_, joined)| joined.as_ref().ok());
    let most = fitting.map(|data| data.joined_keys).max();
    for (place, joined) in offers.into_iter().rev() {
        match joined {
            Ok(data) if Some(data.joined_keys) == most => datasets[place] = data,
            Err(error) if most.is_none() => return Err(error),
            _ => {}
        }
    }
    Ok(datasets)
}

fn warn_of_flags_passed_over(style: &LayerStyle, warnings: &mut Warnings) {
    if style.read.swap_xy || matches!(style.input_crs, CrsChoice::Given(_)) {
        warnings.push(format!(
            "{}: it is read as it is, as --input-crs and --swap-xy seem meant for another layer; \
             a map.toml can give them for each",
            style.source.display()
        ));
    }
}
