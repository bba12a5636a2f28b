//! Finds fonts for the characters that a typeface lacks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fontdb::FaceInfo;
use skrifa::{FontRef, MetadataProvider};
use unicode_script::{Script, UnicodeScript};

use super::face::Face;
use super::library::{FontLibrary, mismatch};
use crate::error::Result;
use crate::style::Typeface;

/// For each script that no font covers, one of its characters.
pub(super) type Missing = BTreeMap<&'static str, char>;

/// Characters that shape text or steer its direction, and need no glyph.
pub(super) fn is_invisible(character: char) -> bool {
    matches!(character, '\n' | '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{e0000}'..='\u{e0fff}')
}

/// The faces to try in order: those named, then bundled and installed ones as far as `characters`
/// need them.
pub(super) fn chain(
    library: &FontLibrary,
    typeface: &Typeface,
    mut characters: BTreeSet<char>,
    missing: &mut Missing,
) -> Result<Vec<Arc<Face>>> {
    let mut chain = typeface
        .fonts
        .iter()
        .map(|name| library.named(name, typeface))
        .collect::<Result<Vec<_>>>()?;
    chain.push(library.bundled(0, typeface)?);
    characters.retain(|&character| {
        !is_invisible(character) && !chain.iter().any(|face| face.covers(character))
    });
    let mut offer = |face: Arc<Face>, characters: &mut BTreeSet<char>| {
        let before = characters.len();
        characters.retain(|&character| !face.covers(character));
        chain.extend((characters.len() < before).then_some(face));
    };
    for family in 1..FontLibrary::BUNDLED_FAMILIES {
        if !characters.is_empty() {
            offer(library.bundled(family, typeface)?, &mut characters);
        }
    }
    let scripts: BTreeMap<_, _> = characters
        .iter()
        .map(|c| (c.script().full_name(), c.script()))
        .collect();
    let mut scripts: Vec<_> = scripts.into_values().collect();
    // Han first, since its font sets the forms for the language; punctuation last, since those
    // fonts have it.
    scripts.sort_by_key(|script| {
        (
            matches!(script, Script::Common | Script::Inherited),
            *script != Script::Han,
        )
    });
    for script in scripts {
        let mut wanted: Vec<_> = characters
            .iter()
            .copied()
            .filter(|c| c.script() == script)
            .collect();
        for info in if wanted.is_empty() {
            Vec::new()
        } else {
            by_preference(library, script, typeface)
        } {
            let covers_any = |bytes: &[u8], index| {
                let Ok(map) = FontRef::from_index(bytes, index).map(|font| font.charmap()) else {
                    return false;
                };
                wanted.iter().any(|&character| map.map(character).is_some())
            };
            // An installed font that cannot be loaded is just one more font without the glyph.
            if library.system().with_face_data(info.id, covers_any) == Some(true)
                && let Ok(face) = library.installed(info, typeface)
            {
                offer(face, &mut characters);
                wanted.retain(|character| characters.contains(character));
                if wanted.is_empty() {
                    break;
                }
            }
        }
        if let Some(&character) = wanted.first() {
            missing.entry(script.full_name()).or_insert(character);
        }
    }
    Ok(chain)
}

fn by_preference<'a>(
    library: &'a FontLibrary,
    script: Script,
    typeface: &Typeface,
) -> Vec<&'a FaceInfo> {
    let favourites = favourite_families(script, typeface.language.as_deref().unwrap_or_default());
    let mut faces: Vec<_> = library.system().faces().collect();
    faces.sort_by_cached_key(|info| {
        let family = info.families.first().map_or("", |(name, _)| name);
        let favour = favourites
            .iter()
            .position(|favourite| favourite == family)
            .unwrap_or(usize::MAX);
        // macOS has a font that "covers" everything with placeholder boxes.
        (
            family.contains("LastResort"),
            favour,
            !family.contains("Sans"),
            info.monospaced,
            mismatch(info, typeface),
        )
    });
    faces
}

/// The usual sans-serif families on Linux, macOS and Windows.
fn favourite_families(script: Script, language: &str) -> Vec<String> {
    let language = language.to_ascii_lowercase();
    let has = |subtags: &[&str]| language.split('-').any(|subtag| subtags.contains(&subtag));
    let (region, mac, windows) = match script {
        Script::Han if has(&["ja"]) => ("JP", "Hiragino Sans", "Yu Gothic"),
        Script::Hiragana | Script::Katakana => ("JP", "Hiragino Sans", "Yu Gothic"),
        Script::Han if has(&["ko"]) => ("KR", "Apple SD Gothic Neo", "Malgun Gothic"),
        Script::Hangul => ("KR", "Apple SD Gothic Neo", "Malgun Gothic"),
        Script::Han if has(&["hk", "mo"]) => ("HK", "PingFang HK", "Microsoft JhengHei"),
        Script::Han if has(&["tw", "hant"]) => ("TC", "PingFang TC", "Microsoft JhengHei"),
        Script::Han | Script::Bopomofo => ("SC", "PingFang SC", "Microsoft YaHei"),
        _ => {
            return vec![format!(
                "Noto Sans {}",
                script.full_name().replace('_', " ")
            )];
        }
    };
    let free = ["Noto Sans CJK", "Noto Sans", "Source Han Sans"]
        .map(|family| format!("{family} {region}"));
    free.into_iter()
        .chain([mac.into(), windows.into()])
        .collect()
}
