//! Ink boxes of glyphs, from fontdue.
//!
//! fontdue outlines every glyph that a font's character map names as soon as it loads the font:
//! tens of milliseconds for Noto Sans, seconds for CJK. So it gets a copy whose map names only the
//! glyphs in use.

use fontdue::{Font, FontSettings};

/// Left, top, right and bottom in ems from the glyph's origin, y down. A blank glyph's is
/// [`NO_INK`].
pub(crate) type Ink = [f32; 4];

pub(crate) const NO_INK: Ink = [
    f32::INFINITY,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::NEG_INFINITY,
];

/// Curves are flattened for text of this many pixels, which leaves their extremes exact enough.
const FLATTENING_SIZE: f32 = 200.0;

pub(super) fn measure(font: &[u8], index: u32, glyphs: &[u16]) -> Option<Vec<Ink>> {
    let settings = FontSettings {
        collection_index: index,
        scale: FLATTENING_SIZE,
        load_substitutions: false,
    };

    // fontdue indexes its glyph list unchecked, even for glyph 0.
    let count = read_u16(
        font,
        read_u32(font, table_records(font, index, b"maxp").last()? + 8)? + 4,
    )?;
    let present: Vec<_> = glyphs
        .iter()
        .copied()
        .filter(|&glyph| usize::from(glyph) < count)
        .collect();
    let font = Font::from_bytes(with_character_map(font, index, &present)?, settings).ok()?;

    let ink_of = |&glyph: &u16| {
        let bounds = (usize::from(glyph) < count).then(|| font.metrics_indexed(glyph, 1.0).bounds);
        bounds
            .filter(|bounds| bounds.width > 0.0 && bounds.height > 0.0)
            .map_or(NO_INK, |bounds| {
                [
                    bounds.xmin,
                    -bounds.ymin - bounds.height,
                    bounds.xmin + bounds.width,
                    -bounds.ymin,
                ]
            })
    };
    Some(glyphs.iter().map(ink_of).collect())
}

/// Appends a `cmap` table of format 12 that maps private-use characters to `glyphs`, and points the
/// face at it.
fn with_character_map(font: &[u8], index: u32, glyphs: &[u16]) -> Option<Vec<u8>> {
    const FIRST_CHARACTER: u32 = 0xF_0000;
    const ONE_SUBTABLE: u32 = 1;
    const WINDOWS_FULL_UNICODE: u32 = 3 << 16 | 10;
    let groups = glyphs.len() as u32;
    let mut table = vec![
        ONE_SUBTABLE,
        WINDOWS_FULL_UNICODE,
        12,
        12 << 16,
        16 + 12 * groups,
        0,
        groups,
    ];
    table.extend(
        (FIRST_CHARACTER..)
            .zip(glyphs)
            .flat_map(|(character, &glyph)| [character, character, glyph.into()]),
    );

    let record = table_records(font, index, b"cmap").last()?;
    let mut copy = Vec::with_capacity(font.len() + 4 * table.len());
    copy.extend_from_slice(font);
    let place = [u32::try_from(font.len()).ok()?, 4 * table.len() as u32].map(u32::to_be_bytes);
    copy.get_mut(record + 8..record + 16)?
        .copy_from_slice(place.as_flattened());
    copy.extend(table.into_iter().flat_map(u32::to_be_bytes));

    // Neither bears on ink, and fontdue panics on a name that is not valid UTF-16.
    for record in [b"name", b"kern"]
        .into_iter()
        .flat_map(|tag| table_records(font, index, tag))
    {
        copy.get_mut(record + 12..record + 16)?.fill(0);
    }
    Some(copy)
}

/// Where a table's entries lie in the face's directory: tag, checksum, offset and length. Of
/// several, fontdue takes the last.
fn table_records(font: &[u8], index: u32, tag: &[u8; 4]) -> impl Iterator<Item = usize> {
    let directory = if font.starts_with(b"ttcf") {
        read_u32(font, 12 + 4 * index as usize)
    } else {
        Some(0)
    };
    let tables = directory
        .and_then(|directory| read_u16(font, directory + 4))
        .unwrap_or(0);
    let records = (0..tables).map(move |table| directory.unwrap_or(0) + 12 + 16 * table);
    records.filter(move |&record| font.get(record..record + 4) == Some(tag))
}

fn read_u16(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn read_u32(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_with_a_lone_surrogate_does_no_harm() {
        let mut bytes = include_bytes!("../../fonts/NotoSans-Regular.ttf").to_vec();
        let whole = measure(&bytes, 0, &[40]).unwrap();
        let record = table_records(&bytes, 0, b"name").last().unwrap();
        let [start, length] = [8, 12].map(|field| read_u32(&bytes, record + field).unwrap());
        let strings = start + read_u16(&bytes, start + 4).unwrap();
        bytes[strings..start + length].fill(0xd8);
        assert_eq!(measure(&bytes, 0, &[40]).unwrap(), whole);
    }

    #[test]
    fn the_narrowed_font_measures_like_the_whole() {
        let bytes = include_bytes!("../../fonts/NotoSans-Regular.ttf");
        let whole = Font::from_bytes(
            &bytes[..],
            FontSettings {
                scale: FLATTENING_SIZE,
                ..Default::default()
            },
        )
        .unwrap();
        let glyphs = ['g', 'É', ' '].map(|character| whole.lookup_glyph_index(character));
        let inks = measure(bytes, 0, &glyphs).unwrap();
        for (ink, glyph) in inks.iter().zip(&glyphs[..2]) {
            let bounds = whole.metrics_indexed(*glyph, 1.0).bounds;
            assert_eq!((ink[0], ink[3]), (bounds.xmin, -bounds.ymin));
        }
        assert!(
            (inks[0][3] - 0.24).abs() < 0.001,
            "the g descends 240 units: {inks:?}"
        );
        assert_eq!(inks[2], NO_INK);
        assert_eq!(measure(bytes, 0, &[u16::MAX]).unwrap(), [NO_INK]);
    }
}
