//! The cells of an OpenDocument spreadsheet, a row at a time.
//!
//! A few bytes can repeat a cell a billion times, and `calamine` would hold them all, so the XML is
//! read here.

use super::MOST_ROWS;
use super::rows::{Cell, Rows};
use crate::format::codec::archive::Archive;
use crate::format::codec::text::Text;
use crate::format::codec::xml::{Element, Token, Xml};
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::limits::{MOST_FIELDS, too_many_fields};

/// All the text of one row.
const MOST_ROW_BYTES: usize = 64 << 20;

pub(super) struct Ods {
    content: Text,
    names: Vec<String>,
}

/// A run of equal cells.
struct Run {
    columns: std::ops::Range<u32>,
    element: Element,
}

impl Ods {
    pub fn open(mut archive: Archive) -> Outcome<Self> {
        let index = archive
            .find("content.xml")
            .ok_or_else(|| format!("it has no content.xml; {DAMAGED}"))?;
        let mut content = Text {
            stream: archive.unpack(index)?,
            start: 0,
        };

        let mut names = Vec::new();
        Xml::read(&mut content, |xml, _| {
            for_each_table(xml, &mut |xml, table| {
                names.push(table.attribute("name").unwrap_or("sheet").into());
                xml.skip()
            })
        })?;
        Ok(Self { content, names })
    }

    pub fn sheet_names(&self) -> Vec<String> {
        self.names.clone()
    }

    pub fn copy_sheet(&mut self, sheet: usize, rows: &mut Rows) -> Outcome {
        let mut numbers = 0..;
        Xml::read(&mut self.content, |xml, _| {
            for_each_table(xml, &mut |xml, _| match numbers.next() {
                Some(number) if number == sheet => copy_rows(xml, &mut 0, rows),
                _ => xml.skip(),
            })
        })
    }
}

fn for_each_table(xml: &mut Xml, visit: &mut dyn FnMut(&mut Xml, Element) -> Outcome) -> Outcome {
    while let Some(child) = xml.child()? {
        if child.is("table") {
            visit(xml, child)?;
        } else if child.is_among(&["body", "spreadsheet"]) {
            for_each_table(xml, visit)?;
        } else {
            xml.skip()?;
        }
    }
    Ok(())
}

fn count(element: &Element, attribute: &str) -> u32 {
    element
        .attribute(attribute)
        .map_or(1, |text| text.trim().parse().unwrap_or(u32::MAX))
}

fn copy_rows(xml: &mut Xml, next_row: &mut u32, rows: &mut Rows) -> Outcome {
    while let Some(child) = xml.child()? {
        if child.is_among(&["table-header-rows", "table-row-group", "table-rows"]) {
            copy_rows(xml, next_row, rows)?;
        } else if child.is("table-row") && !rows.is_full() {
            let first = *next_row;
            *next_row = first.saturating_add(count(&child, "number-rows-repeated"));
            copy_row(&filled_runs(xml)?, first..*next_row, rows)?;
        } else {
            xml.skip()?;
        }
    }
    Ok(())
}

fn copy_row(runs: &[Run], repeats: std::ops::Range<u32>, rows: &mut Rows) -> Outcome {
    if runs.is_empty() {
        return Ok(());
    }
    let cells = repeats
        .len()
        .saturating_mul(runs.iter().map(|run| run.columns.len()).sum());
    if repeats.end > MOST_ROWS || cells > MOST_ROWS as usize {
        return refuse(format!(
            "it has more than {MOST_ROWS} rows, or repeats a row over that many cells, which is \
             the limit; save it as CSV"
        ));
    }

    for row in repeats {
        for run in runs {
            let cell = cell(&run.element);
            run.columns
                .clone()
                .try_for_each(|column| rows.put(row, column, &cell))?;
        }
    }
    Ok(())
}

fn filled_runs(xml: &mut Xml) -> Outcome<Vec<Run>> {
    let (mut runs, mut next_column, mut room) = (Vec::new(), 0_u32, MOST_ROW_BYTES);
    while let Some(mut element) = xml.child()? {
        let first = next_column;
        next_column = first.saturating_add(count(&element, "number-columns-repeated").max(1));
        let mut text = String::new();
        push_text(xml, &mut text, false, room)?;
        room -= text.len();
        element.text = text.strip_suffix('\n').unwrap_or(&text).into();

        if !matches!(cell(&element), Cell::Text("")) {
            if next_column as usize > MOST_FIELDS {
                return refuse(too_many_fields());
            }
            runs.push(Run {
                columns: first..next_column,
                element,
            });
        }
    }
    Ok(runs)
}

/// Each paragraph ends in a line break. Comments and drawings are passed over.
fn push_text(xml: &mut Xml, text: &mut String, in_paragraph: bool, room: usize) -> Outcome {
    while text.len() <= room {
        match xml.token()? {
            Token::End => return Ok(()),
            Token::Text(run) | Token::Quoted(run) if in_paragraph => text.push_str(&run),
            Token::Start(paragraph) if paragraph.is("p") => {
                push_text(xml, text, true, room)?;
                text.push('\n');
            }
            Token::Start(inner) if in_paragraph => {
                match inner.local_name() {
                    "s" => text.push_str(&" ".repeat((count(&inner, "c") as usize).min(room + 1))),
                    "tab" => text.push('\t'),
                    "line-break" => text.push('\n'),
                    _ => {}
                }
                push_text(xml, text, true, room)?;
            }
            Token::Start(_) => xml.skip()?,
            Token::Text(_) | Token::Quoted(_) => {}
        }
    }
    refuse(format!(
        "a row is longer than {} MB, which is the limit",
        MOST_ROW_BYTES >> 20
    ))
}

fn cell(element: &Element) -> Cell<'_> {
    let value = |attribute| element.attribute(attribute);
    let typed = match value("value-type").unwrap_or_default() {
        "float" | "percentage" | "currency" => value("value")
            .and_then(|text| text.parse().ok())
            .map(Cell::Number),
        "date" => value("date-value").map(|time| Cell::Typed(time.trim_end_matches("T00:00:00"))),
        "boolean" => value("boolean-value").map(Cell::Typed),
        _ => None,
    };
    typed.unwrap_or(Cell::Text(&element.text))
}
