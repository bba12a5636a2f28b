//! Capitals and small letters, by the rules of the text's language.

use compact_str::CompactString;
use icu_casemap::CaseMapper;
use icu_locale_core::{LanguageIdentifier, langid};
use unicode_script::{Script, UnicodeScript};

use super::model::Case;

/// The languages with rules of their own are also known by their three letters and their English
/// name.
fn parse(tag: &str) -> Option<LanguageIdentifier> {
    match tag.split('-').next()?.to_ascii_lowercase().as_str() {
        "tur" | "turkish" => Some(langid!("tr")),
        "aze" | "azerbaijani" => Some(langid!("az")),
        "lit" | "lithuanian" => Some(langid!("lt")),
        other => other.parse().ok(),
    }
}

/// `language` is a tag such as `tr` or `az-Latn`.
pub(super) fn recase(text: CompactString, case: Case, language: Option<&str>) -> CompactString {
    let language = || {
        language
            .and_then(parse)
            .unwrap_or(LanguageIdentifier::UNKNOWN)
    };
    let is_greek = |c: char| !c.is_ascii() && c.script() == Script::Greek;
    match case {
        Case::AsGiven => text,
        Case::Lower => CaseMapper::new()
            .lowercase_to_string(&text, &language())
            .into(),
        Case::Upper => {
            // Greek drops its accents in capitals, whatever the language of the other names on the
            // map.
            let language = if text.contains(is_greek) {
                langid!("el")
            } else {
                language()
            };
            CaseMapper::new()
                .uppercase_to_string(&text, &language)
                .into()
        }
    }
}
