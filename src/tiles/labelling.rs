//! Takes a scene of the whole world to a position and a first zoom for each label.

use std::cmp::Ordering;

use compact_str::CompactString;
use rayon::prelude::*;

use super::fonts::WebFonts;
use super::inside;
use super::label::{Label, POSITIONS, Spacing, Spot, offset};
use super::options::TileOptions;
use super::search::{Choice, search};
use super::text::{Measurer, Wordings};
use super::zoom::{Step, WORLD};
use crate::error::{Result, Warnings};
use crate::plane::Xy;
use crate::scene::{Appearance, Entry, Reason, Scene, Site};
use crate::solve::Progress;
use crate::style::{MapStyle, Position};
use crate::text::Typesetter;

/// A solved web map, with all that its outputs are made from.
#[derive(Clone, Copy)]
pub(crate) struct WebMap<'a> {
    pub style: &'a MapStyle,
    pub options: &'a TileOptions,
    pub scene: &'a Scene,
    pub labelling: &'a ZoomLabelling,
}

/// What became of a scene's labels.
pub(crate) struct ZoomLabelling {
    /// For each site. Those of lines have none.
    pub(super) shown: Vec<std::result::Result<ShownLabel, Reason>>,
    pub(super) fonts: WebFonts,
    /// The length of one of the scene's px at zoom 0.
    pub(super) px: f64,
}

#[derive(Clone)]
pub(crate) struct ShownLabel {
    pub(super) at: Xy,
    pub step: Step,
    /// With its line breaks.
    pub text: CompactString,
    pub position: Position,
    /// Of its ink: left, top, right and bottom, in px from the point.
    pub sides: [f32; 4],
    /// In px from the point: where MapLibre holds the text.
    pub(super) offset: [f32; 2],
}

impl ZoomLabelling {
    pub fn new(
        scene: &Scene,
        style: &MapStyle,
        options: &TileOptions,
        typesetter: &mut Typesetter,
        progress: Progress,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        // The texts of lines are measured too, only so that their fonts are known.
        let mut order: Vec<_> = (0..scene.sites.len())
            .filter(|site| !scene.sites[*site].is_repeat())
            .collect();
        order.par_sort_by(|&a, &b| precedence(&scene.sites[a], &scene.sites[b]));
        let sites: Vec<_> = order.iter().map(|site| &scene.sites[*site]).collect();
        let mut measurer = Measurer::new(scene, typesetter, warnings)?;
        let wordings = measurer.measure(&sites, warnings)?;

        let px = WORLD / scene.view.canvas.width();
        let spacings: Vec<_> = scene
            .looks
            .iter()
            .map(|look| spacing_of(look, style.density))
            .collect();
        let heaviest = sites
            .iter()
            .map(|site| site.importance.weight)
            .fold(0.0, f64::max);
        let mut labels: Vec<_> = (sites.par_iter().zip(&wordings))
            .map(|(site, wordings)| label_of(scene, site, wordings, &spacings, (px, heaviest)))
            .collect();

        for at in 1..sites.len() {
            let [before, own] =
                [at - 1, at].map(|at| (sites[at].forced, sites[at].importance.rank));
            labels[at].rank = labels[at - 1].rank + u32::from(own != before);
        }

        let steps = [options.min_zoom, options.max_zoom].map(Step::of_zoom);
        let choices = search(&labels, steps, style.solver.effort, progress);

        let mut shown = vec![Err(Reason::Joined); scene.sites.len()];
        for (((site, label), wordings), choice) in
            order.into_iter().zip(&labels).zip(wordings).zip(choices)
        {
            shown[site] = choice
                .and_then(|choice| shown_label(label, wordings, choice))
                .ok_or_else(|| reason_of(label, steps[1]));
        }
        Ok(Self {
            shown,
            fonts: measurer.fonts,
            px,
        })
    }

