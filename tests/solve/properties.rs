use maplabel::solve::{Effort, Options, Problem, Solution, Solver};

use super::*;

/// More candidates than a table holds, far from all others. They make any problem a crowd.
const FOR_NO_TABLE: [[f64; 4]; 65] = [[900.0, 900.0, 920.0, 908.0]; 65];

fn solve(features: &Features, edit: impl FnOnce(&mut Options)) -> Solution {
    let (mut problem, mut options) = (Problem::new(), Options::default());
    features
        .iter()
        .for_each(|(weight, boxes)| problem.add(*weight, boxes).unwrap());
    edit(&mut options);
    problem.solve(&options).unwrap()
}

fn heaviest(features: &[(f64, Vec<[f64; 4]>)], taken: &mut Vec<[f64; 4]>) -> f64 {
    let [(weight, boxes), rest @ ..] = features else {
        return 0.0;
    };
    let mut best = heaviest(rest, taken);
    for &candidate in boxes {
        if taken.iter().all(|other| !overlap(*other, candidate)) {
            taken.push(candidate);
            best = best.max(weight + heaviest(rest, taken));
            taken.pop();
        }
    }
    best
}

fn fewest_colliding(features: &Features, choice: &mut Vec<Option<usize>>) -> usize {
    let Some((_, boxes)) = features.get(choice.len()) else {
        return colliding(features, choice);
    };
    let mut with = |candidate: usize| {
        choice.push((candidate < boxes.len()).then_some(candidate));
        let found = fewest_colliding(features, choice);
        choice.pop();
        found
    };
    (0..boxes.len().max(1)).map(&mut with).min().unwrap()
}

/// No feature has a free candidate that it prefers to what it got.
#[track_caller]
fn assert_settled(features: &Features, solution: &Solution) {
    let chosen: Vec<_> = features
        .iter()
        .zip(&solution.choice)
        .enumerate()
        .filter_map(|(at, ((_, boxes), choice))| Some((at, boxes[(*choice)?])))
        .collect();
    for (at, ((_, boxes), choice)) in features.iter().zip(&solution.choice).enumerate() {
        let is_free = |candidate: &[f64; 4]| {
            chosen
                .iter()
                .all(|(other, taken)| *other == at || !overlap(*taken, *candidate))
        };
        assert_eq!(boxes.iter().position(is_free), *choice, "feature {at}");
    }
}

#[test]
fn small_problems_are_solved_to_the_optimum_with_proof() {
    for seed in 0..300 {
        let features = scattered(seed, 9, 30.0, 4, seed % 2 == 0);
        let (solution, optimum) = (
            solve(&features, |_| {}),
            heaviest(&features, &mut Vec::new()),
        );
        assert_settled(&features, &solution);
        assert!(
            (solution.weight - optimum).abs() < 1e-9 && solution.optimal,
            "seed {seed}: {solution:?}"
        );
        assert_eq!(solution.upper_bound, Some(solution.weight));
    }
}

#[test]
fn overlap_mode_keeps_every_label_and_finds_the_fewest_collisions() {
    for seed in 0..100 {
        let features = scattered(seed, 7, 20.0, 3, false);
        let solution = solve(&features, |options| options.overlap = true);
        assert_eq!(
            solution.placed,
            features
                .iter()
                .filter(|(_, boxes)| !boxes.is_empty())
                .count()
        );
        assert_eq!(solution.overlapping, colliding(&features, &solution.choice));
        assert_eq!(
            solution.overlapping,
            fewest_colliding(&features, &mut Vec::new()),
            "seed {seed}"
        );
        assert_eq!(
            (solution.upper_bound, solution.optimal),
            (None, solution.overlapping == 0)
        );
    }
}

#[test]
fn large_problems_beat_greedy_and_stay_under_their_bound() {
    for weighted in [false, true] {
        let features = scattered(1, 700, 450.0, 8, weighted);
        let (solution, greedy) = (
            solve(&features, |_| {}),
            solve(&features, |options| options.solver = Solver::Greedy),
        );
        assert_settled(&features, &solution);
        assert_eq!(colliding(&features, &greedy.choice), 0);
        assert!(
            solution.weight > 1.02 * greedy.weight,
            "{} against {}",
            solution.weight,
            greedy.weight
        );
        assert!((solution.weight..1.05 * solution.weight).contains(&solution.upper_bound.unwrap()));
    }
}

