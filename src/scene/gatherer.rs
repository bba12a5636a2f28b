//! Projects each feature of a layer, and sorts it into shapes, markers and sites.

use super::scales::ScalesShown;
use super::spot::{Frame, Spot, best};
use super::{Appearance, Entry, Inset, Marker, Reason, Shape, Site, StyledLayer};
use crate::error::{Error, Result};
use crate::geometry::Part;
use crate::layer::Feature;
use crate::solve::Importance;
use crate::style::MAX_LABEL_CHARACTERS;
use crate::view::{Outline, View};

/// Weights and ranks are kept within this, so that their sums stay finite.
pub(super) const LARGEST: f64 = 1e100;
/// Stands for a weight that is missing or not positive, until the least of the others is known.
pub(super) const LEAST: f64 = -1.0;

/// In square ems. No name fits a smaller part of a polygon.
const LEAST_PART: f64 = 2.0;

/// What a run of features gave. Indexes count from the run's start.
#[derive(Default)]
pub(super) struct SceneParts {
    pub shapes: Vec<Shape>,
    pub markers: Vec<Marker>,
    pub sites: Vec<Site>,
    pub entries: Vec<Entry>,
    pub unlabelled_lines: usize,
    pub shown: ScalesShown,
}

impl SceneParts {
    pub fn reserve_for(&mut self, runs: &[Self]) {
        self.markers
            .reserve_exact(runs.iter().map(|run| run.markers.len()).sum());
        self.sites
            .reserve_exact(runs.iter().map(|run| run.sites.len()).sum());
        self.entries
            .reserve_exact(runs.iter().map(|run| run.entries.len()).sum());
    }

    /// Shifts the run's indexes to count from the start of the whole.
    pub fn append(&mut self, run: Self) {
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
        self.shown.merge(run.shown);
    }
}

/// Where a label belongs, or why its feature has none.
type Found = std::result::Result<Spot, Reason>;

/// Turns the features of one layer into parts of the scene.
pub(super) struct Gatherer<'a> {
    layer: &'a StyledLayer,
    looks: &'a [Appearance],
    frames: Vec<Frame<'a>>,
}

impl<'a> Gatherer<'a> {
    pub fn new(
        layer: &'a StyledLayer,
        looks: &'a [Appearance],
        views: (&'a View, &'a [Inset]),
    ) -> Result<Self> {
        let frames =
            Frame::all(views, layer.crs.as_ref()).map_err(|error| error.at(&layer.path))?;
        Ok(Self {
            layer,
            looks,
            frames,
        })
    }

