//! One map for each value of a field, or for each feature of a coverage layer.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use compact_str::CompactString;

use super::file_names::file_names;
use super::output::Kind;
use super::page::Page;
use super::{Layer, Map};
use crate::error::{Error, Result, Warnings};
use crate::expression::Expression;
use crate::layer::Value;
use crate::scene::{StyledLayer, bind};
use crate::style::{Framing, MapStyle, Size, placeholder_text};
use crate::words::{fill_in, folded};

impl Map {
    /// Whether the `each` or `coverage` setting makes this many maps, to be had from
    /// [`Self::pages`].
    pub fn is_atlas(&self) -> bool {
        self.style.each.is_some() || (self.style.coverage.is_some() && self.page.is_none())
    }

    /// The maps that the `each` setting makes, with their own frames and files; or just this one,
    /// without it.
    ///
    /// If the pages go into one PDF, they come as one map whose [`Self::render`] makes them all.
    pub fn pages(&self) -> Result<Vec<Map>> {
        let Some(field) = &self.style.each else {
            return match self.style.coverage {
                Some(_) => Err(Error::usage(
                    "--coverage needs --each, to name the field that names the files",
                )),
                None => Ok(vec![self.clone()]),
            };
        };

        let is_book = self.check_names_differ(field)?;
        let (whole, column) = self.find_atlas_layer(field)?;
        let groups = self.group(&whole, column);
        if groups.is_empty() {
            return Err(Error::data(format!(
                "--each {field} finds no features, so there are no maps to make; check the layer, \
                 --where and --pages"
            )));
        }
        self.resources.shaped_text.turn_on();

        let values: Vec<_> = groups.iter().map(|(value, _)| value.as_str()).collect();
        let names = file_names(&values);
        let mut pages = Vec::new();
        for ((value, members), name) in groups.into_iter().zip(names) {
            let page = Page {
                value,
                members,
                ..whole.clone()
            };
            pages.push(self.map_of_page(page, field, &name, is_book)?);
        }

        // One map file describes the whole atlas.
        for page in &mut pages[1..] {
            page.style.save_map = None;
        }
        if !is_book {
            return Ok(pages);
        }

        let mut book = self.clone();
        book.style
            .outputs
            .retain(|path| !has_placeholder(path, field));
        book.style
            .report
            .take_if(|path| has_placeholder(path, field));
        (book.style.each, book.style.coverage, book.style.save_map) = (None, None, None);
        book.book = pages;
        Ok(vec![book])
    }

    /// Only a PDF, and the report beside one, can hold all the pages. Tells whether one does.
    fn check_names_differ(&self, field: &str) -> Result<bool> {
        let style = &self.style;
        let is_shared = |path: &&PathBuf| !has_placeholder(path, field);
        let is_pdf =
            |path: &&PathBuf| Kind::of_output(path, style).is_ok_and(|kind| kind == Kind::Pdf);
        let is_book = style
            .outputs
            .iter()
            .filter(is_shared)
            .any(|path| is_pdf(&path));

        let others = style.outputs.iter().filter(|path| !is_pdf(path));
        match others
            .chain(style.report.iter().filter(|_| !is_book))
            .find(is_shared)
        {
            Some(path) => Err(Error::usage(format!(
                "{}: every page would write this file; put {{{field}}} in its name, or write one \
                 .pdf",
                path.display()
            ))),
            None => Ok(is_book),
        }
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
            let members = whole.members.iter();
            return members
                .map(|&member| (value_of(member), vec![member]))
                .collect();
        }

