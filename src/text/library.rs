//! Finds and keeps font faces: the bundled ones, files, and the system's families.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use fontdb::{Database, FaceInfo, Source, Style};
use skrifa::{Font, Tag};

use super::face::{Bytes, Cut, Face, family_of, nearest_cut};
use crate::error::{Error, Result};
use crate::style::{FontName, Typeface};

/// Well above the largest collections of CJK fonts.
const MAX_FONT_BYTES: u64 = 256 << 20;

macro_rules! bundled {
    ($($name:literal),*) => { &[$(include_bytes!(concat!("../../fonts/", $name, ".ttf"))),*] };
}

/// Each family's regular and bold faces, then its italics if it has any.
const BUNDLED: [(&str, &[&[u8]]); 5] = [
    (
        "Noto Sans",
        bundled!(
            "NotoSans-Regular",
            "NotoSans-Bold",
            "NotoSans-Italic",
            "NotoSans-BoldItalic"
        ),
    ),
    (
        "Noto Sans Arabic",
        bundled!("NotoSansArabic-Regular", "NotoSansArabic-Bold"),
    ),
    (
        "Noto Sans Hebrew",
        bundled!("NotoSansHebrew-Regular", "NotoSansHebrew-Bold"),
    ),
    (
        "Noto Sans Devanagari",
        bundled!("NotoSansDevanagari-Regular", "NotoSansDevanagari-Bold"),
    ),
    (
        "Noto Sans Thai",
        bundled!("NotoSansThai-Regular", "NotoSansThai-Bold"),
    ),
];

#[derive(PartialEq)]
enum Origin {
    Bundled(usize, usize),
    /// The face of a file, and the axes that are set in it.
    File(PathBuf, u32, Vec<(Tag, f32)>),
}

/// Loads each face once, and only when it is asked for.
#[derive(Default)]
pub(crate) struct FontLibrary {
    loaded: Mutex<Vec<(Origin, Arc<Face>)>>,
    /// Several faces, or several weights of one, may come from a file.
    files: Mutex<HashMap<PathBuf, Bytes>>,
    system: OnceLock<Database>,
}

impl FontLibrary {
    pub const BUNDLED_FAMILIES: usize = BUNDLED.len();

    pub fn bundled(&self, family: usize, typeface: &Typeface) -> Result<Arc<Face>> {
        let (name, files) = BUNDLED[family];
        let variant =
            (usize::from(typeface.is_bold()) + 2 * usize::from(typeface.italic)) % files.len();
        self.load(Origin::Bundled(family, variant), || {
            Face::new(Arc::new(files[variant]), 0, cut_of(typeface))
                .ok_or_else(|| Error::data(format!("the bundled {name} is damaged")))
        })
    }

    pub fn named(&self, name: &FontName, typeface: &Typeface) -> Result<Arc<Face>> {
        let family = match name {
            FontName::File(path) => return self.file(path, None, typeface),
            FontName::Family(family) => family,
        };

        let is_bundled = |(known, _): &(&str, _)| known.eq_ignore_ascii_case(family);
        if let Some(bundled) = BUNDLED.iter().position(is_bundled) {
            return self.bundled(bundled, typeface);
        }

        match self.best_installed(family, typeface) {
            Some(info) => self.installed(info, typeface),
            None => Err(Error::data(format!(
                "no font family {family:?} is installed; give --font a .ttf or .otf file, or \
                 leave it out for Noto Sans"
            ))),
        }
    }

    fn best_installed(&self, family: &str, typeface: &Typeface) -> Option<&FaceInfo> {
        let listed = || {
            self.system().faces().filter(|info| {
                let mut names = info.families.iter();
                names.any(|(name, _)| name.eq_ignore_ascii_case(family))
            })
        };

        let best = listed().min_by_key(|info| mismatch(info, typeface))?;
        if best.weight.0 == typeface.weight && (best.style != Style::Normal) == typeface.italic {
            return Some(best);
        }

        // The database lists a variable font under its default weight, so its axes must be read.
        listed().min_by_key(|info| {
            let is_stretched = info.stretch != fontdb::Stretch::Normal;
            let by_axes = self.distance_by_axes(info, typeface);
            (is_stretched, by_axes, mismatch(info, typeface))
        })
    }

