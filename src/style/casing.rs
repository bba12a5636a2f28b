//! Capitals and small letters, by the rules of the text's language.
//!
//! The mappings are Unicode's full ones, from ICU4X, so a text may change its length: ß becomes SS.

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

fn identify(tag: Option<&str>) -> LanguageIdentifier {
    tag.and_then(parse).unwrap_or(LanguageIdentifier::UNKNOWN)
}

fn is_greek(c: char) -> bool {
    !c.is_ascii() && c.script() == Script::Greek
}

/// `language` is a tag such as `tr` or `az-Latn`.
pub(super) fn recase(text: CompactString, case: Case, language: Option<&str>) -> CompactString {
    match case {
        Case::AsGiven => text,
        Case::Lower => CaseMapper::new()
            .lowercase_to_string(&text, &identify(language))
            .into(),
        Case::Upper => {
            // Greek drops its accents in capitals, whatever the language of the other names on the
            // map.
            let language = if text.contains(is_greek) {
                langid!("el")
            } else {
                identify(language)
            };
            CaseMapper::new()
                .uppercase_to_string(&text, &language)
                .into()
        }
    }
}
