//! A placed map, and the writing of its files.

use std::path::{Path, PathBuf};

use super::Map;
use super::output::{Kind, pipe_last, plan};
use super::report::Report;
use super::stopwatch::Stopwatch;
use super::summary::report;
use crate::draw::{Drawing, Raster, Room, to_pdf, write_svg};
use crate::error::{Error, Result, Warnings};
use crate::export::write_world_files;
use crate::geometry::Bounds;
use crate::place::{LabelStatus, Labelling, Pose, ShapedLabels};
use crate::scene::Scene;
use crate::sidecars;
use crate::staging::{Staging, despite_closed_pipe, is_standard_stream};
use crate::style::map_file_text;

/// A map whose labels have their places. One placement serves every output.
#[non_exhaustive]
pub struct Placement {
    pub(super) map: Map,
    pub(super) scene: Scene,
    /// What the frame leaves to the furniture.
    pub(super) room: Room,
    pub(super) shaped: ShapedLabels,
    /// The title, the legend and the like.
    pub(super) panels: Vec<Bounds>,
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
    /// Its feature's place in its layer, from 0.
    pub feature: usize,
    /// With its line breaks.
    pub text: String,
    /// Left, top, right and bottom of its ink, in px with y down.
    pub bounds: [f64; 4],
    /// Of its text, in degrees anticlockwise. For a curve, that of the chord.
    pub angle: f64,
    /// Whether a pin holds it there.
    pub pinned: bool,
    /// 0 on the main map, and else the number of its inset.
    pub frame: usize,
    /// The number that is drawn in place of its text, under `key`.
    pub key: Option<usize>,
}

impl Placement {
    /// The labels placed, in input order; but those of a layer's lines come in order of their text.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.labelling.statuses.iter().filter_map(|status| {
            let shape = status.shape()?;
            let bearer = self
                .scene
                .bearer(shape.site, self.shaped.middle(&self.scene, shape));
            let entry = &self.scene.entries[bearer as usize];
            Some(Label {
                layer: self.scene.look(entry.look).layer,
                feature: entry.feature as usize,
                text: self.shaped.text(shape),
                bounds: shape.ink().to_array(),
                angle: self.shaped.turned.pose(shape).map_or(0.0, Pose::angle),
                pinned: matches!(status, LabelStatus::Pinned(_)),
                frame: self.scene.sites[shape.site as usize].frame.into(),
                key: self.shaped.number(shape).map(Into::into),
            })
        })
    }

    /// The figures and warnings so far.
    pub fn report(&self) -> Report {
        self.report_with(self.warnings.clone(), &self.seconds)
    }

    fn report_with(&self, warnings: Warnings, seconds: &[(&'static str, f64)]) -> Report {
        report(&self.map, &self.scene, &self.labelling, warnings, seconds)
    }

    /// The bytes that [`Self::write`] would put in a file of this format: `svg`, `png` or `pdf`.
    ///
    /// ```
    /// use maplabel::{Layer, Map};
    ///
    /// let mut map = Map::new();
    /// map.add(Layer::new("fixtures/switzerland.geojson")).set("size", 400)?;
    /// let png = map.place()?.picture("png")?;
    /// assert!(png.starts_with(b"\x89PNG"));
    /// # Ok::<(), maplabel::Error>(())
    /// ```
    pub fn picture(&self, format: &str) -> Result<Vec<u8>> {
        let style = &self.map.style;
        self.map.on_own_threads(|| {
            let mut bytes = Vec::new();
            let written = match Kind::named(format) {
                Some(Kind::Pdf) => return to_pdf(&self.drawing),
                Some(Kind::Svg) => write_svg(&self.drawing, style.svg_as_text, &mut bytes),
                Some(Kind::Png) => {
                    let raster = Raster::new(&self.drawing, style.dpi)?;
                    raster.write(style.compression, &self.map.resources.stamps, &mut bytes)
                }
                Some(Kind::Anchors(_)) | None => {
                    return Err(Error::usage(format!(
                        "{format:?} is not a format of pictures; give svg, png or pdf"
                    )));
                }
            };
            written.map_err(|error| Error::writing(Path::new("the picture"), &error))?;
            Ok(bytes)
        })
    }

    /// Writes each file in the format of its extension, and the map's `report` and `save-map`.
    /// Either all appear or none does. The report that it returns has the warnings of writing too.
    pub fn write(&self, outputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Report> {
        let outputs: Vec<PathBuf> = outputs
            .into_iter()
            .map(|path| path.as_ref().into())
            .collect();
        let kinds = plan(&self.map, &outputs)?;
        self.map.make_folders()?;
        self.map.on_own_threads(|| {
            let mut staging = Staging::default();
            let report = self.stage_all(&outputs, kinds, &mut staging)?;
            staging.commit()?;
            Ok(report)
        })
    }

    pub(super) fn stage_all(
        &self,
        outputs: &[PathBuf],
        kinds: Vec<Kind>,
        staging: &mut Staging,
    ) -> Result<Report> {
        let mut warnings = self.warnings.clone();
        let mut watch = Stopwatch::new(&self.map, self.seconds.clone());

        let in_order = pipe_last(outputs, kinds);
        watch.time("write", || {
            in_order.into_iter().try_for_each(|(path, kind)| {
                despite_closed_pipe(self.stage(path, kind, outputs, staging, &mut warnings))
            })
        })?;

        let report = self.report_with(warnings, &watch.seconds);
        report.stage(self.map.style.report.as_deref(), staging)?;

        if let Some(path) = &self.map.style.save_map {
            let text = match self.map.page.as_ref().map(|page| &*page.atlas) {
                // Each page of an atlas has choices of its own, which one file cannot spell out.
                Some((atlas, layers)) => map_file_text(atlas, &Vec::from_iter(layers), path, true),
                None => {
                    let layers = self.map.layers.iter().map(|layer| &layer.style);
                    map_file_text(&self.map.style, &Vec::from_iter(layers), path, false)
                }
            };
            despite_closed_pipe(staging.write(path, |out| out.write_all(text.as_bytes())))?;
        }
        Ok(report)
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
        let is_file = !is_standard_stream(path);
        if matches!(kind, Kind::Png | Kind::Pdf) && is_file {
            for stale in sidecars::of_picture(path) {
                staging.remove(stale);
            }
        }

        match kind {
            Kind::Svg => {
                staging.write(path, |out| write_svg(&self.drawing, style.svg_as_text, out))
            }
            Kind::Pdf => {
                let bytes = to_pdf(&self.drawing).map_err(|error| error.at(path.display()))?;
                staging.write(path, |out| out.write_all(&bytes))
            }
            Kind::Png => {
                let raster = Raster::new(&self.drawing, style.dpi)?;
                staging.write(path, |out| {
                    raster.write(style.compression, &self.map.resources.stamps, out)
                })?;
                if style.world_file && is_file {
                    write_world_files(path, &self.scene.view, raster.scale, staging)?;
                }
                Ok(())
            }
            Kind::Anchors(format) => self.stage_anchors(path, format, all, staging, warnings),
        }
    }
}