    fn distance_by_axes(&self, info: &FaceInfo, typeface: &Typeface) -> Option<(bool, u16)> {
        let read = |bytes: &[u8], index| Font::new(bytes.to_vec(), index);
        let font = self.system().with_face_data(info.id, read)??;
        Some(distance(nearest_cut(&font, cut_of(typeface)).0, typeface))
    }

    pub fn system(&self) -> &Database {
        self.system.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        })
    }

    pub fn installed(&self, info: &FaceInfo, typeface: &Typeface) -> Result<Arc<Face>> {
        match &info.source {
            Source::File(path) | Source::SharedFile(path, _) => {
                self.file(path, Some(info.index), typeface)
            }
            Source::Binary(_) => Err(Error::data(format!(
                "the font {} has no file",
                info.post_script_name
            ))),
        }
    }

    /// Without an `index`, the face of a collection that fits best.
    fn file(&self, path: &Path, index: Option<u32>, typeface: &Typeface) -> Result<Arc<Face>> {
        let unusable = || {
            let fault = "not a font with outlines, or a damaged one; give --font a whole .ttf, \
                 .otf or .ttc file";
            Error::data(fault).at(path.display())
        };

        let bytes = self.bytes(path)?;
        let index = index.unwrap_or_else(|| best_in_collection(&bytes, typeface));
        let (_, variations) = nearest_cut(
            &Font::new(bytes.clone(), index).ok_or_else(unusable)?,
            cut_of(typeface),
        );

        self.load(Origin::File(path.into(), index, variations), || {
            Face::new(bytes, index, cut_of(typeface)).ok_or_else(unusable)
        })
    }

    fn bytes(&self, path: &Path) -> Result<Bytes> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bytes) = files.get(path) {
            return Ok(bytes.clone());
        }

        let bytes: Bytes = Arc::new(crate::text_file::read_at_most(
            path,
            MAX_FONT_BYTES,
            "a font",
        )?);
        files.insert(path.into(), bytes.clone());
        Ok(bytes)
    }

    fn load(&self, origin: Origin, read: impl FnOnce() -> Result<Face>) -> Result<Arc<Face>> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, face)) = loaded.iter().find(|(known, _)| *known == origin) {
            return Ok(face.clone());
        }

        let face = Arc::new(read()?);
        loaded.push((origin, face.clone()));
        Ok(face)
    }
}

/// How badly an installed face fits; the name makes the order the same on every run.
pub(super) fn mismatch<'a>(info: &'a FaceInfo, typeface: &Typeface) -> impl Ord + use<'a> {
    let slant = (info.style != Style::Normal) != typeface.italic;
    (
        info.stretch != fontdb::Stretch::Normal,
        slant,
        info.weight.0.abs_diff(typeface.weight),
        &info.post_script_name,
    )
}

pub(super) fn cut_of(typeface: &Typeface) -> Cut {
    Cut {
        weight: typeface.weight,
        italic: typeface.italic,
    }
}

fn distance(cut: Cut, typeface: &Typeface) -> (bool, u16) {
    (
        cut.italic != typeface.italic,
        cut.weight.abs_diff(typeface.weight),
    )
}

/// A collection may hold several families. That of its first face is meant.
fn best_in_collection(bytes: &Bytes, typeface: &Typeface) -> u32 {
    // Far more than any collection holds.
    const MOST_FACES: u32 = 256;
    let count = if (**bytes).as_ref().starts_with(b"ttcf") {
        MOST_FACES
    } else {
        0
    };
    let faces: Vec<_> = (0..count)
        .map_while(|index| Font::new(bytes.clone(), index))
        .collect();

    let relatives = faces
        .iter()
        .zip(0..)
        .filter(|(font, _)| family_of(font) == family_of(&faces[0]));
    relatives
        .min_by_key(|(font, _)| distance(nearest_cut(font, cut_of(typeface)).0, typeface))
        .map_or(0, |(_, index)| index)
}
