//! Lines and outlines that labels keep off.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::pose::Pose;
use crate::geometry::Bounds;
use crate::plane::{Xy, clip_segment, segments_cross};
use crate::scene::Scene;
use crate::solve::envelope;
use crate::style::Obstacle;

#[derive(Clone, Copy)]
struct Edge {
    hard: bool,
    half_width: f64,
    layer: usize,
    frame: u8,
    /// The shape that it outlines, if it is a polygon's.
    shape: Option<usize>,
}

pub(super) struct Obstacles {
    tree: RTree<GeomWithData<Line<Xy>, Edge>>,
    widest: f64,
}

impl Obstacles {
    pub fn new(scene: &Scene) -> Self {
        let mut edges = Vec::new();
        for (index, shape) in scene.shapes.iter().enumerate() {
            let (look, obstacle) = (scene.look(shape.look), scene.layer_of(shape.look).obstacle);
            let frame = shape.frame;
            let kinds = [
                (&shape.outline.edges, look.edge_width(), Some(index)),
                (&shape.outline.lines, look.line_width(), None),
            ];
            for (lines, width, shape) in kinds.into_iter().filter(|_| obstacle != Obstacle::None) {
                let edge = Edge {
                    hard: obstacle == Obstacle::Hard,
                    half_width: width / 2.0,
                    layer: look.layer,
                    frame,
                    shape,
                };
                let segments = lines.iter().flat_map(|line| line.windows(2));
                edges.extend(
                    segments.map(|ends| GeomWithData::new(Line::new(ends[0], ends[1]), edge)),
                );
            }
        }
        Self {
            widest: edges
                .iter()
                .fold(0.0, |widest, edge| edge.data.half_width.max(widest)),
            tree: RTree::bulk_load(edges),
        }
    }

    /// The worst that a turned label touches. The lines of the `own` layer do not count.
    pub fn worst_under(&self, pose: &Pose, frame: u8, own: Option<usize>) -> Obstacle {
        let reach = pose.bounds().grown(self.widest, self.widest);
        let near = self.tree.locate_in_envelope_intersecting(envelope(&reach));
        let touched = near
            .filter(|found| found.data.frame == frame && Some(found.data.layer) != own)
            .filter(|found| {
                let (Line { from, to }, margin) = (*found.geom(), [found.data.half_width; 2]);
                pose.boxes
                    .iter()
                    .any(|one| one.grown(margin).meets_segment([from, to]))
            });
        match touched.map(|found| found.data.hard).max() {
            Some(true) => Obstacle::Hard,
            Some(false) => Obstacle::Soft,
            None => Obstacle::None,
        }
    }

    /// The worst obstacle that the ink touches, or whose outline parts it from its `point`: a name
    /// belongs in its town's country, and not in the lake beside it.
    #[inline]
    pub fn worst(&self, ink: &Bounds, frame: u8, point: Option<Xy>) -> Obstacle {
        if self.tree.size() == 0 {
            return Obstacle::None;
        }
        let mut reach = ink.grown(self.widest, self.widest);
        if let Some([x, y]) = point {
            reach.include(x, y);
        }

        let mut worst = Obstacle::None;
        // The shapes whose outline lies an odd number of times between the point and the label.
        let mut parting: Vec<(usize, bool)> = Vec::new();
        let near = self.tree.locate_in_envelope_intersecting(envelope(&reach));
        for found in near.filter(|found| found.data.frame == frame) {
            let (Line { from, to }, edge) = (*found.geom(), found.data);
            if clip_segment(from, to, &ink.grown(edge.half_width, edge.half_width)).is_some() {
                if edge.hard {
                    return Obstacle::Hard;
                }
                worst = Obstacle::Soft;
            } else if let Some((point, shape)) = point.zip(edge.shape)
                && segments_cross([point, ink.center()], [from, to])
            {
                match parting.iter().position(|(other, _)| *other == shape) {
                    Some(at) => drop(parting.swap_remove(at)),
                    None => parting.push((shape, edge.hard)),
                }
            }
        }

        match parting.iter().map(|(_, hard)| *hard).max() {
            Some(true) => Obstacle::Hard,
            Some(false) => Obstacle::Soft,
            None => worst,
        }
    }
}
