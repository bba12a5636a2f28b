//! The table of a join, and which of its rows each feature gets.

use std::path::PathBuf;

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};

use super::keys::match_keys;
use crate::error::{Error, Result, Warnings};
use crate::format::{ReadOptions, read_table};
use crate::layer::{Feature, Field, FieldType, Schema, Table, Value};
use crate::text_file::shown_input;
use crate::words::{counted, first_few, folded};

/// What `--join` and its flags ask for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Join {
    pub path: PathBuf,
    /// `FIELD` or `FIELD=COLUMN`. Without it, the key is the one name that both sides have.
    pub on: Option<String>,
    /// In a file that holds several.
    pub layer: Option<String>,
    pub field_types: Vec<(String, FieldType)>,
}

impl Join {
    /// The layer's field, and the table's column.
    fn names(&self) -> Option<(&str, &str)> {
        let on = self.on.as_deref()?;
        let (field, column) = on.split_once('=').unwrap_or((on, on));
        Some((field.trim(), column.trim()))
    }
}

/// The distinct keys of one side, in the order met.
#[derive(Default)]
pub(crate) struct KeyList {
    keys: Vec<CompactString>,
    places: HashMap<CompactString, usize>,
    /// How many features or rows have no key.
    blanks: usize,
}

impl KeyList {
    /// Tells whether the key is a new one.
    pub fn add(&mut self, value: &Value) -> bool {
        let key = value.to_text();
        if key.trim().is_empty() {
            self.blanks += 1;
            return false;
        }
        if self.places.contains_key(&key) {
            return false;
        }

        self.places.insert(key.clone(), self.keys.len());
        self.keys.push(key);
        true
    }
}

pub(crate) struct JoinTable<'a> {
    join: &'a Join,
    table: Table,
}

/// How one layer's features are completed.
pub(crate) struct Joined<'a> {
    table: &'a Table,
    /// The layer's key, and how many fields it has of its own.
    field: usize,
    width: usize,
    /// The row of each key that has one.
    rows: HashMap<CompactString, usize>,
    /// Those of the table that are added.
    columns: Vec<usize>,
    /// The layer's, with the new fields.
    pub schema: Schema,
}

impl<'a> JoinTable<'a> {
    pub fn read(join: &'a Join, warnings: &mut Warnings) -> Result<Self> {
        let options = ReadOptions {
            as_table: true,
            no_crs: true,
            known_column: join.names().map(|(_, column)| column.into()),
            layer: join.layer.clone(),
            field_types: join.field_types.clone(),
            ..ReadOptions::default()
        };
        let table = read_table(&join.path, &options, warnings)
            .map_err(|error| error.renaming_flag("--layer", "--join-layer"))?;
        Ok(Self { join, table })
    }

    /// The key's field in a layer of this `schema`, and its column in the table. `layer` is the
    /// layer's name in messages.
    pub fn key_fields(&self, schema: &Schema, layer: &str) -> Result<[usize; 2]> {
        let own = &self.table.schema;
        if let Some((field, column)) = self.join.names() {
            let in_table = |error: Error| {
                let hint = format!("{error}; give the table's as --join-on {field}=COLUMN");
                Error::data(hint).at(self.name())
            };
            let in_layer = |error: Error| error.at("--join-on").at(layer);
            let field = schema.find(field).map_err(in_layer)?;
            return Ok([field, own.find(column).map_err(in_table)?]);
        }

        let columns = own.names().enumerate();
        let shared: Vec<_> = columns
            .filter_map(|(column, name)| Some([schema.find(name).ok()?, column]))
            .collect();
        match shared[..] {
            [only] => Ok(only),
            _ => Err(Error::usage(format!(
                "{}: it shares {} with {layer}, so give the key as --join-on FIELD=COLUMN. The \
                 layer's fields are {}, and the table's columns {}",
                self.name(),
                counted(shared.len(), "name"),
                schema.listing(),
                own.listing()
            ))),
        }
    }

    /// Matches the rows to a layer's `keys`, and warns of what is left over on either side.
    pub fn join(
        &self,
        (layer, schema): (&str, &Schema),
        [field, column]: [usize; 2],
        keys: &KeyList,
        warnings: &mut Warnings,
    ) -> Joined<'_> {
        let (own, first_rows) = self.keys_in(column, warnings);
        let matches = match_keys(&keys.keys, &own.keys);

