//! Projects every feature, and sorts it into shapes, markers and sites.
//!
//! Runs of features are worked on in parallel and joined in input order, so the scene does not
//! depend on the number of threads.

use rayon::prelude::*;

use super::covers::find_covers;
use super::lines::join_ways;
use super::{
    Appearance, Area, Chain, Course, Entry, Figure, Marker, Reason, Scene, Shape, Site, StyledLayer,
};
use crate::error::{Error, Result, Warnings};
use crate::geometry::Part;
use crate::layer::Feature;
use crate::plane::{Polyline, Xy, clip_line, clip_ring, ring_area_and_centroid};
use crate::solve::{Importance, Solver};
use crate::style::{Color, Crowding, MAX_LABEL_CHARACTERS, MapStyle};
use crate::view::{Outline, Route, View};
use crate::words::counted;

/// Weights and ranks are kept within this, so that their sums stay finite.
const LARGEST: f64 = 1e100;
/// Stands for a weight that is missing or not positive, until the least of the others is known.
const LEAST: f64 = -1.0;

/// In square ems. No name fits a smaller part of a polygon.
const LEAST_PART: f64 = 2.0;

/// What a run of features gave. Indexes count from the run's start.
#[derive(Default)]
struct SceneParts {
    shapes: Vec<Shape>,
    markers: Vec<Marker>,
    sites: Vec<Site>,
    entries: Vec<Entry>,
    unlabelled_lines: usize,
}

pub(crate) fn gather(
    map: &MapStyle,
    view: View,
    layers: Vec<StyledLayer>,
    looks: Vec<Appearance>,
    warnings: &mut Warnings,
) -> Result<Scene> {
    let mut all = SceneParts::default();
    for layer in &layers {
        let (first_site, first_shape) = (all.sites.len(), all.shapes.len());
        gather_layer(layer, &looks, &view, &mut all, warnings)?;
        if layer.labels_lines() {
            let shapes = (&all.shapes[..], first_shape);
            join_ways(
                &mut all.sites,
                first_site,
                &mut all.entries,
                shapes,
                &looks,
                map.min_repeat,
            );
        }
    }

    let crowding = choose_crowding(map, &layers)?;
    find_covers(&mut all.sites, &all.shapes, &all.entries, &looks);

    let mut scene = Scene {
        view,
        crowding,
        beauty: map.beauty,
        basemap: None,
        home_country: None,
        terrain: None,
        layers,
        looks,
        shapes: all.shapes,
        markers: all.markers,
        sites: all.sites,
        entries: all.entries,
    };
    scene.build_hierarchy();
    give_least_weights(&mut scene.sites, &scene.layers, &scene.looks, warnings);
    Ok(scene)
}

fn gather_layer(
    layer: &StyledLayer,
    looks: &[Appearance],
    view: &View,
    all: &mut SceneParts,
    warnings: &mut Warnings,
) -> Result<()> {
    let route = Route::new(view, layer.crs.as_ref()).map_err(|error| error.at(&layer.path))?;
    let gatherer = Gatherer {
        layer,
        looks,
        view,
        route,
    };

    // A point is little work, while one polygon may be a whole coast.
    let run_length = if layer.data.has_points {
        1024
    } else {
        (layer.members.len() / 256).clamp(8, 1024)
    };
    let runs: Vec<_> = layer
        .members
        .par_chunks(run_length)
        .map(|members| gatherer.run(members))
        .collect();
    // Collected in two steps, so that the error is the first in input order.
    let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
    for warning in gatherer.route.warnings() {
        warnings.push(warning);
    }

    all.reserve_for(&runs);
    for run in runs {
        all.append(run);
    }

    let lines = std::mem::take(&mut all.unlabelled_lines);
    if lines > 0 {
        warnings.push(format!(
            "{}: {} drawn without a label; lines are named only if --label is given",
            layer.path,
            counted(lines, "line")
        ));
    }
    if layer.members.is_empty() {
        let cause = if layer.data.table.features.is_empty() {
            "the layer has no features"
        } else {
            "no feature matches the filter"
        };
        warnings.push(format!("{}: {cause}", layer.path));
    }
    Ok(())
}

