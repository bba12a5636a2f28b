//! One map for each value of a field, or for each feature of a coverage layer.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use compact_str::CompactString;

use super::page::Page;
use super::{Layer, Map};
use crate::error::{Error, Result, Warnings};
use crate::scene::{StyledLayer, bind};
use crate::style::Framing;

/// In bytes, well within what file systems allow for a whole name.
const LONGEST_NAME: usize = 120;

impl Map {
    /// Whether the `each` or `coverage` setting makes this many maps, to be had from
    /// [`Self::pages`].
    pub fn is_atlas(&self) -> bool {
        self.style.each.is_some() || (self.style.coverage.is_some() && self.page.is_none())
    }

    /// The maps that the `each` setting makes, with their own frames and files; or just this one,
    /// without it.
    pub fn pages(&self) -> Result<Vec<Map>> {
        let Some(field) = &self.style.each else {
            return match self.style.coverage {
                Some(_) => Err(Error::usage(
                    "--coverage needs --each, to name the field that names the files",
                )),
                None => Ok(vec![self.clone()]),
            };
        };

        let placeholder = format!("{{{field}}}");
        if let Some(output) = self
            .own_outputs()
            .find(|output| fill(&output.to_string_lossy(), &placeholder, "").is_none())
        {
            return Err(Error::usage(format!(
                "{}: every page would write this file; put {placeholder} in its name",
                output.display()
            )));
        }

        let (whole, column) = self.find_atlas_layer(field)?;
        let groups = self.group(&whole, column);
        if groups.is_empty() {
            return Err(Error::data(format!(
                "--each {field} finds no features, so there are no maps to make; check the layer \
                 and --where"
            )));
        }
        self.resources.shaped_text.turn_on();

        let values: Vec<_> = groups.iter().map(|(value, _)| value.as_str()).collect();
        let names = file_names(&values);
        let mut pages = Vec::new();
        for ((value, members), name) in groups.into_iter().zip(names) {
            let page = Page {
                layer: whole.layer,
                data: whole.data.clone(),
                crs: whole.crs.clone(),
                members,
            };
            pages.push(self.map_of_page(page, &placeholder, &value, &name));
        }

        // One map file describes the whole atlas.
        for page in &mut pages[1..] {
            page.style.save_map = None;
        }
        Ok(pages)
    }

    /// Each page's value and features. A coverage has a page for every feature, also where values
    /// repeat.
    fn group(&self, whole: &Page, column: usize) -> Vec<(CompactString, Vec<u32>)> {
        let value_of = |member: u32| {
            whole.data.table.features[member as usize]
                .value(column)
                .to_text()
        };
        if self.style.coverage.is_some() {
            return whole
                .members
                .iter()
                .map(|&member| (value_of(member), vec![member]))
                .collect();
        }

        let mut by_value = BTreeMap::<_, Vec<u32>>::new();
        for &member in &whole.members {
            by_value.entry(value_of(member)).or_default().push(member);
        }
        by_value.into_iter().collect()
    }

    /// The placeholder becomes `value` in the title, and `name` in the names of files.
    fn map_of_page(&self, page: Page, placeholder: &str, value: &str, name: &str) -> Map {
        let mut map = self.clone();
        map.page = Some(page);
        let style = &mut map.style;

        for path in style
            .outputs
            .iter_mut()
            .chain(&mut style.report)
            .chain(&mut style.pins)
        {
            if let Some(filled) = fill(&path.to_string_lossy(), placeholder, name) {
                *path = PathBuf::from(filled);
            }
        }
        style.title = style
            .title
            .take()
            .map(|title| fill(&title, placeholder, value).unwrap_or(title));

        style.each = None;
        // The pages' runner has dealt out the threads.
        style.threads = None;
        if style.coverage.is_some() && !matches!(style.framing, Framing::Scale(_)) {
            style.framing = Framing::Data;
        }
        map
    }

