//! Candidates along a line: on it, beside it, or level across it.
//!
//! Method: the text slides along each chain by half an em, on guides of several smoothnesses. Each
//! stop is judged from the guide's headings alone, by Imhof's rules: little bend, close to the
//! line, clear of junctions, near the middle, and not steep. Only the best few, well spread, are
//! set.
//!
//! Cost: stops × samples under the text, and a very long line has fewer stops to the em.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::guide::{Guide, range_of, sampled};
use super::setting::{runs_backward, set_on};
use super::variant::Variant;
use crate::place::pose::Pose;
use crate::place::turned_box::{Frame, direction};
use crate::plane::{Xy, distance, length};
use crate::scene::{Chain, Course};
use crate::style::{LinePlacement, Position, Shield};

/// Samples to the em.
const SAMPLES: usize = 4;
/// The guides' smoothing, in samples on each side: for a street, a winding road and a meander.
const RADII: [usize; 3] = [2, 4, 8];
const MOST_STOPS: usize = 1_500;
/// Enough for the solver to find a way round the cross streets. A repeat only fills a gap.
const MOST_CANDIDATES: usize = 20;
const MOST_FOR_REPEAT: usize = 8;

/// In ems: how far the line may lie from the guide.
const MOST_STRAY: f64 = 0.75;
/// Within one em, as a multiple of the most bend between letters. At two, a word could curl.
const MOST_TURN_IN_EM: f64 = 1.5;
/// In radians, between any two letters. More makes a hook.
const MOST_TURN: f64 = 1.9;
/// The cosine of the turn at which two straight arms make a corner, which no name goes round.
const CORNER: f64 = 0.45;

/// What a stop costs, of a whole of 1: for a right angle of bending, an em of straying, each
/// junction, the very end of the line, an upright name, the lower side, and any overrun.
const FOR_BEND: f64 = 0.3;
const FOR_STRAY: f64 = 0.3;
const FOR_JUNCTION: f64 = 0.05;
const FOR_END: f64 = 0.12;
const FOR_STEEPNESS: f64 = 0.06;
const FOR_BELOW: f64 = 0.12;
const FOR_OVERRUN: f64 = 0.35;

/// A chain's samples, with what lies at each.
struct Track {
    guides: Vec<Guide>,
    /// How many junctions, and how many corners, come before each sample.
    junctions: Vec<u32>,
    corners: Vec<u32>,
    /// The samples at each end that lie past the line.
    overrun: usize,
}

struct Stop {
    track: usize,
    guide: usize,
    span: Range<usize>,
    /// How far to the right of the guide the text's middle lies.
    offset: f64,
    cost: f64,
}

/// Each pose with its cost from 0 to 1, the cheapest first.
pub(super) fn generate(variant: &Variant, course: &Course) -> Vec<(Pose, f64)> {
    let look = variant.look;
    let is_level = look.line_placement() == LinePlacement::Level;
    // A level name needs only a spot.
    let width = if is_level {
        0.0
    } else {
        variant.layout(Position::CENTER).ink.width()
    };
    let overrun = if course.place == 0 && !is_level {
        look.style.overrun.min(width / 2.0)
    } else {
        0.0
    };

    let long = course
        .chains
        .iter()
        .filter(|chain| length(&chain.points) + 2.0 * overrun > width);
    let tracks: Vec<_> = long
        .map(|chain| Track::new(chain, variant.form.size, overrun, is_level))
        .collect();
    let mut stops = Vec::new();
    for (number, track) in tracks.iter().enumerate() {
        track.add_stops(number, variant, width, course.place > 0, &mut stops);
    }
    stops.sort_by(|a, b| a.cost.total_cmp(&b.cost));

    // Stops that are much alike are no alternatives, but where there is little play, each counts.
    let most = if course.place == 0 {
        MOST_CANDIDATES
    } else {
        MOST_FOR_REPEAT
    };
    let play: usize = (tracks.iter()).map(|track| track.junctions.len()).sum();
    let play =
        play.saturating_sub(tracks.len() * (width * SAMPLES as f64 / variant.form.size) as usize);
    let apart = (play / most).max(2);

    let (mut poses, mut taken) = (Vec::new(), Vec::<&Stop>::new());
    for stop in &stops {
        let is_near = |other: &&Stop| {
            (other.track, other.offset > 0.0) == (stop.track, stop.offset > 0.0)
                && other.span.start.abs_diff(stop.span.start) < apart
        };
        if taken.len() == most {
            break;
        } else if taken.iter().any(is_near) {
            continue;
        }

        let path = tracks[stop.track].guides[stop.guide].offset(stop.span.clone(), stop.offset);
        let pose = if is_level {
            Some(level_at(variant, path[0]))
        } else {
            set_on(variant, path, false)
        };
        if let Some(pose) = pose {
            poses.push((pose, stop.cost.min(1.0)));
            taken.push(stop);
        }
    }
    poses
}