        let pairs = || keys.keys.iter().zip(&matches);
        let lonely = pairs().filter(|(_, found)| found.is_none());
        let lonely = lonely.map(|(key, _)| key).collect();
        let by = format!("{:?} of {layer}", schema.field(field).name);
        let used: HashSet<_> = matches.iter().flatten().collect();
        let unused = (0..own.keys.len()).filter(|place| !used.contains(place));
        let unused = unused.map(|place| &own.keys[place]).collect();
        self.warn_of(
            lonely,
            &format!("in {by} with no row in the table"),
            warnings,
        );
        self.warn_of(
            unused,
            &format!("in the table with no match in {by}"),
            warnings,
        );
        for (blanks, noun) in [(keys.blanks, "feature"), (own.blanks, "row")] {
            if blanks > 0 {
                let blanks = counted(blanks, noun);
                warnings.push(format!("{}: {blanks} with an empty key", self.name()));
            }
        }

        let rows = pairs().filter_map(|(key, found)| Some((key.clone(), first_rows[(*found)?])));
        let (columns, joined_schema) = self.added_to(schema, [field, column], warnings);
        Joined {
            table: &self.table,
            field,
            width: schema.fields.len(),
            rows: rows.collect(),
            columns,
            schema: joined_schema,
        }
    }

    fn name(&self) -> std::path::Display<'_> {
        shown_input(&self.join.path).display()
    }

    /// The table's keys, and the first row of each.
    fn keys_in(&self, column: usize, warnings: &mut Warnings) -> (KeyList, Vec<usize>) {
        let (mut keys, mut repeated) = (KeyList::default(), KeyList::default());
        let mut first_rows = Vec::new();
        for (row, feature) in self.table.features.iter().enumerate() {
            if keys.add(feature.value(column)) {
                first_rows.push(row);
            } else {
                repeated.add(feature.value(column));
            }
        }

        let fault = "repeated in the table, and only the first row of each is joined";
        self.warn_of(repeated.keys.iter().collect(), fault, warnings);
        (keys, first_rows)
    }

    fn warn_of(&self, keys: Vec<&CompactString>, fault: &str, warnings: &mut Warnings) {
        if !keys.is_empty() {
            let count = counted(keys.len(), "key");
            warnings.push(format!(
                "{}: {count} {fault}: {}",
                self.name(),
                first_few(&keys)
            ));
        }
    }

    /// The columns that a layer gains, and its schema with them. None hides a field of its own.
    fn added_to(
        &self,
        schema: &Schema,
        [field, key_column]: [usize; 2],
        warnings: &mut Warnings,
    ) -> (Vec<usize>, Schema) {
        let mut joined = schema.clone();
        let mut taken: HashSet<_> = schema.names().map(folded).collect();
        let (mut columns, mut renamed) = (Vec::new(), Vec::new());

        for (column, own) in self.table.schema.fields.iter().enumerate() {
            if column == key_column && folded(&own.name) == folded(&schema.field(field).name) {
                continue;
            }
            let mut name = own.name.clone();
            let mut count = 1;
            while !taken.insert(folded(&name)) {
                count += 1;
                name = format!("{}_{count}", own.name);
            }

            renamed.extend((count > 1).then(|| name.clone()));
            joined.fields.push(Field::new(name, own.kind));
            columns.push(column);
        }

        if !renamed.is_empty() {
            warnings.push(format!(
                "{}: columns whose names the layer has already are added as {}",
                self.name(),
                first_few(&renamed)
            ));
        }
        (columns, joined)
    }
}

impl Joined<'_> {
    /// How many of the layer's keys have a row.
    pub fn matches(&self) -> usize {
        self.rows.len()
    }

    /// A feature with no row gets nulls.
    pub fn complete(&self, feature: &mut Feature) {
        let row = self.rows.get(&feature.value(self.field).to_text());
        let row = row.map(|&row| &self.table.features[row]);
        let value = |&column: &usize| row.map_or(Value::Null, |row| row.value(column).clone());

        feature.values.resize(self.width, Value::Absent);
        feature.values.extend(self.columns.iter().map(value));
    }
}
