//! Cuts lines and rings into arcs, so that a stretch which several of them share is kept once.
//!
//! A junction is where a line ends, or where two that pass through one position part ways. Every
//! line is noted first, and then each is cut at the junctions. Positions must be exactly equal to
//! be shared.

use foldhash::HashMap;

use crate::geometry::Coord;

/// The bits of a position.
type Key = [u64; 3];

fn key(at: &Coord) -> Key {
    // Adding zero makes one of the two zeros.
    [
        at.x + 0.0,
        at.y + 0.0,
        if at.has_z() { at.z + 0.0 } else { f64::NAN },
    ]
    .map(f64::to_bits)
}

#[derive(Default)]
pub(super) struct Arcs {
    /// Whether the positions are longitude and latitude.
    pub are_degrees: bool,
    numbers: HashMap<Key, usize>,
    positions: Vec<Coord>,
    /// For each position, the two that every line has had beside it. None at a junction.
    neighbours: Vec<Option<[usize; 2]>>,
    /// The number of each arc, by its positions.
    arcs: HashMap<Vec<usize>, i64>,
}

impl Arcs {
    pub fn note(&mut self, line: &[Coord]) {
        let known = self.positions.len();
        let line = self.numbered(line);
        let mut is_new = vec![true; self.positions.len() - known];
        self.neighbours.resize(self.positions.len(), None);

        for (place, &position) in line.iter().enumerate() {
            let beside = place
                .checked_sub(1)
                .map(|before| line[before])
                .zip(line.get(place + 1));
            let beside = beside.map(|(before, &after)| [before.min(after), before.max(after)]);
            let is_first_visit = position >= known && std::mem::take(&mut is_new[position - known]);
            if is_first_visit {
                self.neighbours[position] = beside;
            } else if self.neighbours[position] != beside {
                self.neighbours[position] = None;
            }
        }
    }

    fn numbered(&mut self, line: &[Coord]) -> Vec<usize> {
        let number = |at: &Coord| {
            *self.numbers.entry(key(at)).or_insert_with(|| {
                self.positions.push(*at);
                self.positions.len() - 1
            })
        };
        line.iter().map(number).collect()
    }

    /// The arcs of a line that has been noted, in either direction.
    pub fn cut(&mut self, line: &[Coord]) -> Vec<i64> {
        let line = self.numbered(line);
        if line.len() == 1 {
            return vec![self.arc(&[line[0], line[0]])];
        }

        let mut arcs = Vec::new();
        let mut start = 0;
        for end in 1..line.len() {
            if self.neighbours[line[end]].is_none() {
                arcs.push(self.arc(&line[start..=end]));
                start = end;
            }
        }
        arcs
    }

    fn arc(&mut self, positions: &[usize]) -> i64 {
        let backwards: Vec<_> = positions.iter().rev().copied().collect();
        if let Some(number) = self.arcs.get(&backwards) {
            return !number;
        }
        let next = self.arcs.len() as i64;
        *self.arcs.entry(positions.into()).or_insert(next)
    }

    /// In the order of their numbers.
    pub fn all(&self) -> impl Iterator<Item = impl Iterator<Item = Coord>> {
        let mut arcs: Vec<_> = self.arcs.iter().collect();
        arcs.sort_unstable_by_key(|(_, number)| **number);
        arcs.into_iter()
            .map(|(arc, _)| arc.iter().map(|position| self.positions[*position]))
    }
}