/// By default, points go with their labels only where some are known to matter more than others.
fn choose_crowding(map: &MapStyle, layers: &[StyledLayer]) -> Result<Crowding> {
    if map.solver.solver == Solver::Paper {
        return match map.crowding {
            None | Some(Crowding::Overlap) => Ok(Crowding::Overlap),
            Some(_) => Err(Error::usage(
                "--solver paper keeps every label; leave out --crowding, or choose another solver",
            )),
        };
    }

    let weighted = layers
        .iter()
        .any(|layer| layer.priority.is_some() || layer.rank.is_some());
    let usual = if weighted {
        Crowding::DropPoints
    } else {
        Crowding::DropLabels
    };
    Ok(map.crowding.unwrap_or(usual))
}

impl SceneParts {
    fn reserve_for(&mut self, runs: &[Self]) {
        self.markers
            .reserve_exact(runs.iter().map(|run| run.markers.len()).sum());
        self.sites
            .reserve_exact(runs.iter().map(|run| run.sites.len()).sum());
        self.entries
            .reserve_exact(runs.iter().map(|run| run.entries.len()).sum());
    }

    /// Shifts the run's indexes to count from the start of the whole.
    fn append(&mut self, run: Self) {
        let entries = self.entries.len() as u32;
        let sites = self.sites.len() as u32;

        self.shapes
            .extend(run.shapes.into_iter().map(|shape| Shape {
                entry: shape.entry.map(|entry| entry + entries),
                ..shape
            }));
        self.markers
            .extend(run.markers.into_iter().map(|marker| Marker {
                entry: marker.entry.map(|entry| entry + entries),
                ..marker
            }));
        self.sites.extend(run.sites.into_iter().map(|site| Site {
            entry: site.entry + entries,
            ..site
        }));
        self.entries
            .extend(run.entries.into_iter().map(|entry| Entry {
                site: entry.site.map(|site| site + sites),
                ..entry
            }));
        self.unlabelled_lines += run.unlabelled_lines;
    }
}

/// Replaces each [`LEAST`] by the least weight given, and applies the looks' own weights.
fn give_least_weights(
    sites: &mut [Site],
    layers: &[StyledLayer],
    looks: &[Appearance],
    warnings: &mut Warnings,
) {
    let layer_of = |site: &Site| &layers[looks[usize::from(site.look)].layer];
    let given = sites
        .iter()
        .filter(|site| layer_of(site).priority.is_some())
        .map(|site| site.importance.weight);
    let least = given
        .filter(|weight| *weight > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0);

    let mut unfit = 0;
    for site in sites {
        // A repeat takes no part in the search, and adds nothing to the weight placed.
        if site.is_repeat() {
            site.importance.weight = 0.0;
            continue;
        }

        let mut weight = site.importance.weight;
        if weight == LEAST {
            weight = least;
            unfit += usize::from(layer_of(site).priority.is_some());
        }
        site.importance.weight =
            (weight * looks[usize::from(site.look)].style.weight).clamp(1.0 / LARGEST, LARGEST);
    }

    if unfit > 0 {
        warnings.push(format!(
            "the priority is null, zero, negative or not a number in {}; such features get the \
             least weight, {least}",
            counted(unfit, "feature")
        ));
    }
}

/// Turns the features of one layer into parts of the scene.
struct Gatherer<'a> {
    layer: &'a StyledLayer,
    looks: &'a [Appearance],
    view: &'a View,
    route: Route<'a>,
}

/// Where a label belongs.
struct Spot {
    at: Xy,
    reach: f64,
    figure: Option<Box<Figure>>,
}

