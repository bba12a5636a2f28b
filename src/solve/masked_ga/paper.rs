//! The genetic algorithm of Verner, Wainwright and Schoenefeld, "Placing Text Labels on Maps and
//! Diagrams using Genetic Algorithms with Masking".
//!
//! The paper does not give its selection scheme. Here all members pair off at random, and the best
//! two of each family of four go on (elitist recombination). It promises nothing about optimality.
//!
//! Cost: each child is scored over all pairs of neighbours, so a generation takes population ×
//! pairs.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::Bounds;
use crate::solve::budgets::Budget;
use crate::solve::model::conflicts::{DROPPED, Gene, Set, has};
use crate::solve::model::options::{Options, Random};
use crate::solve::model::overlap_table::OverlapTable;
use crate::solve::model::rtree::envelope;
use crate::solve::model::source::Progress;

/// The paper's m: how many nearest points count in the mask and the distance factor.
const NEAREST: usize = 4;

/// A smaller gain in fitness, as a share of it, does not put off the end.
const LEAST_GAIN: f64 = 1e-3;

pub(crate) struct PaperGa<'a> {
    table: OverlapTable<'a>,
    /// Each feature's candidates; `None` for a bare conflict graph, which has no areas or
    /// distances.
    boxes: Option<&'a [Vec<Bounds>]>,
    nearest: Vec<Vec<usize>>,
    options: &'a Options,
    /// Each pair of neighbours once, with the first's candidates that each of the second's
    /// excludes.
    pairs: Vec<(u32, u32, &'a [Set])>,
}

#[derive(Clone)]
struct Chromosome {
    genes: Vec<Gene>,
    /// True where a gene is protected.
    mask: Vec<bool>,
    /// Lower is better.
    fitness: f64,
    overlapping: usize,
}

/// The four nearest points of each feature.
pub(crate) fn nearest_points(points: &[[f64; 2]]) -> Vec<Vec<usize>> {
    let points: Vec<_> = points
        .iter()
        .map(|&[x, y]| envelope(&Bounds::new(x, y, x, y)).lower())
        .collect();
    let tree = RTree::bulk_load(
        points
            .iter()
            .enumerate()
            .map(|(at, point)| GeomWithData::new(*point, at))
            .collect(),
    );
    let nearest_to = |(feature, point): (usize, &[f64; 2])| {
        let others = tree
            .nearest_neighbor_iter(*point)
            .map(|found| found.data)
            .filter(|&other| other != feature);
        others.take(NEAREST).collect()
    };
    points.par_iter().enumerate().map(nearest_to).collect()
}

/// Without coordinates, a feature's first neighbours in the graph stand in for the nearest.
pub(crate) fn nearest_in_graph(table: OverlapTable) -> Vec<Vec<usize>> {
    table
        .conflicts
        .iter()
        .map(|row| row.neighbours().take(NEAREST).collect())
        .collect()
}

impl<'a> PaperGa<'a> {
    pub fn new(
        table: OverlapTable<'a>,
        boxes: Option<&'a [Vec<Bounds>]>,
        nearest: Vec<Vec<usize>>,
        options: &'a Options,
    ) -> Self {
        let rows = table.conflicts.iter().zip(0..);
        let pairs = rows.flat_map(|(row, feature)| {
            row.links()
                .map(move |(other, sets)| (feature, other as u32, sets))
        });
        Self {
            table,
            boxes,
            nearest,
            options,
            pairs: pairs
                .filter(|(feature, other, _)| other < feature)
                .collect(),
        }
    }

    pub fn run(&self, progress: Progress) -> Vec<Gene> {
        let size = self.population_size();
        let budget = Budget::of(self.options.effort);
        let mut random = self.options.random(0);
        let mut population: Vec<_> = fork(&mut random, size)
            .par_iter_mut()
            .map(|random| self.founder(random))
            .collect();

        let (mut record, mut last_gain) = (f64::INFINITY, 0);
        for generation in 0..budget.paper_generations {
            let best = fittest(&population);
            if best.fitness < record {
                record = best.fitness - LEAST_GAIN * best.fitness.abs();
                last_gain = generation;
            }

            // With no overlap, only the factor of position ranks leaves anything to gain.
            let is_perfect = best.overlapping == 0 && self.options.fitness[3] == 0.0;
            if is_perfect || generation - last_gain > budget.paper_patience {
                break;
            }

            population.shuffle(&mut random);
            population
                .par_chunks_exact_mut(2)
                .zip(fork(&mut random, size / 2))
                .for_each(|(pair, mut random)| self.breed(pair, &mut random));
            progress(1.0 / budget.paper_generations as f64);
        }
        fittest(&population).genes.clone()
    }

