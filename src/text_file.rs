//! Reads whole files that are not layers: problems, job lists, map.toml, fonts and icons.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};
use crate::staging::is_standard_stream;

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
    let too_large = || {
        Error::data(format!(
            "larger than {} MB, the limit for {what}; check that it is the right file",
            limit >> 20
        ))
    };
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        std::io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else {
        let size = std::fs::metadata(path).map_or(0, |found| found.len());
        if size > limit {
            return Err(too_large().at(shown_input(path).display()));
        }
        bytes.reserve(size as usize);
        std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    }
    .map_err(|error| Error::reading(path, &error))?;
    if bytes.len() as u64 > limit {
        Err(too_large().at(shown_input(path).display()))
    } else {
        Ok(bytes)
    }
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
/// `-` is standard input. Job lists, problems and map.toml are all read this way.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_at_most(path, MAX_TEXT_BYTES, "a text file")?;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let line = text
            .split('\u{fffd}')
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count()
            + 1;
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
