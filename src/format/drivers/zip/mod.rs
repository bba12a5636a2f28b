//! Layers in a zip archive. It is written as a Shapefile; any format is read from it.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{geopackage, shapefile};
use crate::format::Format;
use crate::format::core::fault::{DAMAGED, Fault, Outcome, Tally, refuse};
use crate::format::core::input::{Input, Seekable, copy_aside, length_of, scratch, scratch_error};
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::format::core::sniff;
use crate::format::core::target::{Layer, Target};
use crate::format::read::dispatch;
use crate::staging::is_standard_stream;

/// A member may unpack to this size whatever it is packed to.
const FREE_BYTES: u64 = 256 << 20;
/// Beyond that, to this many times its packed size. Tables full of blanks reach a few hundred; deflate allows 1,032.
const MOST_EXPANSION: u64 = 500;
const MOST_MEMBER_BYTES: u64 = 8 << 30;

struct Member {
    index: usize,
    /// The path without its extension.
    stem: String,
    extension: String,
}

impl Member {
    fn short_name(&self) -> &str {
        self.stem.rsplit('/').next().unwrap_or_default()
    }

    fn format(&self) -> Option<Format> {
        Format::from_name(&self.extension).ok().filter(|format| *format != Format::ZippedShapefile)
    }
}

fn unreadable(error: ZipError) -> Fault {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::InvalidPassword | ZipError::CompressionMethodNotSupported(_) => {
            format!("the archive cannot be unpacked here ({error}); unpack it with another program").into()
        }
        _ => format!("the archive cannot be read ({error}); {DAMAGED}").into(),
    }
}

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut stream = input.into_seekable()?;
    let length = length_of(&mut stream)?;
    let mut archive = ZipArchive::new(io::BufReader::new(stream)).map_err(unreadable)?;
    let names =
        archive.file_names().enumerate().filter_map(|(index, name)| Some((index, name.ok()?.replace('\\', "/"))));
    let members: Vec<_> = names
        .filter(|(_, name)| {
            !name.split('/').any(|part| part == "__MACOSX" || (part.starts_with('.') && part.len() > 2))
        })
        .filter_map(|(index, name)| {
            let (stem, extension) = name.rsplit_once('.')?;
            Some(Member { index, stem: stem.into(), extension: extension.to_lowercase() })
        })
        .collect();
    let chosen = choose(&members, out.options.layer.as_deref())?;
    out.header.name = chosen.short_name().into();
    let mut unpack = |member: &Member| {
        unpack(&mut archive, member.index, length)
            .map_err(|fault| fault.at(format!("{}.{}", member.stem, member.extension)))
    };
    let mut main = Input::from_seekable(unpack(chosen)?)?;
    if sniff::format_of(&main.head, chosen.format())? == Format::ZippedShapefile {
        return refuse("it holds another archive; unpack it first");
    }

    let extensions = match chosen.format() {
        Some(Format::Shapefile) => shapefile::SIDECARS.map(String::from).into(),
        Some(Format::GeoPackage) => geopackage::LOG_SUFFIXES.map(|suffix| format!("gpkg{suffix}")).into(),
        Some(Format::Csv | Format::Tsv) => vec!["csvt".into()],
        _ => Vec::new(),
    };
    for extension in extensions {
        let alike = members
            .iter()
            .filter(|other| other.extension == extension && other.stem.eq_ignore_ascii_case(&chosen.stem));
        if let Some(sidecar) = alike.min_by_key(|other| other.stem != chosen.stem) {
            main.sidecars.push((extension, unpack(sidecar)?));
        }
    }
    dispatch(main, chosen.format(), out)
}

