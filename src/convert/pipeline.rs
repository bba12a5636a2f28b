//! What happens to each feature between the reader and the writer: filter, transform, select.

use std::path::Path;

use super::conversion::Conversion;
use super::options::ConvertOptions;
use super::window::Window;
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result, Warnings};
use crate::expression::{Expression, Filter};
use crate::format::{Ability, DegreeCheck, Format, Header, Tally, Writer};
use crate::geometry::{Coord, Geometry, Part};
use crate::layer::{Feature, Field, FieldType, ID_FIELD, Schema, Value};
use crate::text_file::shown_input;
use crate::words::counted;

/// The values of `--geometry`, in the order of [`dimension`].
const GEOMETRY_KINDS: [&str; 3] = ["points", "lines", "polygons"];

/// As many as it takes to refuse a layer that is not in degrees.
const MOST_HELD_BACK: usize = 1_000;

pub(super) struct Pipeline<'a> {
    input: &'a Path,
    format: Format,
    options: &'a ConvertOptions,
    /// None keeps the input's.
    wanted_crs: Option<Crs>,
    condition: Option<Expression>,
    dimension: Option<usize>,
    /// Made at the first feature, when the input's CRS is final.
    place: Option<Place>,
    /// Made again whenever the input's schema has grown.
    fields: Option<Fields>,
    read: u64,
    written: u64,
    any_projected: bool,
    unprojected: Tally,
    leaping: Tally,
    degrees: DegreeCheck<'a>,
    /// Features that are not written until it is known whether the layer is in degrees at all.
    held_back: Vec<Feature>,
}

struct Place {
    crs: Option<Crs>,
    transform: Option<Transform>,
    /// Whether the transform goes from a projection to degrees.
    unprojects: bool,
    window: Option<Window>,
    /// Whether positions that cannot be degrees are copied as they are.
    copies_faithfully: bool,
}

struct Fields {
    /// How many the input had when these were bound, and whether it had ids.
    known: (usize, bool),
    filter: Option<Filter>,
    /// The output's schema, and where each of its fields is in the input's, if it has appeared.
    selection: Option<(Schema, Vec<Option<usize>>)>,
}

impl<'a> Pipeline<'a> {
    pub fn new(input: &'a Path, format: Format, options: &'a ConvertOptions) -> Result<Self> {
        let wanted_crs = match options.crs.as_deref() {
            Some(word) if ["keep", "none"].contains(&word.to_lowercase().as_str()) => None,
            Some(text) => Some(Crs::parse(text).map_err(|error| error.at("--crs"))?),
            None => format.has(Ability::DefaultsToWgs84).then(Crs::wgs84),
        };
        let dimension = options.geometry.as_ref().map(|name| {
            let is_named = |kind: &&str| {
                [*kind, kind.trim_end_matches('s')].contains(&name.to_lowercase().as_str())
            };
            GEOMETRY_KINDS
                .iter()
                .position(is_named)
                .ok_or(Error::usage("--geometry takes points, lines or polygons"))
        });
        options.bbox.map_or(Ok(()), Window::check)?;
        Ok(Self {
            input,
            format,
            options,
            wanted_crs,
            condition: options
                .condition
                .as_deref()
                .map(Expression::parse)
                .transpose()?,
            dimension: dimension.transpose()?,
            place: None,
            fields: None,
            read: 0,
            written: 0,
            any_projected: false,
            unprojected: Tally::default(),
            leaping: Tally::default(),
            degrees: DegreeCheck::new(input),
            held_back: Vec::new(),
        })
    }

