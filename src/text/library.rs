//! Finds and keeps font faces: the bundled ones, files, and the system's families.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use fontdb::{Database, FaceInfo, Source, Style};

use super::face::{Bytes, Face};
use crate::error::{Error, Result};
use crate::style::{FontName, Typeface};

const MAX_FONT_BYTES: u64 = 256 << 20;

macro_rules! bundled {
    ($($name:literal),*) => { &[$(include_bytes!(concat!("../../fonts/", $name, ".ttf"))),*] };
}

/// Each family's regular and bold faces, then its italics if it has any.
const BUNDLED: [(&str, &[&[u8]]); 5] = [
    ("Noto Sans", bundled!("NotoSans-Regular", "NotoSans-Bold", "NotoSans-Italic", "NotoSans-BoldItalic")),
    ("Noto Sans Arabic", bundled!("NotoSansArabic-Regular", "NotoSansArabic-Bold")),
    ("Noto Sans Hebrew", bundled!("NotoSansHebrew-Regular", "NotoSansHebrew-Bold")),
    ("Noto Sans Devanagari", bundled!("NotoSansDevanagari-Regular", "NotoSansDevanagari-Bold")),
    ("Noto Sans Thai", bundled!("NotoSansThai-Regular", "NotoSansThai-Bold")),
];

#[derive(PartialEq)]
enum Origin {
    Bundled(usize, usize),
    File(PathBuf, u32),
}

/// Loads each face once, and only when it is asked for.
#[derive(Default)]
pub(crate) struct FontLibrary {
    loaded: Mutex<Vec<(Origin, Arc<Face>)>>,
    system: OnceLock<Database>,
}

impl FontLibrary {
    pub const BUNDLED_FAMILIES: usize = BUNDLED.len();

    pub fn bundled(&self, family: usize, typeface: &Typeface) -> Result<Arc<Face>> {
        let (name, files) = BUNDLED[family];
        let variant = (usize::from(typeface.is_bold()) + 2 * usize::from(typeface.italic)) % files.len();
        self.load(Origin::Bundled(family, variant), || {
            Face::new(Arc::new(files[variant]), 0).ok_or_else(|| Error::data(format!("the bundled {name} is damaged")))
        })
    }

    pub fn named(&self, name: &FontName, typeface: &Typeface) -> Result<Arc<Face>> {
        let family = match name {
            FontName::File(path) => return self.file(path, 0),
            FontName::Family(family) => family,
        };
        if let Some(bundled) = BUNDLED.iter().position(|(known, _)| known.eq_ignore_ascii_case(family)) {
            return self.bundled(bundled, typeface);
        }
        let in_family = |info: &&FaceInfo| info.families.iter().any(|(name, _)| name.eq_ignore_ascii_case(family));
        let best = self.system().faces().filter(in_family).min_by_key(|info| mismatch(info, typeface));
        best.map(|info| self.installed(info)).unwrap_or_else(|| {
            Err(Error::data(format!(
                "no font family {family:?} is installed; give --font a .ttf or .otf file, or leave it out for Noto Sans"
            )))
        })
    }

    pub fn system(&self) -> &Database {
        self.system.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            database
        })
    }

    pub fn installed(&self, info: &FaceInfo) -> Result<Arc<Face>> {
        match &info.source {
            Source::File(path) | Source::SharedFile(path, _) => self.file(path, info.index),
            Source::Binary(_) => Err(Error::data(format!("the font {} has no file", info.post_script_name))),
        }
    }

    fn file(&self, path: &Path, index: u32) -> Result<Arc<Face>> {
        self.load(Origin::File(path.to_path_buf(), index), || {
            let bytes: Bytes = Arc::new(crate::text_file::read_at_most(path, MAX_FONT_BYTES, "a font")?);
            Face::new(bytes, index).ok_or_else(|| {
                let fault = "not a font with outlines, or a damaged one; give --font a whole .ttf, .otf or .ttc file";
                Error::data(fault).at(path.display())
            })
        })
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
    (info.stretch != fontdb::Stretch::Normal, slant, info.weight.0.abs_diff(typeface.weight), &info.post_script_name)
}
