//! Reads map.toml.
//!
//! The `toml` crate gives a tree in which each key knows its place, so that an error can name its
//! line. Each value is turned into the text that its flag would take, and goes through the table in
//! `keys`. Paths are relative to the file's folder. Reading stops at the first error.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::given::Origin;
use super::keys::{Apply, Setting, find_setting};
use super::model::{Class, LayerStyle, Look, MapStyle};
use super::page::InsetStyle;
use super::values::{LIST_SEPARATOR, name};
use crate::error::{Error, Result};
use crate::expression::Expression;
use crate::text_file::read_text;

type Value<'a> = Spanned<DeValue<'a>>;

pub(crate) fn read_map_file(path: &Path) -> Result<(MapStyle, Vec<LayerStyle>)> {
    let text = read_text(path)?;
    let file = MapFile {
        text: &text,
        folder: path.parent().unwrap_or(Path::new("")),
    };
    file.parse()
        .map_err(|error| error.in_data().at(path.display()))
}

struct MapFile<'a> {
    text: &'a str,
    folder: &'a Path,
}

impl MapFile<'_> {
    fn parse(&self) -> Result<(MapStyle, Vec<LayerStyle>)> {
        let root = DeTable::parse(self.text).map_err(|error| {
            let fault = Error::data(format!(
                "not valid TOML: {}; text needs quotes, and a Windows path single ones",
                error.message()
            ));
            self.locate(fault, error.span().map_or(0, |span| span.start))
        })?;
        let root = root.get_ref();
        self.check_top_level(root)?;

        let mut map = MapStyle::default();
        // What [map] says of layers is where each layer starts from.
        let mut common = LayerStyle::default();
        if let Some(table) = root.get("map") {
            self.read_map_table(table, &mut map, &mut common)?;
        }

        for table in self.tables(root.get("inset"), "[[inset]]")? {
            map.insets.push(self.inset(table, map.insets.len())?);
        }

        let tables = self.tables(root.get("layer"), "[[layer]]")?;
        if tables.is_empty() {
            return Err(Error::data(
                "there is no layer; add [[layer]] with source = \"FILE\"",
            ));
        }
        let layers = tables
            .iter()
            .map(|table| self.layer(table, common.clone()))
            .collect::<Result<_>>()?;
        Ok((map, layers))
    }

    fn check_top_level(&self, root: &DeTable) -> Result<()> {
        const TABLES: [&str; 3] = ["map", "layer", "inset"];
        let Some(key) = root
            .keys()
            .find(|key| !TABLES.contains(&key.get_ref().as_ref()))
        else {
            return Ok(());
        };

        let error = match find_setting(key.get_ref(), &TABLES) {
            Ok(setting) => Error::data(format!(
                "{} stands outside any table; put it under [map] or [[layer]]",
                setting.name
            )),
            Err(error) => error,
        };
        Err(self.locate(error, key.span().start))
    }

    fn read_map_table(
        &self,
        table: &Value,
        map: &mut MapStyle,
        common: &mut LayerStyle,
    ) -> Result<()> {
        self.each_key(table, "[map]", |key, value| {
            let (setting, text) = self.setting(key, value, &[])?;
            let applied = match setting.apply {
                Apply::Map(_) => map.apply(setting, &text, Origin::ForAll),
                _ => common.apply(setting, &text, Origin::ForAll),
            };
            applied.map_err(|error| error.at(key))
        })
    }

    fn layer(&self, table: &Value, mut layer: LayerStyle) -> Result<LayerStyle> {
        self.each_key(table, "[[layer]]", |key, value| {
            match key {
                "source" => layer.source = self.folder.join(plain_name(key, value)?),
                "name" => layer.name = Some(plain_name(key, value)?),
                "class" => {}
                _ => {
                    let (setting, text) = self.setting(key, value, &["source", "name", "class"])?;
                    layer
                        .apply(setting, &text, Origin::Own)
                        .map_err(|error| error.at(key))?;
                }
            }
            Ok(())
        })?;

        if layer.source.as_os_str().is_empty() {
            return Err(self.locate(
                Error::data("this layer has no source; add source = \"FILE\""),
                table.span().start,
            ));
        }

        let classes = self.tables(table.get_ref().get("class"), "[[layer.class]]")?;
        layer.classes = classes
            .iter()
            .map(|table| self.class(table))
            .collect::<Result<_>>()?;
        Ok(layer)
    }

    fn inset(&self, table: &Value, earlier: usize) -> Result<InsetStyle> {
        let mut inset = InsetStyle::default();
        self.each_key(table, "[[inset]]", |key, value| {
            let text = match value {
                DeValue::Array(list) if ["bbox", "extent"].contains(&key) => {
                    let items = list.iter().map(|item| scalar(item.get_ref()));
                    items
                        .collect::<Option<Vec<_>>>()
                        .map(|items| items.join(","))
                }
                _ => scalar(value),
            };
            let kind = value.type_str();
            let unfit = || Error::data(format!("{key} cannot be this {kind}; give text in quotes"));
            inset.apply(key, &text.ok_or_else(unfit)?)
        })?;

        let checked = inset.check(earlier);
        checked.map_err(|error| self.locate(error, table.span().start))?;
        Ok(inset)
    }

    fn class(&self, table: &Value) -> Result<Class> {
        let mut class = Class {
            when: None,
            name: None,
            is_chosen: false,
            edits: Vec::new(),
        };

        self.each_key(table, "[[layer.class]]", |key, value| {
            match key {
                "when" => {
                    let source = plain_name(key, value)?;
                    class.when = Some(Expression::parse(&source).map_err(|error| error.at(key))?);
                }
                "name" => class.name = Some(plain_name(key, value)?),
                _ => {
                    let (setting, text) = self.setting(key, value, &["when", "name"])?;
                    let Apply::Look(edit) = setting.apply else {
                        return Err(Error::data(format!(
                            "{key} cannot differ by class; set it further up, or use two layers \
                             with `where`"
                        )));
                    };
                    // Tried now, while the line of a bad value is known.
                    edit(&mut Look::default(), &text).map_err(|error| error.at(key))?;
                    class.edits.push((setting.name, edit, text));
                }
            }
            Ok(())
        })?;
        Ok(class)
    }

    /// The setting of a key, and its value as text. `others` are the table's other keys.
    fn setting(
        &self,
        key: &str,
        value: &DeValue,
        others: &[&'static str],
    ) -> Result<(&'static Setting, String)> {
        let setting = find_setting(key, others)?;
        if let Some(text) = self.flag_text(setting, value) {
            return Ok((setting, text));
        }

        let expected = if setting.value.is_empty() {
            "true or false"
        } else {
            setting.value
        };
        Err(Error::data(format!(
            "{key} cannot be this {}; give {expected}",
            value.type_str()
        )))
    }

    /// The value as its flag would take it. None if the setting takes no value of that type.
    fn flag_text(&self, setting: &Setting, value: &DeValue) -> Option<String> {
        match value {
            DeValue::Array(list) if takes_list(setting) => {
                let items: Vec<_> = list
                    .iter()
                    .map(|item| self.item_text(setting, item.get_ref()))
                    .collect::<Option<_>>()?;
                Some(items.join(&LIST_SEPARATOR.to_string()))
            }
            DeValue::Boolean(false) if setting.name == "label" => Some("none".into()),
            _ => self.item_text(setting, value),
        }
    }

    fn item_text(&self, setting: &Setting, value: &DeValue) -> Option<String> {
        Some(setting.rebase(&scalar(value)?, self.folder))
    }

    fn tables<'v, 'a>(
        &self,
        value: Option<&'v Value<'a>>,
        heading: &str,
    ) -> Result<&'v [Value<'a>]> {
        let Some(value) = value else { return Ok(&[]) };
        let tables = value.get_ref().as_array().map(|array| &array[..]);
        tables.ok_or_else(|| {
            self.locate(
                Error::data(format!("write {heading}, with double brackets")),
                value.span().start,
            )
        })
    }

    fn each_key(
        &self,
        table: &Value,
        heading: &str,
        mut visit: impl FnMut(&str, &DeValue) -> Result<()>,
    ) -> Result<()> {
        let Some(entries) = table.get_ref().as_table() else {
            return Err(self.locate(
                Error::data(format!("this should be a table; write {heading}")),
                table.span().start,
            ));
        };

        entries.iter().try_for_each(|(key, value)| {
            visit(key.get_ref(), value.get_ref())
                .map_err(|error| self.locate(error, key.span().start))
        })
    }

    /// Puts the line of a byte offset before the message.
    fn locate(&self, error: Error, offset: usize) -> Error {
        let line = self
            .text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count()
            + 1;
        error.at(format_args!("line {line}"))
    }
}

fn takes_list(setting: &Setting) -> bool {
    setting.value.ends_with("...") || setting.value.contains(',') || setting.value == "LIST"
}

fn scalar(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .ok()
            .map(|number| number.to_string()),
        DeValue::Float(number) => Some(number.as_str().into()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        DeValue::Datetime(_) | DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

fn plain_name(key: &str, value: &DeValue) -> Result<String> {
    let text = value
        .as_str()
        .ok_or_else(|| Error::data(format!("{key} should be text; put it in quotes")))?;
    name(text).map_err(|error| error.at(key))
}
