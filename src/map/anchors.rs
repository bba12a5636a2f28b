//! Writes a placement's anchors, and puts their QGIS style where it does no harm.

use std::path::{Path, PathBuf};

use super::output::{inputs, is_same};
use super::placement::Placement;
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::export::{anchors_table, write_style};
use crate::format::{Ability, Format, WriteOptions, write_table};
use crate::layer::Table;
use crate::place::SIGNATURE_FIELD;
use crate::scene::Scene;
use crate::sidecars::{StyleAuthor, is_same_file, layers_sharing_style, stale_style, style_author};
use crate::staging::{Staging, is_standard_stream};
use crate::style::{AnchorGeometry, MapStyle};

#[derive(PartialEq)]
enum StyleHome {
    Nowhere,
    /// In a .qml of the same name.
    Beside,
    /// In the GeoPackage, where it is tied to our table alone.
    Inside,
}

/// None if the map has no CRS.
pub(super) fn crs_of_anchors(
    style: &MapStyle,
    scene: &Scene,
    format: Format,
    warnings: &mut Warnings,
) -> Option<Crs> {
    let Some(of_input) = scene.anchors_crs() else {
        if style.anchors_crs.is_some() {
            warnings.push(
                "--anchors-crs has no effect, as the map has no CRS; name the input's with \
                 --input-crs",
            );
        }
        return None;
    };

    let crs = match &style.anchors_crs {
        Some(given) => given,
        None if format.has(Ability::DefaultsToWgs84) => &Crs::wgs84(),
        None => of_input,
    };
    Some(crs.with_any_grid(style.grid.as_ref()))
}

impl Placement {
    /// The anchors, as [`Self::write`] would put them in a GeoJSON file, and the warnings of that.
    pub fn anchors(&self) -> Result<(String, Vec<String>)> {
        let (name, format) = (Path::new("the anchors"), Format::from_name("geojson")?);
        let mut warnings = Warnings::default();
        let table = self
            .map
            .on_own_threads(|| self.anchors_table(format, &mut warnings))?;

        let options = WriteOptions::default();
        let bytes = Staging::capture(|staging| {
            write_table(&table, name, format, &options, staging, &mut warnings)
        })?;
        let text = String::from_utf8(bytes).map_err(Error::data)?;
        Ok((text, warnings.into_vec()))
    }

    /// `outputs` are all that are written together.
    pub(super) fn stage_anchors(
        &self,
        path: &Path,
        format: Format,
        outputs: &[PathBuf],
        staging: &mut Staging,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let style = &self.map.style;
        let table = self
            .anchors_table(format, warnings)
            .map_err(|error| error.at(path.display()))?;

        let mut qml = Vec::new();
        write_style(&self.scene, &self.shaped, style, &mut qml)
            .map_err(|error| Error::writing(path, &error))?;
        let home = self.style_home(path, format, outputs, staging, warnings);

        let holds_pins = style
            .pins
            .as_ref()
            .is_some_and(|pins| is_same_file(pins, path));
        let options = WriteOptions {
            raw_cells: style.raw_cells,
            layer: self.pins_table.clone().filter(|_| holds_pins),
            signature_field: Some(SIGNATURE_FIELD),
            qgis_style: (home == StyleHome::Inside).then(|| String::from_utf8_lossy(&qml).into()),
            ..WriteOptions::default()
        };
        write_table(&table, path, format, &options, staging, warnings)?;

        // Anchors in two formats share one .qml.
        let beside = path.with_extension("qml");
        if home == StyleHome::Beside && !staging.holds(&beside) {
            staging.write(&beside, |out| out.write_all(&qml))?;
        }
        Ok(())
    }

    fn anchors_table(&self, format: Format, warnings: &mut Warnings) -> Result<Table> {
        let style = &self.map.style;
        self.check_geometry_fits(format)?;

        let crs = crs_of_anchors(style, &self.scene, format, warnings);
        anchors_table(
            style,
            &self.scene,
            &self.shaped,
            &self.labelling,
            crs,
            warnings,
        )
    }

    fn check_geometry_fits(&self, format: Format) -> Result<()> {
        let labelled = || {
            self.scene
                .layers
                .iter()
                .filter(|layer| layer.label.is_some())
                .map(|layer| &layer.data)
        };
        let kinds = [
            ("points", labelled().any(|data| data.has_points)),
            (
                "lines",
                self.scene.layers.iter().any(|layer| layer.labels_lines()),
            ),
            ("polygons", labelled().any(|data| data.has_polygons)),
        ];
        let mut present = kinds
            .iter()
            .filter(|(_, is_there)| *is_there)
            .map(|(kind, _)| kind);
        if format.has(Ability::OneGeometryKind)
            && self.map.style.anchor_geometry == AnchorGeometry::Feature
            && let (Some(one), Some(other)) = (present.next(), present.next())
        {
            return Err(Error::data(format!(
                "a Shapefile cannot hold both {one} and {other}; give --anchor-geometry anchor, or \
                 write .gpkg"
            )));
        }
        Ok(())
    }

    /// Also retires an earlier style of ours that no longer fits.
    fn style_home(
        &self,
        path: &Path,
        format: Format,
        outputs: &[PathBuf],
        staging: &mut Staging,
        warnings: &mut Warnings,
    ) -> StyleHome {
        let (is_wanted, has_room_inside) =
            (self.map.style.write_qml, format.has(Ability::StyleInside));
        if is_standard_stream(path) || std::fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return if is_wanted && has_room_inside {
                StyleHome::Inside
            } else {
                StyleHome::Nowhere
            };
        }

        // QGIS draws every layer of this stem with the .qml, and ours hides all that are not
        // anchors.
        let qml = path.with_extension("qml");
        let author = style_author(&qml);
        let mut others = layers_sharing_style(path);
        others.retain(|other| !outputs.iter().any(|output| is_same(output, other)));
        let inputs = inputs(&self.map);
        let input = others
            .iter()
            .find(|other| inputs.iter().any(|input| is_same_file(input, other)));
        // Beside a style of ours, the others are the anchors of earlier runs.
        let victim = input.or(others.first().filter(|_| author == StyleAuthor::Nobody));
        if author == StyleAuthor::Maplabel && input.is_some() || stale_style(path).is_some() {
            staging.remove(qml.clone());
        }

        if !is_wanted {
            StyleHome::Nowhere
        } else if has_room_inside && (author != StyleAuthor::User || !others.is_empty()) {
            StyleHome::Inside
        } else if author == StyleAuthor::User {
            warnings.push(format!(
                "{}: maplabel did not write this style, so it is left as it is; remove it for a \
                 new one, or give --no-qml",
                qml.display()
            ));
            StyleHome::Nowhere
        } else if let Some(victim) = victim {
            warnings.push(format!(
                "{}: this style is not written, as QGIS would draw {} with it too; give the \
                 anchors another name, or write .gpkg",
                qml.display(),
                victim.display()
            ));
            StyleHome::Nowhere
        } else {
            StyleHome::Beside
        }
    }
}