    /// In the scene's px: where its label stands, or would. None for a line.
    pub fn point_of(&self, scene: &Scene, entry: &Entry) -> Option<Xy> {
        match self.status(scene, entry)? {
            Ok(label) => Some(label.at.map(|px| px / self.px)),
            Err(_) => Some(scene.sites[entry.site.ok()? as usize].foot()),
        }
    }

    /// None for a line, whose name MapLibre places.
    pub fn status(
        &self,
        scene: &Scene,
        entry: &Entry,
    ) -> Option<std::result::Result<&ShownLabel, Reason>> {
        match entry.site {
            Ok(site) if scene.sites[site as usize].course().is_some() => None,
            Ok(site) => Some(self.shown[site as usize].as_ref().map_err(|reason| *reason)),
            Err(reason) => Some(Err(reason)),
        }
    }
}

/// Orders the forced first, and then the more important.
pub(super) fn precedence(a: &Site, b: &Site) -> Ordering {
    let by_importance = a.importance.compare(&b.importance);
    b.forced.cmp(&a.forced).then(by_importance)
}

fn spacing_of(look: &Appearance, density: f64) -> Spacing {
    // MapLibre can hold a text only by a corner, a side or the middle.
    let mut positions = Vec::new();
    for position in look.positions.iter().map(|position| position.rounded()) {
        if !positions.contains(&position) && positions.len() < POSITIONS {
            positions.push(position);
        }
    }

    // So that a usual name takes about 1 / density times the room.
    let size = look.style.typeface.size;
    let air = (density.sqrt().recip() - 1.0) * size;
    Spacing {
        positions,
        size: size as f32,
        gap: look.style.gap as f32,
        padding: [look.padding[0] + 1.5 * air, look.padding[1] + 0.6 * air].map(|px| px as f32),
        // No nearer to another's marker than to its own.
        margin: (look.margin.max(look.style.gap) + 0.6 * air) as f32,
    }
}

/// A line's has no spots.
fn label_of<'a>(
    scene: &Scene,
    site: &Site,
    wordings: &Wordings,
    spacings: &'a [Spacing],
    (px, heaviest): (f64, f64),
) -> Label<'a> {
    // Sizes that show a field come in half px, so that the style needs few offsets.
    let stroke = if site.reach > 0.0 {
        scene.look(site.look).under_stroke()
    } else {
        0.0
    };
    let mut label = Label {
        spacing: &spacings[usize::from(site.look)],
        spots: Default::default(),
        extents: wordings.extents,
        reach: ((2.0 * (site.reach + stroke)).ceil() / 2.0) as f32,
        is_area: site.area().is_some(),
        rank: 0,
        weight: ((site.importance.weight / heaviest) as f32).max(f32::MIN_POSITIVE),
    };

    if let Some(area) = site.area() {
        crate::interrupt::check();
        let boxes = [0, POSITIONS].map(|lane| label.boxes(lane).map(|(_, ink)| ink));
        label.spots = inside::spots(&area.rings, area.heart(), boxes, px);
    } else if site.is_point() && label.extents[0].is_some() {
        label.spots.push(Spot {
            at: site.at.map(|unit| unit * px),
            fits_from: [0.0; 2],
            cost: 0.0,
        });
    }
    label
}

fn shown_label(label: &Label, wordings: Wordings, choice: Choice) -> Option<ShownLabel> {
    let lane = usize::from(choice.lane);
    let position = label.positions()[lane % POSITIONS];
    Some(ShownLabel {
        at: label.spots[usize::from(choice.spot)].at,
        step: choice.step,
        text: wordings.texts.into_iter().nth(lane / POSITIONS)?,
        position,
        sides: label.boxes(lane)?.1,
        offset: offset(position, label.reach, label.spacing),
    })
}

fn reason_of(label: &Label, last: Step) -> Reason {
    let mut fits_from = label.spots.iter().flat_map(|spot| spot.fits_from);
    if label.extents[0].is_none() {
        Reason::NoText
    } else if fits_from.any(|scale| scale <= last.scale()) {
        Reason::Crowded
    } else {
        Reason::TooSmall
    }
}
