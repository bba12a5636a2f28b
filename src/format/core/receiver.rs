//! What every reader hands its features to, and the checks that each feature passes on the way.

use std::fmt::Display;
use std::path::Path;

use super::fault::{Fault, Outcome, Tally, refuse};
use super::format::{Ability, Format};
use super::header::Header;
use super::limits::{
    MOST_COLLECTION_DEPTH, MOST_FIELDS, collection_depth, too_deep, too_many_fields,
};
use super::options::ReadOptions;
use super::retype::Retyping;
use crate::crs::Crs;
use crate::error::{Result, Warnings};
use crate::geometry::Geometry;
use crate::layer::{Feature, Field, FieldType, Schema, rings};
use crate::staging::is_standard_stream;
use crate::text_file::shown_input;

/// Where a reader delivers.
pub(crate) struct Receiver<'a> {
    pub header: Header,
    pub options: &'a ReadOptions,
    path: &'a Path,
    warnings: &'a mut Warnings,
    visit: &'a mut dyn FnMut(&Header, Feature) -> Result<()>,
    without_numbers: Tally,
    /// The features whose geometry could not be read.
    unreadable: Tally,
    any_geometry: bool,
    retyping: Retyping<'a>,
}

impl<'a> Receiver<'a> {
    pub fn new(
        path: &'a Path,
        format: Format,
        options: &'a ReadOptions,
        warnings: &'a mut Warnings,
        visit: &'a mut dyn FnMut(&Header, Feature) -> Result<()>,
    ) -> Self {
        let stem = path.file_stem().filter(|_| !is_standard_stream(path));
        let header = Header {
            name: stem.map_or("layer".into(), |stem| stem.to_string_lossy().into()),
            format,
            crs: options.input_crs.clone().filter(|_| !options.no_crs),
            is_plain: options.no_crs,
            axis_names: None,
            schema: Schema::default(),
            encoding: "UTF-8",
            ids_count_rows: false,
            notes: Vec::new(),
            losses: Vec::new(),
            count: 0,
            skipped: 0,
            line: None,
        };
        Self {
            header,
            options,
            path: shown_input(path),
            warnings,
            visit,
            without_numbers: Tally::default(),
            unreadable: Tally::default(),
            any_geometry: false,
            retyping: Retyping::new(&options.field_types),
        }
    }

    pub fn warn(&mut self, message: impl Display) {
        self.warnings
            .push(format!("{}: {message}", self.path.display()));
    }

    pub fn lose(&mut self, what: impl Display) {
        self.header
            .losses
            .push(format!("{}: {what}", self.path.display()));
    }

    /// The number, from 1, of the feature being read.
    pub fn next_number(&self) -> u64 {
        self.header.count + 1
    }

    /// Whether no flag overrides the file's own CRS.
    pub fn wants_crs(&self) -> bool {
        self.options.input_crs.is_none() && !self.options.no_crs
    }

    /// Takes the first of the file's definitions that can be read. With none, the CRS stays
    /// unknown.
    pub fn declare_crs(&mut self, definitions: impl IntoIterator<Item = impl AsRef<str>>) {
        let definitions: Vec<_> = definitions.into_iter().collect();
        if definitions.is_empty() || !self.wants_crs() {
            return;
        }
        match Crs::from_definitions(&definitions.iter().map(AsRef::as_ref).collect::<Vec<_>>()) {
            Ok(crs) => self.header.crs = Some(crs),
            Err(error) => self.warn(format!(
                "{error}; the layer is read without a CRS unless --input-crs names one"
            )),
        }
    }

    pub fn declare_wgs84(&mut self) {
        if self.wants_crs() {
            self.header.crs = Some(Crs::wgs84());
        }
    }

    /// Takes the text of a .prj.
    pub fn declare_prj(&mut self, wkt: Option<String>) {
        match wkt {
            Some(wkt) if is_local_crs(&wkt) => self.declare_local_crs(),
            wkt => self.declare_crs(wkt),
        }
    }

    /// Notes that the coordinates are those of a site plan or a drawing.
    pub fn declare_local_crs(&mut self) {
        if self.wants_crs() {
            self.lose("the name and unit of its local grid are left out");
        }
        self.declare_plain();
    }

    /// Notes that the file calls its coordinates plain x and y.
    pub fn declare_plain(&mut self) {
        self.header.is_plain |= self.wants_crs();
    }

    /// A geometry that cannot be read costs its feature the geometry, and no more.
    pub fn salvage(&mut self, geometry: Outcome<Option<Geometry>>) -> Outcome<Option<Geometry>> {
        match geometry {
            Err(Fault::Data(cause)) => {
                let number = self.next_number();
                self.unreadable
                    .add(|| format!("feature {number} ({cause})"));
                Ok(None)
            }
            other => other,
        }
    }

