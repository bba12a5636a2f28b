//! Names the flags that were given and can have no effect on this map.
//!
//! The keys of a map file are not checked: one file serves runs with different outputs.

use std::path::PathBuf;

use super::output::Kind;
use super::{Map, Placement};
use crate::format::Ability;
use crate::scene::Appearance;
use crate::solve::Solver;
use crate::staging::is_standard_stream;
use crate::style::Symbol;

/// Some flags, whether what they need is there, and the words for its absence.
type Need = (&'static [&'static str], bool, &'static str);

impl Placement {
    pub(super) fn warn_of_idle_settings(&mut self) {
        let (scene, solver) = (&self.scene, &self.map.style.solver);
        let labelled = || scene.layers.iter().filter(|layer| layer.label.is_some());
        let may_shrink = |look: &Appearance| {
            look.style
                .min_font_size
                .is_some_and(|least| least < look.style.typeface.size)
        };
        let has_lines =
            !scene.shapes.is_empty() || scene.layers.iter().any(|layer| !layer.data.has_points);
        let has_shapes = scene
            .looks
            .iter()
            .any(|look| !matches!(look.style.symbol, Symbol::Icon(_)));
        let style = &self.map.style;
        let has_furniture = style.title.is_some()
            || style.attribution.is_some()
            || style.legend.is_some()
            || style.scale_bar;
        let is_empty = scene
            .layers
            .iter()
            .all(|layer| layer.data.bounds.is_empty());
        let has_text = labelled().next().is_some() || has_furniture;
        let needs: [Need; 16] = [
            (
                &[
                    "case",
                    "letter-spacing",
                    "font-weight",
                    "italic",
                    "font-size",
                ],
                labelled().next().is_some(),
                "no layer is labelled",
            ),
            (&["font", "lang"], has_text, "there is no text"),
            (
                &["fill"],
                scene.layers.iter().any(|layer| layer.data.has_polygons),
                "there are no polygons",
            ),
            (
                &["halo-color"],
                scene.looks.iter().any(|look| look.style.halo > 0.0),
                "there is no halo",
            ),
            (
                &["effort"],
                solver.solver != Solver::Greedy,
                "--solver greedy has no budget",
            ),
            (
                &["priority", "rank", "force", "id", "weight"],
                labelled().next().is_some(),
                "no layer is labelled",
            ),
            (
                &["size-by", "marker", "marker-radius"],
                scene.layers.iter().any(|layer| layer.data.has_points),
                "there are no points",
            ),
            (
                &["callouts", "positions"],
                labelled().any(|layer| layer.data.has_points),
                "no points are labelled",
            ),
            (
                &["overhang"],
                labelled().any(|layer| layer.data.has_polygons),
                "no polygons are labelled",
            ),
            (
                &["obstacle", "dash"],
                has_lines,
                "there are no lines or outlines",
            ),
            (
                &["marker-color", "marker-stroke"],
                has_shapes,
                "an icon keeps its own colours",
            ),
            (
                &["max-marker-radius"],
                scene.layers.iter().any(|layer| layer.sizes.is_some()),
                "there is no --size-by",
            ),
            (
                &["colors"],
                scene.layers.iter().any(|layer| layer.colors.is_some()),
                "there is no --color-by",
            ),
            (
                &["min-font-size"],
                scene.looks.iter().any(may_shrink),
                "it is not below --font-size",
            ),
            (
                &["population", "mutation-rate", "fitness"],
                solver.solver == Solver::Paper,
                "it is for --solver paper",
            ),
            (
                &["no-mask", "crossover-rate"],
                solver.solver != Solver::Greedy,
                "--solver greedy has no genes",
            ),
        ];
        if !is_empty {
            self.map
                .idle(&needs)
                .for_each(|warning| self.warnings.push(warning));
        }
    }

    pub(super) fn warn_of_idle_output_settings(&mut self, outputs: &[PathBuf], kinds: &[Kind]) {
        let has_anchors = kinds.iter().any(|kind| matches!(kind, Kind::Anchors(_)));
        let has_table = kinds
            .iter()
            .any(|kind| matches!(kind, Kind::Anchors(format) if format.has(Ability::Cells)));
        let has_png_file = outputs
            .iter()
            .zip(kinds)
            .any(|(path, kind)| *kind == Kind::Png && !is_standard_stream(path));
        let needs: [Need; 6] = [
            (
                &["dpi", "compression"],
                kinds.contains(&Kind::Png),
                "no PNG is written",
            ),
            (&["world-file"], has_png_file, "no PNG file is written"),
            (
                &["svg-text"],
                kinds.contains(&Kind::Svg),
                "no SVG is written",
            ),
            (
                &["anchor-geometry", "anchors-crs", "placed-only", "no-qml"],
                has_anchors,
                "no anchors are written",
            ),
            (&["raw-cells"], has_table, "no CSV is written"),
            (
                &["to"],
                outputs.iter().any(|path| Kind::of_path(path).is_none()),
                "each output's extension names its format",
            ),
        ];
        self.map
            .idle(&needs)
            .for_each(|warning| self.warnings.push(warning));
    }
}

impl Map {
    fn idle(&self, needs: &[Need]) -> impl Iterator<Item = String> {
        needs
            .iter()
            .filter(|(_, is_met, _)| !is_met)
            .flat_map(|(flags, _, absence)| {
                let given = flags.iter().filter(|flag| self.given.contains(flag));
                given.map(move |flag| format!("--{flag} has no effect, as {absence}"))
            })
    }
}
