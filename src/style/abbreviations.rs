//! A table of words and their short forms, such as `Street,St`.

use std::path::Path;

use compact_str::CompactString;
use foldhash::HashMap;

use super::casing::recase;
use super::model::Look;
use super::template::tidy;
use crate::error::{Error, Result};
use crate::text_file::read_text;

pub(crate) struct Abbreviations {
    /// By the word in lower case.
    words: HashMap<String, String>,
    /// From rows such as `-straße,-str.`, the longest first.
    endings: Vec<(String, String)>,
}

impl Abbreviations {
    /// A heading does no harm, so none is looked for.
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        let delimiter = [b'\t', b';']
            .into_iter()
            .find(|mark| text.contains(char::from(*mark)));
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .delimiter(delimiter.unwrap_or(b','))
            .from_reader(text.as_bytes());

        let (mut words, mut endings) = (HashMap::default(), Vec::new());
        for row in reader.records() {
            let row = row.map_err(|error| Error::data(error.to_string()).at(path.display()))?;
            // A spreadsheet pads its rows with empty cells.
            let mut cells: Vec<_> = row.iter().collect();
            while cells.len() > 2 && cells.last() == Some(&"") {
                cells.pop();
            }
            match cells[..] {
                [] | [""] | ["", ""] => {}
                [word, short] if word.len() > 1 && !word.contains(char::is_whitespace) => {
                    match word.to_lowercase().strip_prefix('-') {
                        Some(ending) => endings
                            .push((ending.to_owned(), short.trim_start_matches('-').to_owned())),
                        None => _ = words.insert(word.to_lowercase(), short.to_owned()),
                    }
                }
                _ => {
                    return Err(Error::data(format!(
                        "{}: line {}: this is not one word and its short form; write a line such as \
                         Street,St",
                        path.display(),
                        row.position().map_or(0, csv::Position::line)
                    )));
                }
            }
        }
        endings.sort_by_key(|(ending, _)| std::cmp::Reverse(ending.len()));
        Ok(Self { words, endings })
    }

    pub fn apply(&self, text: &str, look: &Look) -> CompactString {
        let words: Vec<_> = text
            .split_whitespace()
            .map(|word| self.shorten(word))
            .collect();
        let kept: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
        tidy(recase(
            kept.join(" ").into(),
            look.case,
            look.typeface.language.as_deref(),
        ))
    }

    fn shorten(&self, word: &str) -> String {
        let lower = word.to_lowercase();
        if let Some(short) = self.words.get(&lower) {
            return short.clone();
        }

        let mut endings = self.endings.iter();
        match endings.find(|(ending, _)| lower.len() > ending.len() && lower.ends_with(ending)) {
            Some((ending, short)) => {
                let stem = word.chars().count().saturating_sub(ending.chars().count());
                word.chars().take(stem).chain(short.chars()).collect()
            }
            None => word.into(),
        }
    }
}
