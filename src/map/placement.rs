//! A placed map, and the writing of its files.

use std::path::{Path, PathBuf};

use super::Map;
use super::output::{Kind, plan};
use super::report::Report;
use super::run::Stopwatch;
use crate::draw::{Drawing, Raster, to_pdf, write_svg};
use crate::error::{ErrorKind, Result, Warnings};
use crate::export::write_world_files;
use crate::place::{Labelling, ShapedLabels};
use crate::scene::Scene;
use crate::sidecars;
use crate::staging::{Staging, is_standard_stream};

/// A map whose labels have their places. One placement serves every output.
#[non_exhaustive]
pub struct Placement {
    pub(super) map: Map,
    pub(super) scene: Scene,
    pub(super) shaped: ShapedLabels,
    pub(super) labelling: Labelling,
    pub(super) drawing: Drawing,
    /// The layer of the pins file that was read.
    pub(super) pins_table: Option<String>,
    pub(super) warnings: Warnings,
    pub(super) seconds: Vec<(&'static str, f64)>,
}

/// A label on the map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// Its layer's place in the map, from the bottom.
    pub layer: usize,
    /// Its feature's place in the layer's file.
    pub feature: usize,
    /// With its line breaks.
    pub text: String,
    /// Left, top, right and bottom of its ink, in px with y down.
    pub bounds: [f64; 4],
}

impl Placement {
    /// The labels placed, in input order.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.labelling
            .statuses
            .iter()
            .filter_map(|status| status.shape())
            .map(|shape| {
                let entry =
                    &self.scene.entries[self.scene.sites[shape.site as usize].entry as usize];
                Label {
                    layer: self.scene.look(entry.look).layer,
                    feature: entry.feature as usize,
                    text: self.shaped.text(shape),
                    bounds: shape.ink().to_array(),
                }
            })
    }

    /// The figures and warnings so far.
    pub fn report(&self) -> Report {
        Report::new(
            &self.map.style,
            &self.scene,
            &self.labelling,
            self.warnings.clone(),
            &self.seconds,
        )
    }

    /// Writes each file in the format of its extension, and the map's `report` if it has one.
    /// Either all appear or none does. The report that it returns has the warnings of writing too.
    pub fn write(&self, outputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Report> {
        let outputs: Vec<PathBuf> = outputs
            .into_iter()
            .map(|path| path.as_ref().into())
            .collect();
        let kinds = plan(&self.map, &outputs)?;
        self.map.make_folders()?;
        self.map.on_own_threads(|| {
            let (mut staging, mut warnings) = (Staging::default(), self.warnings.clone());
            let mut watch = Stopwatch::new(&self.map, self.seconds.clone());
            // What goes down a pipe cannot be taken back, so it waits until the files are safe.
            let (piped, files): (Vec<_>, Vec<_>) = outputs
                .iter()
                .zip(kinds)
                .partition(|(path, _)| is_standard_stream(path));
            let mut in_order = files.into_iter().chain(piped);
            watch.time("write", || {
                in_order.try_for_each(|(path, kind)| {
                    despite_closed_pipe(self.stage(
                        path,
                        kind,
                        &outputs,
                        &mut staging,
                        &mut warnings,
                    ))
                })
            })?;
            let report = Report::new(
                &self.map.style,
                &self.scene,
                &self.labelling,
                warnings,
                &watch.seconds,
            );
            if let Some(path) = &self.map.style.report {
                despite_closed_pipe(staging.write(path, |out| {
                    writeln!(out, "{}", serde_json::to_string_pretty(&report)?)
                }))?;
            }
            staging.commit().map(|()| report)
        })
    }

    fn stage(
        &self,
        path: &Path,
        kind: Kind,
        all: &[PathBuf],
        staging: &mut Staging,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let style = &self.map.style;
        if matches!(kind, Kind::Png | Kind::Pdf) && !is_standard_stream(path) {
            sidecars::of_picture(path)
                .into_iter()
                .for_each(|stale| staging.remove(stale));
        }
        match kind {
            Kind::Svg => {
                staging.write(path, |out| write_svg(&self.drawing, style.svg_as_text, out))
            }
            Kind::Pdf => to_pdf(&self.drawing)
                .map_err(|error| error.at(path.display()))
                .and_then(|bytes| staging.write(path, |out| out.write_all(&bytes))),
            Kind::Png => {
                let raster = Raster::new(&self.drawing, style.dpi)?;
                staging.write(path, |out| {
                    raster.write(style.compression, &self.map.resources.stamps, out)
                })?;
                if style.world_file && !is_standard_stream(path) {
                    write_world_files(path, &self.scene.view, raster.scale, staging)
                } else {
                    Ok(())
                }
            }
            Kind::Anchors(format) => self.stage_anchors(path, format, all, staging, warnings),
        }
    }
}

/// A reader that has seen enough must not cost the other outputs.
fn despite_closed_pipe(result: Result<()>) -> Result<()> {
    result.or_else(|error| {
        if error.kind() == ErrorKind::ClosedPipe {
            Ok(())
        } else {
            Err(error)
        }
    })
}
