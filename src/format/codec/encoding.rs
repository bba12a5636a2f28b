//! Text encodings: their many spellings, decoding, and detection.
//!
//! Labels and decoders are those of the WHATWG Encoding Standard, with the DOS code pages added.
//! Detection samples about 64 KB of the words that are not ASCII. It tries UTF-8, then the Western
//! pages of DOS and the Macintosh, and leaves the rest to `chardetng`. On a few words it can be
//! wrong.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::format::core::fault::{Fault, Outcome};

/// More text than this does not improve a guess.
const SAMPLE_BYTES: usize = 1 << 16;

const DOS_PAGES: [(u16, &str); 16] = [
    (437, "CP437"),
    (720, "CP720"),
    (737, "CP737"),
    (775, "CP775"),
    (850, "CP850"),
    (852, "CP852"),
    (855, "CP855"),
    (857, "CP857"),
    (858, "CP858"),
    (860, "CP860"),
    (861, "CP861"),
    (862, "CP862"),
    (863, "CP863"),
    (864, "CP864"),
    (865, "CP865"),
    (869, "CP869"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    Dos(u16, &'static str),
}

impl Encoding {
    pub const UTF_8: Self = Self::Web(&encoding_rs::UTF_8_INIT);
    pub const WESTERN: Self = Self::Web(&encoding_rs::WINDOWS_1252_INIT);

    /// The encoding that `--encoding` names, if it was given.
    pub fn from_flag(flag: Option<&str>) -> Outcome<Option<Self>> {
        let unknown = |label| {
            format!("--encoding {label} is not known; try UTF-8, windows-1252, CP850 or Shift_JIS")
        };
        flag.map(|label| Self::from_label(label).ok_or_else(|| Fault::Usage(unknown(label))))
            .transpose()
    }

    /// Takes the names of the web, of iconv and of .cpg files: "latin1", "CP1251", "ANSI 1250",
    /// "936", "88591".
    pub fn from_label(label: &str) -> Option<Self> {
        let label = label.trim_matches(|c: char| !c.is_ascii_alphanumeric());
        let plain = label
            .to_ascii_lowercase()
            .replace(|c: char| !c.is_ascii_alphanumeric(), "");
        Self::from_web_label(label)
            .or_else(|| Self::from_web_label(&plain))
            .or_else(|| Self::from_other_label(&plain))
    }

    fn from_web_label(label: &str) -> Option<Self> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
    }

    /// Takes a label of lower-case letters and digits alone.
    fn from_other_label(plain: &str) -> Option<Self> {
        match plain {
            "utf8sig" | "utf8bom" => Some(Self::UTF_8),
            "utf16le" => Self::from_code_page(1200),
            "utf16be" => Self::from_code_page(1201),
            "macroman" => Self::from_code_page(10000),
            "ansi" => Some(Self::WESTERN),
            "eucjp" | "ujis" => Self::from_code_page(20932),
            "euckr" | "uhc" => Self::from_code_page(949),
            _ => {
                let number = plain.trim_start_matches(char::is_alphabetic);
                match number.strip_prefix("8859") {
                    Some(part) => Self::from_web_label(&format!("iso-8859-{part}")),
                    None => Self::from_code_page(number.parse().ok()?),
                }
            }
        }
    }

    /// A code page as Windows numbers it.
    pub fn from_code_page(page: u16) -> Option<Self> {
        let label = match page {
            65001 => "utf-8".into(),
            1200 => "utf-16le".into(),
            1201 => "utf-16be".into(),
            866 => "ibm866".into(),
            932 => "shift_jis".into(),
            936 | 54936 => "gbk".into(),
            949 | 51949 => "euc-kr".into(),
            950 => "big5".into(),
            10000 => "macintosh".into(),
            10007 => "x-mac-cyrillic".into(),
            20866 => "koi8-r".into(),
            21866 => "koi8-u".into(),
            20932 | 51932 => "euc-jp".into(),
            874 | 1250..=1258 => format!("windows-{page}"),
            28591..=28606 => format!("iso-8859-{}", page - 28590),
            _ => {
                return DOS_PAGES
                    .iter()
                    .find(|(own, _)| *own == page)
                    .map(|(page, name)| Self::Dos(*page, name));
            }
        };
        encoding_rs::Encoding::for_label(label.as_bytes()).map(Self::Web)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Web(encoding) => encoding.name(),
            Self::Dos(_, name) => name,
        }
    }

    /// The text, and whether any bytes had to be replaced.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Dos(page, _) => {
                let text = DECODING_TABLE_CP_MAP
                    .get(&page)
                    .map(|table| table.decode_string_lossy(bytes));
                let text = text.unwrap_or_default();
                let replaced = text.contains(char::REPLACEMENT_CHARACTER);
                (text.into(), replaced)
            }
        }
    }

    /// What to tell the user when this encoding is a guess.
    pub fn guess_warning(self) -> String {
        format!(
            "its encoding is not declared and was detected as {}; if names look wrong, give \
             --encoding",
            self.name()
        )
    }

    pub fn replacement_warning(self) -> String {
        format!(
            "some text is not valid {} and now holds \u{fffd}; name the right encoding with \
             --encoding",
            self.name()
        )
    }
}