    pub fn pass(
        &mut self,
        header: &Header,
        mut feature: Feature,
        writer: &mut Writer,
    ) -> Result<()> {
        self.read += 1;
        let place = match &self.place {
            Some(place) => place,
            None => self.place.insert(self.locate(header)?),
        };
        let fields = match &self.fields {
            Some(fields) if fields.known == extent_of(&header.schema) => fields,
            _ => self.fields.insert(bind(
                self.input,
                self.options,
                &self.condition,
                header,
                header.format.has(Ability::GrowingSchema),
            )?),
        };
        if fields
            .filter
            .as_ref()
            .is_some_and(|filter| !filter.matches(&feature))
        {
            return Ok(());
        }
        if place.copies_faithfully {
            self.degrees.note(header, &feature);
        } else {
            self.degrees.mend(header, &mut feature)?;
        }
        if let Some(dimension) = self.dimension {
            feature.geometry = feature
                .geometry
                .and_then(|geometry| parts_of_dimension(geometry, dimension));
        }
        let is_wanted = |geometry| {
            place
                .window
                .as_ref()
                .is_none_or(|window| window.touches(geometry))
        };
        if !feature.geometry.as_ref().map_or(
            place.window.is_none() && self.dimension.is_none(),
            is_wanted,
        ) {
            return Ok(());
        }
        if let (Some(transform), Some(geometry)) = (&place.transform, &mut feature.geometry) {
            match geometry.try_edit(&mut |at| {
                transform
                    .apply(at.x, at.y)
                    .map(|to| (at.x, at.y) = to)
                    .ok_or((at.x, at.y))
            }) {
                Ok(()) => {
                    self.any_projected = true;
                    if place.unprojects && leaps_antimeridian(geometry) {
                        self.leaping.add(|| header.place());
                    }
                }
                Err((x, y)) => {
                    self.unprojected
                        .add(|| format!("{} at ({x}, {y})", header.place()));
                    feature.geometry = None;
                }
            }
        }
        let mut schema = &header.schema;
        if let Some((selected, sources)) = &fields.selection {
            let value = |source: &Option<usize>| match *source {
                Some(ID_FIELD) => Some(feature.id.clone()),
                source => source.and_then(|index| feature.values.get(index)).cloned(),
            };
            feature.values = sources
                .iter()
                .map(|source| value(source).unwrap_or(Value::Absent))
                .collect();
            schema = selected;
        }
        if header.ids_count_rows && !self.format.has(Ability::OwnIds) {
            feature.id = Value::Null;
        }

        // What has gone down a pipe cannot be taken back if the layer is then refused.
        self.written += 1;
        if self.degrees.is_in_doubt()
            && !place.copies_faithfully
            && self.held_back.len() < MOST_HELD_BACK
        {
            self.held_back.push(feature);
            return Ok(());
        }
        for held in self.held_back.drain(..) {
            writer.write(place.crs.as_ref(), schema, &held)?;
        }
        writer.write(place.crs.as_ref(), schema, &feature)
    }

    fn locate(&self, header: &Header) -> Result<Place> {
        let shown = shown_input(self.input).display();
        let (crs, transform) = match (&header.crs, &self.wanted_crs) {
            (Some(from), Some(to)) if from != to => {
                let remedy = |error| match Transform::new(&Crs::wgs84(), to) {
                    Ok(_) => Error::data(format!(
                        "{shown}: {error}; --crs keep copies the coordinates as they are"
                    )),
                    Err(_) => Error::data(format!("{shown}: {error}; give --crs another")),
                };
                (
                    Some(to.clone()),
                    Some(Transform::new(from, to).map_err(remedy)?),
                )
            }
            (None, Some(to)) if self.options.crs.is_some() => {
                let message = format!(
                    "its CRS is not known, so it cannot be turned into {to}; name it with \
                     --input-crs"
                );
                return Err(Error::usage(message).at(shown));
            }
            (Some(_), Some(same)) => (Some(same.clone()), None),
            (own, _) => (own.clone(), None),
        };
        let window = self
            .options
            .bbox
            .map(|bbox| Window::new(bbox, header.crs.as_ref()))
            .transpose()?;
        let unprojects = [&header.crs, &crs]
            .map(|crs| crs.as_ref().is_some_and(Crs::is_geographic))
            == [false, true];
        // A file that itself claims degrees can be copied with all that it holds, and a warning.
        let copies_faithfully = self.options.input.crs.is_none()
            && !header.format.has(Ability::Text)
            && transform.is_none();
        Ok(Place {
            crs,
            transform,
            unprojects,
            window,
            copies_faithfully,
        })
    }

