//! Turns a layer's ways into sites: one for each name in each neighbourhood, and more for its
//! repeats.
//!
//! The chains of one name that lie near each other share a first label, which settles dual
//! carriageways and streets with gaps. Two distant streets of one name each get their own.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;

use super::chain::{in_standard_form, join, node};
use super::course::{Chain, Course};
use super::{Appearance, Entry, Figure, Shape, Site};
use crate::plane::{Polyline, Xy, between, distance, length, stretch};
use crate::style::{DEFAULT_REPEAT, Look};

/// A scribble a thousand pages long gets no more repeats than this.
const MOST_SECTIONS: usize = 200;

/// For each vertex, the one text whose ways meet there, or None for several.
type Nodes = HashMap<[i32; 2], Option<u32>>;

/// The sites from `first` on are a layer's, in which each way has one of its own so far.
pub(super) fn join_ways(
    sites: &mut Vec<Site>,
    first: usize,
    entries: &mut [Entry],
    (shapes, first_shape): (&[Shape], usize),
    looks: &[Appearance],
    min_repeat: f64,
) {
    let (ways, others): (Vec<_>, Vec<_>) = sites
        .drain(first..)
        .partition(|site| site.course().is_some());
    for site in others {
        entries[site.entry as usize].site = Ok(sites.len() as u32);
        sites.push(site);
    }

    let layer = Ways {
        nodes: nodes_of(&ways, &shapes[first_shape..]),
        shape_of: (first_shape..shapes.len())
            .filter_map(|shape| Some(((shapes[shape].entry?, shapes[shape].frame), shape as u32)))
            .collect(),
        looks,
        min_repeat,
    };
    let mut by_text = BTreeMap::<_, Vec<Site>>::new();
    for way in ways {
        by_text
            .entry((way.text.clone(), way.frame))
            .or_default()
            .push(way);
    }

    let namesakes: Vec<_> = by_text.into_values().collect();
    let joined: Vec<_> = namesakes
        .par_iter()
        .flat_map_iter(|ways| layer.sites_of(ways))
        .collect();
    for site in joined {
        for (entry, _) in site.course().iter().flat_map(|course| &course.members) {
            entries[*entry as usize].site = Ok(sites.len() as u32);
        }
        sites.push(site);
    }
}

fn nodes_of(ways: &[Site], shapes: &[Shape]) -> Nodes {
    // Namesakes get the entry of the first. A way with no name is unlike all others.
    let mut firsts = HashMap::default();
    let names: HashMap<u32, u32> = (ways.iter())
        .map(|way| (way.entry, *firsts.entry(&way.text).or_insert(way.entry)))
        .collect();

    let lines = shapes.iter().flat_map(|shape| &shape.outline.lines);
    let mut nodes = Nodes::with_capacity_and_hasher(lines.map(Vec::len).sum(), Default::default());
    for shape in shapes {
        let name = shape
            .entry
            .and_then(|entry| names.get(&entry))
            .copied()
            .unwrap_or(u32::MAX);
        for &point in shape.outline.lines.iter().flatten() {
            let known = nodes.entry(node(point)).or_insert(Some(name));
            *known = known.filter(|known| *known == name);
        }
    }
    nodes
}

struct Ways<'a> {
    nodes: Nodes,
    /// For each entry and frame.
    shape_of: HashMap<(u32, u8), u32>,
    looks: &'a [Appearance],
    min_repeat: f64,
}

fn pieces(way: &Site) -> impl Iterator<Item = &Polyline> {
    way.course()
        .into_iter()
        .flat_map(|course| &course.chains)
        .map(|chain| &chain.points)
}