/// UTF-8 in which the bytes that are not are Western letters.
pub(crate) fn utf8_or_western(bytes: &[u8]) -> String {
    let mut text = String::new();
    for piece in bytes.utf8_chunks() {
        text.extend([piece.valid(), &Encoding::WESTERN.decode(piece.invalid()).0]);
    }
    text
}

/// Collects the words that are not ASCII, and guesses their encoding.
#[derive(Default)]
pub(crate) struct Detector {
    sample: Vec<u8>,
    word: Vec<u8>,
}

impl Detector {
    /// A word may continue in the next call.
    pub fn feed(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            // No encoding has a byte below '0' inside a character.
            if byte >= b'0' {
                if self.word.len() < SAMPLE_BYTES {
                    self.word.push(byte);
                }
                continue;
            }
            if !self.word.is_ascii() && !self.is_full() {
                self.sample.extend(&self.word);
                self.sample.push(b' ');
            }
            self.word.clear();
        }
    }

    pub fn is_full(&self) -> bool {
        self.sample.len() >= SAMPLE_BYTES
    }

    /// None when all the text is ASCII.
    pub fn guess(&mut self) -> Option<Encoding> {
        self.feed(b" ");
        if self.sample.is_empty() {
            return None;
        }

        // A few broken characters, as a cut field leaves them, do not make UTF-8 another encoding.
        let mut valid = 0;
        let mut invalid = 0;
        for chunk in self.sample.utf8_chunks() {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid += usize::from(!chunk.invalid().is_empty());
        }

        // Nor do a few words that were typed in later. Other encodings seldom give a whole valid
        // word by chance.
        let words = self
            .sample
            .split(|byte| *byte == b' ')
            .filter(|word| !word.is_empty());
        let (sound, broken): (Vec<_>, Vec<_>) =
            words.partition(|word| str::from_utf8(word).is_ok());
        if valid >= 3 * invalid || sound.len() >= broken.len() {
            return Some(Encoding::UTF_8);
        }

        let legacy = Self {
            sample: broken.join(&b' '),
            word: Vec::new(),
        };
        // Mostly Western text with some UTF-8 in it is mended in the same way.
        let is_mixed = !sound.is_empty() && legacy.legacy_guess() == Encoding::WESTERN;
        Some(if is_mixed {
            Encoding::UTF_8
        } else {
            self.legacy_guess()
        })
    }

    fn legacy_guess(&self) -> Encoding {
        if let Some(western) = self.western_guess() {
            return western;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.sample, true);
        Encoding::Web(detector.guess(None, Utf8Detection::Deny))
    }

    /// Whether most bytes are not ASCII, as in scripts other than Latin.
    pub fn is_mostly_foreign(&self) -> bool {
        let high = self.sample.iter().filter(|byte| !byte.is_ascii()).count();
        let letters = self
            .sample
            .iter()
            .filter(|byte| byte.is_ascii_alphabetic())
            .count();
        high > 2 * letters && high >= 8
    }

    /// `chardetng` knows the web's encodings only. DOS and the old Macintosh keep their accented
    /// letters where Windows has signs, so text in them shows signs in the middle of words.
    fn western_guess(&self) -> Option<Encoding> {
        // The exceptions are the letters and the apostrophe that windows-1252 has in that range.
        let is_sign = |byte: &u8| {
            matches!(byte, 0x80..=0xa5) && !b"\x8a\x8c\x8e\x92\x9a\x9c\x9e".contains(byte)
        };
        let inner = self
            .sample
            .windows(3)
            .filter(|w| w[0].is_ascii_alphabetic() && w[2].is_ascii_lowercase());
        let (signs, others): (Vec<u8>, Vec<u8>) = inner
            .map(|w| w[1])
            .filter(|b| !b.is_ascii())
            .partition(is_sign);
        if signs.len() <= others.len() || self.is_mostly_foreign() {
            return None;
        }

        // Mac Roman, and the Western page of DOS.
        let best = [10000, 850]
            .into_iter()
            .filter_map(Encoding::from_code_page)
            .max_by_key(|encoding| letter_score(*encoding, &signs))?;
        (letter_score(best, &signs) >= signs.len()).then_some(best)
    }
}