    /// The coverage; else the lowest layer with the field, polygons before others. The page holds
    /// all its members.
    fn find_atlas_layer(&self, field: &str) -> Result<(Page, usize)> {
        let coverage = self
            .style
            .coverage
            .as_ref()
            .map(|path| Layer::new(path).with("label", "none"))
            .transpose()?;
        let sources = coverage
            .as_ref()
            .map_or(&self.layers[..], std::slice::from_ref);

        // Each page repeats the warnings that matter.
        let unheard = &mut Warnings::default();
        let (layers, _) = bind(&self.style, &self.load(sources, unheard)?, unheard)?;

        let column = |layer: &StyledLayer| {
            layer
                .data
                .table
                .schema
                .find(field)
                .map_err(|error| error.at("--each").at(&layer.path))
        };
        let best = layers
            .into_iter()
            .enumerate()
            .min_by_key(|(_, layer)| (column(layer).is_err(), !layer.data.has_polygons));
        let (index, layer) = best.ok_or_else(|| Error::usage("the map has no layers; add one"))?;
        let column = column(&layer)?;

        Ok((
            Page {
                layer: coverage.is_none().then_some(index),
                data: layer.data,
                crs: layer.crs,
                members: layer.members,
            },
            column,
        ))
    }

    /// Makes the folders of a page's files, whose names the user could not know.
    pub(super) fn make_folders(&self) -> Result<()> {
        let folders = self
            .outputs()
            .filter(|_| self.page.is_some())
            .filter_map(Path::parent);
        folders.into_iter().try_for_each(|folder| {
            std::fs::create_dir_all(folder).map_err(|error| Error::writing(folder, &error))
        })
    }
}

/// `None` if the placeholder is not there, in any letter case.
fn fill(text: &str, placeholder: &str, value: &str) -> Option<String> {
    let at = text
        .to_ascii_lowercase()
        .find(&placeholder.to_ascii_lowercase())?;
    let rest = &text[at + placeholder.len()..];
    Some(format!(
        "{}{value}{}",
        &text[..at],
        fill(rest, placeholder, value).as_deref().unwrap_or(rest)
    ))
}

/// A name for each value that stays in its folder and is unlike the others, also where case is
/// ignored.
fn file_names(values: &[&str]) -> Vec<String> {
    let mut names: Vec<_> = values.iter().map(|value| harmless(value)).collect();
    let mut taken = HashSet::new();

    // Values that are fit as they stand choose first, so that they keep their names.
    let (mut order, mut later): (Vec<_>, Vec<_>) =
        (0..names.len()).partition(|&at| names[at] == values[at]);
    order.append(&mut later);
    order.retain(|&at| !taken.insert(names[at].to_lowercase()));

    // The rest are numbered.
    let mut counts = foldhash::HashMap::<String, usize>::default();
    for at in order {
        let (base, count) = (
            names[at].clone(),
            counts.entry(names[at].to_lowercase()).or_insert(1),
        );
        while !taken.insert(names[at].to_lowercase()) {
            *count += 1;
            names[at] = format!("{base}-{count}");
        }
    }
    names
}

fn harmless(value: &str) -> String {
    // macOS takes a letter with a separate accent for the composed one, so accents apart are
    // replaced too.
    let is_unfit = |c: char| {
        c.is_control() || r#"/\:*?"<>|"#.contains(c) || ('\u{300}'..='\u{36f}').contains(&c)
    };
    let name = value.replace(is_unfit, "_").replace("..", "_");
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].trim_matches([' ', '.']);

    // Windows reserves these names, with any extension.
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    );
    if name.is_empty() || is_device || name.starts_with('-') {
        format!("_{name}")
    } else {
        name.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_the_folder_and_never_repeat() {
        let values = [
            "../up", "a/b", "a_b", "A_B", "a_b-2", "", "..", "nul", "Zürich", "C:\\x",
        ];
        assert_eq!(
            file_names(&values),
            [
                "__up", "a_b-4", "a_b", "A_B-3", "a_b-2", "_", "_-2", "_nul", "Zürich", "C__x"
            ]
        );
    }
}
