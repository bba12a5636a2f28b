//! Packs the parts of a Shapefile.

use std::fs::File;
use std::io::{self, Seek, Write};

use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::format::codec::archive::unreadable;
use crate::format::core::fault::{Outcome, Tally};
use crate::format::core::input::{length_of, scratch, scratch_error};
use crate::format::core::target::{Layer, Target};
use crate::format::drivers::shapefile;
use crate::staging::is_standard_stream;

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let name = target.layer_name(layer).replace(['/', '\\'], "_");
    let name = name.strip_suffix(".shp").unwrap_or(&name);
    let parts = shapefile::write(layer, target, |_, _| Ok(scratch()))?;

    // Made in scratch space, where the sizes can be filled in afterwards: some readers need them up
    // front.
    let mut archive = ZipWriter::new(scratch());
    let failed = |error: ZipError| scratch_error(error.into());
    for (extension, mut part) in parts {
        // From 4 GB on, a size needs the ZIP64 extension.
        let is_large = length_of(&mut part)? >= u64::from(u32::MAX);
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Deflated)
            .large_file(is_large);
        archive
            .start_file(
                format!("{name}.{extension}"),
                options.unix_permissions(0o644),
            )
            .map_err(failed)?;
        io::copy(&mut part, &mut archive).map_err(scratch_error)?;
    }
    keep_other_members(name, &mut archive, target)?;

    let packed = archive.finish().map_err(failed)?;
    target.copy_from(packed)
}

/// Copies what an archive at the target holds besides our Shapefile. One that is a single Shapefile
/// is replaced whole.
fn keep_other_members(
    name: &str,
    new: &mut ZipWriter<impl Write + Seek>,
    target: &mut Target,
) -> Outcome {
    if is_standard_stream(target.path) || !target.path.is_file() {
        return Ok(());
    }
    let Ok(mut old) = ZipArchive::new(io::BufReader::new(File::open(target.path)?)) else {
        return Ok(());
    };

    let names: Vec<String> = old
        .file_names()
        .map(|name| name.unwrap_or_default().into())
        .collect();
    let stems: Vec<_> = names
        .iter()
        .map(|name| shapefile::stem_of_part(name))
        .collect();
    if stems.iter().all(|stem| stem.is_some() && *stem == stems[0]) {
        return Ok(());
    }

    let mut kept = Tally::default();
    for (index, stem) in stems.iter().enumerate() {
        if stem.is_some_and(|stem| stem.eq_ignore_ascii_case(name)) {
            continue;
        }
        new.raw_copy_file(old.by_index_raw(index).map_err(unreadable)?)
            .map_err(unreadable)?;
        kept.add(|| names[index].clone());
    }
    if let Some(kept) = kept.summary() {
        target.warn(format!(
            "{name}.shp is put into the archive, and its other files are kept: {kept}"
        ));
    }
    Ok(())
}
