//! How a turned or curved label lies: its glyphs in rigid runs, and a few boxes round them.
//!
//! The text is shaped once, upright. A pose only moves its clusters, so ligatures, marks and mixed
//! directions are as the shaper left them. A word of a script whose letters join moves as one.

use super::shape::Layout;
use super::turned_box::{Frame, TurnedBox, direction};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, between, bounds_of, distance};
use crate::text::{Line, spacing_runs};

/// The cosine of the most turn within one box. With more, a box holds much that is not ink.
const MOST_TURN_IN_BOX: f64 = 0.985;
/// In ems on each side. A narrow letter takes its direction from this much of the curve.
const LEAST_REACH: f64 = 0.3;

/// Glyphs that move as one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    /// How many. The runs take the label's glyphs in turn, line by line.
    pub glyphs: usize,
    /// Its ends on the upright text, in px.
    pub span: [f64; 2],
    pub frame: Frame,
}

#[derive(Clone, Debug)]
pub(crate) struct Pose {
    pub runs: Box<[Run]>,
    /// From the text's left end.
    pub boxes: Box<[TurnedBox]>,
}

impl Pose {
    /// `ink` is that of the upright text, with its shield if it has one.
    pub fn straight(block: &[Line], ink: Bounds, frame: Frame) -> Self {
        let run = Run {
            glyphs: block.iter().map(|line| line.glyphs.len()).sum(),
            span: [ink.min_x, ink.max_x],
            frame,
        };
        Self {
            runs: Box::new([run]),
            boxes: Box::new([TurnedBox { frame, inside: ink }]),
        }
    }

    /// One centred line of text, with the middle of its capitals on the middle of the `path`.
    pub fn curved(line: &Line, layout: &Layout, path: &[Xy]) -> Self {
        let mut along = vec![0.0];
        for ends in path.windows(2) {
            along.push(along[along.len() - 1] + distance(ends[0], ends[1]));
        }
        let start = along[along.len() - 1] / 2.0 - layout.ink.center()[0];
        let point = |x: f64| {
            let at = along
                .partition_point(|&reached| reached < start + x)
                .clamp(1, path.len() - 1);
            let step = (along[at] - along[at - 1]).max(f64::EPSILON);
            between(path[at - 1], path[at], (start + x - along[at - 1]) / step)
        };

        let run = |(glyphs, span): (usize, [f64; 2])| {
            let middle = span[0].midpoint(span[1]);
            let reach = (span[1] - middle).max(LEAST_REACH * layout.size);
            let (left, right) = (point(middle - reach), point(middle + reach));
            // Halfway between the chord and the curve, a long run strays least.
            let spot = between(between(left, right, 0.5), point(middle), 0.5);
            let frame = Frame::taking(
                [middle, -layout.cap_height / 2.0],
                spot,
                direction(left, right),
            );
            Run {
                glyphs,
                span,
                frame,
            }
        };
        let runs: Box<[_]> = rigid_spans(line, layout).into_iter().map(run).collect();
        Self {
            boxes: boxes_round(&runs, &layout.ink),
            runs,
        }
    }

    pub fn is_curved(&self) -> bool {
        self.runs.len() > 1
    }

    pub fn bounds(&self) -> Bounds {
        (self.boxes.iter()).fold(Bounds::EMPTY, |all, one| all.union(&bounds_of(&one.ring())))
    }

    /// Of its chord, in degrees anticlockwise.
    pub fn angle(&self) -> f64 {
        let line = self.line_at(0.0);
        let [x, y] = match self.is_curved() {
            true => direction(line[0], line[line.len() - 1]),
            false => self.runs[0].frame.axis,
        };
        // Adding zero turns a negative zero into zero.
        ((-y).atan2(x).to_degrees() * 1e4).round() / 1e4 + 0.0
    }

    /// Where a point of the upright text has gone.
    pub fn map(&self, point: Xy) -> Xy {
        let at = self.runs.partition_point(|run| run.span[1] < point[0]);
        self.runs[at.min(self.runs.len() - 1)].frame.map(point)
    }

    /// What has become of the level line at this height of the upright text.
    pub fn line_at(&self, y: f64) -> Polyline {
        let (first, last) = (&self.runs[0], &self.runs[self.runs.len() - 1]);
        let middles = self.runs.iter().filter(|_| self.is_curved());
        let middles = middles.map(|run| run.frame.map([run.span[0].midpoint(run.span[1]), y]));

        let mut line = vec![first.frame.map([first.span[0], y])];
        line.extend(middles);
        line.push(last.frame.map([last.span[1], y]));
        line
    }

    pub fn shifted(&self, [x, y]: Xy) -> Self {
        let mut pose = self.clone();
        let frames = pose.runs.iter_mut().map(|run| &mut run.frame);
        for frame in frames.chain(pose.boxes.iter_mut().map(|one| &mut one.frame)) {
            frame.at = [frame.at[0] + x, frame.at[1] + y];
        }
        pose
    }
}

/// Each cluster, or word of joined letters: its count of glyphs, and its ends on the centred line.
fn rigid_spans(line: &Line, layout: &Layout) -> Vec<(usize, [f64; 2])> {
    let mut joined = Vec::new();
    let mut start = 0;
    for (run, takes_spacing) in spacing_runs(&line.text) {
        joined.extend((!takes_spacing).then_some(start..start + run.len()));
        start += run.len();
    }
    let joins = |cluster: u16| {
        let cluster = usize::from(cluster);
        joined.iter().any(|range| range.contains(&cluster))
            && !line.text[cluster..].starts_with(char::is_whitespace)
    };

    let left = -f64::from(line.advance) * layout.size / 2.0;
    let mut spans: Vec<(usize, [f64; 2])> = Vec::new();
    for glyphs in line
        .glyphs
        .chunk_by(|a, b| a.cluster == b.cluster || joins(a.cluster) && joins(b.cluster))
    {
        let first = glyphs
            .iter()
            .fold(f32::MAX, |first, glyph| glyph.x.min(first));
        let mut x = layout.ink.min_x;
        if let Some((_, last)) = spans.last_mut() {
            x = (left + f64::from(first) * layout.size).clamp(last[0], layout.ink.max_x);
            last[1] = x;
        }
        spans.push((glyphs.len(), [x, layout.ink.max_x]));
    }
    spans
}

/// One for each stretch of runs that lie nearly alike.
fn boxes_round(runs: &[Run], ink: &Bounds) -> Box<[TurnedBox]> {
    let mut boxes = Vec::new();
    let mut rest = runs;
    while let Some(first) = rest.first() {
        let [x, y] = first.frame.axis;
        let is_alike =
            |run: &&Run| run.frame.axis[0] * x + run.frame.axis[1] * y > MOST_TURN_IN_BOX;
        let (alike, others) = rest.split_at(rest.iter().take_while(is_alike).count().max(1));

        let frame = alike[alike.len() / 2].frame;
        let mut inside = Bounds::EMPTY;
        for run in alike {
            for corner in &Bounds::new(run.span[0], ink.min_y, run.span[1], ink.max_y).ring()[..4] {
                let [x, y] = frame.unmap(run.frame.map(*corner));
                inside.include(x, y);
            }
        }
        boxes.push(TurnedBox { frame, inside });
        rest = others;
    }
    boxes.into()
}
