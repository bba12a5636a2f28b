//! Writes the PMTiles archive, and beside it the style and the fonts.

mod lines;
mod tile;

use std::io;
use std::path::{Path, PathBuf};

use pmtiles::{Compression, PmTilesWriter, PmtError, TileCoord, TileId, TileType};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use crate::error::{Error, Result, Warnings};
use crate::layer::FieldType;
use crate::sidecars::has_extension;
use crate::solve::Progress;
use crate::staging::Staging;
use crate::tiles::contents::{Contents, LINE_LAYER, NAME_LAYER, POINT_LAYER};
use crate::tiles::fonts::{FONT_LICENCE, MARKER_FONT, WebFonts, file_of};
use crate::tiles::labelling::WebMap;
use crate::tiles::options::TileOptions;
use crate::tiles::stylesheet::{MARKER_FILE, Stylesheet};
use crate::tiles::zoom::{WORLD, degrees};
use lines::{Detail, cut};
use tile::{Gzip, OWN_FIELDS, Part, encode, locate};

/// Tiles are encoded this many at a time on all threads, and then written in order.
const BATCH: usize = 8192;

pub(crate) fn style_path(archive: &Path) -> PathBuf {
    archive.with_extension("style.json")
}

pub(crate) fn font_folder(archive: &Path) -> PathBuf {
    archive.with_extension("fonts")
}

/// Whether the style and the fonts are there too, if this is an archive.
pub(crate) fn has_companions(path: &Path) -> bool {
    !has_extension(path, &["pmtiles"]) || (style_path(path).is_file() && font_folder(path).is_dir())
}

/// Gives the number of tiles.
pub(crate) fn stage_archive(
    path: &Path,
    web_map: WebMap,
    progress: Progress,
    staging: &mut Staging,
    warnings: &mut Warnings,
) -> Result<u64> {
    let WebMap {
        style,
        options,
        scene,
        labelling,
    } = web_map;
    let contents = Contents::new(scene, labelling);
    let sheet = Stylesheet::new(path, &contents, style, options, warnings);

    let (file, _) = staging.create(path)?;
    let tiles =
        write_tiles(file, &contents, &sheet, options, progress).map_err(|error| match error {
            PmtError::Reading(error) => Error::writing(path, &error),
            other => Error::writing(path, &io::Error::other(other)),
        })?;
    staging.write(&style_path(path), |out| writeln!(out, "{}", sheet.text()))?;

    stage_fonts(&font_folder(path), &labelling.fonts, &sheet, staging)?;
    Ok(tiles)
}

fn stage_fonts(
    folder: &Path,
    fonts: &WebFonts,
    sheet: &Stylesheet,
    staging: &mut Staging,
) -> Result<()> {
    staging.make_folder(folder)?;
    for (number, face) in fonts.faces.iter().enumerate() {
        staging.write(&folder.join(fonts.file_name(number)), |out| {
            out.write_all(&file_of(face))
        })?;
    }

    if fonts
        .faces
        .iter()
        .any(|face| face.family.starts_with("Noto "))
    {
        staging.write(&folder.join("Noto-OFL.txt"), |out| {
            out.write_all(FONT_LICENCE.as_bytes())
        })?;
    }
    if sheet.has_shaped_markers() {
        staging.write(&folder.join(MARKER_FILE), |out| out.write_all(MARKER_FONT))?;
    }
    Ok(())
}

fn write_tiles(
    file: std::fs::File,
    contents: &Contents,
    sheet: &Stylesheet,
    options: &TileOptions,
    progress: Progress,
) -> std::result::Result<u64, PmtError> {
    // A px more all round, since readers refuse bounds with no area.
    let margin = f64::from(options.max_zoom).exp2().recip();
    let [left, top, right, bottom] = sheet
        .bounds
        .grown(margin, margin)
        .to_array()
        .map(|px| px.clamp(0.0, WORLD));
    let ([west, north], [east, south]) = (degrees([left, top]), degrees([right, bottom]));
    let [longitude, latitude] = degrees(sheet.bounds.center());
    let mut writer = PmTilesWriter::new(TileType::Mvt)
        .dedup_by_key::<()>()
        .precompressed(Compression::Gzip)
        .min_zoom(options.min_zoom)
        .max_zoom(options.max_zoom)
        .bounds(west, south, east, north)
        .center(longitude, latitude)
        .center_zoom(sheet.first_zoom())
        .metadata(metadata(contents, sheet, options).to_string())
        .create(io::BufWriter::with_capacity(1 << 20, file))?;

    let zooms = options.min_zoom..=options.max_zoom;
    let mut count = 0;
    for zoom in zooms.clone() {
        let parts = parts_of(contents, zoom, zoom == options.max_zoom)?;
        let tiles: Vec<_> = parts.chunk_by(|a, b| a.0 == b.0).collect();
        // Each batch is written while the next is encoded, which an empty one at the end allows.
        let mut ready = Vec::new();
        for batch in tiles.chunks(BATCH).chain([&[][..]]) {
            let write = |(id, bytes): (TileId, Vec<u8>)| writer.add_tile(id.into(), &bytes, None);
            let (written, encoded) = rayon::join(
                || ready.into_iter().try_for_each(write),
                || encode_all(contents, zoom, batch),
            );
            written?;
            ready = encoded?;
            progress(batch.len() as f64 / (tiles.len().max(1) * zooms.len()) as f64);
        }
        count += tiles.len() as u64;
    }
    writer.finalize()?;
    Ok(count)
}