    pub fn finish(
        mut self,
        header: Header,
        mut writer: Writer,
        mut warnings: Warnings,
    ) -> Result<Conversion> {
        let place = self.place.take().map_or_else(|| self.locate(&header), Ok)?;
        // An empty GeoJSON file says nothing of its fields, so no name can be wrong.
        let fields = bind(
            self.input,
            self.options,
            &self.condition,
            &header,
            header.format.has(Ability::GrowingSchema) && self.read == 0,
        )?;
        let shown = shown_input(self.input).display();
        let mut notes = header.notes;
        if place.copies_faithfully {
            self.degrees.finish_unchanged(&mut warnings);
        } else {
            self.degrees.finish(&mut warnings)?;
        }
        let schema = fields
            .selection
            .as_ref()
            .map_or(&header.schema, |(selected, _)| selected);
        self.held_back
            .iter()
            .try_for_each(|feature| writer.write(place.crs.as_ref(), schema, feature))?;
        header.losses.iter().for_each(|loss| warnings.push(loss));
        match (&header.crs, &place.crs, &place.transform) {
            (Some(from), Some(to), Some(transform)) => {
                notes.push(format!("transformed from {from} to {to}"));
                transform
                    .warning()
                    .iter()
                    .for_each(|warning| warnings.push(warning));
                if let Some(features) = self.unprojected.summary() {
                    let problem =
                        format!("{shown}: {features} cannot be transformed from {from} to {to}");
                    if !self.any_projected {
                        return Err(Error::data(format!(
                            "{problem}; check --input-crs and --crs"
                        )));
                    }
                    warnings.push(format!(
                        "{problem}; such features are kept without geometry"
                    ));
                }
            }
            (None, ..)
                if self.options.input.crs.is_none()
                    && (!header.is_plain || self.format.has(Ability::DefaultsToWgs84)) =>
            {
                warnings.push(format!(
                    "{shown}: its CRS is not known, so the coordinates pass through unchanged; \
                     name it with --input-crs"
                ))
            }
            _ => {}
        }
        if let Some(features) = self.leaping.summary() {
            warnings.push(format!(
                "{shown}: lines and outlines that cross the antimeridian are not cut there: \
                 {features}"
            ));
        }
        notes.extend(place.window.and_then(|window| window.note));
        let of_all = if self.written == self.read {
            String::new()
        } else {
            format!(" of {}", self.read)
        };
        notes.push(format!(
            "wrote {}{of_all} as {}",
            counted(self.written, "feature"),
            self.format.title
        ));
        writer.commit(&header.name, place.crs.as_ref(), schema, &mut warnings)?;
        Ok(Conversion {
            read: self.read,
            written: self.written,
            notes,
            warnings: warnings.into_vec(),
        })
    }
}

/// Ties `--where` and `--select` to the schema. While it `may_grow`, a field that is missing is no
/// error.
fn bind(
    input: &Path,
    options: &ConvertOptions,
    condition: &Option<Expression>,
    header: &Header,
    may_grow: bool,
) -> Result<Fields> {
    let schema = &header.schema;
    let in_input = |error: Error| error.at(shown_input(input).display());
    let filter = condition.as_ref().map(|own| {
        if may_grow {
            Ok(own.bind_so_far(schema))
        } else {
            own.bind(schema)
        }
    });
    let mut selection = None;
    if let Some(names) = &options.select {
        let (selected, sources) = selection.insert((
            Schema {
                fields: Vec::new(),
                id: schema.id.clone(),
            },
            Vec::new(),
        ));
        for name in names
            .iter()
            .map(|name| name.trim())
            .filter(|name| !name.is_empty())
        {
            let source = match schema.find(name) {
                Err(error) if !may_grow => return Err(in_input(error.at("--select"))),
                found => found.ok(),
            };
            let field = source.map_or_else(
                || Field::new(name, FieldType::Text),
                |index| schema.field(index).clone(),
            );
            if selected.names().any(|own| own == field.name) {
                return Err(Error::usage(format!(
                    "--select names the field \"{}\" twice",
                    field.name
                )));
            }
            selected.fields.push(field);
            sources.push(source);
        }
    }
    Ok(Fields {
        known: extent_of(schema),
        filter: filter.transpose().map_err(in_input)?,
        selection,
    })
}

fn extent_of(schema: &Schema) -> (usize, bool) {
    (schema.fields.len(), schema.id.is_some())
}

fn leaps_antimeridian(geometry: &Geometry) -> bool {
    let leaps = |line: &[Coord]| {
        line.windows(2)
            .any(|edge| (180.0..359.999_999).contains(&(edge[0].x - edge[1].x).abs()))
    };
    let mut found = false;
    geometry.for_each_part(&mut |part| match part {
        Part::Point(_) => {}
        Part::Line(line) => found |= leaps(line),
        Part::Polygon(rings) => found |= rings.iter().any(|ring| leaps(ring)),
    });
    found
}

fn dimension(part: Part) -> usize {
    match part {
        Part::Point(_) => 0,
        Part::Line(_) => 1,
        Part::Polygon(_) => 2,
    }
}

/// The geometry if it is of the dimension; of a collection, the members that are.
fn parts_of_dimension(geometry: Geometry, wanted: usize) -> Option<Geometry> {
    if let Geometry::Collection(members) = geometry {
        let kept: Vec<_> = members
            .into_iter()
            .filter_map(|member| parts_of_dimension(member, wanted))
            .collect();
        return (!kept.is_empty()).then_some(Geometry::Collection(kept));
    }
    let mut fits = false;
    geometry.for_each_part(&mut |part| fits = dimension(part) == wanted);
    fits.then_some(geometry)
}
