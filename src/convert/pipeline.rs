//! What happens to each feature between the reader and the writer: filter, transform, select.
//!
//! Features pass one at a time. The only ones kept are those at the start of a layer that may prove
//! not to be in degrees. Lines and outlines are not cut at the antimeridian, and no corners are
//! added along their edges.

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
    plan: Option<CrsPlan>,
    /// Made again whenever the input's schema has grown.
    fields: Option<FieldPlan>,
    read: u64,
    written: u64,
    outcomes: TransformOutcomes,
    degrees: DegreeCheck<'a>,
    /// Features that are not written until it is known whether the layer is in degrees at all.
    held_back: Vec<Feature>,
}

/// What is done to the coordinates.
struct CrsPlan {
    crs: Option<Crs>,
    transform: Option<Transform>,
    /// Whether the transform goes from a projection to degrees.
    unprojects: bool,
    window: Option<Window>,
    /// Whether positions that cannot be degrees are copied as they are.
    copies_faithfully: bool,
}

/// What `--where` and `--select` do, in the indices of the input's schema.
struct FieldPlan {
    /// How many the input had when these were bound, and whether it had ids.
    known: (usize, bool),
    filter: Option<Filter>,
    /// The output's schema, and where each of its fields is in the input's, if it has appeared.
    selection: Option<(Schema, Vec<Option<usize>>)>,
}

/// How the geometries have fared in the transform.
#[derive(Default)]
struct TransformOutcomes {
    any_succeeded: bool,
    failed: Tally,
    across_antimeridian: Tally,
}

impl CrsPlan {
    /// Whether `--bbox` and `--geometry` let the feature through.
    fn admits(&self, feature: &Feature, dimension: Option<usize>) -> bool {
        match (&feature.geometry, &self.window) {
            (Some(geometry), Some(window)) => window.touches(geometry),
            (Some(_), None) => true,
            (None, window) => window.is_none() && dimension.is_none(),
        }
    }

    /// A geometry with a position that cannot be transformed is taken away.
    fn apply(&self, header: &Header, feature: &mut Feature, outcomes: &mut TransformOutcomes) {
        let (Some(transform), Some(geometry)) = (&self.transform, &mut feature.geometry) else {
            return;
        };
        let transformed = geometry.try_edit(&mut |at| {
            (at.x, at.y) = transform.apply(at.x, at.y).ok_or((at.x, at.y))?;
            Ok::<(), (f64, f64)>(())
        });

        match transformed {
            Ok(()) => {
                outcomes.any_succeeded = true;
                if self.unprojects && leaps_antimeridian(geometry) {
                    outcomes.across_antimeridian.add(|| header.place());
                }
            }
            Err((x, y)) => {
                outcomes
                    .failed
                    .add(|| format!("{} at ({x}, {y})", header.place()));
                feature.geometry = None;
            }
        }
    }
}

impl FieldPlan {
    fn admits(&self, feature: &Feature) -> bool {
        self.filter
            .as_ref()
            .is_none_or(|filter| filter.matches(feature))
    }

    /// Keeps the selected values, in their new order.
    fn select(&self, feature: &mut Feature) {
        let Some((_, sources)) = &self.selection else {
            return;
        };
        let values = sources.iter().map(|source| match *source {
            Some(ID_FIELD) => feature.id.clone(),
            Some(index) => feature.values.get(index).cloned().unwrap_or(Value::Absent),
            None => Value::Absent,
        });
        feature.values = values.collect();
    }

    fn output_schema<'a>(&'a self, input: &'a Schema) -> &'a Schema {
        self.selection
            .as_ref()
            .map_or(input, |(selected, _)| selected)
    }
}

