//! Reruns the experiments of Verner, Wainwright and Schoenefeld, and sets the default solver beside
//! them.
//!
//! `cargo bench --bench paper -- [PART]... [--miles FILE] [--runs N]`, where a part is `table7`,
//! `grids` or `default`. With no part, all three run. The USA grids need Knuth's `miles.dat`.

mod baselines;
mod hirsch;
mod maps;
mod zoraster;

use std::error::Error;
use std::time::Instant;

use maplabel::solve::{Effort, Options, Solver};
use rayon::prelude::*;

use baselines::Board;
use maps::Map;

const SIZES: [usize; 5] = [100, 250, 500, 750, 1000];
/// Moves a point at each temperature, for the annealing of Table 7.
const CLASSIC_SWEEPS: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let value = |flag: &str| {
        args.iter()
            .position(|arg| arg == flag)
            .and_then(|at| args.get(at + 1))
    };
    let runs: Option<u64> = value("--runs").map(|runs| runs.parse()).transpose()?;
    let named = |part: &str| args.iter().any(|arg| arg == part);
    let wanted = |part: &str| named(part) || !["table7", "grids", "default"].into_iter().any(named);
    if wanted("table7") {
        table7(runs.unwrap_or(25));
    }
    if wanted("grids") {
        let mut maps = Vec::new();
        match value("--miles") {
            Some(path) => maps.extend(maps::usa(
                &std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?,
            )),
            None => {
                println!("The USA maps are left out: give --miles with the path of miles.dat.\n")
            }
        }
        maps.extend([maps::random_lengths(128), maps::random_lengths(500)]);
        grids(&maps, runs.unwrap_or(20));
    }
    if wanted("default") {
        default_solver(runs.unwrap_or(25));
    }
    Ok(())
}

fn options(seed: u64, edit: impl Fn(&mut Options)) -> Options {
    let mut options = Options::default();
    (options.seed, options.overlap) = (seed, true);
    edit(&mut options);
    options
}

fn print_head(cells: &[String]) {
    println!("| {} |\n{}|", cells.join(" | "), "|---".repeat(cells.len()));
}

fn table7(runs: u64) {
    let paper = |mask| {
        move |map: &Map, seed| {
            map.solve(&options(seed, |options| {
                (options.solver, options.mask) = (Solver::Paper, mask)
            }))
        }
    };
    type Method<'a> = &'a (dyn Fn(&Map, u64) -> usize + Sync);
    let methods: [(&str, Method); 11] = [
        ("GA with masking", &paper(true)),
        ("GA without masking", &paper(false)),
        ("simulated annealing", &|map, seed| {
            Board::random(map, seed).anneal(CLASSIC_SWEEPS)
        }),
        ("Zoraster", &|map, _| zoraster::place(map, true)),
        ("Zoraster, prices only rising", &|map, _| {
            zoraster::place(map, false)
        }),
        ("Hirsch", &|map, _| hirsch::place(map)),
        ("3-opt gradient descent", &|map, seed| {
            Board::random(map, seed).descend(3)
        }),
        ("2-opt gradient descent", &|map, seed| {
            Board::random(map, seed).descend(2)
        }),
        ("gradient descent", &|map, seed| {
            Board::random(map, seed).descend(1)
        }),
        ("greedy", &|map, _| Board::greedy(map).colliding()),
        ("random", &|map, seed| Board::random(map, seed).colliding()),
    ];
    println!("Table 7: percent of labels free of conflict, the mean of {runs} maps\n");
    print_head(
        &[
            vec!["method".into(), "positions".into()],
            SIZES.map(|size| size.to_string()).into(),
        ]
        .concat(),
    );
    for ((name, method), positions) in methods.iter().flat_map(|method| [(method, 8), (method, 4)])
    {
        // Hirsch's labels slide, so the number of positions is nothing to them.
        let shown = match (*name, positions) {
            ("Hirsch", 8) => continue,
            ("Hirsch", _) => "any".into(),
            _ => positions.to_string(),
        };
        let percent = |size| {
            let colliding: usize = (0..runs)
                .into_par_iter()
                .map(|seed| method(&maps::standard(size, positions, seed), seed))
                .sum();
            format!(
                "{:.2}",
                100.0 - 100.0 * colliding as f64 / (runs as f64 * size as f64)
            )
        };
        println!("| {name} | {shown} | {} |", SIZES.map(percent).join(" | "));
    }
    println!();
}

