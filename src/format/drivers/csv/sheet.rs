//! The way in for a spreadsheet, whose cells have been written out as comma-separated text.

use super::csvt::ColumnTypes;
use super::layout::{self, Layout};
use super::read::read_table;
use super::rows::Table;
use crate::format::codec::text::Text;
use crate::format::core::fault::{Fault, Outcome};
use crate::format::core::input::read_up_to;
use crate::format::core::options::ReadOptions;
use crate::format::core::receiver::Receiver;
use crate::words::folded;

pub(crate) struct Sheet {
    pub text: Text,
    /// For each column, whether any of its cells is not text.
    pub any_typed: Vec<bool>,
}

impl Sheet {
    fn layout(&mut self, options: &ReadOptions) -> Outcome<Layout> {
        let sample = read_up_to(self.text.rewind()?, layout::SAMPLE_BYTES)?;
        layout::find_with(b",", &sample, &ColumnTypes::default(), options)
    }

    /// Whether it has a position, or else the column that a join needs.
    pub fn is_layer(&mut self, options: &ReadOptions) -> Outcome<bool> {
        let has = |layout: &Layout, known: &String| {
            layout
                .names
                .iter()
                .any(|name| folded(name) == folded(known))
        };
        match self.layout(options) {
            Ok(layout) => Ok(options
                .known_column
                .as_ref()
                .is_none_or(|known| has(&layout, known))),
            // It has several positions to choose from.
            Err(Fault::Usage(_)) => Ok(true),
            Err(Fault::Data(_)) => Ok(false),
            Err(other) => Err(other),
        }
    }

    pub fn read(mut self, out: &mut Receiver) -> Outcome {
        let mut layout = self.layout(out.options)?;
        layout
            .names
            .resize(layout.names.len().max(self.any_typed.len()), String::new());
        let table = Table {
            text: self.text,
            layout,
            any_typed: Some(self.any_typed),
        };
        read_table(table, ColumnTypes::default(), None, out)
    }
}
