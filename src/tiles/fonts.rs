//! The font files that a style needs, and which characters each of them draws.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use skrifa::FontRef;
use unicode_script::{Script, UnicodeScript};

use crate::style::Typeface;
use crate::text::Face;

/// The square, the triangle and the star, since MapLibre's own marker is only a circle.
pub(super) const MARKER_FONT: &[u8] = include_bytes!("../../fonts/markers.ttf");
pub(super) const FONT_LICENCE: &str = include_str!("../../fonts/OFL.txt");

#[derive(Default)]
pub(super) struct WebFonts {
    pub faces: Vec<Arc<Face>>,
    pub stacks: Vec<Stack>,
    /// For each look, its stack.
    pub of_look: Vec<usize>,
}

/// What MapLibre calls a font: one name for several files.
pub(super) struct Stack {
    typeface: Typeface,
    first: usize,
    /// The other faces, each with the characters that it is needed for.
    fallbacks: Vec<(usize, BTreeSet<char>)>,
}

impl Stack {
    /// Each face with its `unicode-range`, in the order to try. The last takes all that is left.
    pub fn faces(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        let fallbacks = self
            .fallbacks
            .iter()
            .map(|(face, characters)| (*face, ranges(characters)));
        fallbacks.chain([(self.first, Vec::new())])
    }
}

fn ranges(characters: &BTreeSet<char>) -> Vec<String> {
    let codes: Vec<_> = characters
        .iter()
        .map(|character| u32::from(*character))
        .collect();
    let runs = codes.chunk_by(|a, b| a + 1 == *b);
    let mut ranges: Vec<_> = runs
        .map(|run| format!("U+{:X}-{:X}", run[0], run[run.len() - 1]))
        .collect();

    // MapLibre asks for Arabic letters by their presentation forms.
    if characters
        .iter()
        .any(|character| character.script() == Script::Arabic)
    {
        ranges.extend(["U+FB50-FDFF".into(), "U+FE70-FEFF".into()]);
    }
    ranges
}

impl WebFonts {
    /// Looks that differ only in size or spacing share a stack.
    pub fn add_look(&mut self, typeface: &Typeface, first: Arc<Face>) {
        let typeface = Typeface {
            size: 0.0,
            letter_spacing: 0.0,
            ..typeface.clone()
        };
        let known = self
            .stacks
            .iter()
            .position(|stack| stack.typeface == typeface);
        self.of_look.push(known.unwrap_or(self.stacks.len()));
        if known.is_none() {
            let first = self.number_of(&first);
            self.stacks.push(Stack {
                typeface,
                first,
                fallbacks: Vec::new(),
            });
        }
    }

    /// MapLibre chooses a grapheme's file by its first character.
    pub fn add_letter(&mut self, look: usize, grapheme: &str, face: &Arc<Face>) {
        let face = self.number_of(face);
        let stack = &mut self.stacks[self.of_look[look]];
        if face == stack.first {
            return;
        }
        let first = grapheme.chars().next();
        match stack.fallbacks.iter_mut().find(|(known, _)| *known == face) {
            Some((_, characters)) => characters.extend(first),
            None => stack.fallbacks.push((face, first.into_iter().collect())),
        }
    }

    fn number_of(&mut self, face: &Arc<Face>) -> usize {
        let known = self.faces.iter().position(|known| Arc::ptr_eq(known, face));
        known.unwrap_or_else(|| {
            self.faces.push(Arc::clone(face));
            self.faces.len() - 1
        })
    }

    /// Unique within the map, and safe in a path and in a URL.
    pub fn file_name(&self, number: usize) -> String {
        let stem = |face: &Face| {
            let family: String = face
                .family
                .chars()
                .filter(char::is_ascii_alphanumeric)
                .take(60)
                .collect();
            format!(
                "{family}-{}{}",
                face.cut.weight,
                if face.cut.italic { "-italic" } else { "" }
            )
        };
        let own = stem(&self.faces[number]);
        let twins = self.faces[..number]
            .iter()
            .filter(|face| stem(face).eq_ignore_ascii_case(&own));
        match twins.count() {
            0 => format!("{own}.ttf"),
            earlier => format!("{own}-{}.ttf", earlier + 1),
        }
    }
}

/// A face as a file of its own. A browser would take the first of a collection, whichever is meant.
pub(super) fn file_of(face: &Face) -> Cow<'_, [u8]> {
    let bytes = (*face.bytes).as_ref();
    let single = bytes
        .starts_with(b"ttcf")
        .then(|| out_of_collection(bytes, face.index));
    single.flatten().map_or(Cow::Borrowed(bytes), Cow::Owned)
}

fn out_of_collection(bytes: &[u8], index: u32) -> Option<Vec<u8>> {
    // The lengths of the table directory's header, and of each of its records.
    const HEADER: usize = 12;
    const RECORD: usize = 16;
    let font = FontRef::from_index(bytes, index).ok()?;
    let records = font.table_directory().table_records();
    let start = HEADER + 4 * index as usize;
    let directory = u32::from_be_bytes(bytes.get(start..start + 4)?.try_into().ok()?) as usize;

    // The directory is kept as it is, but for where each table lies.
    let mut file = bytes
        .get(directory..directory + HEADER + RECORD * records.len())?
        .to_vec();
    for (number, record) in records.iter().enumerate() {
        let offset = u32::try_from(file.len()).ok()?.to_be_bytes();
        file[HEADER + RECORD * number + 8..][..4].copy_from_slice(&offset);
        file.extend(font.table_data(record.tag())?.as_bytes());
        file.resize(file.len().next_multiple_of(4), 0);
    }
    Some(file)
}
