//! What happens to each feature between the reader and the writer: filter, transform, select.
//!
//! Features pass one at a time. The only ones kept are those at the start of a layer that may prove
//! not to be in degrees.

use std::path::Path;

use super::conversion::Conversion;
use super::coordinates::{CrsPlan, Request, TransformOutcomes};
use super::options::ConvertOptions;
use super::window::Window;
use crate::error::{Error, Result, Warnings};
use crate::expression::{Expression, Filter};
use crate::format::{Ability, DegreeCheck, Format, Header, Writer};
use crate::geometry::{Geometry, Part};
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
    request: Request<'a>,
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

/// What `--where` and `--select` do, in the indices of the input's schema.
struct FieldPlan {
    /// How many the input had when these were bound, and whether it had ids.
    known: (usize, bool),
    filter: Option<Filter>,
    /// The output's schema, and where each of its fields is in the input's, if it has appeared.
    selection: Option<(Schema, Vec<Option<usize>>)>,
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
        let request = Request::new(input, format, options)?;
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
            request,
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
            None => self.plan.insert(self.request.plan(header)?),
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

    pub fn finish(
        mut self,
        header: Header,
        mut writer: Writer,
        mut warnings: Warnings,
    ) -> Result<Conversion> {
        let plan = self
            .plan
            .take()
            .map_or_else(|| self.request.plan(&header), Ok)?;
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
        self.request
            .report(&header, &plan, &self.outcomes, &mut notes, &mut warnings)?;
        if let Some(note) = plan.window.and_then(|window| window.note) {
            notes.push(note);
        }
        self.read += header.skipped;
        notes.push(self.count_note());

        writer.commit(&header.name, plan.crs.as_ref(), schema, &mut warnings)?;
        Ok(Conversion {
            read: self.read,
            written: self.written,
            notes,
            warnings: warnings.into_vec(),
        })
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
