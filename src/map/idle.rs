//! Names the flags that were given and can have no effect on this map.
//!
//! The keys of a map file are not checked: one file serves runs with different outputs.

use std::path::PathBuf;

use super::output::Kind;
use super::{Map, Placement};
use crate::error::Warnings;
use crate::format::{Ability, Format};
use crate::scene::{Scene, StyledLayer};
use crate::sidecars::has_extension;
use crate::solve::Solver;
use crate::staging::is_standard_stream;
use crate::style::{Crowding, MapStyle, Symbol};
use crate::tiles::is_setting_of_tiles;

const NAMED_BY_EXTENSION: &str = "each output's extension names its format";

impl Placement {
    pub(super) fn warn_of_idle_settings(&mut self) {
        // An empty map has been warned of, and every flag would follow.
        if self
            .scene
            .layers
            .iter()
            .all(|layer| layer.data.bounds.is_empty())
        {
            return;
        }

        let mut check = Check {
            given: &self.map.given,
            warnings: &mut self.warnings,
        };
        check.looks(&self.scene, &self.map.style);
        check.layers(&self.scene);
        let of_atlas = ["pages", "page-frame", "highlight"];
        check.need(&of_atlas, self.map.page.is_some(), "there is no --each");
        let drops = self.scene.crowding != Crowding::Overlap;
        check.need(&["key"], drops, "--crowding overlap shows every name");
        check.solver(self.map.style.solver.solver);
    }

    pub(super) fn warn_of_idle_output_settings(&mut self, outputs: &[PathBuf], kinds: &[Kind]) {
        let mut check = Check {
            given: &self.map.given,
            warnings: &mut self.warnings,
        };
        check.outputs(outputs, kinds);
    }
}

/// `kinds` are the outputs' formats, with None for an archive.
pub(super) fn warn_of_settings_idle_in_tiles(
    map: &Map,
    scene: &Scene,
    kinds: &[Option<Format>],
    warnings: &mut Warnings,
) {
    let (mut given, others): (Vec<_>, Vec<_>) =
        map.given.iter().partition(|flag| is_setting_of_tiles(flag));
    for flag in others {
        warnings.push(format!("--{flag} has no effect on tiles"));
    }

    let labelled = || scene.layers.iter().filter(|layer| layer.label.is_some());
    // Unlike on a page, it spaces the names of polygons too.
    given.retain(|flag| *flag != "density" || !labelled().any(|layer| layer.data.has_polygons));
    let mut check = Check {
        given: &given,
        warnings,
    };
    check.looks(scene, &map.style);
    check.layers(scene);

    let has_lines = labelled().any(StyledLayer::labels_lines);
    let has_points = labelled().any(|layer| layer.data.has_points);
    let absence = "tiles have only the names of polygons";
    check.need(&["color-by", "opacity"], has_points || has_lines, absence);
    check.need(
        &["stroke", "stroke-width"],
        has_lines,
        "the tiles have no lines",
    );
    check.need(&["dash"], has_lines || scene.shapes.is_empty(), absence);

    check.anchors(kinds.iter().flatten().copied());
    let needs_format = map
        .outputs()
        .any(|path| Format::from_path(path).is_none() && !has_extension(path, &["pmtiles"]));
    check.need(&["to"], needs_format, NAMED_BY_EXTENSION);
}

struct Check<'a> {
    /// The names of the flags that were given.
    given: &'a [&'static str],
    warnings: &'a mut Warnings,
}

