//! Guesses which field holds the features' names.
//!
//! Each field scores up to 5 for its heading, and up to 1 for the share of a sample that holds
//! distinct, name-like text. The highest score wins. The numbers are a ranking and no measure: a
//! heading that says "name" must beat any content, and content decides between headings alike.

use foldhash::HashSet;

use super::{Feature, Field, FieldType, Schema, Value};

/// How many features, from the first, the guess looks at.
pub(crate) const LABEL_SAMPLE: usize = 1000;

/// Words for a name or a label, best first.
#[rustfmt::skip]
const NAME_WORDS: &[&str] = &[
    "name", "label", "title", "nom", "nombre", "nome", "naam", "namn", "navn", "nimi", "nazwa",
    "nazev", "název", "név", "nama", "название", "имя", "назва", "名称", "名前", "이름", "toponym",
    "bezeichnung", "gen", "text", "station", "site",
];

/// Things that layers are of. A field headed so holds their names, unless its values repeat.
#[rustfmt::skip]
const KIND_WORDS: &[&str] = &[
    "airport", "school", "university", "hospital", "museum", "library", "stadium", "venue",
    "hotel", "restaurant", "store", "shop", "company", "facility", "plant", "building", "park",
    "peak", "mountain", "volcano", "lake", "island", "beach", "port", "village",
];

/// Places, which may be the features themselves or only where they lie.
const PLACE_WORDS: &[&str] = &["city", "town", "place", "ort"];

/// Headings of text that is distinct for each feature, and yet no name.
#[rustfmt::skip]
const OTHER_WORDS: &[&str] = &[
    "id", "code", "url", "file", "user", "path", "photo", "image", "email", "phone", "address",
    "description", "notes", "comment", "comments", "remarks",
];

/// What a sample of a field's values is like, as shares of the sample.
struct Content {
    filled: f64,
    /// Distinct pieces of short text with letters in them. A code such as "ORD" counts half.
    names: f64,
}

pub(super) fn guess(schema: &Schema, features: &[Feature]) -> Option<usize> {
    let sample = &features[..features.len().min(LABEL_SAMPLE)];
    let content_of = |index: usize| content(sample.iter().map(|feature| feature.value(index)));
    let contents: Vec<_> = (0..schema.fields.len()).map(content_of).collect();
    let rivals = schema
        .fields
        .iter()
        .zip(&contents)
        .filter(|(field, _)| !has_word(&field.name, OTHER_WORDS));
    let most_names = rivals.map(|(_, content)| content.names).fold(0.0, f64::max);

    let scores = schema
        .fields
        .iter()
        .zip(&contents)
        .map(|(field, content)| score(field, content, most_names, sample.is_empty()));
    // Reversed, so that the first of equals wins.
    scores
        .enumerate()
        .filter(|(_, score)| *score > 0.0)
        .rev()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(index, _)| index)
}

/// Zero for a field that makes no label. `most_names` is the best share of names in any field.
fn score(field: &Field, content: &Content, most_names: f64, is_layer_empty: bool) -> f64 {
    // A few namesakes are ordinary. Many mean that this is the city which each airport serves.
    let repeats = content.names < 0.85 * most_names;
    let by_heading = if content.filled > 0.0 || is_layer_empty {
        heading_score(&field.name, repeats)
    } else {
        0.0
    };
    let by_content = if has_word(&field.name, OTHER_WORDS) {
        content.names / 2.0
    } else {
        content.names
    };

    // Numbers make labels only under a heading that says so outright.
    let usable =
        field.kind == FieldType::Text || (by_heading >= 3.0 && field.kind != FieldType::Blob);
    // So do paths, under a heading such as "photo_name".
    if usable && (content.names > 0.0 || by_heading > 1.0 || is_layer_empty) {
        by_heading + by_content
    } else {
        0.0
    }
}

fn has_word(heading: &str, known: &[&str]) -> bool {
    heading
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .any(|word| known.contains(&word))
}

