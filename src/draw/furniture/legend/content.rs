//! What a legend says: the layers, classes and steps of scales that are on the page.

use crate::draw::furniture::numbers::figure;
use crate::scene::{Appearance, ColorScale, Scene, StyledLayer};
use crate::style::{Color, Crowding, Symbol};

const MOST_CATEGORIES: usize = 12;

/// Entries that belong together.
pub(super) struct Section<'a> {
    pub heading: Option<String>,
    pub entries: Vec<Entry<'a>>,
}

pub(super) enum Entry<'a> {
    Row(Row),
    /// A layer's smooth ramp of colours.
    Ramp(&'a StyledLayer),
    /// A layer's sizes of marker.
    Sizes(&'a StyledLayer),
    /// Words alone.
    Note(String),
}

/// A symbol, and what it stands for.
pub(super) struct Row {
    pub text: String,
    pub look: u16,
    pub color: Option<Color>,
    pub radius: f64,
    /// Whether it stands for the points that have no label.
    pub is_pale: bool,
}

impl Row {
    fn of_look(text: String, look: u16, scene: &Scene) -> Self {
        Self {
            text,
            look,
            color: None,
            radius: scene.look(look).style.marker_radius,
            is_pale: false,
        }
    }
}

/// The top layer comes first.
pub(super) fn sections(scene: &Scene) -> Vec<Section<'_>> {
    let on_map = looks_on_map(scene);
    let mut sections = Vec::new();
    let mut common_title = None;
    for (index, layer) in scene.layers.iter().enumerate().rev() {
        let mut own = sections_of(scene, index, &on_map);
        own.retain(|section| !section.entries.is_empty());
        match &layer.legend_title {
            Some(title) if title.required => entitle(&mut own, &title.value),
            Some(title) => common_title = Some(&title.value),
            None => {}
        }
        sections.extend(own);
    }

    if let Some(title) = common_title {
        entitle(&mut sections, title);
    }
    sections
}

/// The title replaces the heading of the colours, or else the first heading, or else goes on top.
fn entitle(sections: &mut [Section], title: &str) {
    let has_colors = |section: &Section| match &section.entries[0] {
        Entry::Row(row) => row.color.is_some(),
        other => matches!(other, Entry::Ramp(_)),
    };
    let place = (sections.iter().position(has_colors)).or_else(|| {
        sections
            .iter()
            .position(|section| section.heading.is_some())
    });
    if let Some(section) = sections.get_mut(place.unwrap_or(0)) {
        section.heading = Some(title.into());
    }
}

/// For each look, whether anything is drawn in it.
fn looks_on_map(scene: &Scene) -> Vec<bool> {
    let mut on_map = vec![false; scene.looks.len()];
    for marker in &scene.markers {
        let look = scene.look(marker.look).base.unwrap_or(marker.look);
        on_map[usize::from(look)] |= scene
            .frame(marker.frame)
            .canvas
            .contains(marker.at[0], marker.at[1]);
    }
    for shape in &scene.shapes {
        let is_shown = &mut on_map[usize::from(shape.look)];
        *is_shown = *is_shown || shape.outline.reaches_into(&scene.frame(shape.frame).canvas);
    }
    on_map
}

fn sections_of<'a>(scene: &'a Scene, index: usize, on_map: &[bool]) -> Vec<Section<'a>> {
    let layer = &scene.layers[index];
    let own = layer.first_look;
    let has_symbol =
        |look: u16| !layer.data.has_points || scene.look(look).style.symbol != Symbol::None;

    // The classes, and then the layer itself, unless its scales speak for it.
    let mut looks: Vec<_> = (own + 1..scene.looks.len() as u16)
        .take_while(|&look| scene.look(look).layer == index && scene.look(look).tier == 0)
        .collect();
    let has_tiers = layer.data.has_points && !layer.tier_floors.is_empty();
    let shows_tiers = looks.is_empty() && !layer.has_scales() && has_tiers;
    if !layer.has_scales() && !shows_tiers {
        looks.push(own);
    }

    let mut entries = Vec::new();
    for look in looks {
        let Appearance { name, style, .. } = scene.look(look);
        let can_be_shown = has_symbol(look) || layer.label.is_some();
        if on_map[usize::from(look)] && style.in_legend && can_be_shown {
            entries.push(Entry::Row(Row::of_look(name.clone(), look, scene)));
        }
    }

    let mut sections = vec![Section {
        heading: None,
        entries,
    }];
    if scene.look(own).style.in_legend && has_symbol(own) {
        sections.extend(tiers(scene, index).filter(|_| shows_tiers));
        sections.extend(layer.colors.iter().map(|scale| colors(scene, layer, scale)));
        sections.extend(sizes(layer));
    }
    sections
}

