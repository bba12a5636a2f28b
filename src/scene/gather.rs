//! Projects every feature, and sorts it into shapes, markers and sites.

use rayon::prelude::*;

use super::covers::find_covers;
use super::{Appearance, Area, Entry, Marker, Reason, Scene, Shape, Site, StyledLayer};
use crate::error::{Error, Result, Warnings};
use crate::geometry::Part;
use crate::layer::Feature;
use crate::plane::{Polyline, Xy, clip_ring, ring_area_and_centroid};
use crate::solve::{Importance, Solver};
use crate::style::{Crowding, MAX_LABEL_CHARACTERS, MapStyle};
use crate::view::{Outline, Route, View};
use crate::words::counted;

/// Weights and ranks are kept within this, so that their sums stay finite.
const LARGEST: f64 = 1e100;
/// Stands for a weight that is missing or not positive, until the least of the others is known.
const LEAST: f64 = -1.0;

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
        let route = Route::new(&view, layer.crs.as_ref()).map_err(|error| error.at(&layer.path))?;
        let gatherer = Gatherer {
            layer,
            looks: &looks,
            view: &view,
            route,
        };
        let run_length = if layer.data.has_points { 1024 } else { 8 };
        let runs: Vec<_> = layer
            .members
            .par_chunks(run_length)
            .map(|members| gatherer.run(members))
            .collect();
        let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
        gatherer
            .route
            .warnings()
            .for_each(|warning| warnings.push(warning));
        all.reserve_for(&runs);
        runs.into_iter().for_each(|run| all.append(run));
        let lines = std::mem::take(&mut all.unlabelled_lines);
        if lines > 0 {
            warnings.push(format!(
                "{}: names along lines are not supported, so {} drawn without a label",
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
    }
    give_least_weights(&mut all.sites, &layers, &looks, warnings);
    let weighted = layers
        .iter()
        .any(|layer| layer.priority.is_some() || layer.rank.is_some());
    let crowding = match (map.crowding, map.solver.solver == Solver::Paper) {
        (None | Some(Crowding::Overlap), true) => Crowding::Overlap,
        (Some(_), true) => {
            return Err(Error::usage(
                "--solver paper keeps every label; leave out --crowding, or choose another solver",
            ));
        }
        (given, false) => given.unwrap_or(if weighted {
            Crowding::DropPoints
        } else {
            Crowding::DropLabels
        }),
    };
    let SceneParts {
        shapes,
        markers,
        mut sites,
        entries,
        ..
    } = all;
    find_covers(&mut sites, &shapes, &looks);
    Ok(Scene {
        view,
        crowding,
        layers,
        looks,
        shapes,
        markers,
        sites,
        entries,
    })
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

    fn append(&mut self, run: Self) {
        let (entries, sites) = (self.entries.len() as u32, self.sites.len() as u32);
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
        unfit += usize::from(site.importance.weight == LEAST && layer_of(site).priority.is_some());
        let weight = if site.importance.weight == LEAST {
            least
        } else {
            site.importance.weight
        };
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
    area: Option<Box<Area>>,
}

impl Gatherer<'_> {
    fn run(&self, members: &[u32]) -> Result<SceneParts> {
        let mut harvest = SceneParts::default();
        for &member in members {
            let feature = &self.layer.data.table.features[member as usize];
            let look = self.layer.look_of(feature);
            let spot = self.draw(feature, look, &mut harvest);
            if self.layer.label.is_some() {
                let site = match spot {
                    Ok(spot) => {
                        self.add_site(feature, look, spot, &mut harvest)
                            .map_err(|error| {
                                error.at(format_args!("{}: feature {member}", self.layer.path))
                            })?
                    }
                    Err(reason) => Err(reason),
                };
                harvest.entries.push(Entry {
                    feature: member,
                    look,
                    site,
                });
            }
        }
        Ok(harvest)
    }

    /// Adds the feature's markers and shape.
    fn draw(
        &self,
        feature: &Feature,
        look: u16,
        harvest: &mut SceneParts,
    ) -> std::result::Result<Spot, Reason> {
        let (layer, appearance) = (self.layer, &self.looks[usize::from(look)]);
        let color = || {
            layer
                .colors
                .as_ref()?
                .color(feature.value(layer.colors.as_ref()?.field))
                .map(|color| color.faded(appearance.style.opacity))
        };
        let entry = layer
            .label
            .is_some()
            .then_some(harvest.entries.len() as u32);
        let first_marker = harvest.markers.len();
        let mut outline = Outline::default();
        let (mut can_be_labelled, mut has_line) = (false, false);
        feature
            .geometry
            .as_ref()
            .ok_or(Reason::NoGeometry)?
            .for_each_part(&mut |part| match part {
                Part::Point(coord) => {
                    can_be_labelled = true;
                    if let Some(at) = self.route.point(coord) {
                        let (radius, color) = (
                            layer.marker_radius(feature, appearance) as f32,
                            color().unwrap_or(appearance.marker),
                        );
                        harvest.markers.push(Marker {
                            at,
                            radius,
                            color,
                            look,
                            entry,
                            bears_label: false,
                        });
                    }
                }
                Part::Line(line) => {
                    has_line = true;
                    self.route.add_line(line, &mut outline);
                }
                Part::Polygon(rings) => {
                    can_be_labelled |= rings.iter().any(|ring| !ring.is_empty());
                    self.route.add_polygon(rings, &mut outline);
                }
            });
        let spot = entry.and_then(|_| {
            self.central_marker(&mut harvest.markers[first_marker..], appearance)
                .or_else(|| self.largest_piece(&outline))
        });
        // An island too small to draw is still on the map.
        let unplaced = if outline
            .edges
            .iter()
            .flatten()
            .any(|&[x, y]| self.view.canvas.contains(x, y))
        {
            Reason::TooSmall
        } else {
            Reason::Outside
        };
        if !(outline.polygons.is_empty() && outline.lines.is_empty()) {
            harvest.shapes.push(Shape {
                look,
                color: color(),
                outline,
                entry,
            });
        }
        harvest.unlabelled_lines += usize::from(has_line && !can_be_labelled && entry.is_some());
        spot.ok_or(if can_be_labelled {
            unplaced
        } else {
            Reason::NoGeometry
        })
    }

    /// A multipoint is labelled once, at the visible point nearest their middle.
    fn central_marker(&self, markers: &mut [Marker], look: &Appearance) -> Option<Spot> {
        let is_visible = |marker: &Marker| self.view.canvas.contains(marker.at[0], marker.at[1]);
        let (count, x, y) = markers
            .iter()
            .filter(|marker| is_visible(marker))
            .fold((0.0, 0.0, 0.0), |(count, x, y), marker| {
                (count + 1.0, x + marker.at[0], y + marker.at[1])
            });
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
            area: None,
        })
    }

    fn largest_piece(&self, outline: &Outline) -> Option<Spot> {
        let visible = |rings: &Vec<Polyline>| {
            let clipped = rings
                .iter()
                .map(|ring| clip_ring(ring.clone(), &self.view.canvas));
            let rings: Box<[_]> = clipped.filter(|ring| !ring.is_empty()).collect();
            let (area, centroid) = rings
                .iter()
                .map(|ring| ring_area_and_centroid(ring))
                .max_by(|a, b| a.0.total_cmp(&b.0))?;
            (area > 0.0).then_some((
                area,
                Spot {
                    at: centroid,
                    reach: 0.0,
                    area: Some(Box::new(Area {
                        rings,
                        covers: Vec::new(),
                    })),
                },
            ))
        };
        outline
            .polygons
            .iter()
            .filter_map(visible)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, spot)| spot)
    }

    fn add_site(
        &self,
        feature: &Feature,
        look: u16,
        spot: Spot,
        harvest: &mut SceneParts,
    ) -> Result<std::result::Result<u32, Reason>> {
        let layer = self.layer;
        let style = &self.looks[usize::from(look)].style;
        let text = layer
            .label
            .as_ref()
            .map(|(template, _)| template.text(feature, style))
            .unwrap_or_default();
        if text.is_empty() {
            return Ok(Err(Reason::NoText));
        }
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
        let Spot { at, reach, area } = spot;
        harvest.sites.push(Site {
            entry: harvest.entries.len() as u32,
            look,
            forced,
            at,
            reach,
            importance,
            text,
            area,
        });
        Ok(Ok(harvest.sites.len() as u32 - 1))
    }
}
