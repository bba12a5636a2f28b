//! Seeded checks of the solver's parts against brute force.

use rand::RngExt;

use super::model::conflicts::{DROPPED, Gene, Row, Set, full_set, members};
use super::model::lists::Lists;
use super::model::options::{Options, Random};
use super::model::overlap_table::OverlapTable;
use super::model::reduce::{Goal, reduce};
use super::model::worths::Worths;

/// A random symmetric table.
pub(crate) fn table(features: usize, density: f64, random: &mut Random) -> Vec<Row> {
    let counts: Vec<usize> = (0..features).map(|_| random.random_range(1..=3)).collect();
    let mut sets = vec![vec![[0 as Set; 3]; features]; features];
    for (a, b) in (0..features).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let odds = if random.random_bool(density) {
            0.6
        } else {
            0.0
        };
        for (i, j) in (0..counts[a]).flat_map(|i| (0..counts[b]).map(move |j| (i, j))) {
            if random.random_bool(odds) {
                sets[a][b][j] |= 1 << i;
                sets[b][a][i] |= 1 << j;
            }
        }
    }
    let row = |(a, sets): (usize, &Vec<[Set; 3]>)| {
        let mut row = Row::new(counts[a]);
        sets.iter()
            .enumerate()
            .for_each(|(b, sets)| row.link(b, sets[..counts[b]].iter().copied()));
        row
    };
    sets.iter().enumerate().map(row).collect()
}

pub(crate) fn everything(table: &[Row]) -> Vec<Set> {
    table.iter().map(|row| full_set(row.count)).collect()
}

/// The best `score` of all the ways to give each feature one of its `alive` candidates, or none if
/// `may_drop`.
fn best(
    alive: &[Set],
    may_drop: bool,
    genes: &mut Vec<Gene>,
    score: &dyn Fn(&[Gene]) -> i64,
) -> i64 {
    let Some(&options) = alive.get(genes.len()) else {
        return score(genes);
    };
    let mut try_gene = |gene| {
        genes.push(gene);
        let found = best(alive, may_drop, genes, score);
        genes.pop();
        found
    };
    members(options)
        .map(|candidate| candidate as Gene)
        .chain(may_drop.then_some(DROPPED))
        .map(&mut try_gene)
        .max()
        .unwrap()
}

pub(crate) fn collisions(table: &[Row], genes: &[Gene]) -> i64 {
    let table = OverlapTable {
        conflicts: table,
        blocked: &vec![0; table.len()],
    };
    (0..genes.len())
        .filter(|&feature| table.collides(feature, genes))
        .count() as i64
}

pub(crate) fn heaviest(table: &[Row], alive: &[Set], worths: &Worths) -> i64 {
    let weight = |genes: &[Gene]| {
        genes
            .iter()
            .enumerate()
            .filter(|(_, gene)| **gene != DROPPED)
            .map(|(feature, &gene)| worths.of(feature, gene.into()))
            .sum()
    };
    best(alive, true, &mut Vec::new(), &|genes| {
        if collisions(table, genes) == 0 {
            weight(genes)
        } else {
            0
        }
    })
}

pub(crate) fn worths(table: &[Row], has_penalties: bool, random: &mut Random) -> Worths {
    let most = [1, 3, 1_000][random.random_range(0..3)];
    let weights: Vec<i64> = table
        .iter()
        .map(|_| random.random_range(1..=most) << 20)
        .collect();
    if !has_penalties {
        return Worths::Alike(weights);
    }

    let mut each = Lists::default();
    for (row, weight) in table.iter().zip(weights) {
        let mut worth = weight;
        each.push((0..row.count).map(|_| {
            worth -= weight / 8 * random.random_range(0..3);
            worth
        }));
    }
    Worths::Each(each)
}

#[test]
fn reductions_keep_the_optimum() {
    let mut removed = 0;
    for seed in 0..600 {
        let random = &mut Options::default().random(seed);
        let table = table(7, 0.5, random);
        let weights = worths(&table, seed % 2 == 0, random);
        let (all, alive) = (
            everything(&table),
            reduce(&table, &Goal::Heaviest(&weights)),
        );
        assert_eq!(
            heaviest(&table, &alive, &weights),
            heaviest(&table, &all, &weights),
            "seed {seed}"
        );
        let fewest = |alive: &[Set]| {
            best(alive, false, &mut Vec::new(), &|genes| {
                -collisions(&table, genes)
            })
        };
        assert_eq!(
            fewest(&reduce(&table, &Goal::FewestCollisions(&[0; 7]))),
            fewest(&all),
            "seed {seed}"
        );
        removed += alive.iter().filter(|set| **set == 0).count();
    }
    assert!(
        removed > 100,
        "whole features must be reduced away too, or the second rule goes untested"
    );
}
