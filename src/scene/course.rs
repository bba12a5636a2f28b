//! The lines along which one name may be set.

use crate::plane::{Polyline, length};

/// Ways joined end to end, as far as they are on the canvas.
pub(crate) struct Chain {
    pub points: Polyline,
    /// How far along it other lines meet it, in px.
    pub junctions: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Course {
    pub chains: Vec<Chain>,
    /// Zero for the name's first label, whose site is followed by those of its repeats.
    pub place: u32,
    /// Of a first label: how many repeats follow, and the entry and the shape of each of its ways.
    pub repeats: u32,
    pub members: Vec<(u32, u32)>,
}

impl Course {
    pub fn length(&self) -> f64 {
        self.chains.iter().map(|chain| length(&chain.points)).sum()
    }
}
