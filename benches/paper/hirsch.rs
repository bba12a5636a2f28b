//! Hirsch's method ("An Algorithm for Automatic Name Placement Around Point Data", 1982).
//!
//! Each label slides round its point. Every label that it overlaps pushes it away, and it follows
//! the sum of those vectors, by a slide and by a jump in turn. docs/paper.md lists our assumptions.

use crate::maps::Map;

const ITERATIONS: usize = 30;

/// A label's point, and half its width and height.
struct Label {
    point: [f64; 2],
    half: [f64; 2],
}

/// The fewest labels that collide in any iteration.
pub fn place(map: &Map) -> usize {
    // The first candidate has the point at its lower left corner.
    let label = |boxes: &Vec<[f64; 4]>| {
        let [left, top, right, bottom] = boxes[0];
        Label {
            point: [left, bottom],
            half: [(right - left) / 2.0, (bottom - top) / 2.0],
        }
    };
    let labels: Vec<_> = map.boxes.iter().map(label).collect();

    // Where each label's middle is, in half sizes from its point: on a square from -1 to 1.
    let mut places = vec![[1.0, -1.0]; labels.len()];
    let mut fewest = usize::MAX;
    for iteration in 0..ITERATIONS {
        for (own, label) in labels.iter().enumerate() {
            let Some(vector) = overlap_vector(&labels, &places, own) else {
                continue;
            };
            let step = [0, 1].map(|axis| vector[axis] / label.half[axis]);
            let slid = [0, 1].map(|axis| places[own][axis] + step[axis]);
            let aim = if iteration % 2 == 1 { step } else { slid };

            let far = aim[0].abs().max(aim[1].abs());
            if far > 0.0 {
                places[own] = aim.map(|part| part / far);
            }
        }
        let colliding = (0..labels.len()).filter_map(|own| overlap_vector(&labels, &places, own));
        fewest = fewest.min(colliding.count());
    }
    fewest
}

/// The sum of the pushes on a label, if it overlaps any. Each is as wide and as high as the
/// overlap.
fn overlap_vector(labels: &[Label], places: &[[f64; 2]], own: usize) -> Option<[f64; 2]> {
    let middle =
        |at: usize, axis: usize| labels[at].point[axis] + places[at][axis] * labels[at].half[axis];

    let mut sum = None;
    for other in (0..labels.len()).filter(|&other| other != own) {
        let apart = [0, 1].map(|axis| middle(own, axis) - middle(other, axis));
        let depth = [0, 1]
            .map(|axis| labels[own].half[axis] + labels[other].half[axis] - apart[axis].abs());
        if depth[0] > 1e-9 && depth[1] > 1e-9 {
            let sum = sum.get_or_insert([0.0; 2]);
            (0..2).for_each(|axis| sum[axis] += depth[axis].copysign(apart[axis]));
        }
    }
    sum
}
