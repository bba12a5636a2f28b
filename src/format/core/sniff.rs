//! Recognises a file by its first bytes, since extensions lie and pipes have none.

use super::driver::{Driver, Drivers};
use super::fault::{Fault, Outcome, refuse};
use super::format::{Ability, Format};

/// What turns up in place of a layer, and what to do about it.
const OTHER_FILE_TYPES: [(&[u8], &str); 9] = [
    (b"<!doctype html", WEB_PAGE),
    (b"<html", WEB_PAGE),
    (
        b"<?xml",
        "XML but not KML or GPX (perhaps GML or a server's error page); export the layer as \
         GeoJSON, or name its format with --from",
    ),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (
        b"version https://git-lfs",
        "a Git LFS pointer and not the data; fetch it with `git lfs pull`",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "a spreadsheet or another office document, of an old kind or with a password; save it as \
         .xlsx or CSV",
    ),
    (
        b"\0\x05\x16\x07",
        "a macOS resource file; name the file without \"._\"",
    ),
    (b"%pdf", "a PDF document and not a layer"),
    (b"\x89png", "a picture and not a layer"),
];
const WEB_PAGE: &str = "an HTML page and not a layer; download the raw file";

/// The driver to read with. A binary signature overrules the claim of a flag or an extension.
pub(crate) fn recognise(
    head: &[u8],
    claimed: Option<Format>,
    drivers: Drivers,
) -> Outcome<&'static Driver> {
    let is_text = |driver: &&Driver| driver.format.has(Ability::Text);
    if let Some(driver) = drivers
        .0
        .iter()
        .find(|driver| !is_text(driver) && driver.format.starts(head))
    {
        return match claimed {
            Some(format) if format.has(Ability::Zipped) && driver.format.has(Ability::Archive) => {
                Ok(drivers.of(format)?)
            }
            _ => Ok(driver),
        };
    }

    if let [b'f', b'g', b'b', version, b'f', b'g', b'b', ..] = head {
        return refuse(format!(
            "it is FlatGeobuf of version {version}, and only version 3 is read; export it again \
             with a program of today"
        ));
    }

    let text = head
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(head)
        .trim_ascii_start()
        .to_ascii_lowercase();
    if let Some(name) = xml_format(&text, claimed) {
        return Ok(drivers.named(name)?);
    }
    if let Some((_, what)) = OTHER_FILE_TYPES
        .iter()
        .find(|(start, _)| text.starts_with(start))
    {
        return refuse(format!("it is {what}"));
    }

    match claimed {
        Some(format) if format.has(Ability::FeatureALine) => Ok(drivers.of(format)?),
        _ if head.is_empty() => refuse("it is empty; copy or export it again"),
        Some(format) if format.has(Ability::Text) => Ok(drivers.of(format)?),
        Some(format) => refuse(format!(
            "it does not begin as a {} does; if it is in another format, name that with --from",
            format.title
        )),
        None => {
            let found = drivers
                .0
                .iter()
                .filter(is_text)
                .find(|driver| driver.format.starts(&text));
            found.ok_or_else(|| {
                Fault::Usage(format!(
                    "cannot tell its format; name one with --from ({})",
                    drivers.listing()
                ))
            })
        }
    }
}

/// The XML format whose root element shows in the text. Comments may hide it, so a claim counts too.
fn xml_format(text: &[u8], claimed: Option<Format>) -> Option<&'static str> {
    const ROOTS: [&str; 2] = ["kml", "gpx"];
    let shows = |root: &&str| memchr::memmem::find(text, format!("<{root}").as_bytes()).is_some();
    let is_claimed = |root: &&str| {
        text.starts_with(b"<?xml") && claimed.is_some_and(|format| format.is_named(root))
    };

    let shown = ROOTS
        .into_iter()
        .find(shows)
        .filter(|_| text.starts_with(b"<"));
    shown.or_else(|| ROOTS.into_iter().find(is_claimed))
}
