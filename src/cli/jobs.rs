//! Runs many maps side by side, one to a core, so that memory is bounded by the number of cores.
//!
//! Workers take jobs from one queue. Their outcomes are held back until all earlier ones are in, so
//! that what is printed does not depend on timing.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError, mpsc};

use super::console::Console;
use super::exit_code;
use super::progress::Bar;
use crate::interrupt::thread_pool;
use crate::{Error, ErrorKind, Map, Report};

pub struct Job<Name> {
    /// What the caller knows the job by.
    pub name: Name,
    /// The map, or why there is none.
    pub map: crate::Result<Map>,
    pub skip_existing: bool,
}

pub enum Outcome {
    Made(Box<Report>),
    Skipped,
    Failed(Error),
}

#[derive(Default)]
pub struct Tally {
    made: usize,
    skipped: usize,
    failed: usize,
    unsatisfied: usize,
}

impl Tally {
    fn count(&mut self, outcome: &Outcome) {
        match outcome {
            Outcome::Made(report) => {
                self.made += 1;
                self.unsatisfied += usize::from(!report.satisfied);
            }
            Outcome::Skipped => self.skipped += 1,
            Outcome::Failed(_) => self.failed += 1,
        }
    }

    /// Prints the totals, and gives the exit code of the worst outcome.
    pub fn finish(self, console: Console) -> u8 {
        console.say(format_args!(
            "maps made: {}, skipped: {}, failed: {}",
            self.made, self.skipped, self.failed
        ));

        if self.failed > 0 {
            exit_code::BAD_DATA
        } else if self.unsatisfied > 0 {
            exit_code::LABEL_DROPPED
        } else {
            exit_code::DONE
        }
    }
}

/// Outputs appear whole or not at all, so one that exists is finished.
pub fn is_done(map: &Map) -> bool {
    map.outputs().next().is_some() && map.outputs().all(|path| path.is_file())
}

/// `tell` hears of each job, in the order given.
pub fn run<Name: Send>(
    jobs: Vec<Job<Name>>,
    threads: Option<usize>,
    console: Console,
    mut tell: impl FnMut(Name, &Outcome) -> crate::Result<()>,
) -> crate::Result<Tally> {
    let cores =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let count = jobs.len();
    let workers = cores.min(count);

    // Each worker has a pool of its own. In a shared one, a thread that is reading a layer could
    // take up another job that waits for that very layer.
    let pools = (0..workers)
        .map(|_| thread_pool(cores / workers))
        .collect::<crate::Result<Vec<_>>>()?;

    let queue = Mutex::new(jobs.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let (sender, receiver) = mpsc::channel();
    let bar = Bar::new(console);
    let mut tally = Tally::default();
    let mut told = Ok(());

    std::thread::scope(|scope| {
        for (pool, sender) in pools.iter().zip(vec![sender; workers]) {
            scope.spawn(move || {
                while let Some((index, job)) = next() {
                    let outcome = pool.install(|| run_one(job.map, job.skip_existing));
                    let _ = sender.send((index, (job.name, outcome)));
                }
            });
        }

        // Jobs end in any order, and each waits here for its turn to be told.
        let mut waiting = BTreeMap::new();
        let mut turn = 0;
        for (index, result) in receiver {
            waiting.insert(index, result);
            bar.advance("maps", 1.0 / count as f64);
            while let Some((name, outcome)) = waiting.remove(&turn) {
                turn += 1;
                tally.count(&outcome);
                if told.is_ok() {
                    told = bar.around(|| tell(name, &outcome));
                }
            }
        }
    });
    bar.finish();

    // The maps matter more than the lines about them, so a closed pipe stops none.
    match told {
        Err(error) if error.kind() != ErrorKind::ClosedPipe => Err(error),
        _ => Ok(tally),
    }
}

fn run_one(map: crate::Result<Map>, skip_existing: bool) -> Outcome {
    if skip_existing && map.as_ref().is_ok_and(is_done) {
        return Outcome::Skipped;
    }
    match map.and_then(|map| map.render()) {
        Ok(report) => Outcome::Made(Box::new(report)),
        Err(error) => Outcome::Failed(error),
    }
}
