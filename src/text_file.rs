//! Reads whole files that are not layers: problems, job lists, map.toml, fonts and icons.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};
use crate::staging::is_standard_stream;

/// The file is held in memory whole, so a wrong or endless input must be stopped somewhere.
const MAX_TEXT_BYTES: u64 = 512 << 20;

/// How messages name an input.
pub(crate) fn shown_input(path: &Path) -> &Path {
    if is_standard_stream(path) {
        Path::new("standard input")
    } else {
        path
    }
}

/// Reads a whole file, unless it is too large for `what` it should be.
pub(crate) fn read_at_most(path: &Path, limit: u64, what: &str) -> Result<Vec<u8>> {
    // One byte past the limit shows that a stream, whose size is not known, is too large.
    let mut bytes = Vec::new();
    let read = if is_standard_stream(path) {
        std::io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else {
        let size = std::fs::metadata(path).map_or(0, |found| found.len());
        if size > limit {
            return Err(too_large(path, limit, what));
        }
        bytes.reserve(size as usize);
        std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    };
    read.map_err(|error| Error::reading(path, &error))?;

    if bytes.len() as u64 > limit {
        return Err(too_large(path, limit, what));
    }
    Ok(bytes)
}

fn too_large(path: &Path, limit: u64, what: &str) -> Error {
    let megabytes = limit >> 20;
    let message = format!(
        "larger than {megabytes} MB, the limit for {what}; check that it is the right file"
    );
    Error::data(message).at(shown_input(path).display())
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
/// `-` is standard input. Job lists, problems and map.toml are all read this way.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_at_most(path, MAX_TEXT_BYTES, "a text file")?;

    let (encoding, mark) = detect_encoding(&bytes);
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let sound = text.split('\u{fffd}').next().unwrap_or_default();
        let line = sound.matches('\n').count() + 1;
        let name = shown_input(path).display();
        return Err(Error::data(format!(
            "{name}: line {line}: not valid {}; save the file as UTF-8",
            encoding.name()
        )));
    }

    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    })
}

/// The encoding, and the length of its byte-order mark.
fn detect_encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return marked;
    }

    // These files begin with an ASCII character, beside which UTF-16 has a zero byte.
    match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    }
}
