//! Guesses which field holds the features' names.

use foldhash::HashSet;

use super::{Feature, FieldType, Schema, Value};

/// How many features, from the first, the guess looks at.
pub(crate) const LABEL_SAMPLE: usize = 1000;

/// Words for a name or a label, best first.
#[rustfmt::skip]
const NAME_WORDS: &[&str] = &[
    "name", "label", "title", "nom", "nombre", "nome", "naam", "namn", "navn", "nimi", "nazwa", "nazev",
    "název", "név", "nama", "название", "имя", "назва", "名称", "名前", "이름", "toponym", "bezeichnung", "gen",
    "text", "city", "town", "place", "ort", "station", "site",
];

pub(super) fn guess(schema: &Schema, features: &[Feature]) -> Option<usize> {
    let sample = &features[..features.len().min(LABEL_SAMPLE)];
    let scores = schema.fields.iter().enumerate().map(|(index, field)| {
        let (filled, wordy) = content_scores(sample.iter().map(|feature| feature.value(index)));
        let by_name = if filled > 0.0 || sample.is_empty() { name_score(&field.name) } else { 0.0 };
        // Numbers make labels only under a heading that says so outright.
        let usable = field.kind == FieldType::Text || (by_name >= 3.0 && field.kind != FieldType::Blob);
        (index, if usable { by_name + wordy } else { 0.0 })
    });
    // Reversed, so that the first of equals wins.
    scores.filter(|(_, score)| *score > 0.0).rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

fn name_score(name: &str) -> f64 {
    let name = name.trim().to_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let rank = |word: &str| NAME_WORDS.iter().position(|known| *known == word);
    match rank(&name) {
        Some(0) => 5.0,
        Some(1..=2) => 3.5,
        Some(_) => 2.5,
        None if ["name_en", "name:en"].contains(&name.as_str()) => 2.4,
        None if words.iter().any(|word| ["id", "code", "url", "file", "user"].contains(word)) => 0.0,
        None if words.iter().any(|word| rank(word).is_some()) || name.contains("name") => 1.0,
        None => 0.0,
    }
}

/// The share of values that are filled, and the share that are distinct pieces of short text with letters in them.
fn content_scores<'a>(values: impl ExactSizeIterator<Item = &'a Value>) -> (f64, f64) {
    let count = values.len().max(1) as f64;
    let mut filled = 0.0;
    let mut names = HashSet::default();
    for value in values {
        match value {
            Value::Text(text) if text.trim().is_empty() => continue,
            Value::Text(text) if looks_like_a_name(text) => drop(names.insert(text.as_str())),
            _ if value.is_null() => continue,
            _ => {}
        }
        filled += 1.0;
    }
    (filled / count, names.len() as f64 / count)
}

fn looks_like_a_name(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let digits = text.chars().filter(char::is_ascii_digit).count();
    letters > digits && letters <= 80 && !text.contains("://")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::Field;

    fn guess_among(columns: &[(&'static str, [&str; 2])]) -> Option<&'static str> {
        let schema = Schema { fields: columns.iter().map(|(name, _)| Field::new(*name, FieldType::Text)).collect() };
        let row = |row: usize| columns.iter().map(|(_, cells)| Value::Text(cells[row].into())).collect();
        let features = [0, 1].map(|index| Feature { values: row(index), ..Feature::default() });
        guess(&schema, &features).map(|index| columns[index].0)
    }

    #[test]
    fn the_heading_decides_first_and_the_content_next() {
        let (towns, country) = (["Bern", "Thun"], ["Schweiz"; 2]);
        assert_eq!(guess_among(&[("SOV0NAME", country), ("NAMEASCII", towns), ("NAME", towns)]), Some("NAME"));
        assert_eq!(guess_among(&[("land_name", country), ("ort_name", towns)]), Some("ort_name"));
        assert_eq!(guess_among(&[("name", ["", " "]), ("kind", country), ("gemeinde", towns)]), Some("gemeinde"));
        assert_eq!(guess_among(&[("key", ["0017", "0018"])]), None);
    }
}