        let mut by_value = BTreeMap::<_, Vec<u32>>::new();
        for &member in &whole.members {
            by_value.entry(value_of(member)).or_default().push(member);
        }
        by_value.into_iter().collect()
    }

    /// `{field}` becomes `name` in the names of files.
    fn map_of_page(&self, mut page: Page, field: &str, name: &str, is_book: bool) -> Result<Map> {
        let mut map = self.clone();
        page.warnings = map.fill_in_values(&page)?;
        map.page = Some(page);
        let style = &mut map.style;

        if is_book {
            style.outputs.retain(|path| has_placeholder(path, field));
            style.report.take_if(|path| !has_placeholder(path, field));
            // The leaves of a book are alike.
            if !style.given.has("size") {
                style.size = Size::parse("A4-landscape")?;
            }
        }
        let name_of = |wanted: &str| (folded(wanted) == folded(field)).then(|| name.into());
        let paths = style
            .outputs
            .iter_mut()
            .chain(&mut style.report)
            .chain(&mut style.pins);
        for path in paths.filter(|path| has_placeholder(path, field)) {
            *path = fill_in(&path.to_string_lossy(), &name_of).into();
        }

        style.each = None;
        // The pages' runner has dealt out the threads.
        style.threads = None;
        if style.coverage.is_some() && !matches!(style.framing, Framing::Scale(_)) {
            style.framing = Framing::Data;
        }
        Ok(map)
    }

    /// Puts the values of the page's first feature into the captions and the conditions. Warns of
    /// the braces that stay.
    fn fill_in_values(&mut self, page: &Page) -> Result<Warnings> {
        let table = &page.data.table;
        let first = page
            .members
            .first()
            .map(|&member| &table.features[member as usize]);
        let value_of = |name: &str| -> Option<Value> {
            Some(first?.value(table.schema.find(name).ok()?).clone())
        };
        let warnings = RefCell::new(Warnings::default());
        let text_of = |inside: &str| {
            let text = placeholder_text(inside, &table.schema, first?);
            text.inspect_err(|error| {
                let fault = format!("{{{inside}}} is printed as it stands: {error}");
                warnings.borrow_mut().push(fault);
            })
            .ok()
        };

        let MapStyle {
            title,
            subtitle,
            attribution,
            chart,
            insets,
            ..
        } = &mut self.style;
        let mut captions: Vec<_> = [title, subtitle, attribution]
            .into_iter()
            .chain([&mut chart.x_title, &mut chart.y_title])
            .chain(insets.iter_mut().map(|inset| &mut inset.title))
            .flatten()
            .collect();
        for layer in &mut self.layers {
            let style = &mut layer.style;
            let mut conditions =
                Vec::from_iter(style.filter.as_mut().map(|named| &mut named.value));
            captions.extend(style.legend_title.as_mut().map(|named| &mut named.value));
            captions.extend(&mut style.size_title);
            for class in &mut style.classes {
                conditions.extend(&mut class.when);
                captions.extend(&mut class.name);
            }

            for condition in conditions
                .into_iter()
                .filter(|condition| condition.has_braces())
            {
                *condition = condition.filled(&value_of)?;
            }
        }
        for caption in captions {
            *caption = fill_in(caption, &text_of);
        }
        Ok(warnings.into_inner())
    }

    /// The coverage; else the lowest layer with the field, polygons before others. The page holds
    /// all its members.
    fn find_atlas_layer(&self, field: &str) -> Result<(Page, usize)> {
        let mut sources = match &self.style.coverage {
            Some(path) => vec![Layer::new(path).with("label", "none")?],
            None => self.layers.clone(),
        };
        // What depends on the page can have no say in which pages there are.
        for Layer { style, .. } in &mut sources {
            style.filter.take_if(|filter| filter.value.has_braces());
            style
                .classes
                .retain(|class| !class.when.as_ref().is_some_and(Expression::has_braces));
        }

        // Each page repeats the warnings that matter.
        let unheard = &mut Warnings::default();
        let (layers, _) = bind(&self.style, &self.load(&sources, unheard)?, unheard)?;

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
        let (index, mut layer) =
            best.ok_or_else(|| Error::usage("the map has no layers; add one"))?;
        let column = column(&layer)?;

        let table = &layer.data.table;
        if let Some(condition) = &self.style.pages {
            let bound = condition.bind(&table.schema);
            let filter = bound.map_err(|error| error.at("--pages").at(&layer.path))?;
            // A page is of all the features with its value, if any of them matches.
            let value_of = |member: &u32| table.features[*member as usize].value(column).to_text();
            let matches = |member: &&u32| filter.matches(&table.features[**member as usize]);
            let wanted: foldhash::HashSet<_> =
                layer.members.iter().filter(matches).map(value_of).collect();
            match self.style.coverage {
                Some(_) => layer.members.retain(|member| matches(&member)),
                None => layer
                    .members
                    .retain(|member| wanted.contains(&value_of(member))),
            }
        }

        let layers = self.layers.iter().map(|layer| layer.style.clone());
        let page = Page {
            layer: self.style.coverage.is_none().then_some(index),
            value: CompactString::default(),
            data: layer.data,
            crs: layer.crs,
            members: layer.members,
            atlas: Arc::new((self.style.clone(), layers.collect())),
            warnings: Warnings::default(),
        };
        Ok((page, column))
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

/// In any letter case.
fn has_placeholder(path: &Path, field: &str) -> bool {
    folded(&path.to_string_lossy()).contains(&format!("{{{}}}", folded(field)))
}
