//! The labels' text, shaped and measured. It is in ems, and so the same in any view.

use std::sync::Arc;

use super::shape::{Align, LabelShape, Layout};
use crate::error::{Result, Warnings};
use crate::scene::Scene;
use crate::text::{Block, Face, Metrics, Request, ShapingCache, Typeset, Typesetter};

pub(crate) struct ShapedLabels {
    /// For each site.
    pub(super) typeset: Vec<Typeset>,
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

        let requests: Vec<_> = scene
            .sites
            .iter()
            .map(|site| Request {
                text: &site.text,
                typeface: site.look.into(),
                may_stack: scene.look(site.look).style.stack,
            })
            .collect();
        let typeset = typesetter.set_with_cache(&typefaces, &requests, cache)?;

        let asked_for = requests.iter().map(|request| typefaces[request.typeface]);
        typesetter.warn_of_missing_cuts(asked_for.zip(&typeset), warnings);
        Ok(Self {
            typeset,
            metrics,
            families,
            faces: typesetter.faces.clone(),
        })
    }

    pub fn block(&self, shape: &LabelShape) -> &Block {
        self.typeset[shape.site as usize].block(shape.stacked)
    }

    /// With its line breaks.
    pub fn text(&self, shape: &LabelShape) -> String {
        let lines: Vec<_> = self
            .block(shape)
            .iter()
            .map(|line| line.text.as_str())
            .collect();
        lines.join("\n")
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
