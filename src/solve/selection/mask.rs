//! A crowd's mask: which candidates the genetic algorithm may use in one round.
//!
//! The prices close most of them, since those would leave a placement too far under the bound. The
//! mask follows the search: each round keeps the present choices open, and opens more and others.

use rand::RngExt;
use rayon::prelude::*;

use crate::solve::local::incumbent::Incumbent;
use crate::solve::model::conflicts::MAX_CANDIDATES;
use crate::solve::model::options::Options;
use crate::solve::pricing::Verdict;

/// How many of a member's candidates are open at most in the first round. Each round allows one
/// more. A longer list only dilutes a short search.
const MOST_OPEN: usize = 7;
/// A member that has nothing to pay anywhere needs only a way to step aside.
const MOST_OPEN_UNCONTESTED: usize = 2;
/// In stakes: the noise on the regrets, and what each round adds to that and to the limit.
const NOISE: f32 = 0.05;
const WIDENING: f32 = 0.03;
/// In stakes. After the first round the present choice is a good one, and founders lean toward it.
const LEANING: f32 = 0.5;

/// For each member its open candidates in rising order, and their regrets in weight.
pub(super) fn open_candidates(
    incumbent: &impl Incumbent,
    verdicts: &[Verdict],
    most_regret: f32,
    options: &Options,
    round: usize,
) -> (Vec<Vec<usize>>, Vec<Vec<f32>>) {
    let widening = WIDENING * round as f32;
    let leaning = if round > 0 { LEANING } else { 0.0 };

    let open = |(member, verdict): (usize, &Verdict)| {
        let choice = incumbent.choice(member);
        // The high bit keeps clear of any component's number.
        let mut random = options.random(1 << 40 | member as u64);
        let mut scored = Vec::with_capacity(verdict.regrets.len());
        for (place, regret) in verdict.regrets.iter().enumerate() {
            let score = regret + (NOISE + widening) * (random.random::<f32>() - 0.5);
            if choice == Some(place) {
                scored.push((f32::MIN, place));
            } else if score < most_regret + widening {
                scored.push((score, place));
            }
        }

        let most = if verdict.is_contested {
            MOST_OPEN
        } else {
            MOST_OPEN_UNCONTESTED
        };
        scored.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        scored.truncate((most + round).min(MAX_CANDIDATES));
        let mut list: Vec<_> = scored.into_iter().map(|(_, place)| place).collect();
        list.sort_unstable();

        let regret = |&place: &usize| {
            let lean = if choice == Some(place) { leaning } else { 0.0 };
            verdict.stake * (verdict.regrets[place] - lean)
        };
        let regrets = list.iter().map(regret).collect();
        (list, regrets)
    };
    verdicts.par_iter().enumerate().map(open).unzip()
}