#[test]
fn a_pile_is_thinned_and_has_a_bound_unless_it_is_too_large_to_price() {
    let features = scattered(2, 15_000, 60.0, 8, true);
    let (solution, greedy) = (
        solve(&features, |_| {}),
        solve(&features, |options| options.solver = Solver::Greedy),
    );
    assert_settled(&features, &solution);
    assert!(solution.weight >= greedy.weight);
    assert!((solution.weight..1.3 * solution.weight).contains(&solution.upper_bound.unwrap()));

    let huge = solve(&scattered(2, 60_000, 60.0, 8, true), |_| {});
    assert_eq!((huge.upper_bound, huge.optimal), (None, false));
    assert_eq!(
        solve(&features, |options| options.overlap = true).placed,
        15_000
    );
}

#[test]
fn a_feature_may_have_hundreds_of_candidates() {
    let row = |count: u32| {
        (0..count)
            .map(|step| [f64::from(step), 0.0, f64::from(step) + 1.0, 1.0])
            .collect()
    };
    let solution = solve(
        &vec![(1.0, row(300)), (1.0, vec![[0.0, 0.0, 299.0, 1.0]])],
        |_| {},
    );
    assert_eq!(solution.choice, [Some(299), Some(0)]);
}

#[test]
fn boxes_that_only_touch_or_have_no_area_do_not_conflict() {
    let boxes = [
        [0.0, 0.0, 0.3, 1.0],
        [0.3, 0.0, 1.0, 1.0],
        [0.5, 0.0, 0.5, 1.0],
        [1e90, -1e90, 1e99, 1e90],
    ];
    assert_eq!(
        solve(
            &boxes.map(|candidate| (0.0, vec![candidate])).into(),
            |_| {}
        )
        .placed,
        4
    );
}

#[test]
fn the_papers_mask_helps() {
    let features = scattered(3, 300, 400.0, 8, false);
    let run = |mask| {
        solve(&features, |options| {
            (options.solver, options.mask, options.population) = (Solver::Paper, mask, Some(40))
        })
    };
    let (masked, unmasked) = (run(true), run(false));
    assert_eq!(masked.overlapping, colliding(&features, &masked.choice));
    assert!(
        masked.overlapping + 10 < unmasked.overlapping,
        "{} against {}",
        masked.overlapping,
        unmasked.overlapping
    );
}

/// Each feature's weight, and its candidates with their penalties.
type Penalised = Vec<(f64, Vec<([f64; 4], f64)>)>;

fn penalised(seed: u64, features: Features) -> (Penalised, Problem) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut all, mut problem) = (Vec::new(), Problem::new());
    for (weight, boxes) in features {
        let mut penalty = || [0.0, 0.0, 0.05, 0.2, 0.6, 1.0][random.random_range(0..6)];
        let candidates: Vec<_> = boxes.into_iter().map(|sides| (sides, penalty())).collect();
        problem.add_with_penalties(weight, &candidates).unwrap();
        all.push((weight, candidates));
    }
    (all, problem)
}

fn best_score(features: &Penalised, from: usize, taken: &mut Vec<[f64; 4]>) -> f64 {
    let Some((weight, candidates)) = features.get(from) else {
        return 0.0;
    };
    let mut best = best_score(features, from + 1, taken);
    for &(sides, penalty) in candidates {
        if taken.iter().all(|other| !overlap(*other, sides)) {
            taken.push(sides);
            best = best.max(weight * (1.0 - penalty) + best_score(features, from + 1, taken));
            taken.pop();
        }
    }
    best
}

fn score_of(features: &Penalised, choice: &[Option<usize>]) -> f64 {
    let pairs = features.iter().zip(choice);
    pairs
        .filter_map(|((weight, candidates), choice)| {
            Some(weight * (1.0 - candidates[(*choice)?].1))
        })
        .sum()
}

#[test]
fn penalties_are_traded_to_the_optimum_and_both_bounds_hold() {
    let mut traded = 0;
    for seed in 0..300 {
        let plain = scattered(seed, 9, 30.0, 4, seed % 2 == 0);
        let (features, problem) = penalised(seed, plain.clone());
        let solution = problem.solve(&Options::default()).unwrap();

        let optimum = best_score(&features, 0, &mut Vec::new());
        assert!(
            (solution.score - optimum).abs() < 1e-9 && solution.optimal,
            "seed {seed}"
        );
        assert!((score_of(&features, &solution.choice) - optimum).abs() < 1e-9);
        assert_eq!(solution.score_bound, Some(solution.score));
        assert_eq!(colliding(&plain, &solution.choice), 0);

        let most_weight = heaviest(&plain, &mut Vec::new());
        assert!((solution.upper_bound.unwrap() - most_weight).abs() < 1e-9);
        traded += usize::from(solution.weight < most_weight - 1e-9);
    }
    assert!(traded > 30, "{traded}");
}