/// Whether any of the chains is as long as the text.
pub(super) fn is_long_enough(variant: &Variant, course: &Course) -> bool {
    let needed = variant.layout(Position::CENTER).ink.width() - 2.0 * variant.look.style.overrun;
    // Smoothing and sampling take up to about half an em.
    course
        .chains
        .iter()
        .any(|chain| length(&chain.points) >= needed + variant.form.size / 2.0)
}

fn level_at(variant: &Variant, spot: Xy) -> Pose {
    let layout = variant.layout(Position::CENTER);
    let (ink, em) = (layout.ink, layout.size);
    let capitals = crate::geometry::Bounds {
        min_y: ink.min_y.min(-layout.cap_height),
        max_y: ink.max_y.max(layout.last_baseline),
        ..ink
    };

    // The shield is the label's box. An oval and a drawn one need more room round the text.
    let outline = match variant.look.style.shield {
        None => ink,
        Some(Shield::Box) => capitals.grown(0.35 * em, 0.3 * em),
        Some(Shield::Oval) => capitals.grown(0.35 * em + 0.12 * ink.width(), 0.42 * em),
        Some(Shield::Icon(_)) => {
            let ([x, y], radius) = (
                capitals.center(),
                capitals.width().max(capitals.height()) / 2.0 + 0.5 * em,
            );
            crate::geometry::Bounds::new(x, y, x, y).grown(radius, radius)
        }
    };
    let frame = Frame {
        at: layout.centered_at(spot),
        axis: [1.0, 0.0],
    };
    Pose::straight(variant.block, outline, frame)
}

impl Track {
    fn new(chain: &Chain, em: f64, overrun: f64, is_level: bool) -> Self {
        let (samples, step) = sampled(&chain.points, em / SAMPLES as f64, overrun);

        // A line that is all but straight needs no more smoothing, and a level name none.
        let mut guides = vec![Guide::new(&samples, if is_level { 0 } else { RADII[0] })];
        let (least, most) = range_of(guides[0].heading.iter().copied());
        if most - least > 0.25 && !is_level {
            guides.extend(
                RADII[1..]
                    .iter()
                    .map(|&radius| Guide::new(&samples, radius)),
            );
        }

        let before = |at: usize| {
            chain
                .junctions
                .partition_point(|&along| along + overrun < at as f64 * step)
        };
        let mut corners = vec![0];
        for at in 0..samples.len() {
            corners.push(corners[at] + u32::from(is_corner(&samples, at, step)));
        }
        Self {
            guides,
            junctions: (0..=samples.len()).map(|at| before(at) as u32).collect(),
            corners,
            overrun: (overrun / step) as usize,
        }
    }

    fn add_stops(
        &self,
        track: usize,
        variant: &Variant,
        width: f64,
        is_repeat: bool,
        stops: &mut Vec<Stop>,
    ) {
        for (number, guide) in self.guides.iter().enumerate() {
            // A repeat stops between the first label's stops, so that a pin tells which it is.
            let stride = 2 * (guide.points.len() / (2 * MOST_STOPS) + 1);
            let firsts = (usize::from(is_repeat)..guide.points.len()).step_by(stride);
            for span in firsts.map_while(|first| guide.span(first, width)) {
                let Some(cost) = self.cost_of(guide, &span, variant) else {
                    continue;
                };
                for (offset, more) in sides(guide, &span, variant).into_iter().flatten() {
                    stops.push(Stop {
                        track,
                        guide: number,
                        span: span.clone(),
                        offset,
                        cost: cost + more,
                    });
                }
            }
        }
    }

