//! The .csvt beside a table: one line that gives each column's type, as GDAL and QGIS write it.

use std::fs::File;

use super::position::Position;
use crate::error::Error;
use crate::format::codec::text::read_note;
use crate::format::core::fault::Outcome;
use crate::format::core::input::Input;
use crate::layer::FieldType;
use crate::sidecars::{has_extension, namesakes};

#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Field(FieldType),
    X,
    Y,
    Geometry,
    /// A type that we do not have, such as a time of day or a list.
    Other,
}

impl Declared {
    fn parse(word: &str) -> Self {
        let word = word
            .trim_matches(|c: char| c == '"' || c.is_whitespace())
            .to_lowercase()
            .replace(' ', "");
        let without_width = word.split('(').next().unwrap_or_default();
        match (word.as_str(), without_width) {
            ("coordx" | "point(x)", _) => Self::X,
            ("coordy" | "point(y)", _) => Self::Y,
            ("integer(boolean)" | "boolean", _) => Self::Field(FieldType::Bool),
            (_, "wkt") => Self::Geometry,
            (_, "integer" | "integer64") => Self::Field(FieldType::Integer),
            (_, "real") => Self::Field(FieldType::Real),
            (_, "date") => Self::Field(FieldType::Date),
            (_, "string") => Self::Field(FieldType::Text),
            _ => Self::Other,
        }
    }
}

#[derive(Default)]
pub(super) struct ColumnTypes(Vec<Declared>);

impl ColumnTypes {
    /// Empty where there is no .csvt.
    pub fn beside(input: &mut Input) -> Outcome<Self> {
        let mut file = input.take_sidecar("csvt");

        // Where there are a.csv and a.tsv, the types are the first one's.
        let table = input
            .file
            .as_ref()
            .filter(|path| has_extension(path, &["csv"]) || namesakes(path, &["csv"]).is_empty());
        if let Some(path) = table.and_then(|path| namesakes(path, &["csvt"]).into_iter().next()) {
            let opened = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
            file = Some(Box::new(opened));
        }

        Ok(read_note(file)?
            .map(|text| Self::parse(&text))
            .unwrap_or_default())
    }

    fn parse(text: &str) -> Self {
        // A width may hold a comma, as in Real(10,2).
        let mut depth = 0;
        let ends_type = move |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0 && matches!(c, ',' | ';' | '\t' | '|')
        };

        let line = text.lines().next().unwrap_or_default();
        Self(line.split(ends_type).map(Declared::parse).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn of(&self, column: usize) -> Option<FieldType> {
        if let Some(Declared::Field(kind)) = self.0.get(column) {
            Some(*kind)
        } else {
            None
        }
    }

    /// The columns that it says hold the geometry, given a header that it fits.
    pub fn position(&self, names: &[String]) -> Option<Position> {
        let column = |wanted| self.0.iter().position(|declared| *declared == wanted);
        if names.len() != self.count() {
            return None;
        }
        let pair = column(Declared::X)
            .zip(column(Declared::Y))
            .map(|(x, y)| Position::pair(names, x, y));
        column(Declared::Geometry).map(Position::Text).or(pair)
    }
}
