//! `solve`, as a library call and as a command.

#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod command;
mod properties;
mod targets;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use common::{Scratch, overlap};

/// Each feature's weight and candidates.
type Features = Vec<(f64, Vec<[f64; 4]>)>;

/// Points in a square, each with up to `positions` corner and side boxes.
fn scattered(seed: u64, count: usize, side: f64, positions: usize, weighted: bool) -> Features {
    const OFFSETS: [(f64, f64); 8] = [
        (0., -1.),
        (-1., -1.),
        (0., 0.),
        (-1., 0.),
        (0., -0.5),
        (-1., -0.5),
        (-0.5, -1.),
        (-0.5, 0.),
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut feature = |_| {
        // Whole numbers, so that boxes often touch exactly.
        let [x, y, width] = [0.0..side, 0.0..side, 10.0..40.0]
            .map(|range| random.random_range::<f64, _>(range).round());
        let kept = OFFSETS[..positions]
            .iter()
            .filter(|_| random.random_bool(0.85));
        let boxes = kept
            .map(|(across, down)| {
                [
                    x + across * width,
                    y + down * 8.0,
                    x + (across + 1.0) * width,
                    y + (down + 1.0) * 8.0,
                ]
            })
            .collect();
        (
            if weighted {
                1.0 / random.random_range(0.001..1.0)
            } else {
                1.0
            },
            boxes,
        )
    };
    (0..count).map(&mut feature).collect()
}

fn as_json(features: &Features) -> String {
    let features: Vec<Value> = features
        .iter()
        .map(|(weight, boxes)| json!({"weight": weight, "candidates": boxes}))
        .collect();
    json!({ "features": features }).to_string()
}

/// How many chosen boxes overlap another.
fn colliding(features: &Features, choice: &[Option<usize>]) -> usize {
    let boxes: Vec<_> = features
        .iter()
        .zip(choice)
        .filter_map(|((_, boxes), choice)| Some(boxes[(*choice)?]))
        .collect();
    (0..boxes.len())
        .filter(|&a| (0..boxes.len()).any(|b| a != b && overlap(boxes[a], boxes[b])))
        .count()
}
