//! Writes the parts of a Shapefile.
//!
//! The layout is that of the ESRI Shapefile Technical Description. The headers of the .shp and the
//! .shx state their lengths, so they are left blank and filled in last. A file holds one kind of
//! shape, and at most 4 GB.

use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use shapefile::ShapeType;

use super::dbf_write::DbfWriter;
use super::{HEADER_BYTES, companions, home, shapes, sidecar_path};
use crate::format::core::columns::warn_of_missing_heights;
use crate::format::core::fault::{Fault, Outcome, refuse};
use crate::format::core::input::BUFFER_BYTES;
use crate::format::core::target::{Layer, Target};
use crate::geometry::{Bounds, Geometry, Part};
use crate::sidecars::namesakes;
use crate::staging::is_standard_stream;

/// The numbers that the specification fixes for every header.
const FILE_CODE: u32 = 9994;
const VERSION: u32 = 1000;
/// Offsets are signed counts of 16-bit words.
const MOST_BYTES: u64 = 2 * i32::MAX as u64;

pub(crate) fn write_loose(layer: &mut Layer, target: &mut Target) -> Outcome {
    let shp = &home(target.path);
    if is_standard_stream(shp) {
        return Err(Fault::Usage(
            "a Shapefile is several files; use --to zip to write it to a pipe".into(),
        ));
    }
    refuse_foreign_namesakes(shp, target)?;

    let mut written = Vec::new();
    write(layer, target, |target, extension| {
        let path = if extension == "shp" {
            shp.into()
        } else {
            sidecar_path(shp, extension)
        };
        let (file, _) = target.staging.create(&path)?;
        written.push(path);
        Ok(file)
    })?;

    // Where letter case is ignored, an old "a.DBF" is the new "a.dbf"; it is removed before that
    // takes its name.
    for stale in companions(shp) {
        if !written.contains(&stale) {
            target.staging.remove(stale);
        }
    }
    Ok(())
}

/// `convert` has asked for --overwrite by now, but `render` replaces files unasked.
fn refuse_foreign_namesakes(shp: &Path, target: &Target) -> Outcome {
    if target.options.signature_field.is_some()
        && !shp.exists()
        && namesakes(shp, &["shx"]).is_empty()
        && let Some(foreign) = namesakes(shp, &["dbf", "prj"]).first()
    {
        let foreign = foreign.display();
        return Err(Fault::Usage(format!(
            "{foreign} is no part of a Shapefile, and would be lost; choose another name"
        )));
    }
    Ok(())
}

/// Writes each part to the file that `create` makes for its extension, and hands the files back.
pub(crate) fn write<F: Write + Seek>(
    layer: &mut Layer,
    target: &mut Target,
    mut create: impl FnMut(&mut Target, &'static str) -> Outcome<F>,
) -> Outcome<Vec<(&'static str, F)>> {
    let shape_type = shape_type(layer)?;
    warn_of_missing_heights(layer, target);
    let prj = target.prj(layer.crs);

    let mut open = |extension| {
        create(target, extension)
            .map(|file| (extension, BufWriter::with_capacity(BUFFER_BYTES, file)))
    };
    let mut parts = [open("shp")?, open("shx")?, open("dbf")?];
    let mut notes = Vec::new();
    for (extension, text) in [("cpg", Some("UTF-8".into())), ("prj", prj)] {
        if let Some(text) = text {
            let mut note = open(extension)?;
            note.1.write_all(text.as_bytes())?;
            notes.push(note);
        }
    }

    let [(_, shp), (_, shx), (_, dbf)] = &mut parts;
    write_features(layer, target, shape_type, [shp, shx, dbf])?;

    let mut files = Vec::new();
    for (extension, file) in parts.into_iter().chain(notes) {
        let file = file.into_inner().map_err(|error| error.into_error())?;
        files.push((extension, file));
    }
    Ok(files)
}

/// Fills the three files that have an entry for each feature.
fn write_features<W: Write + Seek>(
    layer: &mut Layer,
    target: &mut Target,
    shape_type: ShapeType,
    [shp, shx, dbf]: [&mut W; 3],
) -> Outcome {
    let mut table = DbfWriter::begin(layer, target, dbf)?;
    shp.write_all(&[0; HEADER_BYTES as usize])?;
    shx.write_all(&[0; HEADER_BYTES as usize])?;

    let mut count = 0_u32;
    let mut length = HEADER_BYTES;
    let mut heights = Bounds::EMPTY;
    let mut record = Vec::new();
    (layer.replay)(&mut |feature| {
        record.clear();
        shapes::encode(feature.geometry.as_ref(), shape_type, &mut record)?;
        if let Some(geometry) = feature.geometry.as_ref().filter(|_| shape_type.has_z()) {
            geometry.for_each_coord(|at| heights.include(if at.has_z() { at.z } else { 0.0 }, 0.0));
        }

        count += 1;
        shx.write_all([words(length), words(record.len() as u64)].as_flattened())?;
        shp.write_all([count.to_be_bytes(), words(record.len() as u64)].as_flattened())?;
        shp.write_all(&record)?;
        length += 8 + record.len() as u64;
        if length > MOST_BYTES {
            return refuse("its shapes exceed the 4 GB that a Shapefile holds; write a GeoPackage");
        }

        table.write(feature, dbf)
    })?;
    table.finish(target, dbf)?;

    for (file, length) in [(shp, length), (shx, HEADER_BYTES + 8 * u64::from(count))] {
        file.rewind()?;
        file.write_all(&header(length, shape_type, layer.survey.bounds, heights))?;
    }
    Ok(())
}

/// Lengths and offsets count 16-bit words, big end first.
fn words(bytes: u64) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}