fn encode_all(
    contents: &Contents,
    zoom: u8,
    tiles: &[&[(u64, Part)]],
) -> std::result::Result<Vec<(TileId, Vec<u8>)>, PmtError> {
    let encode_one = |gzip: &mut Gzip, parts: &&[(u64, Part)]| {
        let tile =
            encode(contents, zoom, parts.iter().map(|(_, part)| part)).map_err(io::Error::other)?;
        Ok((
            TileId::new(parts[0].0)?,
            gzip.compress(&tile).map_err(io::Error::other)?,
        ))
    };
    tiles
        .par_iter()
        .with_min_len(tiles.len() / 32 + 1)
        .map_init(Gzip::new, encode_one)
        .collect()
}

/// What each tile of a zoom holds, in the order of the tiles' ids.
fn parts_of<'a>(
    contents: &'a Contents,
    zoom: u8,
    is_last: bool,
) -> std::result::Result<Vec<(u64, Part<'a>)>, PmtError> {
    // A tile is on the screen until the next whole zoom, so it has the labels that appear by then.
    let points = contents.points.par_iter();
    let points =
        points.filter(|point| is_last || point.step().is_some_and(|step| step.level() <= zoom));
    let points = points.map(|point| (locate(point, zoom).0, Part::Point(point)));

    let px = contents.labelling.px;
    let lines = contents.lines.par_iter().flat_map_iter(|line| {
        let cuts = cut(line.pieces.iter(), Detail::OF_LINE, px, zoom, is_last).into_iter();
        cuts.map(move |(tile, pieces)| (tile, Part::Line(Box::new((line, pieces)))))
    });
    let names = contents.line_names.par_iter().flat_map_iter(|name| {
        let chains = name.chains.iter().map(|chain| &chain.points);
        let detail = Detail::of_name(contents.scene.look(name.site.look));
        let cuts = cut(chains, detail, px, zoom, is_last).into_iter();
        cuts.map(move |(tile, pieces)| (tile, Part::Name(Box::new((name, pieces)))))
    });

    let with_id = |([x, y], part): ([u32; 2], _)| {
        Ok((TileId::from(TileCoord::new(zoom, x, y)?).value(), part))
    };
    let mut parts = points
        .chain(lines)
        .chain(names)
        .map(with_id)
        .collect::<std::result::Result<Vec<_>, PmtError>>()?;
    parts.par_sort_by_key(|(id, _)| *id);
    Ok(parts)
}

/// What TileJSON says of the layers, by which QGIS and other readers list the fields.
fn metadata(contents: &Contents, sheet: &Stylesheet, options: &TileOptions) -> Value {
    let mut fields = Map::new();
    let labelled = contents
        .scene
        .layers
        .iter()
        .filter(|layer| layer.label.is_some());
    for field in labelled.flat_map(|layer| &layer.data.table.schema.fields) {
        let kind = match field.kind {
            FieldType::Integer | FieldType::Real => "Number",
            FieldType::Bool => "Boolean",
            _ => "String",
        };
        fields.insert(field.name.clone(), kind.into());
    }
    fields.extend(OWN_FIELDS.map(|(name, kind)| (name.into(), kind.into())));

    let layers = [
        (POINT_LAYER, contents.points.len()),
        (LINE_LAYER, contents.lines.len()),
        (NAME_LAYER, contents.line_names.len()),
    ];
    let describe = |(id, _)| {
        json!({
            "id": id,
            "minzoom": options.min_zoom,
            "maxzoom": options.max_zoom,
            "fields": fields,
        })
    };
    let filled = layers.into_iter().filter(|(_, count)| *count > 0);
    let mut metadata = json!({
        "name": sheet.name,
        "type": "overlay",
        "generator": "maplabel",
        "vector_layers": Vec::from_iter(filled.map(describe)),
    });
    if let Some(attribution) = sheet.attribution() {
        metadata["attribution"] = attribution.into();
    }
    metadata
}
