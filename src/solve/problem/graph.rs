//! Solves a problem given as a bare conflict graph, whose features all weigh the same.

use crate::solve::local::incumbent::TableIncumbent;
use crate::solve::local::polish::{first_fit, settle};
use crate::solve::masked_ga::paper::{PaperGa, nearest_in_graph};
use crate::solve::model::conflicts::{DROPPED, Gene, Row};
use crate::solve::model::options::{Options, Solver};
use crate::solve::model::overlap_table::OverlapTable;
use crate::solve::model::source::{Outcome, Progress, Proof};
use crate::solve::model::worths::Worths;
use crate::solve::overlap;
use crate::solve::selection::table::select;

/// Of each feature. It is large, so that the bound keeps its fractions until it is rounded down.
const WEIGHT: i64 = 1 << 20;

pub(super) fn solve_graph(
    conflicts: &[Row],
    options: &Options,
    progress: Progress,
) -> Outcome<usize> {
    let table = OverlapTable {
        conflicts,
        blocked: &vec![0; conflicts.len()],
    };
    let (genes, bound) = if options.keeps_every_label() {
        (keep_all(table, options, progress), None)
    } else {
        keep_most(conflicts, options, progress)
    };

    let placed = genes
        .iter()
        .enumerate()
        .filter(|(_, gene)| **gene != DROPPED);
    let chosen: Vec<_> = placed
        .map(|(feature, &gene)| (feature, gene.into()))
        .collect();
    let proof = bound.map(|bound| Proof {
        bound: bound as f64,
        met: chosen.len() >= bound,
    });
    Outcome::new(chosen, table.count_colliding(&genes), proof)
}

fn keep_all(table: OverlapTable, options: &Options, progress: Progress) -> Vec<Gene> {
    match options.solver {
        Solver::MaskedGa => {
            let genes = overlap::table::search(table, options, progress);
            // A graph has no areas, so every collision counts alike.
            overlap::table::tidy(table, genes, |_| 1.0)
        }
        Solver::Paper => PaperGa::new(table, None, nearest_in_graph(table), options).run(progress),
        Solver::Greedy => {
            let order: Vec<_> = (0..table.conflicts.len()).collect();
            overlap::table::first_fit(table, &order)
        }
    }
}

/// Also gives the most labels that any placement can have, if that is proven.
fn keep_most(
    conflicts: &[Row],
    options: &Options,
    progress: Progress,
) -> (Vec<Gene>, Option<usize>) {
    let mut incumbent = TableIncumbent {
        conflicts,
        genes: vec![DROPPED; conflicts.len()],
    };
    if options.solver == Solver::Greedy {
        first_fit(&mut incumbent);
        return (incumbent.genes, None);
    }

    let selected = select(
        conflicts,
        &Worths::Alike(vec![WEIGHT; conflicts.len()]),
        None,
        options,
        progress,
    );
    incumbent.genes = selected.genes;
    settle(&mut incumbent);
    (incumbent.genes, Some((selected.bound / WEIGHT) as usize))
}
