//! Writes a map's settings as a map.toml that draws the same map.
//!
//! It writes what was given and what `auto` chose, as the texts that were parsed. So reading the
//! file takes the same steps again, and no default is written.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::given::{GivenSetting, Origin};
use super::keys::{Setting, find_setting};
use super::model::{Class, LayerStyle, MapStyle};
use super::values::LIST_SEPARATOR;

/// They say where one run writes, and not what the map is.
const OF_THE_RUN: [&str; 5] = ["output", "to", "report", "save-map", "threads"];

/// `path` is where the file will be. With `keeps_auto`, the choices are left to be made again.
pub(crate) fn map_file_text(
    map: &MapStyle,
    layers: &[&LayerStyle],
    path: &Path,
    keeps_auto: bool,
) -> String {
    let mut file = MapFileWriter {
        text: "[map]\n".into(),
        folder: real_folder(path),
    };
    let is_wanted = |given: &&GivenSetting| match given.key {
        "auto" => keeps_auto,
        key => !(OF_THE_RUN.contains(&key) || keeps_auto && given.origin == Origin::Chosen),
    };

    let common = common_settings(layers);
    for given in map
        .given
        .iter()
        .chain(common.iter().copied())
        .filter(is_wanted)
    {
        file.setting(given.key, &given.value);
    }

    for inset in &map.insets {
        file.text += "\n[[inset]]\n";
        for (key, value) in &inset.given {
            file.line(key, value.as_str().into());
        }
    }

    for layer in layers {
        file.text += "\n[[layer]]\n";
        file.line("source", file.relative(&layer.source).into());
        if let Some(name) = &layer.name {
            file.line("name", name.as_str().into());
        }

        for given in layer.given.iter().filter(is_wanted) {
            // A layer's own `label` also says that it is to be labelled, whatever replaced it.
            let is_own =
                given.origin != Origin::ForAll || (given.key == "label" && layer.asks_for_labels);
            if is_own || !common.iter().any(|other| other.key == given.key) {
                file.setting(given.key, &given.value);
            }
        }
        for class in layer
            .classes
            .iter()
            .filter(|class| !(keeps_auto && class.is_chosen))
        {
            file.class(class);
        }
    }
    file.text
}

/// The settings for all layers that every layer still has, unless it has its own.
fn common_settings<'a>(layers: &[&'a LayerStyle]) -> Vec<&'a GivenSetting> {
    let mut common: Vec<&GivenSetting> = Vec::new();
    for given in layers.iter().flat_map(|layer| layer.given.iter()) {
        let agrees = |layer: &&LayerStyle| {
            let theirs = layer.given.get(given.key);
            theirs.is_some_and(|theirs| {
                theirs.origin != Origin::ForAll || theirs.value == given.value
            })
        };
        let is_new = common.iter().all(|other| other.key != given.key);
        if given.origin == Origin::ForAll && is_new && layers.iter().all(agrees) {
            common.push(given);
        }
    }
    common
}

/// A setting's text as a switch, a number or a list, where it reads back as the same.
pub(crate) fn typed(setting: &Setting, text: &str) -> toml::Value {
    if text.contains(LIST_SEPARATOR) {
        return text.split(LIST_SEPARATOR).collect::<Vec<_>>().into();
    }
    if let ("", Ok(switch)) = (setting.value, text.parse::<bool>()) {
        return switch.into();
    }

    let number = match text.parse::<i64>() {
        Ok(whole) => Some(toml::Value::from(whole)),
        Err(_) => text
            .parse::<f64>()
            .ok()
            .filter(|real| real.is_finite())
            .map(Into::into),
    };
    number
        .filter(|number| number.to_string() == text)
        .unwrap_or_else(|| text.into())
}

struct MapFileWriter {
    text: String,
    folder: PathBuf,
}

impl MapFileWriter {
    fn line(&mut self, key: &str, value: toml::Value) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{key} = {value}");
    }

    fn setting(&mut self, key: &str, value: &str) {
        let Ok(setting) = find_setting(key, &[]) else {
            return;
        };
        let rebased = |item: &str| {
            if setting.names_file(item) {
                self.relative(Path::new(item))
            } else {
                item.into()
            }
        };
        let items: Vec<_> = value.split(LIST_SEPARATOR).map(rebased).collect();
        self.line(
            key,
            typed(setting, &items.join(&LIST_SEPARATOR.to_string())),
        );
    }

    fn class(&mut self, class: &Class) {
        self.text += "\n[[layer.class]]\n";
        if let Some(when) = &class.when {
            self.line("when", when.source().into());
        }
        if let Some(name) = &class.name {
            self.line("name", name.as_str().into());
        }
        for (key, _, value) in &class.edits {
            self.setting(key, value);
        }
    }

    /// From the file's folder, unless the two have only the root in common.
    fn relative(&self, path: &Path) -> String {
        // A link to the file itself is not followed, since a layer is named after its file.
        let real = real_folder(path).join(path.file_name().unwrap_or_default());
        let steps = self.folder.components().zip(real.components());
        let is_near = steps.take_while(|(ours, theirs)| ours == theirs).count() > 1;

        let relative = pathdiff::diff_paths(&real, &self.folder).filter(|_| is_near);
        relative.unwrap_or(real).display().to_string()
    }
}

/// The folder of a file that need not exist yet.
fn real_folder(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or(path.into());
    let folder = absolute.parent().unwrap_or(&absolute);
    folder.canonicalize().unwrap_or(folder.into())
}
