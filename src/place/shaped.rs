//! The labels' text, shaped and measured. It is in ems, and so the same in any view.

use std::sync::Arc;

use compact_str::CompactString;
use foldhash::HashMap;

use super::shape::{Align, LabelShape, Layout, Wording};
use super::terrain::spots_under;
use super::turned::TurnedLabels;
use crate::error::{Result, Warnings};
use crate::plane::Xy;
use crate::scene::{Ink, Scene, Site};
use crate::text::{Block, Face, Metrics, Request, Reshaper, ShapingCache, Typeset, Typesetter};

/// More texts than this are only measured, and those that are drawn are shaped again.
const CROWD: usize = 150_000;

pub(crate) struct ShapedLabels {
    /// For each site.
    pub(super) typeset: Vec<Typeset>,
    /// For each site, its short label; or nothing, if no layer has one.
    short: Vec<Typeset>,
    /// For some sites, the number that stands in for the text.
    numbers: HashMap<u32, (u16, Typeset)>,
    /// Unlike the text, these hold for one view. `find_turned` fills them in.
    pub turned: TurnedLabels,
    /// Only for a crowd, whose lines have no glyphs.
    pub reshaper: Option<Reshaper>,
    /// For each look.
    pub metrics: Vec<Metrics>,
    pub families: Vec<String>,
    /// Those that the glyphs refer to, by number.
    pub faces: Vec<Arc<Face>>,
}

impl ShapedLabels {
    /// Texts that an earlier view has left in the `cache` are not shaped again.
    pub fn new(
        scene: &Scene,
        typesetter: &mut Typesetter,
        cache: &ShapingCache,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let typefaces: Vec<_> = scene
            .looks
            .iter()
            .map(|look| &look.style.typeface)
            .collect();
        let (mut metrics, mut families) = (Vec::new(), Vec::new());
        for typeface in &typefaces {
            let face = typesetter.first_face(typeface)?;
            metrics.push(face.metrics);
            families.push(face.family.clone());
        }

        let short_texts = short_texts(scene);
        let full = scene
            .sites
            .iter()
            .map(|site| request(scene, site, &site.text));
        let short = scene
            .sites
            .iter()
            .zip(&short_texts)
            .map(|(site, text)| Request {
                may_stack: false,
                ..request(scene, site, text)
            });
        let requests: Vec<_> = full.chain(short).collect();
        let mut check = |typesetter: &Typesetter, requests: &[Request], texts: &[Typeset]| {
            let asked_for = requests.iter().map(|request| typefaces[request.typeface]);
            typesetter.warn_of_missing_cuts(asked_for.zip(texts), warnings);
        };

        // A pose is made from the glyphs, so turned text keeps them.
        let (mut typeset, reshaper) = if requests.len() > CROWD && !scene.has_turned_labels() {
            let (typeset, reshaper) = typesetter.measure_only(&typefaces, &requests, check)?;
            (typeset, Some(reshaper))
        } else {
            let typeset = typesetter.set_with_cache(&typefaces, &requests, cache)?;
            check(typesetter, &requests, &typeset);
            (typeset, None)
        };
        Ok(Self {
            short: typeset.split_off(scene.sites.len()),
            typeset,
            numbers: HashMap::default(),
            turned: TurnedLabels::default(),
            reshaper,
            metrics,
            families,
            faces: typesetter.faces.clone(),
        })
    }

    /// Gives each of these sites a number to stand in for its text.
    pub fn set_numbers(
        &mut self,
        scene: &Scene,
        typesetter: &mut Typesetter,
        numbers: &[(u32, u16)],
    ) -> Result<()> {
        let typefaces: Vec<_> = scene
            .looks
            .iter()
            .map(|look| &look.style.typeface)
            .collect();
        let digits: Vec<_> = numbers
            .iter()
            .map(|(_, number)| number.to_string())
            .collect();
        let requests: Vec<_> = (numbers.iter().zip(&digits))
            .map(|((site, _), text)| Request {
                wrap: None,
                ..request(scene, &scene.sites[*site as usize], text)
            })
            .collect();

        let texts = typesetter.set(&typefaces, &requests)?;
        for (&(site, number), text) in numbers.iter().zip(texts) {
            self.numbers.insert(site, (number, text));
        }
        self.faces.clone_from(&typesetter.faces);
        Ok(())
    }

    /// The number that a label shows in place of its text.
    pub fn number(&self, shape: &LabelShape) -> Option<u16> {
        let (number, _) = self.numbers.get(&shape.site)?;
        shape.is_number().then_some(*number)
    }

    pub fn block(&self, shape: &LabelShape) -> &Block {
        self.block_of(shape.site, shape.wording)
    }

    /// Empty if the site has no such wording.
    #[inline]
    pub(super) fn block_of(&self, site: u32, wording: Wording) -> &Block {
        match wording {
            Wording::Short => (self.short.get(site as usize))
                .filter(|text| text.has_ink())
                .map_or(&[], |text| text.block(false)),
            Wording::Number => self
                .numbers
                .get(&site)
                .map_or(&[], |(_, text)| text.block(false)),
            _ => self.typeset[site as usize].block(wording == Wording::Stacked),
        }
    }

    /// With its line breaks. For a number, it is the text that the number stands for.
    pub fn text(&self, shape: &LabelShape) -> String {
        let wording = match shape.wording {
            Wording::Number => Wording::Given,
            shown => shown,
        };
        let lines: Vec<_> = self
            .block_of(shape.site, wording)
            .iter()
            .map(|line| line.text.as_str())
            .collect();
        lines.join("\n")
    }

    /// The middle of a label, which on a curve is not that of its bounds.
    pub fn middle(&self, scene: &Scene, shape: &LabelShape) -> Xy {
        match self.turned.pose(shape) {
            Some(pose) => pose.map(self.layout(scene, shape).ink.center()),
            None => shape.ink().center(),
        }
    }

    /// A label's colours, which may depend on what it lies on.
    pub fn ink(&self, scene: &Scene, shape: &LabelShape) -> Ink {
        let spots = spots_under(shape, self.turned.pose(shape));
        scene.ink_on(&scene.sites[shape.site as usize], &spots)
    }

    pub fn layout(&self, scene: &Scene, shape: &LabelShape) -> Layout {
        let metrics = &self.metrics[usize::from(scene.sites[shape.site as usize].look)];
        Layout::new(
            self.block(shape),
            shape.size.into(),
            Align::of(shape.position),
            metrics,
        )
    }
}

fn request<'a>(scene: &Scene, site: &Site, text: &'a str) -> Request<'a> {
    let style = &scene.look(site.look).style;
    Request {
        text,
        typeface: site.look.into(),
        may_stack: style.stack,
        wrap: style.wrap.map(|px| (px / scene.font_size(site)) as f32),
    }
}

/// For each site, unless no layer has any. One that is no shorter than the full text is empty.
fn short_texts(scene: &Scene) -> Vec<CompactString> {
    if scene.layers.iter().all(|layer| !layer.has_short_texts()) {
        return Vec::new();
    }
    let shorter = |site: &Site| {
        let text = scene.short_text(&scene.entries[site.entry as usize]);
        (text.chars().count() < site.text.chars().count()).then_some(text)
    };
    scene
        .sites
        .iter()
        .map(|site| shorter(site).unwrap_or_default())
        .collect()
}