fn grids(maps: &[Map], runs: u64) {
    const FACTORS: [(f64, f64); 5] = [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (10.0, 1.0), (1.0, 10.0)];
    const WITH_DISTANCE: [(f64, f64); 5] = [
        (1.0, 0.0),
        (10.0, 0.0),
        (1.0, 1.0),
        (10.0, 1.0),
        (1.0, 10.0),
    ];
    println!(
        "Tables 1 to 6: runs out of {runs} that end with no overlap (and the mean number of \
         overlapping labels)\n"
    );
    print_head(
        &[
            ["a", "b", "c", "mask"].map(String::from).into(),
            maps.iter().map(|map| map.name.clone()).collect::<Vec<_>>(),
        ]
        .concat(),
    );
    for mask in [false, true] {
        let plain = FACTORS[..if mask { 3 } else { 5 }]
            .iter()
            .map(|factors| (factors, 0.0));
        for (&(a, b), c) in plain.chain(WITH_DISTANCE.iter().map(|factors| (factors, 0.0001))) {
            let cell = |map: &Map| {
                // The paper's Table 6 has a tenth of the others' c.
                let c = if map.boxes.len() >= 500 { c / 10.0 } else { c };
                let edit = |options: &mut Options| {
                    (
                        options.solver,
                        options.mask,
                        options.population,
                        options.fitness,
                    ) = (Solver::Paper, mask, Some(200), [a, b, c, 0.0])
                };
                let left: Vec<_> = (0..runs)
                    .into_par_iter()
                    .map(|seed| map.solve(&options(seed, edit)))
                    .collect();
                format!(
                    "{} ({:.1})",
                    left.iter().filter(|count| **count == 0).count(),
                    left.iter().sum::<usize>() as f64 / runs as f64
                )
            };
            println!(
                "| {a} | {b} | {c} | {} | {} |",
                u8::from(mask),
                maps.iter().map(cell).collect::<Vec<_>>().join(" | ")
            );
        }
    }
    println!();
}

/// Prints a row, and returns the mean seconds.
fn timed_row(name: &str, maps: &[Map], method: impl Fn(&Map, u64) -> usize) -> f64 {
    let start = Instant::now();
    let colliding: usize = maps
        .iter()
        .zip(0..)
        .map(|(map, seed)| method(map, seed))
        .sum();
    let seconds = start.elapsed().as_secs_f64() / maps.len() as f64;
    println!(
        "| {name} | {:.2} | {seconds:.2} |",
        100.0 - colliding as f64 / (10.0 * maps.len() as f64)
    );
    seconds
}

fn default_solver(runs: u64) {
    const PROBE_SWEEPS: usize = 200;
    let maps: Vec<_> = (0..runs)
        .map(|seed| maps::standard(1000, 8, seed))
        .collect();
    println!("The default solver on {runs} standard maps of 1,000 points\n");
    print_head(&["method", "percent free", "seconds"].map(String::from));
    let start = Instant::now();
    Board::random(&maps[0], 0).anneal(PROBE_SWEEPS);
    let seconds_a_sweep = start.elapsed().as_secs_f64() / PROBE_SWEEPS as f64;
    for (name, effort) in [("normal", Effort::Normal), ("best", Effort::Best)] {
        let run = |mask, crossover_rate| {
            move |map: &Map, seed| {
                map.solve(&options(seed, |options| {
                    (options.effort, options.mask, options.crossover_rate) =
                        (effort, mask, crossover_rate)
                }))
            }
        };
        let seconds = timed_row(&format!("masked-ga, {name}"), &maps, run(true, 0.9));
        timed_row("without the mask", &maps, run(false, 0.9));
        timed_row("without crossover", &maps, run(true, 0.0));
        // Annealing has one thread, so it gets the time of all the GA's.
        let sweeps = (seconds * rayon::current_num_threads() as f64 / seconds_a_sweep) as usize;
        timed_row("annealing, in the same CPU time", &maps, |map, seed| {
            Board::random(map, seed).anneal(sweeps)
        });
    }
}
