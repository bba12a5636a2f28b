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
#[rustfmt::skip]
pub(super) fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\n' | '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}' | '\u{e0000}'..='\u{e0fff}'
    )
}

/// The faces to try in order: those named, then bundled and installed ones as far as `characters`
/// need them.
pub(super) fn chain(
    library: &FontLibrary,
    typeface: &Typeface,
    mut characters: BTreeSet<char>,
    missing: &mut Missing,
) -> Result<Vec<Arc<Face>>> {
    let mut faces = Vec::new();
    for name in &typeface.fonts {
        faces.push(library.named(name, typeface)?);
    }
    faces.push(library.bundled(0, typeface)?);
    characters.retain(|&character| {
        !is_invisible(character) && !faces.iter().any(|face| face.covers(character))
    });

    let mut search = Search {
        faces,
        lacking: characters,
    };
    for family in 1..FontLibrary::BUNDLED_FAMILIES {
        if !search.lacking.is_empty() {
            search.offer(library.bundled(family, typeface)?);
        }
    }

    for script in search.scripts() {
        if let Some(character) = search.try_installed(library, script, typeface) {
            missing.entry(script.full_name()).or_insert(character);
        }
    }
    Ok(search.faces)
}

struct Search {
    faces: Vec<Arc<Face>>,
    /// The characters that none of them has.
    lacking: BTreeSet<char>,
}

impl Search {
    /// Takes the face if it has any character that is lacking.
    fn offer(&mut self, face: Arc<Face>) {
        let before = self.lacking.len();
        self.lacking.retain(|&character| !face.covers(character));
        if self.lacking.len() < before {
            self.faces.push(face);
        }
    }

    /// Han comes first, since its font sets the forms for the language; punctuation last, since
    /// those fonts have it.
    fn scripts(&self) -> Vec<Script> {
        let scripts = self.lacking.iter().map(|character| character.script());
        let by_name: BTreeMap<_, _> = scripts.map(|script| (script.full_name(), script)).collect();

        let mut scripts: Vec<_> = by_name.into_values().collect();
        scripts.sort_by_key(|script| {
            let is_punctuation = matches!(script, Script::Common | Script::Inherited);
            (is_punctuation, *script != Script::Han)
        });
        scripts
    }

    /// Returns one of the script's characters that no installed font has, if any is left.
    fn try_installed(
        &mut self,
        library: &FontLibrary,
        script: Script,
        typeface: &Typeface,
    ) -> Option<char> {
        let mut wanted: Vec<_> = self.lacking.iter().copied().collect();
        wanted.retain(|character| character.script() == script);
        if wanted.is_empty() {
            return None;
        }

        for info in by_preference(library, script, typeface) {
            // An installed font that cannot be loaded is just one more font without the glyph.
            if has_any(library, info, &wanted)
                && let Ok(face) = library.installed(info, typeface)
            {
                self.offer(face);
                wanted.retain(|character| self.lacking.contains(character));
                if wanted.is_empty() {
                    break;
                }
            }
        }
        wanted.first().copied()
    }
}

/// Looks at the character map alone, which is far cheaper than loading the face.
fn has_any(library: &FontLibrary, info: &FaceInfo, characters: &[char]) -> bool {
    let found = library.system().with_face_data(info.id, |bytes, index| {
        let Ok(font) = FontRef::from_index(bytes, index) else {
            return false;
        };
        let map = font.charmap();
        characters
            .iter()
            .any(|&character| map.map(character).is_some())
    });
    found == Some(true)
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
