//! Describes a layer without holding it in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::InputOptions;
use crate::error::{Result, Warnings};
use crate::format::{self, DegreeCheck, Survey, check_field_types};
use crate::layer::{Feature, LABEL_SAMPLE, Table, Value};
use crate::text_file::shown_input;

/// What [`info`] found. It serialises as `maplabel info --json` prints it, and displays as
/// `maplabel info` does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LayerInfo {
    /// The file's stem, or the layer's name inside the file.
    pub name: String,
    /// Such as "Shapefile".
    pub format: String,
    /// How many features there are.
    pub features: u64,
    /// How many there are of each type of geometry. Those without any count under "None".
    pub geometry: BTreeMap<String, u64>,
    /// Whether any position has a height.
    pub has_z: bool,
    /// The least x and y, then the greatest, in the layer's CRS.
    pub extent: Option<[f64; 4]>,
    /// A code such as `EPSG:2056`, else a PROJ string or WKT.
    pub crs: Option<String>,
    /// What people call the CRS.
    pub crs_name: Option<String>,
    /// The encoding in which the text was read.
    pub encoding: String,
    /// The field that a map is labelled with by default.
    pub label_field: Option<String>,
    /// In the file's order.
    pub fields: Vec<FieldInfo>,
    /// The choices made in reading, a line each.
    pub notes: Vec<String>,
    /// What was guessed, or looks wrong.
    pub warnings: Vec<String>,
}

/// One field of a layer.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FieldInfo {
    /// As `--label` and `--select` take it.
    pub name: String,
    /// One of boolean, integer, real, text, date, datetime, json and binary.
    #[serde(rename = "type")]
    pub kind: String,
    /// How many features have no value in it.
    pub nulls: u64,
    /// One of its first values, as text.
    pub example: Option<String>,
}

/// Reads the layer at `input` from end to end. `-` is standard input.
pub fn info(input: &Path, options: &InputOptions) -> Result<LayerInfo> {
    let options = options.resolve()?;
    let mut warnings = Warnings::default();
    let mut survey = Survey::default();
    let mut degrees = DegreeCheck::new(input);
    let mut sample = Vec::new();

    let header = format::read_features(input, &options, &mut warnings, &mut |header, feature| {
        survey.add(&feature);
        degrees.note(header, &feature);
        if sample.len() < LABEL_SAMPLE {
            sample.push(Feature {
                geometry: None,
                ..feature
            });
        }
        Ok(())
    })?;
    degrees.finish_unchanged(&mut warnings);
    check_field_types(&options.field_types, &header.schema)
        .map_err(|error| error.at(shown_input(input).display()))?;

    let table = Table {
        name: header.name,
        crs: header.crs,
        is_plain: header.is_plain,
        axis_names: header.axis_names,
        schema: header.schema,
        features: sample,
    };
    Ok(LayerInfo {
        name: table.name.clone(),
        format: header.format.title.into(),
        features: survey.features,
        geometry: geometry_counts(&survey),
        has_z: survey.any_z,
        extent: (!survey.bounds.is_empty()).then(|| survey.bounds.to_array()),
        crs: table.crs.as_ref().map(|crs| crs.name()),
        crs_name: table
            .crs
            .as_ref()
            .and_then(|crs| crs.title())
            .map(Into::into),
        encoding: header.encoding.into(),
        label_field: table
            .guess_label_field()
            .map(|index| table.schema.fields[index].name.clone()),
        fields: describe_fields(&table, &survey),
        notes: header.notes,
        warnings: warnings.into_vec(),
    })
}

fn describe_fields(sample: &Table, survey: &Survey) -> Vec<FieldInfo> {
    let mut fields = Vec::new();
    for (index, field) in sample.schema.fields.iter().enumerate() {
        let mut values = sample.features.iter().map(|row| row.value(index));
        fields.push(FieldInfo {
            name: field.name.clone(),
            kind: field.kind.name().into(),
            nulls: survey.features - survey.filled(index),
            example: values.find(|value| !value.is_null()).map(example),
        });
    }
    fields
}

fn geometry_counts(survey: &Survey) -> BTreeMap<String, u64> {
    let mut counts: BTreeMap<String, u64> = survey
        .geometry_counts()
        .map(|(name, count)| (name.into(), count))
        .collect();
    let without = survey.features - counts.values().sum::<u64>();
    if without > 0 {
        counts.insert("None".into(), without);
    }
    counts
}

fn example(value: &Value) -> String {
    value.to_text().chars().take(60).collect()
}

impl LayerInfo {
    fn summary_lines(&self) -> Vec<String> {
        let counts: Vec<_> = self
            .geometry
            .iter()
            .map(|(name, count)| format!("{count} {name}"))
            .collect();
        let geometry = if counts.is_empty() {
            "none".into()
        } else {
            counts.join(", ")
        };
        let extent = match self.extent {
            Some(edges) => edges.map(|edge| edge.to_string()).join(","),
            None => "none".into(),
        };
        let heights = if self.has_z { ", with heights" } else { "" };
        let crs = match (&self.crs, &self.crs_name) {
            (Some(crs), Some(name)) => format!("{crs} ({name})"),
            (crs, _) => crs
                .clone()
                .unwrap_or("not known; name it with --input-crs".into()),
        };

        vec![
            format!("layer:       {}", self.name),
            format!("format:      {}", self.format),
            format!("features:    {}", self.features),
            format!("geometry:    {geometry}{heights}"),
            format!("extent:      {extent}"),
            format!("CRS:         {crs}"),
            format!("encoding:    {}", self.encoding),
            format!(
                "label field: {}",
                self.label_field.as_deref().unwrap_or("none")
            ),
            format!("fields:      {}", self.fields.len()),
        ]
    }

    /// A line for each field, in columns.
    fn field_lines(&self) -> Vec<String> {
        let width = self
            .fields
            .iter()
            .map(|field| field.name.chars().count().min(40))
            .max()
            .unwrap_or(0);

        let mut lines = Vec::new();
        for FieldInfo {
            name,
            kind,
            nulls,
            example,
        } in &self.fields
        {
            let nulls = if *nulls > 0 {
                format!("  ({nulls} null)")
            } else {
                String::new()
            };
            lines.push(format!(
                "  {name:width$}  {kind:8}  {}{nulls}",
                example.as_deref().unwrap_or_default()
            ));
        }
        lines
    }
}

impl fmt::Display for LayerInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = self.summary_lines();
        lines.extend(self.field_lines());

        // The data's control characters must not drive the terminal.
        let lines: Vec<_> = lines
            .iter()
            .map(|line| line.replace(char::is_control, " ").trim_end().to_owned())
            .collect();
        formatter.write_str(&lines.join("\n"))
    }
}
