//! The genetic operators for placements that keep every label.
//!
//! Method: fitness is the number of labels that collide, negated. The mask is the paper's: only
//! colliding labels and their neighbours may move. The anneal draws each open gene afresh from all
//! its candidates, with odds that fall as more labels would collide (a heat bath).
//!
//! Cost: in each sweep, the neighbours of every open label.
//!
//! Limits: it has no bound but zero, and ignores weights.

use rand::RngExt;

use super::evolve::Operators;
use super::overlap_state::{MOST_WORSENING, State};
use crate::solve::model::conflicts::{Gene, Set};
use crate::solve::model::groups::Groups;
use crate::solve::model::options::Random;
use crate::solve::model::overlap_table::OverlapTable;

/// Temperatures are in colliding labels. A founder starts at random, and so hottest: one more
/// collision has odds of about 1 in 7.
const FOUNDING_HEAT: f32 = 0.5;
/// A mutant should keep most of its parent: about 1 in 28.
const MUTATION_HEAT: f32 = 0.3;
/// About 1 in 22,000, so that the anneal ends at a local optimum.
const COLD: f32 = 0.1;
/// The mask is made afresh after this many sweeps, since making it costs about as much as one.
const MASK_LIFE: usize = 8;
/// A label with more neighbours than this is in a crowd.
const ORDINARY_NEIGHBOURS: usize = 12;

pub(crate) struct OverlapOperators<'a> {
    table: OverlapTable<'a>,
    sweeps: usize,
    masked: bool,
}

impl<'a> OverlapOperators<'a> {
    pub fn new(table: OverlapTable<'a>, sweeps: usize, masked: bool) -> Self {
        // A crowd's moves are dear and gain little, so it gets the work of an ordinary map, not the
        // sweeps.
        let neighbours: usize = table
            .conflicts
            .iter()
            .map(|row| row.neighbours().len())
            .sum();
        let afforded = sweeps * ORDINARY_NEIGHBOURS * table.conflicts.len() / neighbours.max(1);
        Self {
            table,
            sweeps: afforded.clamp(2, sweeps),
            masked,
        }
    }

    fn anneal(&self, genes: Vec<Gene>, hot: f32, masked: bool, random: &mut Random) -> Vec<Gene> {
        let mut state = State::new(self.table, genes);
        let mut open = Vec::new();
        for sweep in 0..self.sweeps {
            if sweep.is_multiple_of(MASK_LIFE) {
                open.clear();
                let movable = (0..state.genes.len())
                    .filter(|&feature| self.table.conflicts[feature].count > 1);
                open.extend(movable.filter(|&feature| !masked || state.unsettled(feature)));
            }

            let odds = odds_at(hot + (COLD - hot) * (sweep + 1) as f32 / self.sweeps as f32);
            for &feature in &open {
                state.redraw(feature, &odds, random);
            }
        }
        state.genes
    }

    /// Joins each feature to the differing neighbours that it could collide with in some child.
    fn linked_groups(&self, first: &[Gene], second: &[Gene]) -> Groups {
        let OverlapTable { conflicts, blocked } = self.table;
        let differs = |feature: usize| first[feature] != second[feature];

        let mut groups = Groups::new(first.len());
        for (feature, row) in conflicts.iter().enumerate() {
            let own: Set = 1 << first[feature] | 1 << second[feature];
            let meets = |(other, sets): &(usize, &[Set])| {
                (sets[usize::from(first[*other])] | sets[usize::from(second[*other])]) & own != 0
            };
            let rivals = || row.links().filter(meets).map(|(other, _)| other);

            // A shared gene that collides whatever is mixed ties nothing together.
            let always_collides = !differs(feature)
                && (blocked[feature] & own != 0 || rivals().any(|other| !differs(other)));
            if !always_collides {
                for other in rivals().filter(|other| differs(*other)) {
                    groups.join(feature, other);
                }
            }
        }
        groups
    }
}

/// The odds of a position at which 0, 1, 2... more labels collide than at the best.
fn odds_at(temperature: f32) -> [f32; MOST_WORSENING + 1] {
    std::array::from_fn(|more| {
        if more < MOST_WORSENING {
            (-(more as f32) / temperature).exp()
        } else {
            0.0
        }
    })
}

impl Operators for OverlapOperators<'_> {
    fn fitness(&self, genes: &[Gene]) -> i64 {
        -(self.table.count_colliding(genes) as i64)
    }

    fn ceiling(&self) -> i64 {
        0
    }

    fn founder(&self, random: &mut Random) -> Vec<Gene> {
        let rows = self.table.conflicts.iter();
        let genes = rows
            .map(|row| random.random_range(0..row.count as Gene))
            .collect();
        self.anneal(genes, FOUNDING_HEAT, false, random)
    }

    fn mutate(&self, genes: &[Gene], random: &mut Random) -> Vec<Gene> {
        self.anneal(genes.to_vec(), MUTATION_HEAT, self.masked, random)
    }

    fn cross(&self, first: &[Gene], second: &[Gene]) -> Vec<Gene> {
        let mut groups = self.linked_groups(first, second);

        let mut gain = vec![0; first.len()];
        for feature in 0..first.len() {
            let collides = |genes| i64::from(self.table.collides(feature, genes));
            gain[groups.leader(feature)] += collides(first) - collides(second);
        }
        groups.inherit(first, second, &gain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::Options;
    use crate::solve::tests::table;

    #[test]
    fn a_child_is_never_worse_than_its_parents() {
        let mut better = 0;
        for seed in 0..300 {
            let random = &mut Options::default().random(seed);
            let table = table(60, 0.04, random);
            let blocked: Vec<Set> = table
                .iter()
                .map(|_| random.random_bool(0.1).into())
                .collect();
            let operators = OverlapOperators::new(
                OverlapTable {
                    conflicts: &table,
                    blocked: &blocked,
                },
                2,
                true,
            );
            let [first, second]: [Vec<_>; 2] = [(); 2].map(|()| {
                table
                    .iter()
                    .map(|row| random.random_range(0..row.count as Gene))
                    .collect()
            });
            let gain = operators.fitness(&operators.cross(&first, &second))
                - operators.fitness(&first).max(operators.fitness(&second));
            assert!(gain >= 0, "seed {seed}");
            better += usize::from(gain > 0);
        }
        assert!(better > 100, "{better}");
    }
}