/// How much the bytes look like the inside of words: 2 for a common accented letter, and 1 for any
/// other in lower case.
fn letter_score(encoding: Encoding, bytes: &[u8]) -> usize {
    let mut score = 0;
    for c in encoding.decode(bytes).0.chars() {
        if "éüöäáóíñ".contains(c) {
            score += 2;
        } else if c.is_lowercase() {
            score += 1;
        }
    }
    score
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoding_has_many_spellings() {
        for (label, name) in [
            ("ANSI 1250", "windows-1250"),
            ("936\r\n", "GBK"),
            ("88591", "windows-1252"),
            ("8859-5", "ISO-8859-5"),
            ("ISO 8859-15", "ISO-8859-15"),
            ("\u{feff}UTF-8", "UTF-8"),
            ("65001", "UTF-8"),
            ("OEM 850", "CP850"),
            ("IBM437", "CP437"),
            ("cp932", "Shift_JIS"),
            ("latin-1", "windows-1252"),
        ] {
            assert_eq!(
                Encoding::from_label(label).map(Encoding::name),
                Some(name),
                "{label}"
            );
        }
        assert_eq!(Encoding::from_label("Klingon"), None);
    }

    #[test]
    fn names_reveal_their_encoding() {
        let samples: [(&[u8], &str); 6] = [
            (b"Z\xfcrich Gen\xe8ve", "Zürich Genève"),
            (
                b"Z\x81rich Gen\x8ave D\x82l\x82mont",
                "Zürich Genève Délémont",
            ),
            (
                b"Z\x9frich Gen\x8fve Neuch\x89tel",
                "Zürich Genève Neuchâtel",
            ),
            (
                b"\xcc\xee\xf1\xea\xe2\xe0 \xca\xe0\xe7\xe0\xed\xfc",
                "Москва Казань",
            ),
            (
                b"\x93\x8c\x8b\x9e \x91\xe5\x8d\xe3 \x82\xb3\x82\xa2\x82\xbd\x82\xdc",
                "東京 大阪 さいたま",
            ),
            (
                b"\xc3\xa4\xc3\xb6 \xc3\xbc\xc3\xa9 a\xc3",
                "äö üé a\u{fffd}",
            ),
        ];
        for (bytes, text) in samples {
            let mut detector = Detector::default();
            detector.feed(bytes);
            assert_eq!(detector.guess().unwrap().decode(bytes).0, text);
        }
    }
}
