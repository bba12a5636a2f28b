//! Moves the prices toward the optimum of the linear program.
//!
//! Method: proximal dual coordinate ascent. Each row's price in turn takes one Newton step toward
//! holding exactly one, and the shares follow their surpluses, held back toward where they last
//! were. They follow on the scale of their own stake, so that a map's capitals and its hamlets
//! settle in the same few passes.
//!
//! Cost: a pass visits each column of each row twice. The rows that lie across two strips of the
//! map come first, and then the strips in parallel.

use std::ops::Range;

use rayon::prelude::*;

use super::grid::most;
use super::program::Program;
use crate::solve::model::lists::Lists;

/// More slows the shares, and quickens the prices. Under 0.3 the prices lag far behind.
const FIRMNESS: f32 = 0.6;
/// With more strips, or thinner ones, too many rows would lie across two.
const MOST_STRIPS: usize = 8;
const COLUMNS_TO_A_STRIP: usize = 2_000;

/// A column's urge, and its ease.
type State = [f32; 2];

/// A spot's price and its columns.
type Row<'a> = (&'a mut f32, &'a [u32]);

/// Some bidders in a row, with their columns and the spots that hold no others.
struct Strip<'a> {
    columns: Range<usize>,
    keeps: &'a mut [f32],
    firsts: &'a [u32],
    shares: Vec<f32>,
    rows: Vec<Row<'a>>,
}

/// `rows` has each spot's columns.
pub(super) fn ascend(program: &mut Program, rows: &[Lists<u32>], passes: usize) {
    let Program {
        columns,
        spots,
        keeps,
        firsts,
    } = program;
    let mut states: Vec<State> = (columns.iter())
        .map(|column| {
            let (surplus, ease) = (
                column.worth - keeps[column.bidder as usize],
                column.ease / FIRMNESS,
            );
            [column.share + surplus * ease, ease]
        })
        .collect();

    let mut strips = cut_into_strips(keeps, firsts);
    for strip in &mut strips {
        strip.shares.extend(
            columns[strip.columns.clone()]
                .iter()
                .map(|column| column.share),
        );
    }
    let mut across = Vec::new();
    for (spot, row) in spots.iter_mut().zip(rows.iter().flat_map(Lists::iter)) {
        shift(&mut states, indexes(row, 0), spot.price);
        let (first, last) = indexes(row, 0).fold((usize::MAX, 0), |(first, last), at| {
            (first.min(at), last.max(at))
        });
        match strips
            .iter_mut()
            .find(|strip| strip.columns.contains(&first) && strip.columns.contains(&last))
        {
            Some(strip) => strip.rows.push((&mut spot.price, row)),
            None => across.push((&mut spot.price, row)),
        }
    }

    // A new column's surplus goes to its own bidder first, or it would drive up the spots' prices.
    for_each_strip(&mut strips, &mut states, |strip, states| {
        // The processor then foresees the ends of the loops.
        strip.rows.sort_by_key(|(_, row)| row.len());
        strip.balance_bidders(states);
    });
    for _ in 0..passes {
        for (price, row) in &mut across {
            balance(&mut states, indexes(row, 0), price);
        }
        for_each_strip(&mut strips, &mut states, Strip::pass);
    }

    let shares = strips.iter().flat_map(|strip| &strip.shares);
    for ((column, [urge, _]), share) in columns.iter_mut().zip(states).zip(shares) {
        (column.share, column.urge) = (*share, urge * FIRMNESS);
    }
}

/// In parallel, each with the states of its own columns.
fn for_each_strip<'a>(
    strips: &mut [Strip<'a>],
    mut states: &mut [State],
    work: impl Fn(&mut Strip<'a>, &mut [State]) + Sync,
) {
    let parts: Vec<_> = strips
        .iter()
        .filter_map(|strip| states.split_off_mut(..strip.columns.len()))
        .collect();
    strips
        .par_iter_mut()
        .zip(parts)
        .for_each(|(strip, states)| work(strip, states));
}

/// With about as many columns in each. Their number never depends on the threads.
fn cut_into_strips<'a>(mut keeps: &'a mut [f32], mut firsts: &'a [u32]) -> Vec<Strip<'a>> {
    let columns = firsts[keeps.len()] as usize;
    let count = (columns / COLUMNS_TO_A_STRIP)
        .next_power_of_two()
        .clamp(2, MOST_STRIPS);

    let mut strips = Vec::new();
    for strip in 1..=count {
        let bidders =
            firsts.partition_point(|&first| first as usize <= columns * strip / count) - 1;
        let (own, rest) = keeps.split_at_mut(bidders);
        strips.push(Strip {
            columns: firsts[0] as usize..firsts[bidders] as usize,
            keeps: own,
            firsts: &firsts[..=bidders],
            shares: Vec::new(),
            rows: Vec::new(),
        });
        (keeps, firsts) = (rest, &firsts[bidders..]);
    }
    strips
}

impl Strip<'_> {
    fn pass(&mut self, states: &mut [State]) {
        for (price, row) in &mut self.rows {
            balance(states, indexes(row, self.columns.start), price);
        }
        self.balance_bidders(states);

        // From now on, the shares are held back toward where they have got to.
        for ([urge, _], share) in states.iter_mut().zip(&mut self.shares) {
            let now = most(*urge, 0.0);
            *urge += now - std::mem::replace(share, now);
        }
    }

    fn balance_bidders(&mut self, states: &mut [State]) {
        let start = self.columns.start;
        for (keep, ends) in self.keeps.iter_mut().zip(self.firsts.windows(2)) {
            balance(
                states,
                ends[0] as usize - start..ends[1] as usize - start,
                keep,
            );
        }
    }
}

#[inline]
fn indexes(row: &[u32], start: usize) -> impl Iterator<Item = usize> + Clone {
    row.iter().map(move |&column| column as usize - start)
}

/// Moves a row's price toward that at which it holds one.
#[inline]
fn balance(states: &mut [State], row: impl Iterator<Item = usize> + Clone, price: &mut f32) {
    let (mut held, mut slope, mut easiest) = (0.0, 0.0, 0.0);
    for column in row.clone() {
        let [urge, ease] = states[column];
        held += most(urge, 0.0);
        // The ease if the urge is positive, with no branch to mispredict.
        slope += f32::from_bits(ease.to_bits() & ((-urge).to_bits() as i32 >> 31) as u32);
        easiest = most(easiest, ease);
    }
    if held <= 1.0 && *price == 0.0 {
        return;
    }

    // A falling price may wake the columns that have no share, so it falls with care.
    let slope = if held > 1.0 {
        slope
    } else {
        most(slope, easiest)
    };
    let step = most((held - 1.0) / slope, -*price);
    *price += step;
    shift(states, row, step);
}

#[inline]
fn shift(states: &mut [State], row: impl Iterator<Item = usize>, step: f32) {
    for column in row {
        let [urge, ease] = &mut states[column];
        *urge -= step * *ease;
    }
}
