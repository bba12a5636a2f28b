//! The `solve` command.

use std::path::PathBuf;

use super::arguments::{four_numbers, thread_count};
use super::console::Console;
use super::progress::Bar;
use crate::Error;
use crate::interrupt::thread_pool;
use crate::solve::{Effort, Options, Problem, Solver};

const EXAMPLES: &str = "\
A problem is {\"features\": [{\"weight\": 1, \"candidates\": [[left, top, right, bottom], \
...]}, ...]},
or a .dat conflict graph. A candidate may also be {\"box\": [...], \"penalty\": 0.2}.

Examples:
  maplabel solve problem.json
  maplabel solve problem.json --effort best -o solution.json
  maplabel solve graph.dat --crowding overlap";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Crowding {
    DropLabels,
    Overlap,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Solve {
    /// The problem, or - for standard input
    problem: PathBuf,
    /// Where to write the solution
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Drop labels until none collide, or keep all and let the fewest collide [default:
    /// drop-labels]
    #[arg(long, value_name = "MODE")]
    crowding: Option<Crowding>,
    /// masked-ga, paper or greedy
    #[arg(long, value_name = "NAME", default_value = "masked-ga")]
    solver: Solver,
    /// fast, normal or best
    #[arg(long, value_name = "LEVEL", default_value = "normal")]
    effort: Effort,
    /// The same seed gives the same bytes
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<usize>,
    /// Let settled genes change too
    #[arg(long, help_heading = "Genetic algorithms")]
    no_mask: bool,
    /// The share of pairings that cross over; masked-ga only tells 0 from the rest
    #[arg(
        long,
        value_name = "RATE",
        help_heading = "Genetic algorithms",
        default_value_t = Options::default().crossover_rate
    )]
    crossover_rate: f64,
    /// For paper: the share of children that have one gene redrawn
    #[arg(
        long,
        value_name = "RATE",
        help_heading = "Genetic algorithms",
        default_value_t = Options::default().mutation_rate
    )]
    mutation_rate: f64,
    /// For paper: the number of chromosomes [default: 200 to 500, by size]
    #[arg(long, value_name = "N", help_heading = "Genetic algorithms")]
    population: Option<usize>,
    /// For paper: the factors of overlaps, area, distance and position rank [default: 1,0,0.0001,0]
    #[arg(
        long,
        value_name = "A,B,C,D",
        help_heading = "Genetic algorithms",
        value_parser = four_numbers
    )]
    fitness: Option<[f64; 4]>,
}

impl Solve {
    pub fn run(self, console: Console) -> crate::Result<()> {
        self.check()?;
        let options = self.options();
        if tunes_paper_solver(&options) && options.solver != Solver::Paper {
            console.warn(&[
                "--population, --mutation-rate and --fitness have no effect without --solver paper"
                    .into(),
            ]);
        }

        let problem = Problem::read(&self.problem)?;
        let bar = Bar::new(console);
        let solve = || problem.solve_with_progress(&options, &|share| bar.advance("solve", share));
        let solution = thread_pool(self.threads.unwrap_or(0))?.install(solve);
        bar.finish();

        let solution = solution?;
        solution.write(&self.output)?;

        let has_penalties =
            solution.score != solution.weight || solution.score_bound != solution.upper_bound;
        let score = if has_penalties {
            format!(" and scoring {}", solution.score)
        } else {
            String::new()
        };
        let bound = match solution.score_bound {
            Some(bound) if bound > solution.score => {
                let gap = (1000.0 * (1.0 - solution.score / bound)).ceil() / 10.0;
                format!(", within {gap:.1}% of the best: no placement exceeds {bound}")
            }
            Some(bound) => format!("; no placement exceeds {bound}"),
            None => String::new(),
        };
        let placed = solution.placed;
        let features = solution.choice.len();
        console.say(format_args!(
            "{placed} of {features} placed, {} overlapping, weighing {}{score}{bound}",
            solution.overlapping, solution.weight
        ));
        Ok(())
    }

    /// Refuses arguments that contradict each other.
    fn check(&self) -> crate::Result<()> {
        if self.solver == Solver::Paper && self.crowding == Some(Crowding::DropLabels) {
            return Err(Error::usage(
                "--solver paper keeps every label; leave out --crowding, or choose another solver",
            ));
        }
        if same_file::is_same_file(&self.problem, &self.output).unwrap_or(false) {
            return Err(Error::usage(format!(
                "{}: the output is also the input, and would replace it; choose another name",
                self.output.display()
            )));
        }
        Ok(())
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.solver = self.solver;
        options.effort = self.effort;
        options.seed = self.seed;
        options.overlap = self.crowding == Some(Crowding::Overlap);
        options.mask = !self.no_mask;
        options.crossover_rate = self.crossover_rate;
        options.mutation_rate = self.mutation_rate;
        options.population = self.population;
        options.fitness = self.fitness.unwrap_or(options.fitness);
        options
    }
}

/// Whether an option that only `--solver paper` reads differs from its default.
fn tunes_paper_solver(options: &Options) -> bool {
    let usual = Options::default();
    options.population.is_some()
        || options.mutation_rate != usual.mutation_rate
        || options.fitness != usual.fitness
}