impl Ways<'_> {
    fn style(&self, way: &Site) -> &Look {
        &self.looks[usize::from(way.look)].style
    }

    /// For all the ways of one text.
    fn sites_of(&self, ways: &[Site]) -> Vec<Site> {
        let reach = self
            .style(&ways[0])
            .repeat
            .unwrap_or(DEFAULT_REPEAT)
            .max(self.min_repeat);
        let groups = neighbourhoods(ways, reach.max(1.0));
        groups
            .iter()
            .flat_map(|group| self.sites_of_group(group))
            .collect()
    }

    fn sites_of_group(&self, ways: &[&Site]) -> Vec<Site> {
        // The name takes its look from its most important way, and of equals from the longest.
        let length_of = |way: &Site| way.course().map_or(0.0, Course::length);
        let order = |a: &&&Site, b: &&&Site| {
            let weight = |way: &Site| self.style(way).weight;
            (a.importance.compare(&b.importance))
                .then(weight(b).total_cmp(&weight(a)))
                .then(length_of(b).total_cmp(&length_of(a)))
        };
        let Some(&lead) = ways.iter().min_by(order) else {
            return Vec::new();
        };
        let style = self.style(lead);

        let all = ways.iter().flat_map(|way| pieces(way)).cloned();
        let mut chains = match style.joins {
            true => join(all.collect(), style.keeps_direction),
            false => all
                .map(|way| in_standard_form(way, style.keeps_direction))
                .collect(),
        };
        // The longest first, and otherwise in an order that the input's does not change.
        chains.sort_by_cached_key(|chain| (-(length(chain) * 4.0) as i64, node(chain[0])));

        let sections = self.sections(&chains, lead);
        let member = |way: &&Site| Some((way.entry, *self.shape_of.get(&(way.entry, way.frame))?));
        let first = Course {
            chains: chains
                .into_iter()
                .map(|points| self.chain(points))
                .collect(),
            place: 0,
            repeats: sections.len() as u32,
            members: ways.iter().filter_map(member).collect(),
        };
        let repeats = (1..).zip(sections).map(|(place, points)| Course {
            chains: vec![self.chain(points)],
            place,
            ..Course::default()
        });

        let site = |course: Course| Site {
            forced: course.place == 0 && ways.iter().any(|way| way.forced),
            at: middle_of(&course.chains[0].points),
            text: lead.text.clone(),
            figure: Some(Box::new(Figure::Line(course))),
            ..*lead
        };
        std::iter::once(first).chain(repeats).map(site).collect()
    }

    /// The stretches that may each bear a repeat. They overlap by about the text's length.
    fn sections(&self, chains: &[Polyline], lead: &Site) -> Vec<Polyline> {
        let style = self.style(lead);
        let Some(repeat) = style.repeat else {
            return Vec::new();
        };
        let half_text = 0.3 * style.typeface.size * lead.text.chars().count() as f64;

        let mut sections = Vec::new();
        for chain in chains {
            let whole = length(chain);
            let count = ((whole / repeat.max(half_text)).ceil() as usize).clamp(1, MOST_SECTIONS);
            let share = whole / count as f64;
            let starts = (0..count)
                .map(|section| section as f64 * share)
                .filter(|_| whole > half_text);
            sections.extend(
                starts.map(|start| stretch(chain, start - half_text, start + share + half_text)),
            );
        }

        // Most streets are too small for a second name.
        let bounds = crate::plane::bounds_of(&chains.concat());
        if bounds.width().hypot(bounds.height()) < crate::style::LEAST_SHARE_OF_REPEAT * repeat {
            sections.clear();
        }
        sections
    }

    fn chain(&self, points: Polyline) -> Chain {
        let (mut junctions, mut along) = (Vec::new(), 0.0);
        for ends in points.windows(2) {
            along += distance(ends[0], ends[1]);
            if self.nodes.get(&node(ends[1])) == Some(&None) {
                junctions.push(along);
            }
        }
        Chain { points, junctions }
    }
}

fn middle_of(line: &[Xy]) -> Xy {
    let half = length(line) / 2.0;
    stretch(line, half, half)[0]
}

/// Groups the ways that lie in the same or touching cells of a grid, and so all that are within
/// `reach` of each other.
fn neighbourhoods(ways: &[Site], reach: f64) -> Vec<Vec<&Site>> {
    let mut cells: HashMap<[i32; 2], Vec<usize>> = HashMap::default();
    let mut cells_of = vec![Vec::new(); ways.len()];
    for (number, way) in ways.iter().enumerate() {
        for ends in pieces(way).flat_map(|piece| piece.windows(2)) {
            let steps = (distance(ends[0], ends[1]) / reach) as usize + 1;
            for step in 0..=steps {
                let cell = between(ends[0], ends[1], step as f64 / steps as f64)
                    .map(|px| (px / reach) as i32);
                let inside = cells.entry(cell).or_default();
                if inside.last() != Some(&number) {
                    inside.push(number);
                    cells_of[number].push(cell);
                }
            }
        }
    }

    let mut is_grouped = vec![false; ways.len()];
    let mut groups = Vec::new();
    for seed in 0..ways.len() {
        let (mut group, mut pending) = (Vec::new(), vec![seed]);
        while let Some(number) = pending.pop() {
            if std::mem::replace(&mut is_grouped[number], true) {
                continue;
            }
            group.push(&ways[number]);
            for [column, row] in &cells_of[number] {
                let around = (0..9).map(|step| [column + step % 3 - 1, row + step / 3 - 1]);
                pending.extend(around.filter_map(|cell| cells.remove(&cell)).flatten());
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}