    /// The paper's sizes, unless one is given.
    fn population_size(&self) -> usize {
        self.options
            .population
            .unwrap_or(match self.table.conflicts.len() {
                0..=128 => 200,
                129..=250 => 250,
                251..=750 => 400,
                _ => 500,
            })
    }

    fn founder(&self, random: &mut Random) -> Chromosome {
        self.evaluate(
            (0..self.table.conflicts.len())
                .map(|feature| self.any_position(feature, random))
                .collect(),
        )
    }

    fn any_position(&self, feature: usize, random: &mut Random) -> Gene {
        match self.table.conflicts[feature].count {
            0 => DROPPED,
            count => random.random_range(0..count as Gene),
        }
    }

    /// Replaces two parents by the best two of them and their children.
    fn breed(&self, parents: &mut [Chromosome], random: &mut Random) {
        let children = if random.random_bool(self.options.crossover_rate) {
            let mut coins = vec![0_u8; parents[0].genes.len()];
            random.fill_bytes(&mut coins);
            let genes = crossover(
                [0, 1].map(|at| (&parents[at].genes[..], &parents[at].mask[..])),
                |at| coins[at] & 1 == 1,
            );
            genes.map(|genes| {
                parents
                    .iter()
                    .find(|parent| parent.genes == genes)
                    .cloned()
                    .unwrap_or_else(|| self.evaluate(genes))
            })
        } else {
            [parents[0].clone(), parents[1].clone()]
        };

        for child in children.map(|child| self.mutate(child, random)) {
            let worse = usize::from(parents[1].fitness > parents[0].fitness);
            if child.fitness <= parents[worse].fitness {
                parents[worse] = child;
            }
        }
    }

    fn mutate(&self, mut child: Chromosome, random: &mut Random) -> Chromosome {
        if !random.random_bool(self.options.mutation_rate) {
            return child;
        }

        let open: Vec<_> = (0..child.genes.len())
            .filter(|&feature| !child.mask[feature])
            .collect();
        if open.is_empty() {
            return child;
        }

        let feature = open[random.random_range(0..open.len())];
        child.genes[feature] = self.any_position(feature, random);
        self.evaluate(child.genes)
    }

    /// Gives the genes their fitness and their mask.
    fn evaluate(&self, genes: Vec<Gene>) -> Chromosome {
        let [per_overlap, per_area, per_distance, per_rank] = self.options.fitness;
        let collides = self.collisions(&genes);

        let mut mask = vec![self.options.mask; genes.len()];
        let (mut overlapping, mut area, mut distance, mut ranks) = (0, 0.0, 0.0, 0);
        for (feature, &gene) in genes
            .iter()
            .enumerate()
            .filter(|(_, gene)| **gene != DROPPED)
        {
            ranks += usize::from(gene) + 1;
            if !(collides[feature] || has(self.table.blocked[feature], gene)) {
                continue;
            }

            overlapping += 1;
            mask[feature] = false;
            for &other in &self.nearest[feature] {
                mask[other] = false;
            }

            let Some(own) = self.label(feature, &genes) else {
                continue;
            };
            if per_area > 0.0 {
                area += self.area_over_earlier(feature, own, &genes);
            }
            distance += self.distance_to_nearest(feature, own, &genes);
        }

        let fitness = per_overlap * overlapping as f64 + per_area * area - per_distance * distance
            + per_rank * ranks as f64 / genes.len().max(1) as f64;
        Chromosome {
            genes,
            mask,
            fitness,
            overlapping,
        }
    }

    /// For each feature, whether its label meets another of the table.
    fn collisions(&self, genes: &[Gene]) -> Vec<bool> {
        let mut collides = vec![false; genes.len()];
        for &(feature, other, sets) in &self.pairs {
            let hit = has(
                sets[usize::from(genes[other as usize])],
                genes[feature as usize],
            );
            collides[feature as usize] |= hit;
            collides[other as usize] |= hit;
        }
        collides
    }

    fn label(&self, feature: usize, genes: &[Gene]) -> Option<&Bounds> {
        self.boxes?[feature].get(usize::from(genes[feature]))
    }

    /// Only earlier features count, so that each overlap does once.
    fn area_over_earlier(&self, feature: usize, own: &Bounds, genes: &[Gene]) -> f64 {
        self.table.conflicts[feature]
            .blockers(genes[feature].into(), genes)
            .filter(|&other| other < feature)
            .filter_map(|other| self.label(other, genes))
            .map(|other| own.overlap_area(other))
            .sum()
    }

