//! Finds the layer in an archive, and unpacks it for the driver of its own format.
//!
//! Only the chosen member and its sidecars are unpacked, to scratch space. Their size is limited,
//! so that a small archive cannot fill the disk. An archive inside an archive is not read.

use std::path::Path;

use crate::format::codec::archive::Archive;
use crate::format::core::driver::Drivers;
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::format::{Ability, Format};
use crate::format::core::input::Input;
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::format::core::sniff::recognise;
use crate::words::first_few;

/// Beside a Shapefile, these are nearly always a description of it.
const DESCRIPTIONS: [&str; 4] = ["txt", "csv", "tsv", "json"];
/// Beside a Shapefile or a table, these are nearly always a copy of it or a list of its fields.
const EXTRAS: [&str; 9] = [
    "kml",
    "kmz",
    "gpx",
    "xlsx",
    "xlsm",
    "ods",
    "topojson",
    "parquet",
    "geoparquet",
];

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

    /// Of the layers in an archive, only those of the least rank are offered.
    fn rank(&self) -> u8 {
        let name = self.short_name().to_lowercase();
        let is_notice = ["readme", "licen"]
            .iter()
            .any(|start| name.starts_with(start));
        match self.extension.as_str() {
            "txt" if is_notice => 3,
            extension if EXTRAS.contains(&extension) => 2,
            extension => DESCRIPTIONS.contains(&extension).into(),
        }
    }

    fn full_name(&self) -> String {
        format!("{}.{}", self.stem, self.extension)
    }
}

pub(crate) fn read(input: Input, out: &mut Receiver, drivers: Drivers) -> Outcome {
    let mut archive = Archive::open(input)?;
    let members = members(&archive, drivers);
    if let Some(name) = disguised_format(&archive, &members) {
        let input = Input::from_seekable(archive.into_stream()?)?;
        return drivers.named(name)?.read_into(input, out);
    }

    let chosen = choose(&members, out.options.layer.as_deref())?;
    out.header.name = chosen.short_name().into();
    note_extras(&members, chosen, out);

    let mut unpack = |member: &Member| {
        archive
            .unpack(member.index)
            .map_err(|fault| fault.at(member.full_name()))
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

/// The format of an archive that is itself one document, whatever its name says.
fn disguised_format(archive: &Archive, members: &[Member]) -> Option<&'static str> {
    let mut layers = members
        .iter()
        .filter(|member| member.format.is_some())
        .peekable();
    if archive.find("xl/workbook.xml").is_some() {
        Some("xlsx")
    } else if archive
        .find("mimetype")
        .and(archive.find("content.xml"))
        .is_some()
    {
        Some("ods")
    } else {
        (layers.peek().is_some() && layers.all(|member| member.extension == "kml")).then_some("kmz")
    }
}

fn note_extras(members: &[Member], chosen: &Member, out: &mut Receiver) {
    let is_passed_over = |member: &&Member| {
        EXTRAS.contains(&member.extension.as_str()) && member.rank() > chosen.rank()
    };
    let names: Vec<_> = members
        .iter()
        .filter(is_passed_over)
        .map(Member::full_name)
        .collect();
    if !names.is_empty() {
        out.header.notes.push(format!(
            "the archive also holds {}; unpack it to read those",
            first_few(&names)
        ));
    }
}

/// The files that have an extension and are not hidden.
fn members(archive: &Archive, drivers: Drivers) -> Vec<Member> {
    let mut members = Vec::new();
    for (index, name) in archive.members() {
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

fn choose<'a>(members: &'a [Member], wanted: Option<&str>) -> Outcome<&'a Member> {
    let mut layers: Vec<_> = members
        .iter()
        .filter(|member| member.format.is_some())
        .collect();
    let least = layers.iter().map(|member| member.rank()).min();
    layers.retain(|member| Some(member.rank()) == least);

    match layers[..] {
        [] if members.iter().any(|member| member.stem.starts_with("xl/")) => {
            refuse("it is a spreadsheet of a kind that is not read; save it as .xlsx or CSV")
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