    /// Sets the schema. A name that is empty or taken is changed, with a warning.
    pub fn declare_fields(
        &mut self,
        fields: impl IntoIterator<Item = (String, FieldType)>,
    ) -> Outcome {
        let fields: Vec<_> = fields.into_iter().collect();
        if fields.len() > MOST_FIELDS {
            return refuse(too_many_fields());
        }

        let mut taken: foldhash::HashSet<String> =
            fields.iter().map(|(name, _)| name.clone()).collect();
        let mut seen = foldhash::HashSet::default();
        let mut renamed = Tally::default();
        for (index, (mut name, kind)) in fields.into_iter().enumerate() {
            if name.is_empty() || !seen.insert(name.clone()) {
                let (stem, first) = if name.is_empty() {
                    ("field", index + 1)
                } else {
                    (name.as_str(), 2)
                };
                let free = (first..)
                    .map(|number| format!("{stem}_{number}"))
                    .find(|new| !taken.contains(new));
                let free = free.unwrap_or_default();
                renamed.add(|| format!("\"{name}\" is read as \"{free}\""));
                taken.insert(free.clone());
                name = free;
            }
            self.header.schema.fields.push(Field::new(name, kind));
        }

        if let Some(renamed) = renamed.summary() {
            self.warn(format!(
                "fields with a duplicate or empty name are renamed: {renamed}"
            ));
        }
        Ok(())
    }

    pub fn emit(&mut self, mut feature: Feature) -> Outcome {
        crate::interrupt::check();
        self.header.count += 1;
        if self.header.schema.id.is_none() && !feature.id.is_null() {
            self.header.schema.id = Some(Field::new("id", FieldType::Text));
        }
        self.retyping.apply(&mut self.header, &mut feature);

        self.clean_geometry(&mut feature)?;
        self.any_geometry |= feature.geometry.is_some();
        (self.visit)(&self.header, feature).map_err(Fault::Complete)
    }

    /// Applies `--swap-xy` and closes the rings. Takes away a geometry that is empty, or that has a
    /// coordinate which is no number.
    fn clean_geometry(&mut self, feature: &mut Feature) -> Outcome {
        // The largest reals are the "no data" marks of several programs.
        const NO_DATA_FROM: f64 = 1e38;
        let Some(geometry) = &mut feature.geometry else {
            return Ok(());
        };
        if collection_depth(geometry) > MOST_COLLECTION_DEPTH {
            return refuse(too_deep());
        }

        let swap = self.options.swap_xy;
        let mut is_empty = true;
        let checked = geometry.try_edit(&mut |coord| {
            is_empty = false;
            if swap {
                std::mem::swap(&mut coord.x, &mut coord.y);
            }
            if coord.z.is_infinite() {
                coord.z = f64::NAN;
            }
            if coord.x.abs() < NO_DATA_FROM && coord.y.abs() < NO_DATA_FROM {
                Ok(())
            } else {
                Err(())
            }
        });

        if checked.is_err() {
            self.without_numbers.add(|| self.header.place());
            feature.geometry = None;
        } else if is_empty {
            feature.geometry = None;
        } else if !matches!(geometry, Geometry::Point(_)) {
            rings::close(geometry);
        }
        Ok(())
    }

    /// Reports what was put off until the whole file had been seen.
    pub fn finish(&mut self) -> Outcome {
        match self.unreadable.summary() {
            Some(features) if !self.any_geometry => {
                return refuse(format!("no geometry can be read: {features}"));
            }
            Some(features) => self.warn(format!(
                "features whose geometry cannot be read are kept without it: {features}"
            )),
            None => {}
        }
        if let Some(features) = self.without_numbers.summary() {
            self.warn(format!(
                "a coordinate is NaN, infinite or null in {features}; such features are kept \
                 without geometry"
            ));
        }
        for warning in self.retyping.finish(&mut self.header)? {
            self.warn(warning);
        }
        Ok(())
    }

    /// A flag that this file has no use for is not passed over in silence.
    pub fn warn_of_idle_flags(&mut self, container: Option<Format>) {
        let options = self.options;
        let format = self.header.format;
        let holds_several = format.has(Ability::SeveralLayers)
            || container.is_none_or(|outer| outer.has(Ability::SeveralLayers));
        if options.layer.is_some() && !holds_several {
            self.warn("--layer has no effect, as this format holds one layer");
        }
        if options.encoding.is_some() && format.has(Ability::OnlyUtf8) {
            self.warn("--encoding has no effect, as this format is always UTF-8");
        }
        let has_columns = format.has(Ability::Cells) || self.header.axis_names.is_some();
        if (options.x_field.is_some() || options.y_field.is_some()) && !has_columns {
            self.warn(
                "--x-field and --y-field have no effect, as this format has a geometry of its own",
            );
        }
    }
}

/// Whether WKT describes a site plan or a drawing, which is tied to no place on the earth.
pub(crate) fn is_local_crs(wkt: &str) -> bool {
    let keyword = wkt
        .trim_start()
        .split(['[', '('])
        .next()
        .unwrap_or_default();
    ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"]
        .iter()
        .any(|local| keyword.eq_ignore_ascii_case(local))
}

/// The index of the layer that `--layer` names, or of the only one.
pub(crate) fn choose_layer(names: &[String], wanted: Option<&str>) -> Outcome<usize> {
    let listing = names.join(", ");
    let Some(wanted) = wanted else {
        let message = format!(
            "it holds {} layers; choose one with --layer: {listing}",
            names.len()
        );
        return only_match(names, |_| true).ok_or(Fault::Usage(message));
    };

    only_match(names, |name| name == wanted)
        .or_else(|| only_match(names, |name| name.to_lowercase() == wanted.to_lowercase()))
        .ok_or_else(|| {
            Fault::Usage(format!(
                "it has no layer \"{wanted}\"; --layer takes one of: {listing}"
            ))
        })
}

/// None if no name matches, or several.
fn only_match(names: &[String], matches: impl Fn(&str) -> bool) -> Option<usize> {
    let mut found = (0..names.len()).filter(|index| matches(&names[*index]));
    let first = found.next()?;
    found.next().is_none().then_some(first)
}