    fn distance_to_nearest(&self, feature: usize, own: &Bounds, genes: &[Gene]) -> f64 {
        let [x, y] = own.center();
        self.nearest[feature]
            .iter()
            .filter_map(|&other| self.label(other, genes))
            .map(Bounds::center)
            .map(|[other_x, other_y]| ((x - other_x).powi(2) + (y - other_y).powi(2)).sqrt())
            .sum()
    }
}

/// Generators for work that is done in parallel.
fn fork(random: &mut Random, count: usize) -> Vec<Random> {
    (0..count)
        .map(|_| Random::seed_from_u64(random.next_u64()))
        .collect()
}

fn fittest(population: &[Chromosome]) -> &Chromosome {
    population.iter().fold(&population[0], |best, other| {
        if other.fitness < best.fitness {
            other
        } else {
            best
        }
    })
}

/// Uniform crossover under the parents' masks. Where neither protects a gene, `coin` says whether
/// each child follows its own parent.
fn crossover(
    [(first, first_mask), (second, second_mask)]: [(&[Gene], &[bool]); 2],
    coin: impl Fn(usize) -> bool,
) -> [Vec<Gene>; 2] {
    // A gene protected in one parent goes to both children; one protected in both stays in its
    // line.
    let child = |own: &[Gene], own_mask: &[bool], other: &[Gene], other_mask: &[bool]| {
        let genes = own
            .iter()
            .zip(own_mask)
            .zip(other.iter().zip(other_mask))
            .enumerate();
        genes
            .map(|(at, ((own, own_mask), (other, other_mask)))| {
                if *own_mask | (!other_mask & coin(at)) {
                    *own
                } else {
                    *other
                }
            })
            .collect()
    };
    [
        child(first, first_mask, second, second_mask),
        child(second, second_mask, first, first_mask),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::model::conflicts::Row;

    fn digits(text: &str) -> Vec<Gene> {
        text.bytes().map(|digit| digit - b'0').collect()
    }

    fn bits(text: &str) -> Vec<bool> {
        text.bytes().map(|digit| digit == b'1').collect()
    }

    #[test]
    fn the_worked_crossover_comes_out_as_printed() {
        let (p1, p2) = (
            digits("37281426837516385346"),
            digits("27164583552743188214"),
        );
        let flips = bits("01100110010010101101");
        let coins = |at: usize| flips[at];
        let open = [false; 20];
        let unmasked = crossover([(&p1, &open), (&p2, &open)], coins);
        assert_eq!(
            unmasked,
            [
                digits("27264423532713385316"),
                digits("37181586857546188244")
            ]
        );
        let masked = crossover(
            [
                (&p1, &bits("10010110000010001011")),
                (&p2, &bits("01100001001100001010")),
            ],
            coins,
        );
        assert_eq!(
            masked,
            [
                digits("37184423532713385346"),
                digits("37181423852716188216")
            ]
        );
    }

    #[test]
    fn fitness_and_mask_follow_the_definitions() {
        // Seven labels in a row, of which the first two share an area of 2.
        let lefts = [0.0, 3.0, 10.0, 20.0, 30.0, 40.0, 50.0];
        let boxes: Vec<_> = lefts
            .iter()
            .map(|&left| vec![Bounds::new(left, 0.0, left + 4.0, 2.0)])
            .collect();
        let mut conflicts = vec![Row::new(1); 7];
        conflicts[0].link(1, [1].into_iter());
        conflicts[1].link(0, [1].into_iter());
        let options = Options {
            fitness: [1000.0, 100.0, 1.0, 0.5],
            ..Options::default()
        };
        let nearest = nearest_points(&lefts.map(|left| [left, 0.0]));
        let paper = PaperGa::new(
            OverlapTable {
                conflicts: &conflicts,
                blocked: &[0; 7],
            },
            Some(&boxes),
            nearest,
            &options,
        );
        let chromosome = paper.evaluate(vec![0; 7]);
        let distances = (3.0 + 10.0 + 20.0 + 30.0) + (3.0 + 7.0 + 17.0 + 27.0);
        assert_eq!(chromosome.fitness, 2000.0 + 200.0 - distances + 0.5);
        assert_eq!(chromosome.mask, bits("0000011"));
        let mut random = options.random(0);
        assert!(
            (0..100).all(|_| paper.mutate(chromosome.clone(), &mut random).genes[5..] == [0, 0])
        );
    }
}