fn heading_score(heading: &str, repeats: bool) -> f64 {
    let heading = heading.trim().to_lowercase();
    let is_among = |words: &[&str]| words.contains(&heading.as_str());
    match NAME_WORDS.iter().position(|known| *known == heading) {
        Some(0) => 5.0,
        Some(1..=2) => 3.5,
        Some(_) => 2.5,
        None if repeats && (is_among(KIND_WORDS) || is_among(PLACE_WORDS)) => 0.0,
        None if is_among(KIND_WORDS) => 2.6,
        None if is_among(PLACE_WORDS) => 2.5,
        None if is_among(&["name_en", "name:en"]) => 2.4,
        None if has_word(&heading, OTHER_WORDS) => 0.0,
        None if heading.contains("name") && has_word(&heading, KIND_WORDS) && !repeats => 2.6,
        None if has_word(&heading, NAME_WORDS)
            || has_word(&heading, PLACE_WORDS)
            || heading.contains("name") =>
        {
            1.0
        }
        None => 0.0,
    }
}

fn content<'a>(values: impl ExactSizeIterator<Item = &'a Value>) -> Content {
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

    let is_code = |text: &str| {
        text.len() <= 4
            && text
                .bytes()
                .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
    };
    let codes = names.iter().filter(|text| is_code(text)).count();
    Content {
        filled: filled / count,
        names: (names.len() as f64 - codes as f64 / 2.0) / count,
    }
}

fn looks_like_a_name(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let digits = text.chars().filter(char::is_ascii_digit).count();
    letters > digits && letters <= 80 && !is_path_or_address(text)
}

/// "Biel/Bienne" and "St.Gallen" are names.
fn is_path_or_address(text: &str) -> bool {
    const EXTENSIONS: [&str; 16] = [
        "jpg", "jpeg", "png", "gif", "tif", "tiff", "heic", "svg", "pdf", "doc", "docx", "txt",
        "htm", "html", "xml", "mp4",
    ];
    let extension = text.rsplit_once('.').map_or("", |(_, extension)| extension);
    text.contains("://")
        || text.contains('\\')
        || ["/", "./", "../", "~/", "www."]
            .iter()
            .any(|start| text.starts_with(start))
        || EXTENSIONS
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
        || !text.contains(' ') && !extension.is_empty() && text.contains(['/', '@'])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::Field;

    fn guess_among(columns: &[(&'static str, [&str; 2])]) -> Option<&'static str> {
        let schema = Schema::new(
            columns
                .iter()
                .map(|(name, _)| Field::new(*name, FieldType::Text))
                .collect(),
        );
        let row = |row: usize| {
            columns
                .iter()
                .map(|(_, cells)| Value::Text(cells[row].into()))
                .collect()
        };
        let features = [0, 1].map(|index| Feature {
            values: row(index),
            ..Feature::default()
        });
        guess(&schema, &features).map(|index| columns[index].0)
    }

    #[test]
    fn the_heading_decides_first_and_the_content_next() {
        let (towns, country) = (["Bern", "Thun"], ["Schweiz"; 2]);
        assert_eq!(
            guess_among(&[("SOV0NAME", country), ("NAMEASCII", towns), ("NAME", towns)]),
            Some("NAME")
        );
        assert_eq!(
            guess_among(&[("land_name", country), ("ort_name", towns)]),
            Some("ort_name")
        );
        assert_eq!(
            guess_among(&[("name", ["", " "]), ("kind", country), ("gemeinde", towns)]),
            Some("gemeinde")
        );
        assert_eq!(
            guess_among(&[
                ("city", ["Basel"; 2]),
                ("key", ["BSL", "ZRH"]),
                ("brewery", towns)
            ]),
            Some("brewery")
        );
        assert_eq!(
            guess_among(&[("address", ["1 High St", "2 Low St"]), ("city", towns)]),
            Some("city")
        );
        assert_eq!(
            guess_among(&[
                ("a", [r"C:\one", "two.JPG"]),
                ("b", ["Biel/Bienne", "St.Gallen"])
            ]),
            Some("b")
        );
        assert_eq!(guess_among(&[("key", ["0017", "0018"])]), None);
    }
}