impl<'a> Pipeline<'a> {
    pub fn new(input: &'a Path, format: Format, options: &'a ConvertOptions) -> Result<Self> {
        let wanted_crs = match options.crs.as_deref() {
            Some(word) if ["keep", "none"].contains(&word.to_lowercase().as_str()) => None,
            Some(text) => Some(Crs::parse(text).map_err(|error| error.at("--crs"))?),
            None => format.has(Ability::DefaultsToWgs84).then(Crs::wgs84),
        };
        if let Some(bbox) = options.bbox {
            Window::check(bbox)?;
        }

        let condition = options
            .condition
            .as_deref()
            .map(Expression::parse)
            .transpose()?;
        condition
            .iter()
            .try_for_each(Expression::refuse_placeholders)?;

        Ok(Self {
            input,
            format,
            options,
            wanted_crs,
            condition,
            dimension: options
                .geometry
                .as_deref()
                .map(parse_dimension)
                .transpose()?,
            plan: None,
            fields: None,
            read: 0,
            written: 0,
            outcomes: TransformOutcomes::default(),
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
        let plan = match &self.plan {
            Some(plan) => plan,
            None => self.plan.insert(self.plan_crs(header)?),
        };
        let fields = match &self.fields {
            Some(fields) if fields.known == schema_size(&header.schema) => fields,
            _ => self.fields.insert(bind(
                self.input,
                self.options,
                &self.condition,
                header,
                header.format.has(Ability::GrowingSchema),
            )?),
        };

        if !fields.admits(&feature) {
            return Ok(());
        }
        if plan.copies_faithfully {
            self.degrees.note(header, &feature);
        } else {
            self.degrees.mend(header, &mut feature)?;
        }
        if let Some(dimension) = self.dimension {
            feature.geometry = feature
                .geometry
                .and_then(|geometry| parts_of_dimension(geometry, dimension));
        }
        if !plan.admits(&feature, self.dimension) {
            return Ok(());
        }

        plan.apply(header, &mut feature, &mut self.outcomes);
        fields.select(&mut feature);
        if header.ids_count_rows && !self.format.has(Ability::OwnIds) {
            feature.id = Value::Null;
        }

        // What has gone down a pipe cannot be taken back if the layer is then refused.
        self.written += 1;
        if self.degrees.is_in_doubt()
            && !plan.copies_faithfully
            && self.held_back.len() < MOST_HELD_BACK
        {
            self.held_back.push(feature);
            return Ok(());
        }

        let schema = fields.output_schema(&header.schema);
        for held in self.held_back.drain(..) {
            writer.write(plan.crs.as_ref(), schema, &held)?;
        }
        writer.write(plan.crs.as_ref(), schema, &feature)
    }

    fn plan_crs(&self, header: &Header) -> Result<CrsPlan> {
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
        let was_geographic = header.crs.as_ref().is_some_and(Crs::is_geographic);
        let unprojects = !was_geographic && crs.as_ref().is_some_and(Crs::is_geographic);

        // A file that itself claims degrees can be copied with all that it holds, and a warning.
        let copies_faithfully = self.options.input.crs.is_none()
            && !header.format.has(Ability::Text)
            && transform.is_none();
        Ok(CrsPlan {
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
        let plan = self
            .plan
            .take()
            .map_or_else(|| self.plan_crs(&header), Ok)?;
        // An empty GeoJSON file says nothing of its fields, so no name can be wrong.
        let fields = bind(
            self.input,
            self.options,
            &self.condition,
            &header,
            header.format.has(Ability::GrowingSchema) && self.read == 0,
        )?;

        if plan.copies_faithfully {
            self.degrees.finish_unchanged(&mut warnings);
        } else {
            self.degrees.finish(&mut warnings)?;
        }
        let schema = fields.output_schema(&header.schema);
        for feature in &self.held_back {
            writer.write(plan.crs.as_ref(), schema, feature)?;
        }

        for loss in &header.losses {
            warnings.push(loss);
        }
        let mut notes = header.notes.clone();
        self.report_crs(&header, &plan, &mut notes, &mut warnings)?;
        if let Some(note) = plan.window.and_then(|window| window.note) {
            notes.push(note);
        }
        notes.push(self.count_note());

        writer.commit(&header.name, plan.crs.as_ref(), schema, &mut warnings)?;
        Ok(Conversion {
            read: self.read,
            written: self.written,
            notes,
            warnings: warnings.into_vec(),
        })
    }

    /// Tells what became of the coordinates. Fails if none could be transformed.
    fn report_crs(
        &self,
        header: &Header,
        plan: &CrsPlan,
        notes: &mut Vec<String>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let shown = shown_input(self.input).display();
        if let (Some(from), Some(to), Some(transform)) = (&header.crs, &plan.crs, &plan.transform) {
            notes.push(format!("transformed from {from} to {to}"));
            if let Some(warning) = transform.warning() {
                warnings.push(warning);
            }
            if let Some(features) = self.outcomes.failed.summary() {
                let problem =
                    format!("{shown}: {features} cannot be transformed from {from} to {to}");
                if !self.outcomes.any_succeeded {
                    return Err(Error::data(format!(
                        "{problem}; check --input-crs and --crs"
                    )));
                }
                warnings.push(format!(
                    "{problem}; such features are kept without geometry"
                ));
            }
        }

        let needs_crs = !header.is_plain || self.format.has(Ability::DefaultsToWgs84);
        if header.crs.is_none() && self.options.input.crs.is_none() && needs_crs {
            warnings.push(format!(
                "{shown}: its CRS is not known, so the coordinates pass through unchanged; name \
                 it with --input-crs"
            ));
        }

        if let Some(features) = self.outcomes.across_antimeridian.summary() {
            warnings.push(format!(
                "{shown}: lines and outlines that cross the antimeridian are not cut there: \
                 {features}"
            ));
        }
        Ok(())
    }

    fn count_note(&self) -> String {
        let written = counted(self.written, "feature");
        let title = self.format.title;
        if self.written == self.read {
            format!("wrote {written} as {title}")
        } else {
            format!("wrote {written} of {} as {title}", self.read)
        }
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
) -> Result<FieldPlan> {
    let schema = &header.schema;
    let selection = match &options.select {
        Some(names) => Some(bind_selection(input, names, schema, may_grow)?),
        None => None,
    };
    let filter = match condition {
        Some(condition) if may_grow => Some(condition.bind_so_far(schema)),
        Some(condition) => {
            let bound = condition.bind(schema);
            Some(bound.map_err(|error| error.at(shown_input(input).display()))?)
        }
        None => None,
    };
    Ok(FieldPlan {
        known: schema_size(schema),
        filter,
        selection,
    })
}

/// The output's schema, and where each of its fields is in the input's.
fn bind_selection(
    input: &Path,
    names: &[String],
    schema: &Schema,
    may_grow: bool,
) -> Result<(Schema, Vec<Option<usize>>)> {
    let mut selected = Schema {
        fields: Vec::new(),
        id: schema.id.clone(),
    };
    let mut sources = Vec::new();

    for name in names
        .iter()
        .map(|name| name.trim())
        .filter(|name| !name.is_empty())
    {
        let source = match schema.find(name) {
            Ok(index) => Some(index),
            Err(_) if may_grow => None,
            Err(error) => return Err(error.at("--select").at(shown_input(input).display())),
        };
        let field = match source {
            Some(index) => schema.field(index).clone(),
            None => Field::new(name, FieldType::Text),
        };
        if selected.names().any(|own| own == field.name) {
            return Err(Error::usage(format!(
                "--select names the field \"{}\" twice",
                field.name
            )));
        }
        selected.fields.push(field);
        sources.push(source);
    }
    Ok((selected, sources))
}

fn schema_size(schema: &Schema) -> (usize, bool) {
    (schema.fields.len(), schema.id.is_some())
}

/// Whether an edge spans more than half the world. One that spans all of it, as along a pole, is
/// meant so.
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

/// Takes a value of `--geometry`, in the plural or the singular.
fn parse_dimension(name: &str) -> Result<usize> {
    let name = name.to_lowercase();
    GEOMETRY_KINDS
        .iter()
        .position(|kind| name == *kind || name == kind.trim_end_matches('s'))
        .ok_or(Error::usage("--geometry takes points, lines or polygons"))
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