/// From the top tier down, and then the faded points.
fn tiers(scene: &Scene, index: usize) -> Option<Section<'_>> {
    let layer = &scene.layers[index];
    let (field, is_rank) = layer.merit_field()?;
    let name = layer.field_name(field);
    let of_points = scene.layers.iter().filter(|layer| layer.data.has_points);
    let heading = match of_points.count() {
        1 => name.into(),
        _ => format!("{}: {name}", layer.name),
    };

    let mut entries = Vec::new();
    let looks = (0..scene.looks.len()).map(|look| look as u16);
    for look in looks.rev().filter(|&look| scene.look(look).layer == index) {
        let text = range_of(&layer.tier_floors, scene.look(look).tier, is_rank);
        entries.push(Entry::Row(Row::of_look(text, look, scene)));
    }

    let lowest = scene.look(layer.first_look);
    if scene.crowding == Crowding::Fade && !lowest.style.callouts {
        entries.push(Entry::Row(Row {
            radius: lowest.pale_radius(),
            is_pale: true,
            ..Row::of_look("not named".into(), layer.first_look, scene)
        }));
    }
    Some(Section {
        heading: Some(heading),
        entries,
    })
}

/// A tier's values in words. The floors of a rank are its negatives.
fn range_of(floors: &[f64], tier: usize, is_rank: bool) -> String {
    if floors == [1.0] && !is_rank {
        return ["no", "yes"][tier].into();
    }

    let signed = |at: Option<usize>| {
        Some(figure(
            *floors.get(at?)? * if is_rank { -1.0 } else { 1.0 } + 0.0,
        ))
    };
    match (signed(tier.checked_sub(1)), signed(Some(tier)), is_rank) {
        (Some(floor), None, false) => format!("{floor} or more"),
        (Some(floor), Some(next), false) => format!("{floor} to {next}"),
        (None, Some(next), false) => format!("under {next}"),
        (Some(floor), _, true) => format!("up to {floor}"),
        (None, Some(next), true) => format!("over {next}"),
        (None, None, _) => String::new(),
    }
}

fn sizes(layer: &StyledLayer) -> Option<Section<'_>> {
    let scale = layer.sizes.as_ref().filter(|_| layer.shown.largest > 0.0)?;
    let name = layer.field_name(scale.field);
    Some(Section {
        heading: Some(layer.size_title.as_deref().unwrap_or(name).into()),
        entries: vec![Entry::Sizes(layer)],
    })
}

fn colors<'a>(scene: &Scene, layer: &'a StyledLayer, scale: &ColorScale) -> Section<'a> {
    let style = &scene.look(layer.first_look).style;
    let row = |text: String, color: Color| {
        Entry::Row(Row {
            color: Some(color.faded(style.opacity)),
            radius: style.marker_radius.max(4.5),
            ..Row::of_look(text, layer.first_look, scene)
        })
    };

    let steps = &layer.shown.steps;
    let mut entries = Vec::new();
    match scale.rounded_range() {
        _ if steps.is_empty() => {}
        Some([low, high]) if low == high => {
            entries.push(row(scale.written(low), scale.color_of_step(0)))
        }
        Some(_) => entries.push(Entry::Ramp(layer)),
        None => {
            let most = scale.classes().map_or(MOST_CATEGORIES, |_| usize::MAX);
            let names = scale.step_names();
            for &step in steps.iter().take(most) {
                entries.push(row(names[step].clone(), scale.color_of_step(step)));
            }
            if steps.len() > most {
                entries.push(Entry::Note(format!("and {} more", steps.len() - most)));
            }
        }
    }

    let no_data = scale.no_data.filter(|_| layer.shown.no_data);
    entries.extend(no_data.map(|color| row("No data".into(), color)));
    Section {
        heading: Some(layer.field_name(scale.field).into()),
        entries,
    }
}