    /// None where the text may not lie.
    fn cost_of(&self, guide: &Guide, span: &Range<usize>, variant: &Variant) -> Option<f64> {
        let count = guide.points.len();
        let off_middle = (span.start + span.end).abs_diff(count) as f64 / count as f64;
        let among = |counts: &[u32], margin: usize| {
            counts[(span.end + margin).min(count)] - counts[span.start.saturating_sub(margin)]
        };
        if variant.look.line_placement() == LinePlacement::Level {
            // On a junction, a number would seem to be the other road's.
            let near = among(&self.junctions, 2 * SAMPLES).min(1);
            return Some(FOR_END * off_middle + 6.0 * FOR_JUNCTION * f64::from(near));
        }

        let (first, last) = (span.start, span.end - 1);
        if among(&self.corners, 0) > 0 {
            return None;
        }
        let (left, right) = range_of(guide.aside[span.clone()].iter().copied());
        let stray = (-left).max(right) / variant.form.size;

        // The sum of all turning charges a wobble for each change of direction.
        let bending = guide.turning[last] - guide.turning[first];
        let sharpest = MOST_TURN_IN_EM * variant.look.style.max_bend.to_radians() + 1e-6;
        let may_curl = bending > sharpest.min(MOST_TURN);
        if stray > MOST_STRAY || (may_curl && curls(&guide.heading[span.clone()], sharpest)) {
            return None;
        }

        let steepness = direction(guide.points[span.start], guide.points[span.end - 1])[1].abs();
        let past = self.overrun.saturating_sub(span.start)
            + (span.end + self.overrun).saturating_sub(count);
        let overrun = if past > 0 {
            FOR_OVERRUN * (1.0 + past as f64 / span.len() as f64)
        } else {
            0.0
        };

        Some(
            FOR_BEND * bending / FRAC_PI_2
                + FOR_STRAY * stray
                + FOR_JUNCTION * f64::from(among(&self.junctions, 0).min(4))
                + FOR_END * off_middle
                + FOR_STEEPNESS * steepness
                + overrun,
        )
    }
}

/// Whether the headings make a hook, or turn by more than `sharpest` within an em.
fn curls(headings: &[f64], sharpest: f64) -> bool {
    let (least, most) = range_of(headings.iter().copied());
    let mut ems = headings.windows(SAMPLES + 1);
    most - least > MOST_TURN || ems.any(|em| (em[SAMPLES] - em[0]).abs() > sharpest)
}

/// Each side's offset from the guide, and what it costs more.
fn sides(guide: &Guide, span: &Range<usize>, variant: &Variant) -> [Option<(f64, f64)>; 2] {
    let look = variant.look;
    if look.line_placement() != LinePlacement::Beside {
        return [Some((0.0, 0.0)), None];
    }

    let layout = variant.layout(Position::CENTER);
    let (left, right) = range_of(guide.aside[span.clone()].iter().copied());
    let is_reversed = !look.style.keeps_direction
        && runs_backward(guide.points[span.start], guide.points[span.end - 1]);

    // From the text's middle to its lowest and its highest ink, and then clear of the line.
    let middle = layout.height() / 2.0 - layout.cap_height;
    let clear =
        look.casing().map_or(look.line_width(), |(_, width)| width) / 2.0 + look.style.gap / 2.0;
    let (above, below) = (
        layout.ink.max_y - middle + clear,
        middle - layout.ink.min_y + clear,
    );

    // The farther a meander swings, the farther the name stands from the rest of it.
    let is_close = right - left < MOST_STRAY * layout.size;
    let both = match is_reversed {
        false => [(left - above, 0.0), (right + below, FOR_BELOW)],
        true => [(right + above, 0.0), (left - below, FOR_BELOW)],
    };
    both.map(|side| is_close.then_some(side))
}

/// Whether two straight arms of an em and a half meet here at a sharp angle.
fn is_corner(samples: &[Xy], at: usize, step: f64) -> bool {
    let arm = 3 * SAMPLES / 2;
    let (Some(&before), Some(&after)) = (samples.get(at.wrapping_sub(arm)), samples.get(at + arm))
    else {
        return false;
    };
    let is_straight = |end: Xy| distance(end, samples[at]) > 0.98 * step * arm as f64;
    let (a, b) = (
        direction(before, samples[at]),
        direction(samples[at], after),
    );
    a[0] * b[0] + a[1] * b[1] < CORNER && is_straight(before) && is_straight(after)
}