fn header(length: u64, shape_type: ShapeType, bounds: Bounds, heights: Bounds) -> Vec<u8> {
    let mut header = Vec::new();
    header.extend(FILE_CODE.to_be_bytes());
    // Five unused integers.
    header.extend([0; 20]);
    header.extend(words(length));
    header.extend(VERSION.to_le_bytes());
    header.extend((shape_type as u32).to_le_bytes());

    // The box, the range of the heights, and that of the measures, which are never written.
    let [lowest, _, highest, _] = edges_or_zeros(heights);
    for number in edges_or_zeros(bounds)
        .into_iter()
        .chain([lowest, highest, 0.0, 0.0])
    {
        header.extend(number.to_le_bytes());
    }
    header
}

fn edges_or_zeros(bounds: Bounds) -> [f64; 4] {
    if bounds.is_empty() {
        [0.0; 4]
    } else {
        bounds.to_array()
    }
}

/// The one type that holds every geometry of the layer.
fn shape_type(layer: &mut Layer) -> Outcome<ShapeType> {
    let [
        point,
        line,
        polygon,
        multipoint,
        multiline,
        multipolygon,
        collection,
    ] = layer.survey.geometries.map(|count| count > 0);

    // A lone point is kept apart, since it alone needs no multipoint type.
    let mut points = multipoint;
    let mut lines = line || multiline;
    let mut polygons = polygon || multipolygon;
    if collection {
        (layer.replay)(&mut |feature| {
            if let Some(members @ Geometry::Collection(_)) = &feature.geometry {
                members.for_each_part(&mut |part| match part {
                    Part::Point(_) => points = true,
                    Part::Line(_) => lines = true,
                    Part::Polygon(_) => polygons = true,
                });
            }
            Ok(())
        })?;
    }

    let (flat, with_z) = match (point || points, lines, polygons) {
        (true, false, false) if points => (ShapeType::Multipoint, ShapeType::MultipointZ),
        (_, false, false) => (ShapeType::Point, ShapeType::PointZ),
        (false, true, false) => (ShapeType::Polyline, ShapeType::PolylineZ),
        (false, false, true) => (ShapeType::Polygon, ShapeType::PolygonZ),
        _ => {
            let counts: Vec<_> = layer
                .survey
                .geometry_counts()
                .map(|(name, count)| format!("{count} {name}"))
                .collect();
            return refuse(format!(
                "a Shapefile holds points, lines or polygons, and this layer has mixed geometry \
                 ({}); write a GeoPackage or GeoJSON, or keep one kind with `convert --geometry`",
                counts.join(", ")
            ));
        }
    };
    Ok(if layer.survey.any_z { with_z } else { flat })
}
