//! Finds the layer in an archive, and unpacks it for the driver of its own format.
//!
//! Only the chosen member and its sidecars are unpacked, to scratch space. Their size is limited,
//! so that a small archive cannot fill the disk. An archive inside an archive is not read.

use std::io::{self, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use super::errors::unreadable;
use crate::format::core::driver::Drivers;
use crate::format::core::fault::{DAMAGED, Fault, Outcome, refuse};
use crate::format::core::format::{Ability, Format};
use crate::format::core::input::{Input, Seekable, copy_aside, length_of};
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::format::core::sniff::recognise;

/// A member may unpack to this size whatever it is packed to.
const FREE_BYTES: u64 = 256 << 20;
/// Beyond that, to this many times its packed size. Tables full of blanks reach a few hundred;
/// deflate allows 1,032.
const MOST_EXPANSION: u64 = 500;
/// The limit for any member, however large the archive.
const MOST_MEMBER_BYTES: u64 = 8 << 30;

struct Member {
    index: usize,
    /// The path without its extension.
    stem: String,
    extension: String,
    /// What its extension claims, if that is a layer.
    format: Option<Format>,
}

impl Member {
    fn short_name(&self) -> &str {
        self.stem.rsplit('/').next().unwrap_or_default()
    }

    fn full_name(&self) -> String {
        format!("{}.{}", self.stem, self.extension)
    }
}

pub(crate) fn read(input: Input, out: &mut Receiver, drivers: Drivers) -> Outcome {
    let mut stream = input.into_seekable()?;
    let length = length_of(&mut stream)?;
    let mut archive = ZipArchive::new(io::BufReader::new(stream)).map_err(unreadable)?;
    let members = members(&archive, drivers);
    let chosen = choose(&members, out.options.layer.as_deref())?;
    out.header.name = chosen.short_name().into();

    let mut unpack = |member: &Member| {
        unpack(&mut archive, member.index, length).map_err(|fault| fault.at(member.full_name()))
    };
    let mut main = Input::from_seekable(unpack(chosen)?)?;
    let driver = recognise(&main.head, chosen.format, drivers)?;
    if driver.format.has(Ability::Archive) {
        return refuse("it holds another archive; unpack it first");
    }

    for &extension in driver.format.sidecars {
        let alike = members.iter().filter(|other| {
            other.extension == extension && other.stem.eq_ignore_ascii_case(&chosen.stem)
        });
        if let Some(sidecar) = alike.min_by_key(|other| other.stem != chosen.stem) {
            main.sidecars.push((extension.into(), unpack(sidecar)?));
        }
    }
    driver.read_into(main, out)
}

/// The files that have an extension and are not hidden.
fn members(archive: &ZipArchive<impl Read + Seek>, drivers: Drivers) -> Vec<Member> {
    let mut members = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        let Ok(name) = name else { continue };
        let name = name.replace('\\', "/");
        if name.split('/').any(is_hidden) {
            continue;
        }
        let Some((stem, extension)) = name.rsplit_once('.') else {
            continue;
        };

        let format = drivers.named(extension).ok().map(|driver| driver.format);
        members.push(Member {
            index,
            stem: stem.into(),
            extension: extension.to_lowercase(),
            format: format.filter(|format| !format.has(Ability::Archive)),
        });
    }
    members
}

/// macOS packs a resource file for each real one. The folders "." and ".." are not hidden.
fn is_hidden(name: &str) -> bool {
    name == "__MACOSX" || (name.starts_with('.') && name.len() > 2)
}

fn choose<'a>(members: &'a [Member], wanted: Option<&str>) -> Outcome<&'a Member> {
    // Beside a Shapefile, a .txt, .csv or .json is nearly always a description of it.
    let is_sure =
        |member: &Member| !["txt", "csv", "tsv", "json"].contains(&member.extension.as_str());
    let mut layers: Vec<_> = members
        .iter()
        .filter(|member| member.format.is_some())
        .collect();
    if layers.iter().any(|member| is_sure(member)) {
        layers.retain(|member| is_sure(member));
    }

    match layers[..] {
        [] if members.iter().any(|member| member.stem.starts_with("xl/")) => {
            refuse("it is a spreadsheet; save it as CSV")
        }
        [] => refuse(
            "the archive holds no .shp or other layer; if it holds more archives, unpack it first",
        ),
        // The name may be that of a table inside it.
        [only]
            if only
                .format
                .is_some_and(|format| format.has(Ability::SeveralLayers)) =>
        {
            Ok(only)
        }
        _ => Ok(layers[choose_by_name(&layers, wanted)?]),
    }
}

/// Layers go by their stems, or by their whole paths where two share a stem.
fn choose_by_name(layers: &[&Member], wanted: Option<&str>) -> Outcome<usize> {
    let mut names: Vec<String> = layers
        .iter()
        .map(|member| member.short_name().into())
        .collect();
    if names.iter().collect::<foldhash::HashSet<_>>().len() < names.len() {
        names = layers.iter().map(|member| member.full_name()).collect();
    }

    // People also type the file's name as the archive lists it.
    let is_listed = |name: &&str| names.iter().any(|own| own.eq_ignore_ascii_case(name));
    let stem = wanted
        .and_then(|name| Path::new(name).file_stem()?.to_str())
        .filter(is_listed);
    choose_layer(&names, wanted.filter(is_listed).or(stem).or(wanted))
}

fn unpack(
    archive: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    archive_bytes: u64,
) -> Outcome<Seekable> {
    let member = archive.by_index(index).map_err(unreadable)?;
    let size = member.size();
    let limit = member
        .compressed_size()
        .min(archive_bytes)
        .saturating_mul(MOST_EXPANSION)
        .clamp(FREE_BYTES, MOST_MEMBER_BYTES);
    if size > limit {
        let (size, limit) = (size >> 20, limit >> 20);
        return refuse(format!(
            "it unpacks to {size} MB, and the limit for this archive is {limit} MB; if you trust \
             it, unpack it first"
        ));
    }

    // One byte more, so that the checksum is reached and a false size shows.
    let mut copy = copy_aside(member.take(size + 1)).map_err(|fault| match fault {
        Fault::Io(error) => unreadable(error.into()),
        other => other,
    })?;
    if length_of(&mut copy)? == size {
        Ok(copy)
    } else {
        refuse(format!("it is not of the size it claims; {DAMAGED}"))
    }
}