impl Gatherer<'_> {
    fn run(&self, members: &[u32]) -> Result<SceneParts> {
        let mut parts = SceneParts::default();
        for &member in members {
            let feature = &self.layer.data.table.features[member as usize];
            let look = self.layer.look_of(feature);
            let spot = self.draw(feature, look, &mut parts);
            if self.layer.label.is_none() {
                continue;
            }

            let locate =
                |error: Error| error.at(format_args!("{}: feature {member}", self.layer.path));
            let site = match spot {
                Ok(spot) => self
                    .add_site(feature, look, spot, &mut parts)
                    .map_err(locate)?,
                Err(reason) => Err(reason),
            };
            parts.entries.push(Entry {
                feature: member,
                look,
                repeat: 0,
                site,
            });
            if self.layer.labels_all_parts {
                self.add_other_parts(&mut parts);
            }
        }
        Ok(parts)
    }

    /// If the last entry is a polygon's, repeats it for each other piece that could hold a word.
    fn add_other_parts(&self, parts: &mut SceneParts) {
        let (Some(&entry), Some(shape)) = (parts.entries.last(), parts.shapes.last()) else {
            return;
        };
        let Some(first) = entry.site.ok().map(|site| &parts.sites[site as usize]) else {
            return;
        };
        if first.area().is_none() {
            return;
        }
        let (text, importance) = (first.text.clone(), first.importance);

        let least = LEAST_PART
            * self.looks[usize::from(entry.look)]
                .style
                .typeface
                .size
                .powi(2);
        let polygons = shape.outline.polygons.iter();
        let mut pieces: Vec<_> = polygons
            .filter_map(|rings| self.visible_piece(rings))
            .collect();
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
        pieces.pop();

        let others = pieces
            .into_iter()
            .rev()
            .take_while(|(size, _)| *size >= least);
        for (repeat, (_, Spot { at, reach, figure })) in (1..=u16::MAX).zip(others) {
            parts.sites.push(Site {
                entry: parts.entries.len() as u32,
                look: entry.look,
                forced: false,
                at,
                reach,
                importance,
                text: text.clone(),
                figure,
            });
            parts.entries.push(Entry {
                repeat,
                site: Ok(parts.sites.len() as u32 - 1),
                ..entry
            });
        }
    }

    /// Adds the feature's markers and shape, and says where its label belongs or why it has none.
    fn draw(
        &self,
        feature: &Feature,
        look: u16,
        parts: &mut SceneParts,
    ) -> std::result::Result<Spot, Reason> {
        let geometry = feature.geometry.as_ref().ok_or(Reason::NoGeometry)?;
        let appearance = &self.looks[usize::from(look)];
        let entry = self
            .layer
            .label
            .is_some()
            .then_some(parts.entries.len() as u32);

        let first_marker = parts.markers.len();
        let mut outline = Outline::default();
        let mut can_be_labelled = false;
        let (mut has_line, mut starts_on_canvas) = (false, false);
        geometry.for_each_part(&mut |part| match part {
            Part::Point(coord) => {
                can_be_labelled = true;
                if let Some(at) = self.route.point(coord) {
                    parts.markers.push(Marker {
                        at,
                        radius: self.layer.marker_radius(feature, appearance) as f32,
                        color: self.color(feature, appearance).unwrap_or(appearance.marker),
                        look,
                        entry,
                        bears_label: false,
                    });
                }
            }
            Part::Line(line) => {
                has_line |= !line.is_empty();
                let start = line.first().filter(|_| self.layer.labels_lines());
                let start = start.and_then(|start| self.route.point(*start));
                starts_on_canvas |= start.is_some_and(|[x, y]| self.view.canvas.contains(x, y));
                self.route.add_line(line, &mut outline);
            }
            Part::Polygon(rings) => {
                can_be_labelled |= rings.iter().any(|ring| !ring.is_empty());
                self.route.add_polygon(rings, &mut outline);
            }
        });

        let is_named_line = has_line && !can_be_labelled && self.layer.labels_lines();
        let spot = entry.and_then(|_| {
            self.central_marker(&mut parts.markers[first_marker..], appearance)
                .or_else(|| self.largest_piece(&outline))
                .or_else(|| self.speck(&outline).filter(|_| appearance.style.callouts))
                .or_else(|| is_named_line.then(|| self.visible_way(&outline)).flatten())
        });
        let reason = if is_named_line {
            if starts_on_canvas {
                Reason::TooShort
            } else {
                Reason::Outside
            }
        } else if !can_be_labelled {
            Reason::NoGeometry
        } else if self.vertex_on_canvas(&outline).is_some() {
            // An island too small to draw is still on the map.
            Reason::TooSmall
        } else {
            Reason::Outside
        };

        if !(outline.polygons.is_empty() && outline.lines.is_empty()) {
            parts.shapes.push(Shape {
                look,
                color: self.color(feature, appearance),
                outline,
                entry,
            });
        }
        if has_line && !can_be_labelled && !is_named_line && entry.is_some() {
            parts.unlabelled_lines += 1;
        }
        spot.ok_or(reason)
    }

    /// From `--color-by`.
    fn color(&self, feature: &Feature, look: &Appearance) -> Option<Color> {
        let scale = self.layer.colors.as_ref()?;
        let color = scale.color(feature.value(scale.field))?;
        Some(color.faded(look.style.opacity))
    }

    fn vertex_on_canvas(&self, outline: &Outline) -> Option<Xy> {
        let mut vertices = outline.edges.iter().flatten().copied();
        vertices.find(|&[x, y]| self.view.canvas.contains(x, y))
    }

    /// What the canvas shows of a line, not yet joined to any other.
    fn visible_way(&self, outline: &Outline) -> Option<Spot> {
        let pieces = outline
            .lines
            .iter()
            .flat_map(|line| clip_line(line, &self.view.canvas, |from, to| from != to));
        let chains: Vec<_> = pieces
            .map(|points| Chain {
                points,
                junctions: Vec::new(),
            })
            .collect();
        Some(Spot {
            at: chains.first()?.points[0],
            reach: 0.0,
            figure: Some(Box::new(Figure::Line(Course {
                chains,
                ..Course::default()
            }))),
        })
    }

    /// A polygon too small to draw, which a leader can still point to.
    fn speck(&self, outline: &Outline) -> Option<Spot> {
        let at = self.vertex_on_canvas(outline)?;
        Some(Spot {
            at,
            reach: 0.0,
            figure: Some(Box::new(Figure::Area(Area::new([vec![at, at]].into())))),
        })
    }

    /// A multipoint is labelled once, at the visible point nearest their middle.
    fn central_marker(&self, markers: &mut [Marker], look: &Appearance) -> Option<Spot> {
        let is_visible = |marker: &Marker| self.view.canvas.contains(marker.at[0], marker.at[1]);
        let (mut count, mut x, mut y) = (0.0, 0.0, 0.0);
        for marker in markers.iter().filter(|marker| is_visible(marker)) {
            count += 1.0;
            x += marker.at[0];
            y += marker.at[1];
        }

        let off_center = |marker: &Marker| {
            (marker.at[0] - x / count).powi(2) + (marker.at[1] - y / count).powi(2)
        };
        let marker = markers
            .iter_mut()
            .filter(|marker| is_visible(marker))
            .min_by(|a, b| off_center(a).total_cmp(&off_center(b)))?;

        marker.bears_label = true;
        Some(Spot {
            at: marker.at,
            reach: f64::from(marker.radius) * look.style.symbol.reach(),
            figure: None,
        })
    }

    /// A multipolygon is labelled once, in the piece of which most is on the canvas.
    fn largest_piece(&self, outline: &Outline) -> Option<Spot> {
        outline
            .polygons
            .iter()
            .filter_map(|rings| self.visible_piece(rings))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, spot)| spot)
    }

    /// What the canvas shows of a polygon: its area, and a spot at its centroid.
    fn visible_piece(&self, rings: &[Polyline]) -> Option<(f64, Spot)> {
        let clipped = rings
            .iter()
            .map(|ring| clip_ring(ring.clone(), &self.view.canvas));
        let rings: Box<[_]> = clipped.filter(|ring| !ring.is_empty()).collect();
        let (area, centroid) = rings
            .iter()
            .map(|ring| ring_area_and_centroid(ring))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;

        let spot = Spot {
            at: centroid,
            reach: 0.0,
            figure: Some(Box::new(Figure::Area(Area::new(rings)))),
        };
        (area > 0.0).then_some((area, spot))
    }

    /// The new site's index, or why the feature gets none.
    fn add_site(
        &self,
        feature: &Feature,
        look: u16,
        spot: Spot,
        parts: &mut SceneParts,
    ) -> Result<std::result::Result<u32, Reason>> {
        let layer = self.layer;
        let style = &self.looks[usize::from(look)].style;
        let text = layer.text(feature, style);
        if text.is_empty() {
            return Ok(Err(Reason::NoText));
        }
        // The length in bytes is known at once, and spares most labels the count.
        if text.len() > MAX_LABEL_CHARACTERS && text.chars().count() > MAX_LABEL_CHARACTERS {
            return Err(Error::data(format!(
                "the label is over the limit of {MAX_LABEL_CHARACTERS} characters; shorten it, \
                 or choose another field with --label"
            )));
        }

        let importance = Importance {
            weight: layer
                .priority
                .and_then(|priority| priority.of(feature))
                .filter(|weight| *weight > 0.0)
                .unwrap_or(LEAST),
            // Adding zero makes a negative zero the same rank as zero.
            rank: layer
                .rank
                .and_then(|rank| rank.of(feature))
                .map_or(f64::MAX, |rank| rank.clamp(-LARGEST, LARGEST) + 0.0),
        };
        let forced = layer
            .force
            .is_some_and(|field| feature.value(field).as_bool() == Some(true));

        let Spot { at, reach, figure } = spot;
        parts.sites.push(Site {
            entry: parts.entries.len() as u32,
            look,
            forced,
            at,
            reach,
            importance,
            text,
            figure,
        });
        Ok(Ok(parts.sites.len() as u32 - 1))
    }
}
