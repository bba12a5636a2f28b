//! Recognises a file by its first bytes, since extensions lie and pipes have none.

use super::fault::{Fault, Outcome, refuse};
use crate::format::Format;

const SIGNATURES: [(&[u8], Format); 5] = [
    (b"\0\0\x27\x0a", Format::Shapefile),
    (b"PK\x03\x04", Format::ZippedShapefile),
    (b"PK\x05\x06", Format::ZippedShapefile),
    (b"SQLite format 3\0", Format::GeoPackage),
    (b"fgb\x03fgb", Format::FlatGeobuf),
];

/// What turns up in place of a layer, and what to do about it.
const IMPOSTORS: [(&[u8], &str); 9] = [
    (b"<!doctype html", WEB_PAGE),
    (b"<html", WEB_PAGE),
    (b"<?xml", "XML (KML, GML or a server's error page), which is not supported; export the layer as GeoJSON"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"version https://git-lfs", "a Git LFS pointer and not the data; fetch it with `git lfs pull`"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet or another office document; save it as CSV"),
    (b"\0\x05\x16\x07", "a macOS resource file; name the file without \"._\""),
    (b"%pdf", "a PDF document and not a layer"),
    (b"\x89png", "a picture and not a layer"),
];
const WEB_PAGE: &str = "an HTML page and not a layer; download the raw file";

/// The format to read. A binary signature overrules the claim of a flag or an extension.
pub(crate) fn format_of(head: &[u8], claimed: Option<Format>) -> Outcome<Format> {
    if let Some((_, format)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Ok(*format);
    }
    if let [b'f', b'g', b'b', version, b'f', b'g', b'b', ..] = head {
        return refuse(format!(
            "it is FlatGeobuf of version {version}, and only version 3 is read; export it again with a program of today"
        ));
    }
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start().to_ascii_lowercase();
    if let Some((_, what)) = IMPOSTORS.iter().find(|(start, _)| text.starts_with(start)) {
        return refuse(format!("it is {what}"));
    }
    match claimed {
        // An empty sequence is a layer with no features.
        Some(Format::GeoJsonLines | Format::GeoJsonSequence) => Ok(Format::GeoJsonLines),
        _ if head.is_empty() => refuse("it is empty; copy or export it again"),
        Some(format @ (Format::GeoJson | Format::Csv | Format::Tsv)) => Ok(format),
        Some(format) => refuse(format!(
            "it does not begin as a {} does; if it is in another format, name that with --from",
            format.title()
        )),
        None if text.starts_with(b"{") || text.starts_with(b"\x1e") => Ok(Format::GeoJson),
        None => Err(Fault::Usage(format!("cannot tell its format; name one with --from ({})", Format::listing()))),
    }
}
