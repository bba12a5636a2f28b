//! The columns of a table-like output: one type each, names that the format allows, and a place for
//! the ids.

use foldhash::HashSet;

use super::survey::ColumnSurvey;
use super::target::{Layer, Target};
use crate::layer::{Feature, FieldType, Value};

/// The title by which GeoPackage and FlatGeobuf files mark the column that holds the ids.
pub(crate) const ID_TITLE: &str = "feature id";

/// The warning of the formats that cannot tell blanks from padding.
pub(crate) const BLANK_EDGES: &str =
    "empty text will be read back as null, and text without the spaces at its ends, in";

pub(crate) const NESTED_AS_TEXT: &str = "arrays, objects and binary values are written as text in";

pub(crate) struct Column {
    pub name: String,
    pub kind: FieldType,
    pub survey: ColumnSurvey,
    /// The field in the schema, or none for the ids.
    pub field: Option<usize>,
}

impl Column {
    fn new(name: &str, survey: ColumnSurvey, field: Option<usize>) -> Self {
        Self {
            name: name.into(),
            kind: survey.kind.unwrap_or(FieldType::Text),
            survey,
            field,
        }
    }

    /// Whether it is of reals, and has an integer that a real would round.
    fn is_inexact(&self) -> bool {
        self.kind == FieldType::Real && self.survey.any_huge_integer
    }

    /// Whether it holds arrays, objects or bytes, which the formats of plain values write as text.
    pub fn is_nested(&self) -> bool {
        matches!(self.kind, FieldType::Json | FieldType::Blob)
    }

    pub fn value<'a>(&self, feature: &'a Feature) -> &'a Value {
        self.field.map_or(&feature.id, |field| feature.value(field))
    }
}

/// What becomes of feature ids.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ids {
    /// The format has its own place for them.
    Elsewhere,
    /// A column that is marked, and read back as ids.
    Marked,
    /// An ordinary column, unless a field repeats them.
    AsField,
}

/// The layer's fields, then perhaps its ids. Warns of values that change their type.
pub(crate) fn of_layer(layer: &Layer, ids: Ids, target: &mut Target) -> Vec<Column> {
    let mut columns = Vec::new();
    for (index, field) in layer.schema.fields.iter().enumerate() {
        let survey = layer.survey.column(index, field);
        columns.push(Column::new(&field.name, survey, Some(index)));
    }
    settle_mixed_types(&mut columns, target);

    let is_repeated = ids == Ids::AsField && !layer.survey.fields_equal_to_id.is_empty();
    if ids != Ids::Elsewhere && layer.survey.ids.filled > 0 && !is_repeated {
        columns.push(id_column(layer, ids, &columns, target));
    }
    columns
}

/// A column whose values fit no other type is written as text, with a warning.
fn settle_mixed_types(columns: &mut [Column], target: &mut Target) {
    let is_mixed =
        |index: usize| columns[index].kind == FieldType::Text && columns[index].survey.any_typed;
    warn_of(
        columns,
        is_mixed,
        target,
        "values of mixed type are written as text in",
    );

    warn_of(
        columns,
        |index| columns[index].is_inexact(),
        target,
        "integers too large for a real stand among reals, so text is written in",
    );
    for column in columns.iter_mut().filter(|column| column.is_inexact()) {
        column.kind = FieldType::Text;
    }
}

fn id_column(layer: &Layer, ids: Ids, others: &[Column], target: &mut Target) -> Column {
    let is_free = |name: &&str| {
        others
            .iter()
            .all(|column| !column.name.eq_ignore_ascii_case(name))
    };
    let name = ["id", "feature_id"]
        .into_iter()
        .find(is_free)
        .unwrap_or("id");

    let mut column = Column::new(name, layer.survey.ids.clone(), None);
    if ids == Ids::AsField {
        target.warn(format!(
            "{} has no feature ids, so they are written to the field \"{name}\"",
            target.format.title
        ));
    } else if column.kind != FieldType::Integer && column.survey.any_typed {
        // JSON keeps 7 and "7" apart.
        column.kind = FieldType::Json;
    }
    column
}

/// One warning that ends in the names of the columns whose indices meet a condition.
pub(crate) fn warn_of(
    columns: &[Column],
    condition: impl Fn(usize) -> bool,
    target: &mut Target,
    message: &str,
) {
    let concerned = columns
        .iter()
        .enumerate()
        .filter(|(index, _)| condition(*index));
    let names: Vec<_> = concerned
        .map(|(_, column)| format!("\"{}\"", column.name))
        .collect();
    if !names.is_empty() {
        target.warn(format!("{message} {}", names.join(", ")));
    }
}

pub(crate) fn warn_of_nested(columns: &[Column], target: &mut Target) {
    warn_of(
        columns,
        |index| columns[index].is_nested(),
        target,
        NESTED_AS_TEXT,
    );
}

/// The stem, with as many underscores as set it apart from every column.
pub(crate) fn free_name(stem: &str, columns: &[Column]) -> String {
    let mut name = stem.to_string();
    while columns
        .iter()
        .any(|column| column.name.eq_ignore_ascii_case(&name))
    {
        name.push('_');
    }
    name
}

/// Makes the names unique in any letter case and no longer than `most_bytes`, and prints the
/// changes.
pub(crate) fn fit_names(columns: &mut [Column], most_bytes: usize, target: &mut Target) {
    let mut taken = HashSet::default();
    // Names that fit as they are come first, so that a shortened one never displaces them.
    let mut misfits = Vec::new();
    for column in columns {
        let name = &column.name;
        let is_allowed = (1..=most_bytes).contains(&name.len()) && !name.contains('\0');
        if !(is_allowed && taken.insert(name.to_lowercase())) {
            misfits.push(column);
        }
    }

    let mut changes = Vec::new();
    for column in misfits {
        let stem = if column.name.is_empty() {
            "field".into()
        } else {
            column.name.replace('\0', "_")
        };
        let name = (1..)
            .map(|number| numbered(&stem, number, most_bytes))
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default();
        changes.push(format!("{} -> {name}", column.name));
        column.name = name;
    }

    if !changes.is_empty() {
        target.warn(format!(
            "field names are changed to suit {}: {}",
            target.format.title,
            changes.join(", ")
        ));
    }
}

/// For the formats that need a height at every position or at none.
pub(crate) fn warn_of_missing_heights(layer: &Layer, target: &mut Target) {
    if layer.survey.any_z && layer.survey.any_without_z {
        target.warn("some positions have a height and others have none; those get the height 0");
    }
}

/// The stem, cut to leave room for a number from 2 on.
fn numbered(stem: &str, number: usize, most_bytes: usize) -> String {
    let suffix = if number == 1 {
        String::new()
    } else {
        format!("_{number}")
    };
    let kept = &stem[..stem.floor_char_boundary(most_bytes - suffix.len())];
    format!("{}{suffix}", kept.trim_end())
}