    /// They depend on the geometry met so far, so ask after the last.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.frames.iter().flat_map(|frame| frame.route.warnings())
    }

    pub fn run(&self, members: &[u32]) -> Result<SceneParts> {
        let mut parts = SceneParts::default();
        for &member in members {
            let feature = &self.layer.data.table.features[member as usize];
            let look = self.layer.look_of(feature);
            let spot = match &self.frames[..] {
                [only] => self.draw(member, look, only, &mut parts),
                _ => self.draw_in_each_frame(member, look, &mut parts),
            };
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
        let Some(&entry) = parts.entries.last() else {
            return;
        };
        let Some(first) = entry.site.ok().map(|site| &parts.sites[site as usize]) else {
            return;
        };
        let Some(shape) = parts
            .shapes
            .iter()
            .rfind(|shape| shape.frame == first.frame)
        else {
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
            .filter_map(|rings| self.frames[usize::from(shape.frame)].visible_piece(rings))
            .collect();
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
        pieces.pop();

        let others = pieces
            .into_iter()
            .rev()
            .take_while(|(size, _)| *size >= least);
        for (
            repeat,
            (
                _,
                Spot {
                    frame,
                    at,
                    reach,
                    figure,
                },
            ),
        ) in (1..=u16::MAX).zip(others)
        {
            parts.sites.push(Site {
                entry: parts.entries.len() as u32,
                look: entry.look,
                frame,
                forced: false,
                is_aside: false,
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

    /// Its label belongs in the frame that shows it best.
    fn draw_in_each_frame(&self, member: u32, look: u16, parts: &mut SceneParts) -> Found {
        let first_marker = parts.markers.len();
        let (mut spots, mut reason) = (Vec::new(), Reason::Outside);
        for frame in &self.frames {
            match self.draw(member, look, frame, parts) {
                _ if !frame.takes_labels => {}
                Ok(spot) => spots.push((frame, spot)),
                Err(own) => reason = reason.max(own),
            }
        }

        let (_, spot) = spots.swap_remove(best(&spots).ok_or(reason)?);
        for marker in &mut parts.markers[first_marker..] {
            marker.bears_label &= marker.frame == spot.frame;
        }
        Ok(spot)
    }

    /// Adds the feature's markers and shape.
    fn draw(&self, member: u32, look: u16, frame: &Frame, parts: &mut SceneParts) -> Found {
        let feature = &self.layer.data.table.features[member as usize];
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
                if let Some(at) = frame.route.point(coord).filter(|at| !frame.hides(*at)) {
                    parts.markers.push(Marker {
                        frame: frame.number,
                        at,
                        radius: self.layer.marker_radius(feature, appearance) as f32,
                        color: self
                            .layer
                            .color(member, appearance)
                            .unwrap_or(appearance.marker),
                        look,
                        entry,
                        bears_label: false,
                    });
                }
            }
            Part::Line(line) => {
                has_line |= !line.is_empty();
                let start = line.first().filter(|_| self.layer.labels_lines());
                let start = start.and_then(|start| frame.route.point(*start));
                starts_on_canvas |= start.is_some_and(|[x, y]| frame.view.canvas.contains(x, y));
                frame.route.add_line(line, &mut outline);
            }
            Part::Polygon(rings) => {
                can_be_labelled |= rings.iter().any(|ring| !ring.is_empty());
                frame.route.add_polygon(rings, &mut outline);
            }
        });

        let is_named_line = has_line && !can_be_labelled && self.layer.labels_lines();
        let spot = entry.filter(|_| frame.takes_labels).and_then(|_| {
            frame
                .central_marker(&mut parts.markers[first_marker..], appearance)
                .or_else(|| frame.largest_piece(&outline))
                .or_else(|| frame.speck(&outline).filter(|_| appearance.style.callouts))
                .or_else(|| is_named_line.then(|| frame.visible_way(&outline)).flatten())
        });
        let reason = if is_named_line {
            if starts_on_canvas {
                Reason::TooShort
            } else {
                Reason::Outside
            }
        } else if !can_be_labelled {
            Reason::NoGeometry
        } else if frame.vertex_on_canvas(&outline).is_some() {
            // An island too small to draw is still on the map.
            Reason::TooSmall
        } else {
            Reason::Outside
        };

        if self.layer.has_scales() {
            let canvas = &frame.view.canvas;
            let is_inside = |marker: &Marker| canvas.contains(marker.at[0], marker.at[1]);
            if parts.markers[first_marker..].iter().any(is_inside) || outline.reaches_into(canvas) {
                self.layer.note_shown(member, &mut parts.shown);
            }
        }
        if !(outline.polygons.is_empty() && outline.lines.is_empty()) {
            parts.shapes.push(Shape {
                frame: frame.number,
                look,
                color: self.layer.color(member, appearance),
                outline,
                entry,
            });
        }
        if has_line && !can_be_labelled && !is_named_line && entry.is_some() && frame.number == 0 {
            parts.unlabelled_lines += 1;
        }
        spot.ok_or(reason)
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

        let Spot {
            frame,
            at,
            reach,
            figure,
        } = spot;
        parts.sites.push(Site {
            entry: parts.entries.len() as u32,
            look,
            frame,
            forced,
            is_aside: false,
            at,
            reach,
            importance,
            text,
            figure,
        });
        Ok(Ok(parts.sites.len() as u32 - 1))
    }
}
