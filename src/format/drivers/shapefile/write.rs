//! Writes the parts of a Shapefile.

use std::io::{BufWriter, Seek, Write};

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
    // `convert` has asked for --overwrite by now, but `render` replaces files unasked.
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

    let mut written = Vec::new();
    write(layer, target, |target, extension| {
        written.push(if extension == "shp" {
            shp.into()
        } else {
            sidecar_path(shp, extension)
        });
        Ok(target.staging.create(&written[written.len() - 1])?.0)
    })?;
    // Where letter case is ignored, an old "a.DBF" is the new "a.dbf"; it is removed before that
    // takes its name.
    companions(shp)
        .into_iter()
        .filter(|path| !written.contains(path))
        .for_each(|stale| target.staging.remove(stale));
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
    let mut table = DbfWriter::begin(layer, target, dbf)?;
    shp.write_all(&[0; HEADER_BYTES as usize])?;
    shx.write_all(&[0; HEADER_BYTES as usize])?;
    let (mut count, mut length) = (0_u32, HEADER_BYTES);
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
    let flushed = |(extension, file): (_, BufWriter<F>)| {
        Ok((
            extension,
            file.into_inner().map_err(|error| error.into_error())?,
        ))
    };
    parts.into_iter().chain(notes).map(flushed).collect()
}

fn words(bytes: u64) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}

fn header(length: u64, shape_type: ShapeType, bounds: Bounds, heights: Bounds) -> Vec<u8> {
    let or_zero = |bounds: Bounds| {
        if bounds.is_empty() {
            [0.0; 4]
        } else {
            bounds.to_array()
        }
    };
    let [lowest, _, highest, _] = or_zero(heights);
    let mut header = [
        &FILE_CODE.to_be_bytes()[..],
        &[0; 20],
        &words(length),
        &VERSION.to_le_bytes(),
    ]
    .concat();
    header.extend((shape_type as u32).to_le_bytes());
    header.extend(
        or_zero(bounds)
            .into_iter()
            .chain([lowest, highest, 0.0, 0.0])
            .flat_map(f64::to_le_bytes),
    );
    header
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
    let (mut points, mut lines, mut polygons) =
        (multipoint, line || multiline, polygon || multipolygon);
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
    let (flat, raised) = match (point || points, lines, polygons) {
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
    Ok(if layer.survey.any_z { raised } else { flat })
}
