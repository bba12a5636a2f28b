//! What every choice needs: the facts of the whole map, and a way to fill in one layer's settings.

use std::fmt::Display;

use crate::error::Result;
use crate::layer::Feature;
use crate::plane::{Xy, distance};
use crate::scene::{Dataset, Scene, StyledLayer};
use crate::style::{Framing, LayerStyle, MapStyle, Origin, Theme, find_setting};

/// Up to this many points, a reader expects every one to be named.
const FEW_POINTS: usize = 100;

/// In px. A few names that lie apart would be lost on a taller canvas.
const TALLEST_FOR_FEW: f64 = 1_300.0;
/// In px: about as far as a leader reaches.
const PILE: f64 = 60.0;

pub(super) struct Survey {
    /// The points in view that have a name.
    pub named_points: usize,
    /// Among few points, the most that lie round any one.
    largest_pile: usize,
    /// The canvas's width, if it should be less than in the first scene.
    pub narrower_width: Option<f64>,
    /// In square px.
    pub canvas_area: f64,
    /// Whether the user has drawn up classes, and so a hierarchy of their own.
    pub has_classes: bool,
    pub theme: Theme,
    /// Whether numbers stand in for names that have no room, so that none need be forced in.
    pub has_key: bool,
}

impl Survey {
    pub fn new(scene: &Scene, map: &MapStyle, styles: &[&mut LayerStyle]) -> Self {
        let named = scene.sites.iter().filter(|site| site.is_point());
        let points: Vec<_> = named.map(|site| site.at).collect();
        let few = if points.len() <= FEW_POINTS {
            &points[..]
        } else {
            &[]
        };
        let pile = |at: &Xy| {
            few.iter()
                .filter(|other| distance(*at, **other) < PILE)
                .count()
        };

        // A scale ties the frame to the size.
        let canvas = scene.view.canvas;
        let is_free = !map.given.has("size")
            && !map.size.on_paper
            && scene.view.axes.is_none()
            && !matches!(map.framing, Framing::Scale(_));
        let largest_pile = few.iter().map(pile).max().unwrap_or(0);
        let narrower_width = (is_free
            && (1..=3).contains(&largest_pile)
            && canvas.height() > TALLEST_FOR_FEW)
            .then(|| (canvas.width() * TALLEST_FOR_FEW / canvas.height() / 100.0).ceil() * 100.0)
            .map(|width| width.max(canvas.width() / 2.0));
        let shrinking = narrower_width.map_or(1.0, |width| width / canvas.width());

        Self {
            named_points: points.len(),
            largest_pile,
            narrower_width,
            canvas_area: canvas.width() * canvas.height() * shrinking * shrinking,
            theme: map.theme(),
            has_key: map.has_key,
            has_classes: styles.iter().any(|style| !style.classes.is_empty()),
        }
    }

    pub fn has_few_points(&self) -> bool {
        self.named_points <= FEW_POINTS
    }

    /// The smallest type of the points' names, in px. A sparse map with no pile can afford larger.
    pub fn font_size(&self) -> f64 {
        match (
            self.canvas_area / self.named_points.max(1) as f64,
            self.largest_pile,
        ) {
            (80_000.0.., ..=3) => 15.0,
            (20_000.0.., ..=6) => 13.0,
            (6_000.0.., ..=12) => 11.0,
            _ => 10.0,
        }
    }
}

pub(super) struct LayerChooser<'a> {
    pub style: &'a mut LayerStyle,
    /// As the first scene has it.
    pub styled: &'a StyledLayer,
    pub scene: &'a Scene,
    pub index: usize,
}

impl<'a> LayerChooser<'a> {
    pub fn new(style: &'a mut LayerStyle, scene: &'a Scene, index: usize) -> Self {
        Self {
            style,
            styled: &scene.layers[index],
            scene,
            index,
        }
    }

    pub fn data(&self) -> &'a Dataset {
        &self.styled.data
    }

    pub fn is_water(&self) -> bool {
        self.scene.look(self.styled.first_look).is_water
    }

    /// At most about a thousand of the features that pass the filter, from all over the file.
    pub fn sample(&self) -> Vec<&'a Feature> {
        let members = &self.styled.members;
        let spread = members.iter().step_by(members.len() / 1_000 + 1);
        spread
            .map(|&member| &self.data().table.features[member as usize])
            .collect()
    }

    /// Unless the setting was given.
    pub fn fill(&mut self, key: &str, value: impl Display) -> Result<()> {
        if self.style.given.has(key) {
            return Ok(());
        }
        self.set(key, value)
    }

    /// For a setting that was given for all layers, and does not fit this one.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        self.style
            .apply(find_setting(key, &[])?, &value.to_string(), Origin::Chosen)
    }

    /// The field that a setting names, if this layer has it.
    pub fn field_of(&self, key: &str) -> Option<usize> {
        self.data()
            .table
            .schema
            .find(&self.style.given.get(key)?.value)
            .ok()
    }

    pub fn best_rank(&self) -> Option<f64> {
        let field = self.field_of("rank")?;
        let features = self.data().table.features.iter();
        features
            .filter_map(|feature| feature.value(field).as_number())
            .reduce(f64::min)
    }
}

/// Sets a setting of the whole map, unless it was given.
pub(super) fn fill(map: &mut MapStyle, key: &str, value: impl Display) -> Result<()> {
    if map.given.has(key) {
        return Ok(());
    }
    map.apply(find_setting(key, &[])?, &value.to_string(), Origin::Chosen)
}