#[test]
fn large_problems_with_penalties_beat_greedy_and_stay_near_their_bound() {
    // The second is too thick for one table.
    for (count, most) in [(700, 1.03), (6_000, 1.05)] {
        let plain = scattered(2, count, 450.0, 8, true);
        let (features, problem) = penalised(2, plain.clone());
        let mut options = Options::default();
        let solution = problem.solve(&options).unwrap();
        options.solver = Solver::Greedy;

        assert_eq!(colliding(&plain, &solution.choice), 0);
        assert!((score_of(&features, &solution.choice) / solution.score - 1.0).abs() < 1e-12);
        assert!(solution.score > problem.solve(&options).unwrap().score);
        let bound = solution.score_bound.unwrap();
        assert!(
            bound < most * solution.score,
            "{bound} for {}",
            solution.score
        );
    }
}

#[test]
fn a_crowds_bound_is_never_under_the_optimum_and_seldom_far_over() {
    let (mut gaps, mut solved) = (0.0, 0);
    for seed in 0..200 {
        let plain = scattered(seed, 9, 30.0, 4, seed % 2 == 0);
        let (features, mut problem) = penalised(seed, plain);
        let optimum = best_score(&features, 0, &mut Vec::new()) + 1.0;
        problem.add(1.0, &FOR_NO_TABLE).unwrap();

        for effort in [Effort::Fast, Effort::Normal, Effort::Best] {
            let mut options = Options::default();
            options.effort = effort;
            let solution = problem.solve(&options).unwrap();
            let bound = solution.score_bound.unwrap();
            assert!(bound > optimum - 1e-9, "seed {seed}: {bound} for {optimum}");
            gaps += bound / optimum - 1.0;
            solved += usize::from(solution.score > optimum - 1e-9);
        }
    }
    assert!(gaps / 600.0 < 0.1 && solved > 570, "{gaps}, {solved}");
}

#[test]
fn a_crowd_is_priced_whatever_its_coordinates_and_weights() {
    let plain = scattered(5, 300, 150.0, 8, true);
    let optimum = solve(&plain, |options| options.effort = Effort::Best).weight;
    for (scale, offset, factor) in [(1.0, 1e12, 1.0), (1e-30, 0.0, 1e-90), (1e60, 0.0, 1e80)] {
        let mut features = plain.clone();
        features.push((0.0, FOR_NO_TABLE.into()));
        for (weight, boxes) in &mut features {
            *weight *= factor;
            boxes
                .as_flattened_mut()
                .iter_mut()
                .for_each(|side| *side = *side * scale + offset);
        }
        let solution = solve(&features, |_| {});
        assert_settled(&features, &solution);
        let [weight, bound] =
            [solution.weight, solution.upper_bound.unwrap()].map(|sum| sum / factor / optimum);
        assert!(
            weight > 0.99 && (1.0..1.05).contains(&bound),
            "{scale}: {weight}, {bound}"
        );
    }
}

#[test]
fn the_mask_gains_weight_in_a_crowd() {
    let features = scattered(4, 3_000, 450.0, 8, true);
    let [masked, unmasked] =
        [true, false].map(|mask| solve(&features, |options| options.mask = mask).weight);
    assert!(masked > unmasked, "{masked} against {unmasked}");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_integer_program_agrees_with_the_bounds() {
    let scratch = Scratch::new();
    for seed in 0..6 {
        // The program knows no penalties. But where a feature's candidates all overlap at its
        // point, each can be a feature of its own.
        let mut plain = scattered(seed, 70, 130.0, 8, true);
        for sides in plain.iter_mut().flat_map(|(_, boxes)| boxes) {
            *sides = [
                sides[0] - 0.5,
                sides[1] - 0.5,
                sides[2] + 0.5,
                sides[3] + 0.5,
            ];
        }
        let (features, mut problem) = penalised(seed, plain);
        let singly = features.iter().flat_map(|(weight, candidates)| {
            candidates
                .iter()
                .map(move |(sides, penalty)| (weight * (1.0 - penalty), vec![*sides]))
        });
        scratch.write("problem.json", as_json(&singly.collect()));
        let args = ["-B", &common::shared("tools/optimum.py"), "problem.json"];
        let proven = scratch
            .run_program("/usr/bin/python3", &args, b"")
            .expect(0, &[])
            .json();
        let optimum = proven["best"].as_f64().unwrap();

        // In one table, and then as a crowd.
        for _ in 0..2 {
            let solution = problem.solve(&Options::default()).unwrap();
            let (score, bound) = (
                solution.score / optimum,
                solution.score_bound.unwrap() / optimum,
            );
            assert!(
                (0.995..1.000_001).contains(&score) && (0.999_999..1.05).contains(&bound),
                "seed {seed}: {score}, {bound}"
            );
            problem.add(0.0, &FOR_NO_TABLE).unwrap();
        }
    }
}