impl Check<'_> {
    /// Warns of those `flags` that were given, unless what they need is there.
    fn need(&mut self, flags: &[&str], is_there: bool, absence: &str) {
        for flag in flags
            .iter()
            .filter(|flag| !is_there && self.given.contains(flag))
        {
            self.warnings
                .push(format!("--{flag} has no effect, as {absence}"));
        }
    }

    fn looks(&mut self, scene: &Scene, style: &MapStyle) {
        let has_labels = scene.layers.iter().any(|layer| layer.label.is_some());
        let of_labels = [
            "case",
            "letter-spacing",
            "font-weight",
            "italic",
            "font-size",
            "wrap",
            "label-fallback",
            "short-label",
            "abbreviations",
        ];
        self.need(&of_labels, has_labels, "no layer is labelled");

        self.need(
            &["clearance"],
            !style.allow_ambiguous,
            "--allow-ambiguous waives it",
        );

        let has_panels = style.title.is_some()
            || style.subtitle.is_some()
            || style.graticule.is_some()
            || style.north_arrow.is_some()
            || scene.view.axes.is_some()
            || style.attribution.is_some()
            || style.legend.is_some()
            || style.scale_bar;
        self.need(
            &["font", "lang"],
            has_labels || has_panels,
            "there is no text",
        );

        let of_axes = ["x-scale", "y-scale", "x-title", "y-title"];
        self.need(&of_axes, scene.view.axes.is_some(), "there are no axes");

        let mut looks = scene.looks.iter().map(|look| &look.style);
        let has_halo = looks.clone().any(|look| look.halo > 0.0);
        self.need(&["halo-color"], has_halo, "there is no halo");

        let has_own_marker = looks
            .clone()
            .any(|look| !matches!(look.symbol, Symbol::Icon(_)));
        self.need(
            &["marker-color", "marker-stroke"],
            has_own_marker,
            "an icon keeps its own colours",
        );

        let may_shrink = looks.any(|look| {
            look.min_font_size
                .is_some_and(|least| least < look.typeface.size)
        });
        self.need(
            &["min-font-size"],
            may_shrink,
            "it is not below --font-size",
        );
    }

    fn layers(&mut self, scene: &Scene) {
        let any = |test: fn(&StyledLayer) -> bool| scene.layers.iter().any(test);

        let has_labels = any(|layer| layer.label.is_some());
        self.need(
            &[
                "priority", "rank", "force", "id", "weight", "tame", "beauty", "callouts",
            ],
            has_labels,
            "no layer is labelled",
        );
        let has_merit = any(|layer| layer.merit_field().is_some());
        self.need(
            &["tiers"],
            has_merit,
            "no --priority or --rank names a field",
        );

        let has_points = any(|layer| layer.data.has_points);
        let labels_points = any(|layer| layer.label.is_some() && layer.data.has_points);
        self.need(
            &["size-by", "marker", "marker-radius"],
            has_points,
            "there are no points",
        );
        self.need(
            &["density", "clearance", "positions", "rotate"],
            labels_points,
            "no points are labelled",
        );

        let has_polygons = any(|layer| layer.data.has_polygons);
        let labels_polygons = any(|layer| layer.label.is_some() && layer.data.has_polygons);
        self.need(&["fill"], has_polygons, "there are no polygons");
        self.need(
            &["overhang", "area-placement", "label-parts", "max-font-size"],
            labels_polygons,
            "no polygons are labelled",
        );

        let has_lines = !scene.shapes.is_empty() || any(|layer| !layer.data.has_points);
        self.need(
            &["obstacle", "dash"],
            has_lines,
            "there are no lines or outlines",
        );

        let of_lines = [
            "line-placement",
            "max-bend",
            "repeat",
            "overrun",
            "keep-direction",
            "no-join",
            "shield",
        ];
        self.need(
            &of_lines,
            any(StyledLayer::labels_lines),
            "no lines are labelled",
        );
        self.need(
            &["casing"],
            any(|layer| layer.data.has_lines),
            "there are no lines",
        );
        let has_casing = scene.looks.iter().any(|look| look.casing().is_some());
        self.need(&["casing-width"], has_casing, "there is no --casing");

        let has_sizes = any(|layer| layer.sizes.is_some());
        let has_colors = any(|layer| layer.colors.is_some());
        self.need(
            &["max-marker-radius", "size-title"],
            has_sizes,
            "there is no --size-by",
        );
        let of_colors = ["colors", "classify", "classes", "breaks", "no-data-color"];
        self.need(&of_colors, has_colors, "there is no --color-by");
        let has_breaks = self.given.contains(&"breaks");
        self.need(
            &["classify", "classes"],
            !has_breaks,
            "--breaks gives the steps",
        );
        let has_table = self.given.contains(&"join") || any(|layer| layer.data.joined_keys > 0);
        self.need(&["join-on", "join-layer"], has_table, "there is no --join");
    }

    fn solver(&mut self, solver: Solver) {
        let of_paper = ["population", "mutation-rate", "fitness"];
        self.need(
            &of_paper,
            solver == Solver::Paper,
            "it is for --solver paper",
        );

        let searches = solver != Solver::Greedy;
        self.need(&["effort"], searches, "--solver greedy has no budget");
        self.need(
            &["no-mask", "crossover-rate"],
            searches,
            "--solver greedy has no genes",
        );
    }

    fn outputs(&mut self, outputs: &[PathBuf], kinds: &[Kind]) {
        let mut files = outputs
            .iter()
            .zip(kinds)
            .filter(|(path, _)| !is_standard_stream(path));
        let has_png_file = files.any(|(_, kind)| *kind == Kind::Png);
        self.need(
            &["dpi", "compression"],
            kinds.contains(&Kind::Png),
            "no PNG is written",
        );
        self.need(&["world-file"], has_png_file, "no PNG file is written");
        self.need(
            &["svg-text"],
            kinds.contains(&Kind::Svg),
            "no SVG is written",
        );

        self.anchors(kinds.iter().filter_map(|kind| match kind {
            Kind::Anchors(format) => Some(*format),
            _ => None,
        }));

        let needs_format = outputs.iter().any(|path| Kind::of_path(path).is_none());
        self.need(&["to"], needs_format, NAMED_BY_EXTENSION);
    }

    fn anchors(&mut self, mut formats: impl Iterator<Item = Format> + Clone) {
        let of_anchors = ["anchor-geometry", "anchors-crs", "placed-only", "no-qml"];
        self.need(
            &of_anchors,
            formats.clone().next().is_some(),
            "no anchors are written",
        );
        let has_table = formats.any(|format| format.has(Ability::Cells));
        self.need(&["raw-cells"], has_table, "no CSV is written");
    }
}