fn choose<'a>(members: &'a [Member], wanted: Option<&str>) -> Outcome<&'a Member> {
    // Beside a Shapefile, a .txt, .csv or .json is nearly always a description of it.
    let is_sure = |member: &Member| !["txt", "csv", "tsv", "json"].contains(&member.extension.as_str());
    let mut layers: Vec<_> = members.iter().filter(|member| member.format().is_some()).collect();
    if layers.iter().any(|member| is_sure(member)) {
        layers.retain(|member| is_sure(member));
    }
    match layers[..] {
        [] if members.iter().any(|member| member.stem.starts_with("xl/")) => {
            refuse("it is a spreadsheet; save it as CSV")
        }
        [] => refuse("the archive holds no .shp or other layer; if it holds more archives, unpack it first"),
        // The name may be that of a table inside it.
        [only] if only.format() == Some(Format::GeoPackage) => Ok(only),
        _ => {
            let mut names: Vec<String> = layers.iter().map(|member| member.short_name().into()).collect();
            if names.iter().collect::<foldhash::HashSet<_>>().len() < names.len() {
                names = layers.iter().map(|member| format!("{}.{}", member.stem, member.extension)).collect();
            }
            // People also type the file's name as the archive lists it.
            let is_listed = |name: &&str| names.iter().any(|own| own.eq_ignore_ascii_case(name));
            let stem = wanted.and_then(|name| Path::new(name).file_stem()?.to_str()).filter(is_listed);
            Ok(layers[choose_layer(&names, wanted.filter(is_listed).or(stem).or(wanted))?])
        }
    }
}

fn unpack(archive: &mut ZipArchive<impl Read + Seek>, index: usize, archive_bytes: u64) -> Outcome<Seekable> {
    let member = archive.by_index(index).map_err(unreadable)?;
    let size = member.size();
    let limit =
        member.compressed_size().min(archive_bytes).saturating_mul(MOST_EXPANSION).clamp(FREE_BYTES, MOST_MEMBER_BYTES);
    if size > limit {
        let (size, limit) = (size >> 20, limit >> 20);
        return refuse(format!(
            "it unpacks to {size} MB, and the limit for this archive is {limit} MB; if you trust it, unpack it first"
        ));
    }
    // One byte more, so that the checksum is reached and a false size shows.
    let mut copy = copy_aside(member.take(size + 1)).map_err(|fault| match fault {
        Fault::Io(error) => unreadable(error.into()),
        other => other,
    })?;
    if length_of(&mut copy)? == size { Ok(copy) } else { refuse(format!("it is not of the size it claims; {DAMAGED}")) }
}

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let name = target.layer_name(layer).replace(['/', '\\'], "_");
    let name = name.strip_suffix(".shp").unwrap_or(&name);
    let parts = shapefile::write(layer, target, |_, _| Ok(scratch()))?;
    // Made in scratch space, where the sizes can be filled in afterwards: some readers need them up front.
    let mut archive = ZipWriter::new(scratch());
    let failed = |error: ZipError| scratch_error(error.into());
    for (extension, mut part) in parts {
        let is_large = length_of(&mut part)? >= u64::from(u32::MAX);
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).large_file(is_large);
        archive.start_file(format!("{name}.{extension}"), options.unix_permissions(0o644)).map_err(failed)?;
        io::copy(&mut part, &mut archive).map_err(scratch_error)?;
    }
    keep_other_members(name, &mut archive, target)?;
    let mut packed = archive.finish().map_err(failed)?;
    packed.rewind()?;
    let mut out = target.staging.stream(target.path)?;
    io::copy(&mut packed, &mut out)?;
    Ok(out.flush()?)
}

/// Copies what an archive at the target holds besides our Shapefile. One that is a single Shapefile is replaced whole.
fn keep_other_members(name: &str, new: &mut ZipWriter<impl Write + Seek>, target: &mut Target) -> Outcome {
    let file = Some(target.path).filter(|path| !is_standard_stream(path) && path.is_file()).map(File::open);
    let Some(Ok(mut old)) = file.transpose()?.map(|file| ZipArchive::new(io::BufReader::new(file))) else {
        return Ok(());
    };
    let names: Vec<String> = old.file_names().map(|name| name.unwrap_or_default().into()).collect();
    let stems: Vec<_> = names.iter().map(|name| shapefile::stem_of_part(name)).collect();
    if stems.iter().all(|stem| stem.is_some() && *stem == stems[0]) {
        return Ok(());
    }

    let mut kept = Tally::default();
    for index in (0..names.len()).filter(|index| !stems[*index].is_some_and(|stem| stem.eq_ignore_ascii_case(name))) {
        new.raw_copy_file(old.by_index_raw(index).map_err(unreadable)?).map_err(unreadable)?;
        kept.add(|| names[index].clone());
    }
    if let Some(kept) = kept.summary() {
        target.warn(format!("{name}.shp is put into the archive, and its other files are kept: {kept}"));
    }
    Ok(())
}
